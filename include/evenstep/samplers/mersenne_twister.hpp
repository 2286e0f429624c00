#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/samplers/sampler.hpp>

namespace evenstep {

struct MersenneTwisterOptions {};

/// Pseudo-random points: the stream of std::mt19937_64 (Nishimura 2000), one word for each coordinate.
/// The engine is written out because the standard one gives a word at a time, at a third of the speed, and
/// shows its state only as text that differs between libraries.
class MersenneTwister : public detail::SamplerBase<MersenneTwister> {
 public:
  using Options = MersenneTwisterOptions;

  explicit MersenneTwister(Count dimension, Seed seed = 0, const Options& options = {});

  void state(detail::Archive& archive);

 private:
  friend SamplerBase;
  static constexpr std::size_t degree = 312;
  static constexpr std::size_t half = degree / 2;

  void fill_uniform(std::span<double> numbers);
  static std::uint64_t temper(std::uint64_t word);
  static std::uint64_t recur(std::uint64_t word, std::uint64_t next, std::uint64_t distant);
  void twist();

  std::array<std::uint64_t, degree> words_{};
  std::size_t next_ = degree;
};

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/samplers/mersenne_twister_inl.hpp>
#endif
