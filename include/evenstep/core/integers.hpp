#pragma once

#include <Eigen/Core>
#include <bit>
#include <concepts>
#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>
#include <type_traits>

#include <evenstep/core/errors.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

/// A seed in an options struct. Any integer type converts to it, where braces would refuse a plain integer.
class Seed {
 public:
  constexpr Seed() = default;
  template <std::integral Integer>
  constexpr Seed(Integer value) : value_(static_cast<std::uint64_t>(value)) {}
  constexpr operator std::uint64_t() const { return value_; }

 private:
  std::uint64_t value_ = 0;
};

/// A count in an options struct. Any integer type converts to it; what passes 2^63 - 1 saturates there.
class Count {
 public:
  static constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

  constexpr Count() = default;
  template <std::integral Integer>
  constexpr Count(Integer value) : value_(static_cast<std::int64_t>(value)) {
    if (std::is_unsigned_v<Integer> && value_ < 0) value_ = unlimited;
  }
  constexpr operator std::int64_t() const { return value_; }

 private:
  std::int64_t value_ = 0;
};

namespace detail {

/// The value of the option `owner.field`, or `fallback` if it is empty. Refuses what is outside [least,
/// most].
inline std::int64_t checked_count(std::string_view owner, std::string_view field, std::optional<Count> option,
                                  std::int64_t fallback, std::int64_t least,
                                  std::int64_t most = Count::unlimited) {
  const std::int64_t value = option.value_or(fallback);
  require(value >= least, owner, ": ", field, " = ", value, " must be at least ", least);
  require(value <= most, owner, ": ", field, " = ", value, " must be at most ", most);
  return value;
}

/// The same for a count of things in memory. An Eigen::Index may have only 32 bits.
inline Eigen::Index checked_size(std::string_view owner, std::string_view field, std::optional<Count> option,
                                 Eigen::Index fallback, Eigen::Index least,
                                 Eigen::Index most = std::numeric_limits<Eigen::Index>::max()) {
  return static_cast<Eigen::Index>(checked_count(owner, field, option, fallback, least, most));
}

/// The least multiple of `unit` that is at least `count`.
constexpr Eigen::Index round_up(Eigen::Index count, Eigen::Index unit) {
  return (count + unit - 1) / unit * unit;
}

/// Scatters the bits of a word: the finalizer of SplitMix64 (Steele, Lea and Flood 2014).
constexpr std::uint64_t mix(std::uint64_t word) {
  word = (word ^ (word >> 30U)) * 0xbf58476d1ce4e5b9U;
  word = (word ^ (word >> 27U)) * 0x94d049bb133111ebU;
  return word ^ (word >> 31U);
}

/// Equal points have equal hashes.
inline std::uint64_t hash_point(const double* x, Eigen::Index size) {
  std::uint64_t hash = 0;
  for (Eigen::Index i = 0; i < size; ++i)
    hash = mix(hash + std::bit_cast<std::uint64_t>(x[i] + 0.0)) + 1;  // Never -0.
  return hash;
}

/// The seed of the independent stream number `stream` that belongs to `seed`.
template <std::integral Integer>
constexpr std::uint64_t derive_seed(std::uint64_t seed, Integer stream) {
  constexpr std::uint64_t golden = 0x9e3779b97f4a7c15U;
  return mix(mix(seed + golden) + golden * (static_cast<std::uint64_t>(stream) + 1));
}

}  // namespace detail
}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
