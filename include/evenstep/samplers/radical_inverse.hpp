#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <evenstep/core/integers.hpp>
#include <evenstep/samplers/sampler.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

/// The three scrambles that Kimura and Matsumura (2006) compare, and none.
enum class HaltonScramble {
  digit,         ///< A random permutation for each base and digit position: their equation (8).
  linear,        ///< A random lower-triangular matrix on the digits, and a shift: their equation (13).
  random_start,  ///< Each coordinate starts at a random index.
  none,          ///< The plain sequence, from index 1. The seed has no effect on it.
};

namespace detail {

/// One coordinate of the Halton sequence: the digits of an index in some base, scrambled, and mirrored at the
/// radix point. The value is a sum over digits, so the share of the lowest digits comes from a table, and
/// that of the others is worked out only when they change.
class RadicalInverse {
 public:
  RadicalInverse(std::uint32_t base, std::uint64_t key, HaltonScramble scramble)
      : base_(base), key_(key), scramble_(scramble), period_(base) {
    for (double cells = 1; cells < 0x1p48; cells *= base) ++digits_;
    // Under the linear scramble each digit changes all later ones, so nothing can be kept.
    if (scramble == HaltonScramble::linear) return;
    for (; std::uint64_t{period_} * base <= 2048; period_ *= base) ++low_digits_;
    cell_ = 1.0 / period_;
    if (period_ <= longest_table) tabulate();
  }

  void seek(std::uint64_t index) {
    if (scramble_ == HaltonScramble::random_start) index += key_ >> 24U;
    low_ = static_cast<std::uint32_t>(index % period_);
    high_ = index / period_;
    zeros_from_ = 0;
    if (scramble_ != HaltonScramble::linear) sum_high_digits();
  }

  /// Writes the next `count` values, `stride` apart.
  void fill(double* out, std::size_t count, std::size_t stride) {
    while (count > 0) {
      const auto run = static_cast<std::uint32_t>(std::min<std::size_t>(count, period_ - low_));
      if (!table_.empty()) {
        const std::uint16_t* table = table_.data() + low_;
        const double cell = cell_;
        const double high_share = high_share_;
        for (std::uint32_t i = 0; i < run; ++i) out[i * stride] = (table[i] + high_share) * cell;
      } else {
        for (std::uint32_t i = 0; i < run; ++i) out[i * stride] = untabulated(low_ + i);
      }
      count -= run;
      low_ += run;
      if (count > 0) out += run * stride;
      if (low_ == period_) carry();
    }
  }

 private:
  static constexpr std::uint32_t longest_table = 8192;

  void carry() {
    low_ = 0;
    ++high_;
    if (scramble_ != HaltonScramble::linear) sum_high_digits();
  }

  void tabulate() {
    table_.assign(period_, 0);
    std::uint32_t filled = 1;
    for (int position = 0; position < low_digits_; ++position, filled *= base_) {
      for (std::uint32_t digit = base_; digit-- > 0;) {
        const std::uint32_t image = permuted(digit, position);
        for (std::uint32_t i = 0; i < filled; ++i) {
          table_[digit * filled + i] = static_cast<std::uint16_t>(table_[i] * base_ + image);
        }
      }
    }
  }

  [[nodiscard]] double untabulated(std::uint32_t low) const {
    if (scramble_ == HaltonScramble::linear) return inside_unit_interval(linear(high_ * period_ + low));
    return (permuted(low, 0) + high_share_) * cell_;
  }

  void sum_high_digits() {
    const double shrink = 1.0 / base_;
    double sum = 0;
    double weight = 1;
    int position = low_digits_;
    for (std::uint64_t rest = high_; rest != 0; rest /= base_) {
      sum += (weight *= shrink) * permuted(static_cast<std::uint32_t>(rest % base_), position++);
    }
    if (position != zeros_from_) {
      zeros_from_ = position;
      zeros_share_ = 0;
      while (position < digits_) zeros_share_ += (weight *= shrink) * permuted(0, position++);
    }
    // The limits keep every value strictly inside (0, 1) after rounding.
    const double least = scramble_ == HaltonScramble::none ? 0 : 0x1p-53;
    high_share_ = std::clamp(sum + zeros_share_, least, 1 - 0x1p-51 * period_);
  }

  /// A random permutation of the digits that needs no table: a keyed bijection of the next power of two,
  /// repeated until it gives a digit, and then a random rotation, which makes every image equally likely.
  [[nodiscard]] std::uint32_t permuted(std::uint32_t digit, int position) const {
    if (scramble_ != HaltonScramble::digit) return digit;
    const std::uint64_t key = derive_seed(key_, position);
    const auto bits = static_cast<unsigned>(std::bit_width(base_ - 1));
    const std::uint64_t mask = (std::uint64_t{1} << bits) - 1;
    std::uint64_t x = digit;
    do {
      for (int round = 0; round < 4; ++round) {
        const auto turn = static_cast<std::uint8_t>(16 * round);  // Fits int, and the unsigned of libc++ 14.
        x = ((x + std::rotr(key, turn)) * (std::rotr(std::rotr(key, turn), 7) | 1U)) & mask;
        x ^= x >> ((bits + 1) / 2);
      }
    } while (x >= base_);
    x += (mix(key) >> 32U) * base_ >> 32U;
    return static_cast<std::uint32_t>(x >= base_ ? x - base_ : x);
  }

  [[nodiscard]] double linear(std::uint64_t index) const {
    std::array<std::uint64_t, 64> digits{};
    int length = 0;
    for (; index != 0; index /= base_) digits[static_cast<std::size_t>(length++)] = index % base_;
    double value = 0;
    for (int row = digits_; row-- > 0;) {
      const std::uint64_t key = derive_seed(key_, row);
      std::uint64_t sum = (key >> 32U) * base_ >> 32U;
      for (int k = 0; k < std::min(row + 1, length); ++k) {
        // A zero on the diagonal would lose a digit.
        const std::uint64_t least = k == row ? 1 : 0;
        const std::uint64_t entry = least + ((derive_seed(key, k) >> 32U) * (base_ - least) >> 32U);
        sum += entry * digits[static_cast<std::size_t>(k)];
      }
      value = (value + static_cast<double>(sum % base_)) / base_;
    }
    return value;
  }

  std::uint32_t base_;
  std::uint64_t key_;
  HaltonScramble scramble_;
  int digits_ = 0;
  int low_digits_ = 1;
  std::uint32_t period_;  // base^low_digits
  double cell_ = 1;
  std::vector<std::uint16_t> table_;
  std::uint32_t low_ = 0;  // The index is high·period + low.
  std::uint64_t high_ = 0;
  double high_share_ = 0;
  int zeros_from_ = 0;  // The leading zeros of the index are permuted too.
  double zeros_share_ = 0;
};

}  // namespace detail
}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
