#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/linalg/symmetric_eigen.hpp>
#include <evenstep/optimizers/auto/models/fraction_to_boundary.hpp>
#include <evenstep/optimizers/auto/models/metric.hpp>
#include <evenstep/optimizers/auto/models/outputs.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/bend.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/interpolation_set.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/kriging.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/outcome_model.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/roughness.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct ModelRegionConstants {
  /// The least noise length, in first steps and for a coordinate of size 1. It allows for the rounding of
  /// constraints and residuals, which their sizes do not show. A value alone has the next, and so has any
  /// coordinate as a share of it.
  double finest = 1e-7;
  double finest_share = 1e-12;
  /// The most noise length, in radii. What was taken for noise may be none, which only nearer points can
  /// show.
  double coarsest = 0.5;
  /// A bend is learnt once the interpolation set is this full. Before, it would explain what a quadratic can.
  double bend_points = 0.5;
  /// A bend must raise the log likelihood by this much. More suits kinks, and less gentle curves. It is
  /// tested at one failure in 1 + n/the next number, as that costs two fits.
  double bend_evidence = 4;
  double variables_per_test = 3;
  /// The metric turns at this rate, toward curvatures to which these shares are added: of the greatest, of
  /// the ball's shift and of the objective's slope. Faster suits ill-conditioning, and slower rugged values.
  double turning_rate = 0.2;
  double greatest_share = 1e-4;
  double shift_share = 0.3;
  double slope_share = 1e-4;
};

/// A trust region with the evaluated points around it. It makes the models, and chooses the *probes*: points
/// that supply the slopes which those lack.
///
/// Its points z lie between the bounds, not on their folds. The models have coordinates s, in which the
/// region is the unit ball: z = centre + offsets(s).
class ModelRegion {
 public:
  Metric metric;
  InterpolationSet points;
  FractionToBoundary boundary;
  double radius = 1;
  /// The distance within which noise hides the curvature.
  double noise_length = 0;

  /// It has no extent along the axes whose entry of `held` is not 0.
  ModelRegion(const Space& space, const Eigen::VectorXd& held, const Outputs& outputs)
      : metric(held),
        points(space.dimension(), dimension(), outputs),
        boundary(space),
        bend_(space.dimension()),
        has_walls_(space.wall_offsets.size() > 0),
        resolution_(space.resolution) {}

  [[nodiscard]] Eigen::Index dimension() const { return metric.frame.cols(); }
  /// The derivative of z by s at the centre, and its inverse.
  [[nodiscard]] Matrix frame() const { return radius * metric.frame; }
  [[nodiscard]] Matrix inverse() const { return metric.inverse / radius; }
  [[nodiscard]] Matrix offsets(const Matrix& steps) const { return bend_.bent(product(frame(), steps)); }
  [[nodiscard]] Matrix local(const Matrix& offsets) const {
    return product(inverse(), bend_.straightened(offsets));
  }

  /// The length against which precision is measured at z.
  [[nodiscard]] double unit(const Eigen::VectorXd& z) const { return std::clamp(z.norm(), resolution_, 1.0); }

  /// The noise length of exact values at z, in radii.
  [[nodiscard]] double finest(const Eigen::VectorXd& z) const {
    const double least = points.outputs().size() > 1 ? k.finest : k.finest_share;
    return (least * unit(z) + k.finest_share * z.norm()) / radius;
  }
  /// The noise length that the models use there.
  [[nodiscard]] double relative_noise_length(const Eigen::VectorXd& z) const {
    return std::max(std::min(noise_length / radius, k.coarsest), finest(z));
  }

  void add(const Eigen::VectorXd& z, const Eigen::VectorXd& y, bool as_centre) {
    if (as_centre && !bend_.straight()) bend_.move(z - points.centre(), metric);
    points.add(z, y, as_centre, [&](const Matrix& offsets) { return local(offsets); });
  }

  /// The models around the centre. Their roughness is learnt from the sum of the outputs with these weights.
  OutcomeModel fit(const Eigen::VectorXd& weights) {
    eigen_assert(points.size() > 0 && weights.size() == points.outputs().size());
    if (bends()) bend_.align(metric);
    const Matrix s = local(points.offsets(points.centre()));
    const bool assumes = assumed_.size() > 0 && points.outputs().residuals == 0;
    Matrix assumed = assumes ? overlaps(frame(), product(assumed_, frame())) : Matrix();
    const auto unexplained = [&] {
      Matrix heights = points.heights();
      if (assumes) heights.row(0) -= s.cwiseProduct(product(assumed, s)).colwise().sum() / 2;
      return heights;
    };
    Matrix heights = unexplained();
    Kriging kriging =
        roughness_.adapt(s, radius, relative_noise_length(points.centre()), overlaps(heights, weights));
    if (points.find_bands(kriging)) heights = unexplained();
    if (bends() &&
        static_cast<double>(points.size()) >= k.bend_points * static_cast<double>(points.capacity()))
      heights = bend_.learn(metric, radius, s, kriging, heights.transpose()).transpose();
    return {std::move(kriging), points.y(), std::move(heights), std::move(assumed)};
  }

