#pragma once

#include <Eigen/Core>
#include <concepts>

#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/kernels.hpp>

// Products and solves for the models of Auto. Each form that Eigen has of these adds seconds to the compile
// time of every program that calls minimize, so the models share a few that are built on the kernels of
// CMA-ES.
namespace evenstep::detail {

[[gnu::noinline]] inline Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result = Matrix::Zero(a.rows(), b.cols());
  if (result.size() == 0) return result;  // Its data are a null pointer, which must not be offset.
  kernels::add_product(a.rows(), a.cols(), b.cols(), a.data(), b.data(), b.rows(), result.data());
  return result;
}

/// aᵀ·b.
[[gnu::noinline]] inline Matrix overlaps(const Matrix& a, const Matrix& b) {
  Matrix result(a.cols(), b.cols());
  for (Eigen::Index j = 0; j < b.cols(); ++j) {
    for (Eigen::Index i = 0; i < a.cols(); ++i) result(i, j) = a.col(i).dot(b.col(j));
  }
  return result;
}

/// Of each column.
[[gnu::noinline]] inline Eigen::VectorXd squared_lengths(const Matrix& a) {
  Eigen::VectorXd lengths(a.cols());
  for (Eigen::Index j = 0; j < a.cols(); ++j) lengths[j] = a.col(j).dot(a.col(j));
  return lengths;
}

/// L⁻¹·b, for a lower triangular L.
[[gnu::noinline]] inline Matrix solve_lower(const Matrix& lower, Matrix b) {
  const Eigen::Index n = lower.rows();
  for (Eigen::Index j = 0; j < n; ++j) {
    for (Eigen::Index k = 0; k < b.cols(); ++k) {
      kernels::add_multiple(j + 1, n, -(b(j, k) /= lower(j, j)), &lower(0, j), &b(0, k));
    }
  }
  return b;
}

/// L⁻ᵀ·b.
[[gnu::noinline]] inline Matrix solve_transposed(const Matrix& lower, Matrix b) {
  for (Eigen::Index k = 0; k < b.cols(); ++k) {
    for (Eigen::Index j = b.rows(), below = 0; j-- > 0; ++below) {
      b(j, k) = (b(j, k) - lower.col(j).tail(below).dot(b.col(k).tail(below))) / lower(j, j);
    }
  }
  return b;
}

/// (L·Lᵀ)⁻¹·b.
inline Eigen::VectorXd solve_factored(const Matrix& lower, const Eigen::VectorXd& b) {
  return solve_transposed(lower, solve_lower(lower, b));
}

/// Takes out of v what lies in the span of the first `count` columns of q, which are orthonormal, and returns
/// the coordinates of that. A second pass of Gram and Schmidt's method removes the rounding of the first.
[[gnu::noinline]] inline Eigen::VectorXd take_span(const Matrix& q, Eigen::Index count, Eigen::VectorXd& v) {
  Eigen::VectorXd coordinates = Eigen::VectorXd::Zero(count);
  for (int pass = 0; pass < 2; ++pass) {
    for (Eigen::Index k = 0; k < count; ++k) {
      const double overlap = q.col(k).dot(v);
      kernels::add_multiple(0, v.size(), -overlap, q.col(k).data(), v.data());
      coordinates[k] += overlap;
    }
  }
  return coordinates;
}

}  // namespace evenstep::detail
