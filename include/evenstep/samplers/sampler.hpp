#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>
#include <type_traits>

#include <evenstep/core/errors.hpp>
#include <evenstep/core/integers.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/vector_argument.hpp>
#include <evenstep/samplers/normal_quantile.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

/// A source of points. `uniform(block)` fills each column with the next point of the open unit cube.
/// A sampler may also have an aggregate `Options` as its third constructor argument, `normal(block)`,
/// and, if it gives mirrored pairs, `is_mirrored()` and `drop_mirror()`.
template <typename S>
concept Sampler = std::copyable<S> && std::constructible_from<S, Eigen::Index, std::uint64_t> &&
    requires(S& sampler, Eigen::MatrixXd& block) {
  sampler.uniform(block);
};

namespace detail {

struct NoOptions {};

template <typename S>
concept HasOptions = std::constructible_from<S, Eigen::Index, std::uint64_t, const typename S::Options&>;

template <Sampler S>
struct OptionsOf : std::type_identity<NoOptions> {};

template <Sampler S>
requires HasOptions<S>
struct OptionsOf<S> : std::type_identity<typename S::Options> {
};

/// Moves a number of the closed unit interval strictly inside it.
template <Real Scalar>
constexpr Scalar inside_unit_interval(Scalar u) {
  constexpr Scalar gap = std::numeric_limits<Scalar>::epsilon() / 2;
  return std::min(u > 0 ? u : gap, 1 - gap);
}

/// The fraction whose binary digits are the top 52 bits of a word, plus `offset`.
inline double binary_fraction(std::uint64_t word, double offset = 0x1p-53) {
  return std::bit_cast<double>((word >> 12U) | std::bit_cast<std::uint64_t>(1.0)) - (1 - offset);
}

/// Gives a sampler `uniform` and `normal` for any Eigen matrix. `Derived` writes whole points, one after the
/// other, in `fill_uniform(span)`, and in `fill_normal(span)` unless the inverse distribution function
/// serves.
template <typename Derived>
requires std::is_class_v<Derived>
class SamplerBase {
 public:
  [[nodiscard]] Eigen::Index dimension() const { return dimension_; }

  /// Fills each column with the next point, strictly inside the unit cube.
  template <Dense Block>
  void uniform(Block&& block) {
    fill(block, &Derived::fill_uniform);
    using Scalar = typename std::remove_cvref_t<Block>::Scalar;
    if constexpr (!std::same_as<Scalar, double>) block = block.unaryExpr(&inside_unit_interval<Scalar>);
  }

  /// Fills each column with the next point, as standard normal numbers.
  template <Dense Block>
  void normal(Block&& block) {
    fill(block, &Derived::fill_normal);
  }

 protected:
  SamplerBase(std::string_view name, Count dimension)
      : dimension_(checked_size(name, "dimension", dimension, 0, 1, max_dimension)) {}

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(dimension_); }

  /// The points of a span, as the columns of a matrix.
  [[nodiscard]] Eigen::Map<Matrix> as_points(std::span<double> numbers) const {
    return {numbers.data(), dimension_, static_cast<Eigen::Index>(numbers.size()) / dimension_};
  }

  void fill_normal(std::span<double> numbers) {
    static_cast<Derived&>(*this).fill_uniform(numbers);
    normal_quantiles(numbers);
  }

 private:
  template <Dense Block>
  void fill(Block& block, void (Derived::*source)(std::span<double>)) {
    using Scalar = typename Block::Scalar;
    require(block.rows() == dimension_, "sampler: the block has ", block.rows(),
            " rows, but it needs one for each of the ", dimension_, " dimensions");
    auto& self = static_cast<Derived&>(*this);
    if constexpr (std::same_as<Scalar, double> && !Block::IsRowMajor &&
                  (Block::Flags & Eigen::DirectAccessBit) != 0) {
      if (block.innerStride() == 1 && (block.cols() == 1 || block.outerStride() == dimension_)) {
        (self.*source)({block.data(), static_cast<std::size_t>(block.size())});
        return;
      }
    }
    std::array<double, 512> local;  // NOLINT(*-member-init): only what is written is read
    const bool fits = size() <= local.size();
    if (!fits) large_.resize(dimension_);
    double* scratch = fits ? local.data() : large_.data();
    const Eigen::Index width = fits ? static_cast<Eigen::Index>(local.size()) / dimension_ : 1;
    for (Eigen::Index first = 0; first < block.cols(); first += width) {
      const Eigen::Index count = std::min(width, block.cols() - first);
      (self.*source)({scratch, static_cast<std::size_t>(count * dimension_)});
      block.middleCols(first, count) = Eigen::Map<Matrix>(scratch, dimension_, count).template cast<Scalar>();
    }
  }

  Eigen::Index dimension_;
  Eigen::VectorXd large_;
};

}  // namespace detail

/// The type of the `sampler` field in an optimizer's options: `S::Options`, or an empty struct.
template <Sampler S>
using SamplerOptions = typename detail::OptionsOf<S>::type;

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