  /// Takes the Hessian of the objective by z. The models then stay as near to that as the points allow, as in
  /// Powell's NEWUOA.
  void assume(const Matrix& hessian) { assumed_ = hessian; }

  /// Turns the metric toward these curvatures. The shift is what the ball has added to them.
  void turn(const SymmetricEigen& curvature, double shift, double slope) {
    const double floor =
        k.greatest_share * curvature.greatest() + k.shift_share * shift + k.slope_share * slope;
    if (floor > 0 && floor < infinity) metric.turn(curvature, floor, k.turning_rate);
  }

  /// About the nanoseconds that a fit and a step on it take, from measurements.
  [[nodiscard]] double plan_time() const {
    const auto count = static_cast<double>(points.size());
    const auto n = static_cast<double>(dimension());
    const auto outputs = static_cast<double>(points.outputs().size());
    const double fit = std::pow(count + 36, 3) / 11;
    return outputs == 1 ? fit : 2.5 * fit + 3 * n * (count + 20 * n) * (outputs + n);
  }

  /// After a failed step: drops a bend that the points do not call for. A false one would last, since on a
  /// straight ridge it keeps the steps too short to refute it.
  void test_bend() {
    const auto period =
        static_cast<std::int64_t>(1 + static_cast<double>(dimension()) / k.variables_per_test);
    if (bend_.straight() || ++failures_ % period != 0) return;
    const Matrix around = points.offsets(points.centre());
    const Eigen::VectorXd heights = points.heights().transpose();
    const auto cost = [&](const Matrix& s) {
      return roughness_.kriging(s, radius, relative_noise_length(points.centre()))
          .negative_log_likelihood(heights);
    };
    if (cost(product(inverse(), around)) < cost(local(around)) + k.bend_evidence) bend_.clear();
  }

  /// The covariance of the slopes at z, which may have yet to be evaluated.
  [[nodiscard]] SymmetricEigen uncertainty_at(const Eigen::VectorXd& z) const {
    return SymmetricEigen(
        roughness_.kriging(local(points.offsets(z)), radius, relative_noise_length(z)).gradient_covariance());
  }

  /// Up to `count` probes from z, along the directions whose slopes are least certain. They are |length|
  /// radii long, but at least a noise length. Each goes down the `slope`, or up it if the length is negative,
  /// unless the other side has more room.
  [[nodiscard]] Matrix probes(const Space& space, const Eigen::VectorXd& z, const SymmetricEigen& uncertainty,
                              Eigen::Index count, double length, const Eigen::VectorXd& slope) const {
    eigen_assert(count > 0 && uncertainty.values.size() == dimension());
    const Halfspaces walls = boundary.around(space, z, frame());
    length = std::copysign(std::max(std::abs(length), relative_noise_length(z)), length);
    Matrix ends(z.size(), std::min(count, dimension()));
    for (Eigen::Index j = 0; j < ends.cols(); ++j) {
      const Eigen::VectorXd direction = uncertainty.vectors.col(dimension() - 1 - j);
      const Eigen::VectorXd s = walls.longer_side((direction.dot(slope) > 0 ? -length : length) * direction);
      ends.col(j) = cut(space, z, z + offsets(s).col(0));
    }
    return ends;
  }

  /// A bend may take a step that keeps the bounds beyond them, and it is then cut off.
  [[nodiscard]] Eigen::VectorXd cut(const Space& space, const Eigen::VectorXd& z,
                                    const Eigen::VectorXd& end) const {
    return bend_.straight() ? end : boundary.cut(space, z, end);
  }

  void assumed_state(Archive& archive) {
    archive.resizable(assumed_);
    archive.check(assumed_.size() == 0 ||
                  (assumed_.rows() == metric.frame.rows() && assumed_.cols() == assumed_.rows()));
  }

  /// All but the radius and the metric.
  void state(Archive& archive) {
    archive(points, boundary, noise_length, bend_, roughness_);
    archive.counters(failures_);
    archive.check(bends() || bend_.straight());
  }

 private:
  static constexpr ModelRegionConstants k{};

  /// The models of residuals follow a curved valley by themselves, and straight limits are to stay so.
  [[nodiscard]] bool bends() const {
    return points.outputs().size() == 1 && !has_walls_ && assumed_.size() == 0;
  }

  Bend bend_;
  bool has_walls_;
  Matrix assumed_;  // The Hessian, if any.
  Roughness roughness_;
  double resolution_;
  std::int64_t failures_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
