#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/auto/models/fraction_to_boundary.hpp>
#include <evenstep/optimizers/auto/models/metric.hpp>
#include <evenstep/optimizers/auto/searches/sqp/neighbourhood.hpp>
#include <evenstep/optimizers/auto/searches/sqp/smoothness.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A trust region with the evaluated points around it. It makes the models, and chooses the *probes*: short
/// steps that supply the slopes which those lack.
///
/// Its points z lie between the bounds, not on their folds. The models have coordinates s, in which the
/// region is the unit ball: z = centre + frame()·s. Integers stay as the centre has them.
class ModelRegion {
 public:
  Metric metric;
  Neighbourhood points;
  FractionToBoundary boundary;
  Smoothness smoothness;
  double radius = 1;

  ModelRegion(const Space& space, const Outputs& outputs)
      : metric(space.grid),
        points(space.dimension(), dimension(), outputs),
        boundary(space),
        resolution_(space.resolution) {}

  [[nodiscard]] Eigen::Index dimension() const { return metric.frame.cols(); }
  [[nodiscard]] Matrix frame() const { return radius * metric.frame; }
  [[nodiscard]] Matrix inverse() const { return metric.inverse / radius; }

  /// Takes a point unless its outputs are empty or an outlier, and says whether it did.
  bool add(const Eigen::VectorXd& z, const Eigen::VectorXd& y) {
    const bool useful = y.size() > 0 && !points.is_outlier(z, y);
    if (useful) points.add(z, y, false, metric.inverse);
    return useful;
  }

  /// The noise length at z in radii, as it has been learnt and as the models use it.
  [[nodiscard]] double noise_length(const Eigen::VectorXd& z) const {
    return smoothness.noise_length(scale_at(z)) / radius;
  }
  [[nodiscard]] double usable_noise_length(const Eigen::VectorXd& z) const {
    return smoothness.usable_noise_length(scale_at(z)) / radius;
  }

  /// The models around the centre. Their smoothness is learnt from the sum of the outputs with these weights.
  OutcomeModel fit(const Eigen::VectorXd& weights, bool surprised) {
    const Eigen::VectorXd& z = points.centre();
    Matrix heights = points.heights();
    Kriging kriging = smoothness.adapt(seen_from(z), overlaps(heights, weights), scale_at(z), surprised);
    if (points.find_bands(kriging)) heights = points.heights();
    return {std::move(kriging), points.y(), std::move(heights)};
  }

  /// The covariance of the slopes at z, which may have yet to be evaluated.
  [[nodiscard]] SymmetricEigen uncertainty_at(const Eigen::VectorXd& z) const {
    return SymmetricEigen(smoothness.kriging(seen_from(z), scale_at(z)).gradient_covariance());
  }

  /// Up to `count` probes from z, along the directions whose slopes are least certain, each to the side that
  /// has more room. They are |length| radii long, but at least a noise length. The sign chooses between equal
  /// sides.
  [[nodiscard]] Matrix probes(const Space& space, const Eigen::VectorXd& z, const SymmetricEigen& uncertainty,
                              Eigen::Index count, double length) const {
    const Halfspaces walls = boundary.around(space, z, frame());
    length = std::copysign(std::max(std::abs(length), usable_noise_length(z)), length);
    Matrix steps(dimension(), std::min(count, dimension()));
    for (Eigen::Index j = 0; j < steps.cols(); ++j) {
      steps.col(j) = walls.longer_side(length * uncertainty.vectors.col(dimension() - 1 - j));
    }
    return product(frame(), steps).colwise() + z;
  }

 private:
  /// The noise length of exact values, for a coordinate of size 1. And the least, relative to any coordinate.
  static constexpr double finest = 1e-7;
  static constexpr double finest_share = 1e-12;

  [[nodiscard]] Smoothness::Scale scale_at(const Eigen::VectorXd& z) const {
    return {radius, finest * std::clamp(z.norm(), resolution_, 1.0) + finest_share * z.norm()};
  }
  [[nodiscard]] Matrix seen_from(const Eigen::VectorXd& z) const {
    return product(inverse(), points.offsets(z));
  }

  double resolution_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
