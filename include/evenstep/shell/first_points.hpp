#pragma once

#include <Eigen/Core>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>

namespace evenstep::detail {

/// Turns points of the unit cube into a first population, spread over the start region. A start away from the
/// region's centre is a guess that the user made, so it takes the place of the first point.
inline void make_first_points(const Space& space, Eigen::Ref<Matrix> points) {
  space.spread_over_region(points);
  Eigen::VectorXd centre = Eigen::VectorXd::Constant(space.dimension(), 0.5);
  space.spread_over_region(centre);
  const auto rounding = 1e-9 + 1e-15 * centre.array().abs();
  if (space.guessed || ((space.start - centre).array().abs() > rounding).any()) points.col(0) = space.start;
}

}  // namespace evenstep::detail
