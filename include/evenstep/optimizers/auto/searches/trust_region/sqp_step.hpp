#pragma once

#include <Eigen/Core>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/models/outputs.hpp>

namespace evenstep::detail {

/// An exact penalty function: the objective, a weight on each violation, and a penalty on the distance to the
/// feasible set. Each constraint is measured by its own slope, so its units do not matter.
struct Merit {
  Eigen::VectorXd margins;
  Eigen::VectorXd weights;
  Eigen::VectorXd scales;
  double penalty = 0;

  explicit Merit(Eigen::Index constraints)
      : margins(Eigen::VectorXd::Zero(constraints)),
        weights(margins),
        scales(Eigen::VectorXd::Ones(constraints)) {}

  [[nodiscard]] double distance(const Eigen::VectorXd& violations) const {
    return violations.cwiseQuotient(scales).norm();
  }

  [[nodiscard]] double operator()(const Outputs& outputs, const Eigen::VectorXd& y) const {
    const Eigen::VectorXd violations = outputs.violations(y, margins);
    return outputs.objective(y) + weights.dot(violations) + penalty * distance(violations);
  }

  void state(Archive& archive) { archive(margins, weights, scales, penalty); }
};

/// A step on the models, what they say of it, and the merit by which it is to be judged.
struct SqpStep {
  Eigen::VectorXd s;
  Eigen::VectorXd predicted;
  /// One for each constraint: positive at its upper limit, and negative at its lower one.
  Eigen::VectorXd multipliers;
  Merit merit;
  /// That of the centre when the step was chosen.
  double start = 0;
  /// Whether the constraints cannot be met within the radius.
  bool relaxed = false;

  SqpStep(Eigen::Index n, const Outputs& outputs)
      : s(Eigen::VectorXd::Zero(n)),
        predicted(Eigen::VectorXd::Zero(outputs.size())),
        multipliers(Eigen::VectorXd::Zero(outputs.constraints())),
        merit(outputs.constraints()) {}

  [[nodiscard]] Eigen::VectorXd lagrangian() const { return Outputs::lagrangian(predicted, multipliers); }

  void state(Archive& archive) { archive(s, predicted, multipliers, merit, start, relaxed); }
};

}  // namespace evenstep::detail
