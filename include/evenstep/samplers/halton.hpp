#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/samplers/radical_inverse.hpp>
#include <evenstep/samplers/sampler.hpp>

namespace evenstep {

struct HaltonOptions {
  HaltonScramble scramble = HaltonScramble::digit;
  /// The bases are the primes from this number up. At most 1,000,000.
  Count first_prime = 2;
};

/// The Halton sequence: each coordinate is the radical inverse of the point's index in its own prime base.
class Halton : public detail::SamplerBase<Halton> {
 public:
  using Scramble = HaltonScramble;
  using Options = HaltonOptions;

  explicit Halton(Count dimension, Seed seed = 0, const Options& options = {});

  /// Skips `count` points, in a time that does not depend on their number.
  void discard(std::uint64_t count);

  void state(detail::Archive& archive);

 private:
  friend SamplerBase;

  static bool is_prime(std::uint32_t number);
  void fill_uniform(std::span<double> numbers);

  Options options_;
  std::vector<detail::RadicalInverse> coordinates_;
  std::uint64_t index_ = 0;
};

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/samplers/halton_inl.hpp>
#endif
