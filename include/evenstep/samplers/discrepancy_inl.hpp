#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/errors.hpp>
#include <evenstep/core/linkage.hpp>
#include <evenstep/samplers/discrepancy.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

EVENSTEP_INLINE double l2_star_discrepancy(const Eigen::Ref<const Eigen::MatrixXd>& points) {
  detail::require(points.size() > 0, "l2_star_discrepancy: points is empty; it needs one point per column");
  for (Eigen::Index i = 0; i < points.size(); ++i) {
    const double u = points(i % points.rows(), i / points.rows());
    detail::require(u >= 0 && u <= 1, "l2_star_discrepancy: the coordinate ", u, " must be from 0 to 1");
  }
  double singles = 0;
  double pairs = 0;
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    double single = 1;
    for (Eigen::Index k = 0; k < points.rows(); ++k) single *= (1 - points(k, i) * points(k, i)) / 2;
    singles += single;
    for (Eigen::Index j = 0; j <= i; ++j) {
      double pair = j < i ? 2 : 1;
      for (Eigen::Index k = 0; k < points.rows(); ++k) pair *= 1 - std::max(points(k, i), points(k, j));
      pairs += pair;
    }
  }
  const auto count = static_cast<double>(points.cols());
  const double volumes = std::pow(3.0, -static_cast<double>(points.rows()));
  return std::sqrt(std::max(0.0, volumes - 2 * singles / count + pairs / (count * count)));
}

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
