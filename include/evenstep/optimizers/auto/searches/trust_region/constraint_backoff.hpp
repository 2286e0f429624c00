#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/models/outputs.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// How far inside its limits a step aims. Newton's method closes in on a curved constraint from outside, and
/// would never find a feasible point without this margin. It is the error of the last prediction, scaled by
/// the square of the steps' lengths, and an allowance for rounding, which grows for as long as the shortest
/// steps keep missing.
class ConstraintBackoff {
 public:
  explicit ConstraintBackoff(Eigen::Index constraints)
      : errors_(Eigen::VectorXd::Zero(constraints)), roundings_(errors_) {}

  /// Takes the constraints' slopes in columns, and the size of each coordinate.
  void set_roundings(const Matrix& slopes, const Eigen::VectorXd& sizes) {
    for (Eigen::Index i = 0; i < slopes.cols(); ++i)
      roundings_[i] = rounding_ * slopes.col(i).cwiseAbs().dot(sizes);
  }

  /// For a step of this length, over which each constraint changes by up to its entry of `changes`.
  [[nodiscard]] Eigen::VectorXd margins(const Outputs& outputs, double length,
                                        const Eigen::VectorXd& changes) const {
    const double ratio = std::min(1.0, length / length_);
    Eigen::VectorXd margins(errors_.size());
    for (Eigen::Index i = 0; i < margins.size(); ++i) {
      const double error = std::min(ratio * ratio * errors_[i], most_share * changes[i]);
      margins[i] = std::min(roundings_[i] + error, (outputs.upper[i] - outputs.lower[i]) / 2);
    }
    return margins;
  }

  /// Takes what a step of this length gave, and what was predicted.
  void learn(const Outputs& outputs, const Eigen::VectorXd& y, const Eigen::VectorXd& predicted,
             double length) {
    for (Eigen::Index i = 0; i < errors_.size(); ++i) {
      const double mirrored = i < outputs.inequalities ? outputs.lower[i] - predicted[1 + i] : -infinity;
      errors_[i] = std::abs(y[1 + i] - std::max(predicted[1 + i], mirrored));
    }
    length_ = length + tiny;
  }

  /// Takes the distances from the feasible set before and after a step of this length that should have
  /// reached it.
  void check(double before, double after, double length) {
    const bool missed = before > 0 && after > least_gain * before && length < short_step;
    if (missed) rounding_ = std::min(growth * rounding_, short_step);
  }

  void state(Archive& archive) { archive(errors_, length_, rounding_); }

 private:
  /// The most of a constraint's change that goes into the margin.
  static constexpr double most_share = 0.01;
  /// A step below this length has missed if it leaves the next share of the distance.
  static constexpr double short_step = 1e-5;
  static constexpr double least_gain = 0.3;
  static constexpr double growth = 4;

  Eigen::VectorXd errors_;
  Eigen::VectorXd roundings_;
  double length_ = 1;
  double rounding_ = 1e-15;  // Relative, in the variables.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
