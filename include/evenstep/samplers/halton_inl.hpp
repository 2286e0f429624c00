#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include <evenstep/core/linkage.hpp>
#include <evenstep/samplers/halton.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

EVENSTEP_INLINE Halton::Halton(Count dimension, Seed seed, const Options& options)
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

EVENSTEP_INLINE void Halton::discard(std::uint64_t count) {
  index_ += count;
  for (detail::RadicalInverse& coordinate : coordinates_) coordinate.seek(index_);
}

EVENSTEP_INLINE void Halton::state(detail::Archive& archive) {
  archive.expect("sampler", "Halton");
  archive.expect("scramble", options_.scramble);
  archive.expect("first_prime", std::int64_t{options_.first_prime});
  archive(index_);
  if (archive.loading()) discard(0);
}

// Boost's table ends at the 10,000th prime, and its header is a heavy one.
EVENSTEP_INLINE bool Halton::is_prime(std::uint32_t number) {
  for (std::uint32_t divisor = 2; divisor * divisor <= number; ++divisor) {
    if (number % divisor == 0) return false;
  }
  return true;
}

EVENSTEP_INLINE void Halton::fill_uniform(std::span<double> numbers) {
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

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
