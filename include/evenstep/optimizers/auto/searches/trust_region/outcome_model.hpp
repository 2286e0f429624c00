#pragma once

#include <Eigen/Core>
#include <utility>

#include <evenstep/optimizers/auto/models/outputs.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/kriging.hpp>

namespace evenstep::detail {

/// A quadratic model of each output. No Hessian is stored, so time and memory grow only in proportion to the
/// outputs.
class OutcomeModel {
 public:
  /// Takes the outputs at the origin, and their heights above those at each of the kriging's points.
  OutcomeModel(Kriging kriging, Eigen::VectorXd centre, Matrix heights)
      : kriging_(std::move(kriging)),
        centre_(std::move(centre)),
        heights_(std::move(heights)),
        jacobian_(product(heights_, kriging_.slope_weights())) {}

  [[nodiscard]] const Kriging& kriging() const { return kriging_; }
  [[nodiscard]] const Eigen::VectorXd& centre() const { return centre_; }
  [[nodiscard]] const Matrix& jacobian() const { return jacobian_; }

  /// Of the Lagrangian at the origin.
  [[nodiscard]] Eigen::VectorXd gradient(const Eigen::VectorXd& multipliers) const {
    return overlaps(jacobian_, Outputs::lagrangian(centre_, multipliers));
  }

  [[nodiscard]] Eigen::VectorXd at(const Eigen::VectorXd& s) const {
    Matrix change = product(jacobian_, s);
    change += product(heights_, kriging_.curvature_weights(s));
    return centre_ + change.col(0);
  }

  [[nodiscard]] Matrix jacobian_at(const Eigen::VectorXd& s) const {
    Matrix jacobian = product(heights_, kriging_.curvature_slope_weights(s));
    jacobian += jacobian_;
    return jacobian;
  }

  /// Of the sum of the outputs with these weights.
  [[nodiscard]] Matrix hessian(const Eigen::VectorXd& weights) const {
    return kriging_.hessian(overlaps(heights_, weights));
  }

  /// Of that sum's second derivative along each of these unit vectors.
  [[nodiscard]] Eigen::VectorXd curvature_deviations(const Eigen::VectorXd& weights,
                                                     const Matrix& directions) const {
    return kriging_.curvature_deviations(overlaps(heights_, weights), directions);
  }

 private:
  Kriging kriging_;
  Eigen::VectorXd centre_;
  Matrix heights_;
  Matrix jacobian_;
};

}  // namespace evenstep::detail
