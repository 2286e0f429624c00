#pragma once

#include <Eigen/Core>
#include <concepts>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/kernels.hpp>

// Products and solves for the models of Auto. Each form that Eigen has of these adds seconds to the compile
// time of every program that calls minimize, so the models share a few that are built on the kernels of
// CMA-ES.
namespace evenstep::detail {

/// The parameter of what is a template only so that it is not compiled until it is used.
template <typename T>
concept Deferred = std::same_as<T, void>;

template <Deferred = void>
Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result(a.rows(), b.cols());
  kernels::multiply(a.rows(), a.cols(), b.cols(), a.data(), b.data(), result.data());
  return result;
}

/// L⁻¹·b, for a lower triangular L.
template <Deferred = void>
Matrix solve_lower(const Matrix& lower, Matrix b) {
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
Eigen::VectorXd solve_factored(const Matrix& lower, const Eigen::VectorXd& b) {
  Eigen::VectorXd x = solve_lower(lower, b);
  for (Eigen::Index j = x.size(), below = 0; j-- > 0; ++below) {
    x[j] = (x[j] - lower.col(j).tail(below).dot(x.tail(below))) / lower(j, j);
  }
  return x;
}

}  // namespace evenstep::detail
