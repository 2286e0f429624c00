#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <evenstep/linalg/dense.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Linear least squares on columns that are known only roughly, and may depend on each other. QR with
/// pivoting picks those that are independent beyond their errors. A coefficient is determined if its column
/// is among these, and makes up no part of one that is not. What is said of those does not depend on the
/// pick.
class Regression {
 public:
  Eigen::Index rank = 0;
  std::vector<bool> determined;
  /// The inverse of the columns' products with each other, and the coefficients that fit the target best.
  Matrix covariance;
  Eigen::VectorXd coefficients;
  /// The squared length of the part of the target that they explain.
  double explained = 0;

  /// Each error is relative to its column's length.
  Regression(const Matrix& columns, const Eigen::VectorXd& errors, Eigen::VectorXd target)
      : determined(static_cast<std::size_t>(columns.cols())),
        covariance(Matrix::Zero(columns.cols(), columns.cols())),
        coefficients(Eigen::VectorXd::Zero(columns.cols())),
        errors_(errors),
        lengths_(squared_lengths(columns).cwiseSqrt()),
        q_(columns.rows(), columns.cols()),
        r_(Matrix::Zero(columns.cols(), columns.cols())) {
    const std::vector<Dependent> dependents = factor(columns);
    const Matrix inverse = solve_lower(triangle(), Matrix::Identity(rank, rank));
    const Matrix unit_covariance = overlaps(inverse, inverse);
    const Eigen::VectorXd along = take_span(q_, rank, target);
    const Eigen::VectorXd solution = overlaps(inverse, along);
    explained = along.squaredNorm();
    for (Eigen::Index a = 0; a < rank; ++a) {
      const Eigen::Index i = picked(a);
      // This much of the column is outside the span of the other picked ones.
      const double own = 1 / std::sqrt(unit_covariance(a, a));
      determined[static_cast<std::size_t>(i)] =
          std::none_of(dependents.begin(), dependents.end(), [&](const Dependent& other) {
            return a < other.shares.size() && std::abs(other.shares[a]) * own > other.tolerance;
          });
      coefficients[i] = solution[a] / lengths_[i];
      for (Eigen::Index b = 0; b < rank; ++b)
        covariance(i, picked(b)) = unit_covariance(a, b) / lengths_[i] / lengths_[picked(b)];
    }
  }

 private:
  /// What is left of a column must be this many times its error, so that no standard error is far off.
  static constexpr double margin = 5;
  /// No column is known better than this.
  static constexpr double least_error = 1e-11;

  /// A column as a sum of picked ones, to within its tolerance.
  struct Dependent {
    Eigen::VectorXd shares;
    double tolerance;
  };

  [[nodiscard]] Eigen::Index picked(Eigen::Index a) const { return picked_[static_cast<std::size_t>(a)]; }
  /// Rᵀ, where the picked columns, at length 1, are Q·R.
  [[nodiscard]] Matrix triangle() const { return r_.topLeftCorner(rank, rank); }

  std::vector<Dependent> factor(const Matrix& columns) {
    std::vector<Dependent> dependents;
    // The square of what is left of each. It only orders them, so its rounding does no harm.
    Eigen::VectorXd left(columns.cols());
    for (Eigen::Index j = 0; j < left.size(); ++j)
      left[j] = margin * errors_[j] < 1 && lengths_[j] > 0 ? 1 : -infinity;
    while (left.size() > 0 && left.maxCoeff() > -infinity) {
      const auto j = static_cast<Eigen::Index>(std::max_element(left.begin(), left.end()) - left.begin());
      left[j] = -infinity;
      Eigen::VectorXd outside = columns.col(j) / lengths_[j];
      const Eigen::VectorXd inside = take_span(q_, rank, outside);
      Dependent dependent{solve_transposed(triangle(), inside), margin * (errors_[j] + least_error)};
      for (Eigen::Index a = 0; a < rank; ++a)
        dependent.tolerance += margin * std::abs(dependent.shares[a]) * errors_[picked(a)];
      if (!(outside.norm() > dependent.tolerance)) {
        dependents.push_back(dependent);
        continue;
      }
      for (Eigen::Index a = 0; a < rank; ++a) r_(rank, a) = inside[a];
      r_(rank, rank) = outside.norm();
      q_.col(rank) = outside / outside.norm();
      for (Eigen::Index i = 0; i < left.size(); ++i) {
        if (left[i] > -infinity) left[i] -= std::pow(q_.col(rank).dot(columns.col(i)) / lengths_[i], 2);
      }
      picked_.push_back(j);
      ++rank;
    }
    return dependents;
  }

  Eigen::VectorXd errors_;
  Eigen::VectorXd lengths_;
  Matrix q_;
  Matrix r_;
  std::vector<Eigen::Index> picked_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
