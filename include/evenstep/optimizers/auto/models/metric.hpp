#pragma once

#include <Eigen/Core>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/linalg/symmetric_eigen.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The shape of a trust region: the ellipsoid of the points frame·s with ‖s‖ <= 1.
struct Metric {
  Matrix frame;
  Matrix inverse;

  explicit Metric(Eigen::Index n) : frame(Matrix::Identity(n, n)), inverse(frame) {}

  /// One that has no extent along the axes whose `grid` is not 0.
  explicit Metric(const Eigen::VectorXd& grid)
      : frame(Matrix::Zero(grid.size(), (grid.array() == 0).count())) {
    for (Eigen::Index i = 0, j = 0; i < grid.size(); ++i) {
      if (grid[i] == 0) frame(i, j++) = 1;
    }
    inverse = frame.transpose();
  }

  /// Lays its axes along a Hessian's, and shortens those a little on which that is steep, at the same volume.
  /// Curvatures below `floor` count alike.
  void turn(const SymmetricEigen& curvature, double floor, double rate) {
    const Eigen::Index n = frame.cols();
    eigen_assert(floor > 0 && curvature.values.size() == n);
    Eigen::VectorXd factors(n);
    for (Eigen::Index i = 0; i < n; ++i) factors[i] = std::log(std::abs(curvature.values[i]) + floor);
    const double mean = factors.sum() / static_cast<double>(n);
    frame = product(frame, curvature.vectors);
    inverse = product(curvature.vectors.transpose(), inverse);
    for (Eigen::Index i = 0; i < n; ++i) {
      factors[i] = std::exp(-rate / std::sqrt(static_cast<double>(n)) * (factors[i] - mean));
      for (Eigen::Index j = 0; j < frame.rows(); ++j) {
        frame(j, i) *= factors[i];
        inverse(i, j) /= factors[i];
      }
    }
  }

  /// The longest axis, and its ratio to the shortest, both to within a factor of about √n.
  [[nodiscard]] double longest() const { return std::sqrt(squared_lengths(frame).maxCoeff()); }
  [[nodiscard]] double axis_ratio() const {
    return longest() * std::sqrt(squared_lengths(inverse.transpose()).maxCoeff());
  }

  void state(Archive& archive) { archive(frame, inverse); }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
