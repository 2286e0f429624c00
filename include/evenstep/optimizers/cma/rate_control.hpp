#pragma once

#include <algorithm>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/cma/constants.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Allows the fast rates only while the covariance has something to learn. Where selection says little about
/// its shape, as under failures or on the max norm, they let it drift until it is singular. In each
/// generation
///
///     g = Σw_i·(‖D·y_i‖²/trace(D·C·D) − ‖z_i‖²/n)
///
/// is, to first order, how much selection would make the axes more unequal. It is mostly positive while a
/// valley is being learnt, and no more often positive than negative once it has been, or under chance.
class RateControl {
 public:
  void watch(const CmaConstants& k, double g) {
    trend_ += ((g > rounding ? 1 : -1) - trend_) * (k.fast.c_mu / memory);
  }

  /// How far the rates are to be from the tutorial's toward the fast ones.
  [[nodiscard]] double share() const {
    return std::clamp((trend_ - no_trend) * (1 / (full_trend - no_trend)), 0.0, 1.0);
  }

  void state(Archive& archive) { archive(trend_); }

 private:
  /// The share rises from 0 to 1 between these trends. Higher ones are safer, and slower on long valleys.
  static constexpr double no_trend = 0.01;
  static constexpr double full_trend = 0.04;
  /// In units of 1/c_μ generations. Longer sees a fainter trend, and lets C drift further before it acts.
  static constexpr double memory = 4;

  /// While the covariance is round, g is 0 but for this.
  static constexpr double rounding = 1e-12;

  double trend_ = full_trend;  // The running mean of the sign of g.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
