#pragma once

#include <Eigen/Core>
#include <concepts>
#include <type_traits>

#include <evenstep/linalg/registers.hpp>

/// The inner loop of the matrix kernels.
namespace evenstep::detail::kernels {

using Eigen::Index;

/// A few rows of a product's left factor, `Height` registers high, copied so that they lie side by side.
template <Real Scalar, int Lanes, int Height>
class Panel {
  using Packet = typename Register<Scalar, Lanes>::Packet;

 public:
  static constexpr Index rows = Index{Lanes} * Height;
  static constexpr Index depth = 128;  // The panel then fits in the first cache.

  /// Takes `count` columns that are `stride` apart, each multiplied by its weight.
  template <std::invocable<Index> Weight>
  EIGEN_ALWAYS_INLINE Panel(const Scalar* left, Index stride, Index count, const Weight& weight)
      : count_(count) {
    for (Index k = 0; k < count; ++k) {
      const Packet factor = simd::pset1<Packet>(weight(k));
      unrolled<Height>([&](int r) {
        packed_[k][r] = simd::pmul(factor, simd::ploadu<Packet>(left + k * stride + r * Lanes));
      });
    }
  }

  /// out ← keep·out + panel·right, where right(k, j) is right[k·down + j·across].
  EIGEN_ALWAYS_INLINE void multiply(const Scalar* right, Index down, Index across, Index columns, Scalar keep,
                                    Scalar* out, Index stride) const {
    Index j = 0;
    for (; j + 4 <= columns; j += 4)
      tile<4>(right + j * across, down, across, keep, out + j * stride, stride);
    if (j + 2 <= columns) tile<2>(right + j * across, down, across, keep, out + j * stride, stride);
    if (columns % 2 == 1)
      tile<1>(right + (columns - 1) * across, down, across, keep, out + (columns - 1) * stride, stride);
  }

 private:
  template <int Count, std::invocable<int> Body>
  EIGEN_ALWAYS_INLINE static void unrolled(const Body& body) {
    if constexpr (Count > 1) unrolled<Count - 1>(body);
    body(Count - 1);
  }

  /// The sums stay in registers.
  template <int Width>
  [[gnu::flatten]] EIGEN_ALWAYS_INLINE void tile(const Scalar* right, Index down, Index across, Scalar keep,
                                                 Scalar* out, Index stride) const {
    Packet sums[Width][Height];
    const auto each = [](const auto& body) {
      unrolled<Width>([&](int j) { unrolled<Height>([&](int r) { body(j, r); }); });
    };
    each([&](int j, int r) { sums[j][r] = simd::pset1<Packet>(0); });
    for (Index k = 0; k < count_; ++k, right += down) {
      each([&](int j, int r) {
        sums[j][r] = simd::pmadd(packed_[k][r], simd::pset1<Packet>(right[j * across]), sums[j][r]);
      });
    }
    if (keep != 0) {
      each([&](int j, int r) {
        sums[j][r] = simd::pmadd(simd::pset1<Packet>(keep),
                                 simd::ploadu<Packet>(out + j * stride + r * Lanes), sums[j][r]);
      });
    }
    each([&](int j, int r) { simd::pstoreu(out + j * stride + r * Lanes, sums[j][r]); });
  }

  Packet packed_[depth][Height];
  Index count_;
};

/// Covers the first `rows` rows with panels, from the bottom, and calls `body(type of panel, its first row)`.
/// The narrow panels come at the top, where a lower triangle has the least to do.
template <Real Scalar, int Lanes = simd::packet_traits<Scalar>::size, std::copy_constructible Body>
EIGEN_ALWAYS_INLINE void for_each_panel(Index rows, const Body& body) {
  if constexpr (Register<Scalar, Lanes>::exists) {
    if constexpr (Lanes == simd::packet_traits<Scalar>::size) {
#ifdef EIGEN_HAS_SINGLE_INSTRUCTION_MADD
      for (; rows >= 3 * Lanes; rows -= 3 * Lanes)
        body(std::type_identity<Panel<Scalar, Lanes, 3>>(), rows - 3 * Lanes);
#endif
      for (; rows >= 2 * Lanes; rows -= 2 * Lanes)
        body(std::type_identity<Panel<Scalar, Lanes, 2>>(), rows - 2 * Lanes);
    }
    for (; rows >= Lanes; rows -= Lanes) body(std::type_identity<Panel<Scalar, Lanes, 1>>(), rows - Lanes);
  }
  if constexpr (Lanes > 1) for_each_panel<Scalar, Lanes / 2>(rows, body);
}

}  // namespace evenstep::detail::kernels
