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

template <Deferred = void>
[[gnu::noinline]] Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result = Matrix::Zero(a.rows(), b.cols());
  kernels::add_product(a.rows(), a.cols(), b.cols(), a.data(), b.data(), b.rows(), result.data());
  return result;
}

/// Of each column.
template <Deferred = void>
[[gnu::noinline]] Eigen::VectorXd squared_lengths(const Matrix& a) {
  Eigen::VectorXd lengths(a.cols());
  for (Eigen::Index j = 0; j < a.cols(); ++j) lengths[j] = a.col(j).dot(a.col(j));
  return lengths;
}

/// L⁻¹·b, for a lower triangular L.
template <Deferred = void>
[[gnu::noinline]] Matrix solve_lower(const Matrix& lower, Matrix b) {
  const Eigen::Index n = lower.rows();
  for (Eigen::Index j = 0; j < n; ++j) {
    for (Eigen::Index k = 0; k < b.cols(); ++k) {
      kernels::add_multiple(j + 1, n, -(b(j, k) /= lower(j, j)), &lower(0, j), &b(0, k));
    }
  }
  return b;
}

/// (L·Lᵀ)⁻¹·b.
template <Deferred = void>
[[gnu::noinline]] Eigen::VectorXd solve_factored(const Matrix& lower, const Eigen::VectorXd& b) {
  Eigen::VectorXd x = solve_lower(lower, b);
  for (Eigen::Index j = x.size(), below = 0; j-- > 0; ++below) {
    x[j] = (x[j] - lower.col(j).tail(below).dot(x.tail(below))) / lower(j, j);
  }
  return x;
}

}  // namespace evenstep::detail
