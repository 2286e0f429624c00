#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/optimizers/auto/search.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct RestartShareConstants {
  /// The claims of descents, while they hold the best value and while not.
  double leading = 0.7;
  double trailing = 0.25;
  /// For descents on values alone, each win multiplies those by this, and each better minimum that another
  /// search has found divides them by it. The factor stays between 1 and the next number.
  double win_factor = 2;
  double most_earned = 8;
  /// Descents on a model of each output claim this many times as much, and have the next multiple of the
  /// time. As that runs out their claim fades, by this power of the share that is used.
  double outputs_factor = 6;
  double outputs_time = 2;
  double fading_power = 4;
  /// Stalls are the mark of kinks and jumps, which CMA-ES does better on. Each in a row cuts the factor by
  /// this, down to the next.
  double stall_factor = 0.5;
  double least_outputs_factor = 0.5;
};

/// The share of the evaluations that local restarts have earned, and the time that their models have left.
class RestartShare {
 public:
  /// The allowance is in nanoseconds.
  RestartShare(const Conditions& conditions, double allowance)
      : allowance_(allowance * (conditions.by_outputs() ? k.outputs_time : 1)) {}

  void spend(double nanoseconds) { time_ += nanoseconds; }
  [[nodiscard]] bool has_time() const { return time_ < allowance_; }

  /// Takes whether a descent has won, and whether another search has found a better minimum while it ran.
  void count_descent(bool won, bool beaten) {
    earned_ = std::clamp(won      ? earned_ * k.win_factor
                         : beaten ? earned_ / k.win_factor
                                  : earned_,
                         1.0, k.most_earned);
  }
  /// Of one on the outputs that has come to its end.
  void count_ending(bool stalled) { stalls_ = stalled ? stalls_ + 1 : 0; }

  [[nodiscard]] Report claim(bool on_outputs) const {
    const double unstalled =
        std::max(k.outputs_factor * std::pow(k.stall_factor, stalls_), k.least_outputs_factor);
    const double factor =
        on_outputs ? unstalled / (1 + std::pow(time_ / allowance_, k.fading_power)) : earned_;
    return {.leading_share = factor * k.leading, .trailing_share = factor * k.trailing};
  }

  void state(Archive& archive) { archive(time_, earned_, stalls_); }

 private:
  static constexpr RestartShareConstants k{};

  double allowance_;
  double time_ = 0;
  double earned_ = 1;
  double stalls_ = 0;  // In a row.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
