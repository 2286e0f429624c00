#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/shell/moments.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A width is the standard deviation of a constraint over a batch.
struct PenaltyConstants {
  /// The share of its full step that a multiplier takes. More makes the search swing about the boundary.
  double multiplier_rate = 0.08;
  /// The weight of a batch in the running means of the side and the width.
  double side_rate = 0.2;
  double width_rate = 0.2;
  /// Beyond this mean side, the search keeps to one side of a boundary.
  double one_sided = 0.8;
  /// A penalty is weak if one width costs less than this many nths of the spread of the merit. With more,
  /// many active constraints drown the slope of f along their edges.
  double weak = 2;
  /// Of ln ω in one batch, times √n. Faster growth is feasible sooner, and crawls along curved boundaries.
  double growth = 0.35;
  double decay = 0.14;
  /// A search is running off if it is this many widths outside, or one while its width is the next number of
  /// times its running mean. A nearer limit stiffens the merit until the search crawls.
  double far_outside = 5;
  double widening = 1.5;
  /// A width is at most this many times that of the better half. The few points in which an integer jumps
  /// would otherwise keep it from shrinking.
  double most_widths = 8;
};

/// Where a constraint is to lie.
struct Interval {
  double low = -infinity;
  double high = 0;

  [[nodiscard]] double excess(double g) const { return g - std::min(std::max(g, low), high); }
};

/// What a batch's values are measured against.
struct MeritScales {
  double n;
  /// Of an f that may go on falling outside.
  double f_spread;
  double merit_spread;
};

/// One constraint's part of an augmented Lagrangian that adapts as the search goes, after Atamna, Auger and
/// Hansen (2016). For g <= 0 it is
///
///     (max(0, γ + ω·g)² − γ²) / 2ω
///
/// The multiplier γ moves the minimum of the merit onto the boundary, and the penalty ω gives it a curvature
/// across. Below an interval's lower end γ is negative. No extra point is evaluated: the better half of a
/// batch stands in for its mean.
struct PenaltyTerm {
  using Column = Eigen::Map<const Eigen::VectorXd>;

  /// Multipliers and penalties stay below this.
  static constexpr double huge = 1e150;

  double multiplier = 0;
  double penalty = 0;
  /// From -1 to 1: whether the better points have lately been below the boundary or above it.
  double side = 0;
  /// A running mean.
  double width = 0;

  [[nodiscard]] bool started() const { return penalty > 0; }

  /// The first penalty makes the constraint as strong as f. It waits until the constraint varies.
  void start(const Column& g, double f_spread) {
    width = Moments(g).deviation();
    if (width > 0) penalty = std::clamp((f_spread > 0 ? f_spread : 1) / width / width, 1 / huge, huge);
  }

  /// How far g is beyond the end of the target that acts on it, or else the distance at which none does.
  [[nodiscard]] double offset(double g, const Interval& target) const {
    return std::min(std::max(-multiplier / penalty, g - target.high), g - target.low);
  }

  [[nodiscard]] double cost(double g, const Interval& target) const {
    const double d = offset(g, target);
    return d * (multiplier + penalty * d / 2);
  }

  void adapt(const Column& g, const Interval& target, const Ranking& ranking, const MeritScales& scales,
             const PenaltyConstants& k) {
    const Eigen::Index half = std::min((ranking.size() + 1) / 2, ranking.finite());
    Moments better;
    for (Eigen::Index rank = 0; rank < half; ++rank) better.add(g[ranking[rank]]);
    const double centre = better.mean();
    double spread = Moments(g).deviation();
    if (better.deviation() > 0) spread = std::min(spread, k.most_widths * better.deviation());
    if (!std::isfinite(centre + spread + scales.merit_spread + scales.f_spread)) return;
    width = std::min(width + k.width_rate * (spread - width), 2 * spread);

    const double pull = multiplier != 0 ? multiplier : target.excess(centre);
    const double edge = pull < 0 ? target.low : target.high;
    double side_now = 0;
    for (Eigen::Index rank = 0; rank < half && pull != 0; ++rank)
      side_now += (g[ranking[rank]] > edge ? 1 : -1) / static_cast<double>(half);
    side += k.side_rate * (side_now - side);
    if (pull == 0) return;
    const double moved = multiplier + k.multiplier_rate * penalty * (centre - edge);
    const bool may_turn = target.low == target.high;
    multiplier = may_turn || (moved < 0) == (pull < 0) ? std::clamp(moved, -huge, huge) : 0;

    // The pull inward must then beat the slope of f, or an f that falls fast would outrun the penalty.
    const bool one_sided = std::abs(side) > k.one_sided;
    const double outside = std::abs(target.excess(centre));
    const bool running_off =
        one_sided && spread > 0 && outside > (spread > k.widening * width ? 1 : k.far_outside) * spread;
    if (running_off)
      penalty = std::max(penalty, (2 * scales.f_spread / spread - std::abs(multiplier)) / outside);
    // The penalty grows while the search keeps to one side of the boundary, or hardly feels it.
    const bool weak = penalty * spread * spread < k.weak * scales.merit_spread / scales.n;
    const double change = (one_sided || weak ? k.growth : -k.decay) / std::sqrt(scales.n);
    penalty = std::clamp(penalty * std::exp(change), 1 / huge, huge);
  }

  void state(Archive& archive) { archive(multiplier, penalty, side, width); }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
