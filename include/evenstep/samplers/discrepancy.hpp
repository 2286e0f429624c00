#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/errors.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

/// The L2-star discrepancy of points in the unit cube, one in each column: the root mean square, over boxes
/// with a corner at the origin, of the share of points in a box less its volume. Warnock's formula; O(n·N²).
inline double l2_star_discrepancy(const Eigen::Ref<const Eigen::MatrixXd>& points) {
  detail::require(points.size() > 0, "l2_star_discrepancy: points is empty; it needs one point per column");
  for (const double u : points.reshaped()) {
    detail::require(u >= 0 && u <= 1, "l2_star_discrepancy: the coordinate ", u, " must be from 0 to 1");
  }
  double singles = 0;
  double pairs = 0;
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    const auto x = points.col(i).array();
    singles += ((1 - x.square()) / 2).prod();
    pairs += (1 - x).prod();
    for (Eigen::Index j = 0; j < i; ++j) pairs += 2 * (1 - x.max(points.col(j).array())).prod();
  }
  const auto count = static_cast<double>(points.cols());
  const double volumes = std::pow(3.0, -static_cast<double>(points.rows()));
  return std::sqrt(std::max(0.0, volumes - 2 * singles / count + pairs / (count * count)));
}

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
