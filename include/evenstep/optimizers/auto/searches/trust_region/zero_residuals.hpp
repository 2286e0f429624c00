#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/interpolation_set.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct ZeroResidualsConstants {
  /// Residuals have vanished when changing the variables by this share of themselves would make as much.
  /// Points show that if none of their variables differs by more than the next share.
  double vanished = 1e-13;
  double most_change = 1e-3;
};

/// Whether the objective is a sum of squares alone, and each residual at the centre is no more than rounding.
/// No point can be better then, so it needs no other test of a minimum. This goes by the points themselves,
/// and by no scale: one steep variable or residual must not excuse another.
inline bool has_vanished(const InterpolationSet& points) {
  constexpr ZeroResidualsConstants k{};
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

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
