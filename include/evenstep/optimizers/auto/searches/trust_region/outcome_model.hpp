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
  /// Takes the outputs at the origin, and their heights above those at each of the kriging's points. The
  /// first output may have an `assumed` Hessian, whose part its heights lack.
  OutcomeModel(Kriging kriging, Eigen::VectorXd centre, Matrix heights, Matrix assumed = {})
      : kriging_(std::move(kriging)),
        centre_(std::move(centre)),
        heights_(std::move(heights)),
        assumed_(std::move(assumed)),
        jacobian_(product(heights_, kriging_.slope_weights())) {}

  [[nodiscard]] const Kriging& kriging() const { return kriging_; }
  [[nodiscard]] const Eigen::VectorXd& centre() const { return centre_; }
  [[nodiscard]] const Matrix& jacobian() const { return jacobian_; }

  [[nodiscard]] Eigen::VectorXd at(const Eigen::VectorXd& s) const {
    Matrix change = product(jacobian_, s);
    change += product(heights_, kriging_.curvature_weights(s));
    if (assumed_.size() > 0) change(0, 0) += s.dot(product(assumed_, s).col(0)) / 2;
    return centre_ + change.col(0);
  }

  [[nodiscard]] Matrix jacobian_at(const Eigen::VectorXd& s) const {
    Matrix jacobian = product(heights_, kriging_.curvature_slope_weights(s));
    jacobian += jacobian_;
    if (assumed_.size() > 0) jacobian.row(0) += product(s.transpose(), assumed_);
    return jacobian;
  }

  /// Of the sum of the outputs with these weights.
  [[nodiscard]] Matrix hessian(const Eigen::VectorXd& weights) const {
    Matrix hessian = kriging_.hessian(overlaps(heights_, weights));
    if (assumed_.size() > 0) hessian += weights[0] * assumed_;
    return hessian;
  }

 private:
  Kriging kriging_;
  Eigen::VectorXd centre_;
  Matrix heights_;
  Matrix assumed_;
  Matrix jacobian_;
};

}  // namespace evenstep::detail
