#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/samplers/radical_inverse.hpp>
#include <evenstep/samplers/sampler.hpp>

#include <evenstep/core/hide_macros.inc>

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

  explicit Halton(Count dimension, Seed seed = 0, const Options& options = {})
      : SamplerBase("Halton", dimension), options_(options) {
    auto base = static_cast<std::uint32_t>(
        detail::checked_count("Halton", "first_prime", options.first_prime, 0, 2, 1'000'000));
    coordinates_.reserve(size());
    for (; coordinates_.size() < size(); ++base) {
      if (is_prime(base)) {
        coordinates_.emplace_back(base, detail::derive_seed(seed, coordinates_.size()), options.scramble);
      }
    }
    discard(options.scramble == Scramble::none ? 1 : 0);
  }

  /// Skips `count` points, in a time that does not depend on their number.
  void discard(std::uint64_t count) {
    index_ += count;
    for (detail::RadicalInverse& coordinate : coordinates_) coordinate.seek(index_);
  }

  void state(detail::Archive& archive) {
    archive.expect("sampler", "Halton");
    archive.expect("scramble", options_.scramble);
    archive.expect("first_prime", std::int64_t{options_.first_prime});
    archive(index_);
    if (archive.loading()) discard(0);
  }

 private:
  friend SamplerBase;

  // Boost's table ends at the 10,000th prime, and its header is a heavy one.
  static bool is_prime(std::uint32_t number) {
    for (std::uint32_t divisor = 2; divisor * divisor <= number; ++divisor) {
      if (number % divisor == 0) return false;
    }
    return true;
  }

  void fill_uniform(std::span<double> numbers) {
    // A few points at a time, so that the rows being written stay in the cache.
    constexpr std::size_t width = 64;
    const std::size_t points = numbers.size() / size();
    for (std::size_t first = 0; first < points; first += width) {
      double* row = numbers.data() + first * size();
      for (detail::RadicalInverse& coordinate : coordinates_) {
        coordinate.fill(row++, std::min(width, points - first), size());
      }
    }
    index_ += points;
  }

  Options options_;
  std::vector<detail::RadicalInverse> coordinates_;
  std::uint64_t index_ = 0;
};

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
