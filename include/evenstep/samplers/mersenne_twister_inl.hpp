#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include <evenstep/core/linkage.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

EVENSTEP_INLINE MersenneTwister::MersenneTwister(Count dimension, Seed seed, const Options& /*options*/)
    : SamplerBase("MersenneTwister", dimension) {
  words_[0] = seed;
  for (std::size_t i = 1; i < degree; ++i) {
    words_[i] = 6364136223846793005U * (words_[i - 1] ^ (words_[i - 1] >> 62U)) + i;
  }
}

EVENSTEP_INLINE void MersenneTwister::state(detail::Archive& archive) {
  archive.expect("sampler", "MersenneTwister");
  for (std::uint64_t& word : words_) archive(word);
  archive.within(next_, 0, degree);
}

EVENSTEP_INLINE void MersenneTwister::fill_uniform(std::span<double> numbers) {
  while (!numbers.empty()) {
    if (next_ == degree) twist();
    const std::size_t count = std::min(numbers.size(), degree - next_);
    const std::uint64_t* words = words_.data() + next_;
    for (std::size_t i = 0; i < count; ++i) numbers[i] = detail::binary_fraction(temper(words[i]));
    next_ += count;
    numbers = numbers.subspan(count);
  }
}

EVENSTEP_INLINE std::uint64_t MersenneTwister::temper(std::uint64_t word) {
  word ^= (word >> 29U) & 0x5555555555555555U;
  word ^= (word << 17U) & 0x71d67fffeda60000U;
  word ^= (word << 37U) & 0xfff7eee000000000U;
  return word ^ (word >> 43U);
}

EVENSTEP_INLINE std::uint64_t MersenneTwister::recur(std::uint64_t word, std::uint64_t next,
                                                     std::uint64_t distant) {
  constexpr std::uint64_t low_bits = 0x7fffffffU;
  const std::uint64_t joined = (word & ~low_bits) | (next & low_bits);
  return distant ^ (joined >> 1U) ^ ((0 - (joined & 1U)) & 0xb5026f5aa96619e9U);
}

EVENSTEP_INLINE void MersenneTwister::twist() {
  for (std::size_t i = 0; i < half; ++i) words_[i] = recur(words_[i], words_[i + 1], words_[i + half]);
  for (std::size_t i = half; i < degree - 1; ++i) {
    words_[i] = recur(words_[i], words_[i + 1], words_[i - half]);
  }
  words_[degree - 1] = recur(words_[degree - 1], words_[0], words_[half - 1]);
  next_ = 0;
}

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
