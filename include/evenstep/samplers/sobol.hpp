#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <bit>
#include <boost/random/detail/sobol_table.hpp>
#include <cstddef>
#include <cstdint>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/samplers/sampler.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

enum class SobolScramble {
  linear,  ///< A random lower-triangular matrix on the digits, then a digital shift (Matoušek 1998).
  shift,   ///< A digital shift alone.
  none,    ///< The plain sequence, from index 1. The seed has no effect on it.
};

struct SobolOptions {
  SobolScramble scramble = SobolScramble::linear;
};

/// The Sobol sequence in Gray-code order, with the direction numbers of Joe and Kuo (2008) from Boost's
/// table. Coordinates past the table's 3,667 are padded with pseudo-random numbers. The period is 2^52
/// points.
class Sobol : public detail::SamplerBase<Sobol> {
 public:
  using Scramble = SobolScramble;
  using Options = SobolOptions;

  explicit Sobol(Count dimension, Seed seed = 0, const Options& options = {})
      : SamplerBase("Sobol", dimension),
        seed_(seed),
        scramble_(options.scramble),
        index_(scramble_ == Scramble::none ? 1 : 0),
        point_(std::min<Eigen::Index>(this->dimension(), Table::max_dimension)),
        directions_(point_.size(), digits) {
    seek();
  }

  /// Skips `count` points, in a time that does not depend on their number.
  void discard(std::uint64_t count) {
    index_ += count;
    seek();
  }

  void state(detail::Archive& archive) {
    archive.expect("sampler", "Sobol");
    archive.expect("scramble", scramble_);
    archive(index_);
    if (archive.loading()) seek();
  }

 private:
  friend SamplerBase;
  // <boost/random/sobol.hpp> has a public name for this table, but brings in Boost.Multiprecision.
  using Table = boost::random::detail::qrng_tables::sobol;
  static constexpr int digits = 52;
  static constexpr std::uint64_t top_bit = std::uint64_t{1} << 63U;

  void fill_uniform(std::span<double> numbers) {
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
  static int changing_digit(std::uint64_t index) { return std::min(std::countr_one(index), digits - 1); }

  void fill_by_points(Eigen::Map<detail::Matrix> points, double offset) {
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
  void fill_by_coordinates(Eigen::Map<detail::Matrix> points, double offset) {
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

  void pad(double* out) const {
    const std::uint64_t key = detail::derive_seed(scramble_ == Scramble::none ? 0 : ~seed_, index_);
    for (Eigen::Index j = point_.size(); j < dimension(); ++j) {
      out[j] = detail::binary_fraction(detail::derive_seed(key, j));
    }
  }

  /// Sets the point from the index alone.
  void seek() {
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
  const std::uint64_t* directions(int digit) {
    while (ready_ <= digit) prepare_next_digit();
    return &directions_(0, digit);
  }

  [[gnu::noinline]] void prepare_next_digit() {
    for (Eigen::Index j = 0; j < point_.size(); ++j) {
      const std::uint64_t plain = plain_direction(static_cast<std::size_t>(j), static_cast<unsigned>(ready_));
      directions_(j, ready_) = scramble_ == Scramble::linear ? scrambled(plain, key(j)) : plain;
    }
    ++ready_;
  }

  /// The recurrence of Bratley and Fox (1988), on numbers that are aligned to the top of a word.
  static std::uint64_t plain_direction(std::size_t coordinate, unsigned digit) {
    if (coordinate == 0) return top_bit >> digit;
    const unsigned polynomial = Table::polynomial(coordinate - 1);
    const auto degree = static_cast<unsigned>(std::bit_width(polynomial)) - 1;
    std::array<std::uint64_t, digits> v;  // NOLINT(*-member-init): only what is written is read
    for (unsigned k = 0; k <= digit; ++k) {
      if (k < degree) {
        v[k] = std::uint64_t{Table::minit(coordinate - 1, k)} << (63 - k);
        continue;
      }
      v[k] = v[k - degree] >> degree;
      for (unsigned i = 1; i <= degree; ++i) v[k] ^= v[k - i] * ((polynomial >> (degree - i)) & 1U);
    }
    return v[digit];
  }

  /// The product with a unit lower-triangular bit matrix, whose columns are random words made from `key`.
  static std::uint64_t scrambled(std::uint64_t direction, std::uint64_t key) {
    std::uint64_t product = 0;
    for (; direction != 0; direction &= direction - 1) {
      const int column = 63 - std::countr_zero(direction);
      product ^= (detail::derive_seed(key, column) | top_bit) >> column;
    }
    return product;
  }

  [[nodiscard]] std::uint64_t key(Eigen::Index coordinate) const {
    return detail::derive_seed(seed_, coordinate);
  }

  std::uint64_t seed_;
  Scramble scramble_;
  std::uint64_t index_;
  Eigen::VectorX<std::uint64_t> point_;
  detail::MatrixOf<std::uint64_t> directions_;
  int ready_ = 0;
};

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
