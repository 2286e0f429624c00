#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <optional>

#include <evenstep/shell/ranking_optimizer.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

struct HookeJeevesOptions {
  /// The method is deterministic: the seed has no effect.
  Seed seed = 0;
  /// The factor on the step after a sweep that found nothing better.
  double shrink = 0.5;
  Tolerances tolerances{};
};

namespace detail {

/// A sweep tries a step either way along each axis in turn, and keeps each gain. After a sweep that beat the
/// base point, the next one starts as far again beyond it: the pattern move. After any other the step
/// shrinks.
class HookeJeevesAlgorithm : public AlgorithmDefaults {
 public:
  using Options = HookeJeevesOptions;
  static constexpr Traits traits{.name = "HookeJeeves", .bounds = BoundRule::clip};

  HookeJeevesAlgorithm(const Space& space, const Options& options)
      : shrink_(options.shrink),
        lower_(space.lower.cwiseMax(-Termination::most_step)),
        upper_(space.upper.cwiseMin(Termination::most_step)),
        termination_(traits.name, options.tolerances, space, 1),
        step_(space.step),
        base_(space.start),
        point_(base_),
        trial_(base_),
        signs_(Eigen::VectorXd::Ones(base_.size())) {
    require(shrink_ > 0 && shrink_ < 1, traits.name, ": shrink = ", shrink_, " must be above 0 and below 1");
  }

  [[nodiscard]] const Eigen::VectorXd& propose() const { return trial_; }

  void update(const Ranking& ranking) {
    const double value = ranking.best();
    termination_.watch_values(ranking);
    if (!started_) base_value_ = value;
    started_ = true;
    varied_ = varied_ || value != base_value_;
    swept_ = false;
    if (axis_ < 0 || value < point_value_) {
      point_ = trial_;
      point_value_ = value;
      next_axis();
    } else {
      turn_or_go_on();
    }
    // A trial that a bound or rounding leaves where it was needs no evaluation.
    for (Eigen::Index skipped = 0; axis_ >= 0 && skipped < 2 * base_.size() && !place_trial(); ++skipped) {
      turn_or_go_on();
    }
  }

  [[nodiscard]] bool mid_iteration() const { return !swept_; }
  [[nodiscard]] static Eigen::Index proposed() { return 1; }
  [[nodiscard]] static Eigen::Index population() { return 1; }
  [[nodiscard]] std::optional<StopReason> stop_reason() const { return termination_.reason(); }
  [[nodiscard]] Snapshot snapshot() const { return {base_, step_, 1}; }

  void state(Archive& archive) {
    archive.expect("shrink", shrink_);
    archive(termination_, step_, base_, base_value_, point_, point_value_, trial_, signs_);
    archive(turned_, started_, varied_);
    archive.within(axis_, -1, base_.size() - 1);
  }

 private:
  /// Says whether the trial differs from the sweep's point.
  bool place_trial() {
    trial_ = point_;
    trial_[axis_] = std::clamp(point_[axis_] + signs_[axis_] * step_, lower_[axis_], upper_[axis_]);
    return trial_[axis_] != point_[axis_];
  }

  void turn_or_go_on() {
    signs_[axis_] = -signs_[axis_];
    turned_ = !turned_;
    if (!turned_) next_axis();
  }

  void next_axis() {
    turned_ = false;
    if (++axis_ == base_.size()) end_sweep();
  }

  void end_sweep() {
    swept_ = true;
    const double stride = (point_ - base_).lpNorm<Eigen::Infinity>();
    const bool improved = point_value_ < base_value_;
    if (improved) {
      trial_ = (2 * point_ - base_).cwiseMax(lower_).cwiseMin(upper_);
      base_ = point_;
      base_value_ = point_value_;
    }
    // A stride far below the step comes from rounding; following it would never end.
    if (improved && stride > step_ / 2) {
      // Not in the original: strides grow by one step a sweep, too slowly to reach what lies far off.
      if (stride > 32 * std::max(step_, 1.0)) step_ = stride / 4;
      axis_ = -1;
    } else {
      step_ = std::max(shrink_ * step_, Termination::least_step);
      point_ = base_;
      point_value_ = base_value_;
      axis_ = 0;
    }
    if (varied_) termination_.watch_spread(base_, Eigen::VectorXd::Constant(base_.size(), step_));
  }

  double shrink_;
  Eigen::VectorXd lower_;
  Eigen::VectorXd upper_;
  Termination termination_;
  double step_;
  Eigen::VectorXd base_;
  double base_value_ = infinity;
  Eigen::VectorXd point_;  // The best of the current sweep.
  double point_value_ = infinity;
  Eigen::VectorXd trial_;
  Eigen::VectorXd signs_;   // The way that each axis is tried first: the one that last helped.
  Eigen::Index axis_ = -1;  // -1 while the trial is the first point of a sweep.
  bool turned_ = false;
  bool started_ = false;
  bool varied_ = false;  // Until two values differ, a short step means a flat objective, not convergence.
  bool swept_ = false;
};

}  // namespace detail

/// The pattern search of Hooke and Jeeves (1961). It evaluates one point at a time.
class HookeJeeves : public detail::OptimizerOf<detail::HookeJeevesAlgorithm> {
 public:
  using OptimizerOf::OptimizerOf;
};

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
