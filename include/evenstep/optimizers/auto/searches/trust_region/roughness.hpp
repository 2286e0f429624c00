#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/kriging.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct RoughnessConstants {
  /// The roughness is the inverse square of the distance over which a quadratic fits. That distance stays
  /// above the radius, and the roughness above the second number, per step or per longer radius.
  double first = 0.01;
  double least = 1e-4;
  /// The factor by which another is tried, at one fit in 1 + points/the next number. A try doubles the cost
  /// of a fit.
  double step = 2;
  double points_per_try = 60;
  /// The standard deviation of a slope, over that of a curvature. It only keeps the fit regular.
  double steepest = 1e6;
};

/// The weight of the kriging's terms beyond a quadratic, learnt by maximum likelihood.
class Roughness {
 public:
  /// The points are in radii, and so is the noise length.
  [[nodiscard]] Kriging kriging(const Matrix& points, double radius, double noise_length) const {
    return {points,
            {std::min(value_ * radius * radius, 1.0), noise_length * noise_length,
             k.steepest / std::min(radius, 1.0)}};
  }

  /// The same after a try of another roughness, which stays if it makes these heights likelier.
  Kriging adapt(const Matrix& points, double radius, double noise_length, const Eigen::VectorXd& heights) {
    Kriging fit = kriging(points, radius, noise_length);
    const auto period = static_cast<std::int64_t>(1 + static_cast<double>(points.cols()) / k.points_per_try);
    if (++fits_ % period != 0 || fit.freedom() < Kriging::least_freedom) return fit;
    const double most = 1 / (radius * radius);
    const double old =
        std::exchange(value_, std::min(std::max(value_ * step_, k.least * std::min(most, 1.0)), most));
    Kriging trial = kriging(points, radius, noise_length);
    if (trial.negative_log_likelihood(heights) < fit.negative_log_likelihood(heights)) return trial;
    value_ = old;
    step_ = 1 / step_;
    return fit;
  }

  void state(Archive& archive) {
    archive(value_, step_);
    archive.counters(fits_);
  }

 private:
  static constexpr RoughnessConstants k{};

  double value_ = k.first;
  double step_ = k.step;
  std::int64_t fits_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
