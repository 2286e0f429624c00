#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <bit>
#include <boost/random/detail/sobol_table.hpp>
#include <cstddef>
#include <cstdint>
#include <span>

#include <evenstep/core/linkage.hpp>
#include <evenstep/samplers/sobol.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {
namespace detail {

// <boost/random/sobol.hpp> has a public name for this table, but brings in Boost.Multiprecision.
using SobolTable = boost::random::detail::qrng_tables::sobol;

}  // namespace detail

EVENSTEP_INLINE Sobol::Sobol(Count dimension, Seed seed, const Options& options)
    : SamplerBase("Sobol", dimension),
      seed_(seed),
      scramble_(options.scramble),
      index_(scramble_ == Scramble::none ? 1 : 0),
      point_(std::min<Eigen::Index>(this->dimension(), detail::SobolTable::max_dimension)),
      directions_(point_.size(), digits) {
  seek();
}

EVENSTEP_INLINE void Sobol::discard(std::uint64_t count) {
  index_ += count;
  seek();
}

EVENSTEP_INLINE void Sobol::state(detail::Archive& archive) {
  archive.expect("sampler", "Sobol");
  archive.expect("scramble", scramble_);
  archive(index_);
  if (archive.loading()) seek();
}

EVENSTEP_INLINE void Sobol::fill_uniform(std::span<double> numbers) {
  // Scrambled points sit in the middle of their cell of width 2^-52, which keeps them off 0.
  const double offset = scramble_ == Scramble::none ? 0 : 0x1p-53;
  if (dimension() < 8) {
    fill_by_coordinates(as_points(numbers), offset);
  } else {
    fill_by_points(as_points(numbers), offset);
  }
  if (scramble_ == Scramble::none) {
    for (double& u : numbers) u = detail::inside_unit_interval(u);
  }
}

/// The digit in which the Gray code of an index differs from that of the next.
EVENSTEP_INLINE int Sobol::changing_digit(std::uint64_t index) {
  return std::min(std::countr_one(index), digits - 1);
}

EVENSTEP_INLINE void Sobol::fill_by_points(Eigen::Map<detail::Matrix> points, double offset) {
  const Eigen::Index n = point_.size();
  std::uint64_t* point = point_.data();
  for (Eigen::Index k = 0; k < points.cols(); ++k) {
    double* out = &points(0, k);
    if (n < dimension()) pad(out);
    const std::uint64_t* direction = directions(changing_digit(index_++));
    for (Eigen::Index j = 0; j < n; ++j) {
      out[j] = detail::binary_fraction(point[j], offset);
      point[j] ^= direction[j];
    }
  }
}

/// Points too short for a vector register go faster this way, with the coordinate kept out of memory.
EVENSTEP_INLINE void Sobol::fill_by_coordinates(Eigen::Map<detail::Matrix> points, double offset) {
  const std::uint64_t first = index_;
  index_ += static_cast<std::uint64_t>(points.cols());
  directions(std::min(63 - std::countl_zero((first ^ index_) | 1U), digits - 1));
  for (Eigen::Index j = 0; j < points.rows(); ++j) {
    std::uint64_t coordinate = point_[j];
    for (Eigen::Index k = 0; k < points.cols(); ++k) {
      points(j, k) = detail::binary_fraction(coordinate, offset);
      coordinate ^= directions_(j, changing_digit(first + static_cast<std::uint64_t>(k)));
    }
    point_[j] = coordinate;
  }
}

EVENSTEP_INLINE void Sobol::pad(double* out) const {
  const std::uint64_t key = detail::derive_seed(scramble_ == Scramble::none ? 0 : ~seed_, index_);
  for (Eigen::Index j = point_.size(); j < dimension(); ++j) {
    out[j] = detail::binary_fraction(detail::derive_seed(key, j));
  }
}

/// Sets the point from the index alone.
EVENSTEP_INLINE void Sobol::seek() {
  for (Eigen::Index j = 0; j < point_.size(); ++j) {
    point_[j] = scramble_ == Scramble::none ? 0 : detail::derive_seed(key(j), digits);
  }
  const std::uint64_t index = index_ % (std::uint64_t{1} << digits);
  for (std::uint64_t gray = index ^ (index >> 1U); gray != 0; gray &= gray - 1) {
    const std::uint64_t* direction = directions(std::countr_zero(gray));
    for (Eigen::Index j = 0; j < point_.size(); ++j) point_[j] ^= direction[j];
  }
}

/// The direction numbers of one binary digit. They are worked out on first use: short runs need few.
EVENSTEP_INLINE const std::uint64_t* Sobol::directions(int digit) {
  while (ready_ <= digit) prepare_next_digit();
  return &directions_(0, digit);
}

[[gnu::noinline]] EVENSTEP_INLINE void Sobol::prepare_next_digit() {
  for (Eigen::Index j = 0; j < point_.size(); ++j) {
    const std::uint64_t plain = plain_direction(static_cast<std::size_t>(j), static_cast<unsigned>(ready_));
    directions_(j, ready_) = scramble_ == Scramble::linear ? scrambled(plain, key(j)) : plain;
  }
  ++ready_;
}

/// The recurrence of Bratley and Fox (1988), on numbers that are aligned to the top of a word.
EVENSTEP_INLINE std::uint64_t Sobol::plain_direction(std::size_t coordinate, unsigned digit) {
  if (coordinate == 0) return top_bit >> digit;
  const unsigned polynomial = detail::SobolTable::polynomial(coordinate - 1);
  const auto degree = static_cast<unsigned>(std::bit_width(polynomial)) - 1;
  std::array<std::uint64_t, digits> v;  // NOLINT(*-member-init): only what is written is read
  for (unsigned k = 0; k <= digit; ++k) {
    if (k < degree) {
      v[k] = std::uint64_t{detail::SobolTable::minit(coordinate - 1, k)} << (63 - k);
      continue;
    }
    v[k] = v[k - degree] >> degree;
    for (unsigned i = 1; i <= degree; ++i) v[k] ^= v[k - i] * ((polynomial >> (degree - i)) & 1U);
  }
  return v[digit];
}

/// The product with a unit lower-triangular bit matrix, whose columns are random words made from `key`.
EVENSTEP_INLINE std::uint64_t Sobol::scrambled(std::uint64_t direction, std::uint64_t key) {
  std::uint64_t product = 0;
  for (; direction != 0; direction &= direction - 1) {
    const int column = 63 - std::countr_zero(direction);
    product ^= (detail::derive_seed(key, column) | top_bit) >> column;
  }
  return product;
}

EVENSTEP_INLINE std::uint64_t Sobol::key(Eigen::Index coordinate) const {
  return detail::derive_seed(seed_, coordinate);
}

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
