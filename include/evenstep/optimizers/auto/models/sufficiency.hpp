#pragma once

#include <Eigen/Core>
#include <cmath>

#include <evenstep/linalg/symmetric_eigen.hpp>
#include <evenstep/optimizers/auto/models/outcome_model.hpp>
#include <evenstep/optimizers/auto/models/sqp_step.hpp>

// When the models alone show a minimum, so that no second search need confirm it.
namespace evenstep::detail {

struct SufficiencyConstants {
  /// A curvature counts as positive by this many of its standard deviations.
  double deviations = 4;
  /// Over a first step in any direction, the value must rise by this share. Less is a plateau.
  double least_rise = 1e-4;
  /// Residuals have vanished when they are below this share of what a first step changes.
  double vanished = 1e-12;
};

/// Whether the objective is a sum of squares alone, and that is as good as 0 at the models' centre. `inverse`
/// turns first steps into their coordinates.
template <Deferred = void>
bool has_vanished(const OutcomeModel<>& model, const Outputs& outputs, const Matrix& inverse) {
  const bool only_residuals = model.centre()[0] == 0 && model.jacobian().row(0).isZero(0);
  const double change = product(model.jacobian().bottomRows(outputs.residuals), inverse).norm();
  return only_residuals &&
         std::sqrt(outputs.objective(model.centre())) < SufficiencyConstants().vanished * change;
}

/// Whether the centre, where the models see nothing to gain, meets the second-order sufficient condition for
/// a minimum. `curvature` is the Lagrangian's, and `frame` turns the models' coordinates into first steps.
template <Deferred = void>
bool is_strict_minimum(const OutcomeModel<>& model, const Outputs& outputs, const SqpStep& step,
                       const SymmetricEigen& curvature, const Matrix& frame) {
  constexpr SufficiencyConstants k{};
  const double value = outputs.objective(model.centre());
  const Eigen::VectorXd deviations = model.curvature_deviations(step.lagrangian(), curvature.vectors);
  const Eigen::VectorXd squared_steps = squared_lengths(product(frame, curvature.vectors));
  for (Eigen::Index i = 0; i < deviations.size(); ++i) {
    const double least = k.deviations * deviations[i] + 2 * k.least_rise * std::abs(value) * squared_steps[i];
    if (!(curvature.values[i] > least)) return false;
  }

  return 2 * step.s.norm() < 1;  // It is not the radius that leaves nothing to gain.
}

}  // namespace evenstep::detail
