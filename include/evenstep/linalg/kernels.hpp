#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <limits>
#include <type_traits>

#include <evenstep/linalg/panel.hpp>
#include <evenstep/linalg/registers.hpp>

#include <evenstep/core/hide_macros.inc>

/// The operations in which CMA-ES spends its time. They are written on Eigen's vector registers, since
/// Eigen's own triangular products are slower at these shapes, most of all at small ones (`evenstep-bench
/// speed limit`). All matrices are stored by columns.
namespace evenstep::detail::kernels {

/// Σ weight(k)·z.col(column(k)) over `count` terms, and the same for y.
template <int Dim, Real Scalar, std::invocable<Index> Weight, std::invocable<Index> Column>
[[gnu::flatten]] void weighted_sums(Index size, Index count, const Weight& weight, const Column& column,
                                    const Scalar* z, Scalar* z_sum, const Scalar* y, Scalar* y_sum) {
  const Index n = Dim == Eigen::Dynamic ? size : Dim;
  for_each_register<Scalar>(0, n, [&]<std::destructible R>(R, Index row) {
    using Packet = typename R::Packet;
    Packet a = simd::pset1<Packet>(0);
    Packet b = a;
    for (Index k = 0; k < count; ++k) {
      const Packet factor = simd::pset1<Packet>(weight(k));
      a = simd::pmadd(factor, simd::ploadu<Packet>(z + column(k) * n + row), a);
      b = simd::pmadd(factor, simd::ploadu<Packet>(y + column(k) * n + row), b);
    }
    simd::pstoreu(z_sum + row, a);
    simd::pstoreu(y_sum + row, b);
  });
}

/// Σ weight(k)·z.col(column(k))² over `count` terms, entry by entry.
template <int Dim, Real Scalar, std::invocable<Index> Weight, std::invocable<Index> Column>
[[gnu::flatten]] void weighted_squares(Index size, Index count, const Weight& weight, const Column& column,
                                       const Scalar* z, Scalar* sum) {
  const Index n = Dim == Eigen::Dynamic ? size : Dim;
  for_each_register<Scalar>(0, n, [&]<std::destructible R>(R, Index row) {
    using Packet = typename R::Packet;
    Packet a = simd::pset1<Packet>(0);
    for (Index k = 0; k < count; ++k) {
      const Packet entry = simd::ploadu<Packet>(z + column(k) * n + row);
      a = simd::pmadd(simd::pset1<Packet>(weight(k)), simd::pmul(entry, entry), a);
    }
    simd::pstoreu(sum + row, a);
  });
}

/// x = mean + scale ∘ y for `count` columns.
template <int Dim, Real Scalar>
[[gnu::flatten]] void shift_and_scale(Index size, Index count, const double* mean, const double* scale,
                                      const Scalar* y, double* x) {
  const Index n = Dim == Eigen::Dynamic ? size : Dim;
  if constexpr (std::same_as<Scalar, float>) {
    Eigen::Map<Eigen::VectorXd>(x, n * count) =
        Eigen::Map<const Eigen::VectorXf>(y, n * count).cast<double>();
    shift_and_scale<Dim, double>(n, count, mean, scale, x, x);
  } else {
    for (Index j = 0; j < count; ++j, y += n, x += n) {
      for_each_register<double>(0, n, [&]<std::destructible R>(R, Index i) {
        using Packet = typename R::Packet;
        simd::pstoreu(x + i, simd::pmadd(simd::ploadu<Packet>(scale + i), simd::ploadu<Packet>(y + i),
                                         simd::ploadu<Packet>(mean + i)));
      });
    }
  }
}

/// c += a·b, where a is rows × inner, and the columns of b are `stride` apart.
template <Real Scalar>
[[gnu::flatten, gnu::noinline]] void add_product(Index rows, Index inner, Index columns, const Scalar* a,
                                                 const Scalar* b, Index stride, Scalar* c) {
  constexpr Index depth = Panel<Scalar, 1, 1>::depth;
  for (Index k = 0; k < inner; k += depth) {
    for_each_panel<Scalar>(rows, [&]<std::destructible P>(std::type_identity<P>, Index top) {
      const P panel(a + top + k * rows, rows, std::min(depth, inner - k), [](Index) { return Scalar(1); });
      panel.multiply(b + k, 1, stride, columns, 1, c + top, rows);
    });
  }
}

/// The most columns of a that `multiply_transposed` takes.
inline constexpr Index most_transposed = 48;

/// c = aᵀ·b, where a is inner × rows: long and thin.
template <Real Scalar>
void multiply_transposed(Index rows, Index inner, Index columns, const Scalar* a, const Scalar* b,
                         Scalar* c) {
  constexpr Index depth = Panel<Scalar, 1, 1>::depth;
  std::array<Scalar, most_transposed * depth> turned;  // NOLINT(*-member-init): only what is written is read
  std::fill_n(c, rows * columns, Scalar(0));
  for (Index first = 0; first < inner; first += depth) {
    const Index count = std::min(depth, inner - first);
    for (Index i = 0; i < rows; ++i) {
      for (Index k = 0; k < count; ++k) turned.data()[i + k * rows] = a[first + k + i * inner];
    }
    add_product(rows, count, columns, turned.data(), b + first, inner, c);
  }
}

/// y = a·z for `count` columns, where a is n × n with zeros above its diagonal.
template <int Dim, Real Scalar>
[[gnu::flatten]] void multiply_lower(Index size, const Scalar* a, const Scalar* z, Index count, Scalar* y) {
  const Index n = Dim == Eigen::Dynamic ? size : Dim;
  constexpr Index width = 96;  // These columns of z stay in the second cache.
  for (Index j = 0; j < count; j += width) {
    for_each_panel<Scalar>(n, [&]<std::destructible P>(std::type_identity<P>, Index top) {
      for (Index k = 0; k < top + P::rows; k += P::depth) {
        const P panel(a + top + k * n, n, std::min(P::depth, top + P::rows - k),
                      [](Index) { return Scalar(1); });
        panel.multiply(z + k + j * n, 1, n, std::min(width, count - j), k == 0 ? 0 : 1, y + top + j * n, n);
      }
    });
  }
}

/// c ← keep·c + Σ weights[k]·y_k·y_kᵀ on the lower triangle of an n × n block. Entries above the diagonal may
/// change.
template <int Dim, Real Scalar>
[[gnu::flatten, gnu::noinline]] void update_lower(Index size, Index stride, Scalar keep, Scalar* c,
                                                  const Scalar* y, Index count, const Scalar* weights) {
  const Index n = Dim == Eigen::Dynamic ? size : Dim;
  constexpr Index depth = Panel<Scalar, 1, 1>::depth;
  for (Index k = 0; k < count; k += depth) {
    for_each_panel<Scalar>(n, [&]<std::destructible P>(std::type_identity<P>, Index top) {
      const P panel(y + top + k * stride, stride, std::min(depth, count - k),
                    [&](Index i) { return weights[k + i]; });
      panel.multiply(y + k * stride, stride, 1, top + P::rows, k == 0 ? keep : 1, c + top, stride);
    });
  }
}

/// to += factor·from, on the rows from `first` to n.
template <Real Scalar>
EIGEN_ALWAYS_INLINE void add_multiple(Index first, Index n, Scalar factor, const Scalar* from, Scalar* to) {
  for_each_register<Scalar>(first, n, [&]<std::destructible R>(R, Index row) {
    using Packet = typename R::Packet;
    simd::pstoreu(to + row, simd::pmadd(simd::pset1<Packet>(factor), simd::ploadu<Packet>(from + row),
                                        simd::ploadu<Packet>(to + row)));
  });
}

/// c ← diag(d)·c·diag(d) on the lower triangle. Entries above the diagonal may change.
template <int Dim, Real Scalar>
[[gnu::flatten]] void scale_lower(Index size, const Scalar* d, Scalar* c) {
  const Index n = Dim == Eigen::Dynamic ? size : Dim;
  for (Index j = 0; j < n; ++j, c += n) {
    for_each_register<Scalar>(
        j - j % simd::packet_traits<Scalar>::size, n, [&]<std::destructible R>(R, Index row) {
          using Packet = typename R::Packet;
          const Packet factor = simd::pmul(simd::pset1<Packet>(d[j]), simd::ploadu<Packet>(d + row));
          simd::pstoreu(c + row, simd::pmul(factor, simd::ploadu<Packet>(c + row)));
        });
  }
}

/// x ← (a·aᵀ)⁻¹·x, where a is n × n and lower triangular.
template <int Dim, Real Scalar>
void solve_factored(Index size, const Scalar* a, Scalar* x) {
  const Index n = Dim == Eigen::Dynamic ? size : Dim;
  for (Index j = 0; j < n; ++j) {
    const Scalar* column = a + j * n;
    const Scalar entry = x[j] *= 1 / column[j];  // The division then need not wait for x.
    for (Index i = j + 1; i < n; ++i) x[i] -= entry * column[i];
  }
  for (Index j = n; j-- > 0;) {
    const Scalar* column = a + j * n;
    Scalar entry = x[j];
    for (Index i = n - 1; i > j; --i) entry -= column[i] * x[i];
    x[j] = entry * (1 / column[j]);
  }
}

/// The Cholesky factor of the lower triangle of c, a block of columns at a time. False if there is none.
template <Dense Square>
bool cholesky(const Square& c, Square& a) {
  using Scalar = typename Square::Scalar;
  const Index n = c.rows();
  const Index width = n > 256 ? 24 : n > 16 ? 8 : 16;
  std::array<Scalar, 24> minus_ones{};
  minus_ones.fill(-1);
  a = c;
  for (Index first = 0; first < n; first += width) {
    const Index last = std::min(n, first + width);
    for (Index j = first; j < last; ++j) {
      Scalar* column = &a(0, j);
      const Scalar pivot = column[j];
      if (!(pivot > std::numeric_limits<Scalar>::epsilon() * c(j, j))) return false;
      const Scalar inverse = 1 / pivot;
      const Scalar scale = std::sqrt(pivot) * inverse;
      // Every column of the block is cut into the same registers, so that each load meets an earlier store
      // whole.
      for (Index k = j + 1; k < last; ++k) add_multiple(first, n, -column[k] * inverse, column, &a(0, k));
      for (Index i = j; i < n; ++i) column[i] *= scale;
      std::fill_n(column, j, Scalar(0));
    }
    if (last == n) break;
    update_lower<Eigen::Dynamic>(n - last, n, Scalar(1), &a(last, last), &a(last, first), width,
                                 minus_ones.data());
  }
  return true;
}

}  // namespace evenstep::detail::kernels

#include <evenstep/core/restore_macros.inc>
