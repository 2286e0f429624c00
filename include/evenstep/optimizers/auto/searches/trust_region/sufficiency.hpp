#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/linalg/symmetric_eigen.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/neighbourhood.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/outcome_model.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/sqp_step.hpp>

#include <evenstep/core/hide_macros.inc>

// When the models alone show a minimum, so that no second search need confirm it.
namespace evenstep::detail {

struct SufficiencyConstants {
  /// A curvature counts as positive by this many of its standard deviations.
  double deviations = 4;
  /// Over a first step in any direction, the value must rise by this share. Less is a plateau.
  double least_rise = 1e-4;
  /// A curvature below this share of the greatest is only rounding.
  double least_curvature = 1e-14;
  /// Residuals have vanished when changing the variables by this share of themselves would make as much.
  /// Points show that if none of their variables differs by more than the next share.
  double vanished = 1e-13;
  double most_change = 1e-3;
};

/// Whether the objective is a sum of squares alone, and each residual at the centre is no more than rounding.
/// This goes by the points themselves, and by no scale: one steep variable or residual must not excuse
/// another.
inline bool has_vanished(const Neighbourhood& points) {
  constexpr SufficiencyConstants k{};
  const Outputs& outputs = points.outputs();
  const Eigen::VectorXd y = points.y();
  const Matrix offsets = points.offsets(points.centre());
  const Matrix heights = points.heights();
  Eigen::VectorXd roundings = Eigen::VectorXd::Zero(y.size());
  for (Eigen::Index j = 0; j < offsets.cols(); ++j) {
    if (heights(0, j) != 0) return false;
    double change = 0;
    for (Eigen::Index i = 0; i < offsets.rows(); ++i)
      change = std::max(change, std::abs(offsets(i, j)) / (std::abs(points.centre()[i]) + tiny));
    if (change <= k.most_change)
      roundings = roundings.cwiseMax(heights.col(j).cwiseAbs() * (k.vanished / change));
  }
  return y[0] == 0 && outputs.residuals > 0 &&
         (y.cwiseAbs() - roundings).tail(outputs.residuals).maxCoeff() <= 0;
}

/// Whether the centre, where the models see nothing to gain, meets the second-order sufficient condition for
/// a minimum (Nocedal and Wright 2006, theorem 12.6). `curvature` is the Lagrangian's, and `frame` turns the
/// models' coordinates into first steps.
inline bool is_strict_minimum(const OutcomeModel& model, const Outputs& outputs, const SqpStep& step,
                              const SymmetricEigen& curvature, const Matrix& frame) {
  constexpr SufficiencyConstants k{};
  const double value = outputs.objective(model.centre());
  const Eigen::VectorXd deviations = model.curvature_deviations(step.lagrangian(), curvature.vectors);
  const Eigen::VectorXd squared_steps = squared_lengths(product(frame, curvature.vectors));
  for (Eigen::Index i = 0; i < deviations.size(); ++i) {
    const double least = k.deviations * deviations[i] + 2 * k.least_rise * std::abs(value) * squared_steps[i];
    if (!(curvature.values[i] > least + k.least_curvature * curvature.values.maxCoeff())) return false;
  }

  return 2 * step.s.norm() < 1;  // It is not the radius that leaves nothing to gain.
}

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
