#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/linalg/symmetric_eigen.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in radii.
struct StepControlConstants {
  /// A step has failed below the first ratio of the gain to the predicted gain, and went well above the
  /// second.
  double poor_ratio = 0.1;
  double good_ratio = 0.3;
  /// The next radius over the length of a step that went well. After any success it is at least the next
  /// share of the radius, and after a failure the third. Smaller ones converge sooner where the model is
  /// good, and end early where it is not.
  double expansion = 2.8;
  double holding = 0.65;
  double contraction = 0.8;
  /// The next radius over the length of a step that gave no outcome.
  double retreat = 0.3;
  /// The variance of a slope above which its direction gets a probe: after a step that went well, a fair one,
  /// one that failed, and one that failed under noise. Less suits long runs, and more the first few steps.
  double good_variance = 1000;
  double fair_variance = 30;
  double failed_variance = 0.5;
  double noisy_variance = 0.2;
  /// A short probe gives an exact slope. After a failure a long one says more of the curvature, and looks
  /// beyond any roughness.
  double short_probe = 0.03;
  double long_probe = 0.7;
  /// A probe is at least a noise length long, which leaves the slope with a deviation well below this many.
  double slope_deviation = 4;
  /// The most probes for each variable between two steps, after a failure, and after one under noise.
  double most_probes = 2;
  double failed_probes = 0.3;
  double noisy_probes = 1;
};

/// What follows from the last step of a trust region: its next radius, and how well the slopes must be known
/// before the next step. Step numbers are those of Conn, Scheinberg and Vicente's Algorithm 10.1.
class StepControl {
 public:
  /// Step 5. Takes the ratio of a step's gain to the predicted gain, and its length in radii. Gives the
  /// factor on the radius.
  double judge(double ratio, double length) {
    trust_ = ratio > k.good_ratio ? Trust::good : ratio > k.poor_ratio ? Trust::fair : Trust::failed;
    return failed() ? k.contraction : std::max((trust_ == Trust::good ? k.expansion : 1) * length, k.holding);
  }

  /// The same for a step that gave no outcome.
  [[nodiscard]] static double retreat(double length) { return k.retreat * length; }

  /// Takes whether a probe gave no outcome, and gives the factor on the radius. Such a probe is tried to the
  /// other side, and then nearer.
  double judge_probes(bool any_failed) {
    const double factor = any_failed && probe_sign_ < 0 ? k.retreat : 1;
    probe_sign_ = any_failed ? -probe_sign_ : 1;
    return factor;
  }

  [[nodiscard]] bool failed() const { return trust_ == Trust::failed; }
  /// Whether a step is no longer than a short probe.
  [[nodiscard]] static bool is_short(double length) { return length < k.short_probe; }

  /// Step 1, for when the models see nothing to gain: every slope is to be made exact. Says whether that is
  /// new.
  bool turn_critical() { return std::exchange(trust_, Trust::critical) != Trust::critical; }

  /// Step 4: the directions whose slopes are too uncertain, by the variances of those. The noise length is in
  /// radii.
  [[nodiscard]] Eigen::Index unsure(const SymmetricEigen& covariance, double noise_length, bool noisy) const {
    const double allowed = std::max(demand(noisy).variance, std::pow(k.slope_deviation * noise_length, 2));
    return (covariance.values.array() > allowed).count();
  }

  /// The most probes between two steps, in n variables.
  [[nodiscard]] Eigen::Index most_probes(Eigen::Index n, bool noisy) const {
    return static_cast<Eigen::Index>(std::ceil(demand(noisy).probes * static_cast<double>(n)));
  }

  /// In radii. It is negative for probes that go uphill.
  [[nodiscard]] double probe_length() const {
    return probe_sign_ * (trust_ == Trust::critical ? 0 : failed() ? k.long_probe : k.short_probe);
  }

  void state(Archive& archive) { archive(trust_, probe_sign_); }

 private:
  static constexpr StepControlConstants k{};

  enum class Trust { good, fair, failed, critical };

  /// The variance that a slope may have, and the most probes for each variable to get there.
  struct Demand {
    double variance;
    double probes;
  };

  [[nodiscard]] Demand demand(bool noisy) const {
    if (trust_ == Trust::critical) return {0, k.most_probes};
    if (!failed()) return {trust_ == Trust::good ? k.good_variance : k.fair_variance, k.most_probes};
    return noisy ? Demand{k.noisy_variance, k.noisy_probes} : Demand{k.failed_variance, k.failed_probes};
  }

  Trust trust_ = Trust::good;
  double probe_sign_ = 1;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
