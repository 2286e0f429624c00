#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/searches/sqp/kriging.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct SmoothnessConstants {
  /// The roughness is the inverse square of the distance over which a quadratic fits. That distance stays
  /// above the radius, and the roughness above the second number, per step or per longer radius.
  double first_roughness = 0.1;
  double least_roughness = 1e-4;
  /// The factors by which the roughness and the noise length are tried.
  double roughness_step = 3;
  double noise_length_step = 5;
  /// The log of the odds that a coarser noise length needs, and a finer one. What fits a few far points
  /// better must not blur the near ones.
  double coarser_evidence = 6;
  double finer_evidence = -0.5;
  /// A noise length below this share of the distance to the nearest point would change nothing. The next is
  /// the most, in radii.
  double least_felt = 0.1;
  double coarsest = 0.5;
  /// The standard deviation of a slope, over that of a curvature. It only keeps the fit regular.
  double steepest = 1e6;
};

/// The prior of a kriging, learnt by maximum likelihood. Beside the roughness it has the *noise length*: the
/// distance within which noise hides the curvature.
class Smoothness {
 public:
  /// What the prior is set against: the radius, and the noise length that the rounding of doubles alone has.
  struct Scale {
    double radius;
    double finest;
  };

  [[nodiscard]] double noise_length(const Scale& scale) const {
    return std::max(noise_length_, scale.finest);
  }
  /// That, cut to the radius. What was taken for noise may be none, which only nearer points can show.
  [[nodiscard]] double usable_noise_length(const Scale& scale) const {
    return std::max(std::min(noise_length_, k.coarsest * scale.radius), scale.finest);
  }

  /// The points are in radii.
  [[nodiscard]] Kriging kriging(const Matrix& points, const Scale& scale) const {
    const double relative_noise_length = usable_noise_length(scale) / scale.radius;
    return {points,
            {std::min(roughness_ * scale.radius * scale.radius, 1.0),
             relative_noise_length * relative_noise_length, k.steepest / std::min(scale.radius, 1.0)}};
  }

  /// The same after a try of another roughness and other noise lengths, which stay if they make these heights
  /// likelier. A coarser noise length is tried only when the model has been `surprised`.
  Kriging adapt(const Matrix& points, const Eigen::VectorXd& heights, const Scale& scale, bool surprised) {
    Kriging best = kriging(points, scale);
    if (best.freedom() < Kriging::least_freedom) return best;
    double least = best.negative_log_likelihood(heights);
    const auto adopts = [&](double& parameter, double other, double evidence) {
      const double old = std::exchange(parameter, other);
      Kriging trial = kriging(points, scale);
      const double cost = trial.negative_log_likelihood(heights);
      if (!(cost < least - evidence)) {
        parameter = old;
        return false;
      }
      best = std::move(trial);
      least = cost;
      return true;
    };
    const double roughest = 1 / (scale.radius * scale.radius);
    const double least_rough = k.least_roughness * std::min(roughest, 1.0);
    if (!adopts(roughness_, std::clamp(roughness_ * roughness_step_, least_rough, roughest), 0))
      roughness_step_ = 1 / roughness_step_;
    const double nearest = scale.radius * std::sqrt(squared_lengths(points).minCoeff());
    const double coarser =
        std::min(std::max(k.noise_length_step * noise_length(scale), k.least_felt * nearest),
                 k.coarsest * scale.radius);
    const bool coarsened =
        surprised && coarser > noise_length(scale) && adopts(noise_length_, coarser, k.coarser_evidence);
    if (!coarsened && noise_length_ > scale.finest)
      adopts(noise_length_, usable_noise_length(scale) / k.noise_length_step, k.finer_evidence);
    return best;
  }

  void state(Archive& archive) { archive(roughness_, noise_length_, roughness_step_); }

 private:
  static constexpr SmoothnessConstants k{};

  double roughness_ = k.first_roughness;
  double noise_length_ = 0;
  double roughness_step_ = k.roughness_step;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
