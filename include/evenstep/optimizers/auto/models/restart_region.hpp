#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include <evenstep/optimizers/auto/situation.hpp>
#include <evenstep/shell/algorithm.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct RestartRegionConstants {
  /// With a step that suits the problem, the optimum is about this many steps away in each variable. Under
  /// the next share of that, the step may be too long. It is not lengthened by more than the last factor.
  double usual_way = 1.5;
  double short_way = 0.07;
  double most_reach = 1e12;
  /// A step that is too short ends in a minimum that is too near, so the way to that counts this many times.
  double overshoot = 2;
};

inline Eigen::VectorXd region_middle(const Space& space) {
  return space.region_lower / 2 + space.region_upper / 2;
}

/// By what a restart is to multiply the first step and the start region. That is more than 1 if the best
/// point lies far outside the region. It is less at every other `turn` if the best point is still very near
/// to the start: by turns, since a good guess looks the same as a step that is too long.
inline double restart_reach(const Situation& situation, std::int64_t turn) {
  constexpr RestartRegionConstants k{};
  const Space& space = situation.space();
  const Record& record = situation.record;
  // Fewer points than a stencil has say nothing of where the optimum is.
  if (record.evaluations() < Stencil::size(space.dimension())) return 1;
  if (record.best().failed() || record.best().violation > 0) return 1;
  const Eigen::VectorXd x = situation.place(situation.mapping.to_space(record.best_point()));
  const auto steps_to = [&](const Eigen::VectorXd& from) {
    return (x - from).norm() / std::sqrt(static_cast<double>(x.size())) / k.usual_way;
  };
  const bool outside =
      (x.array() < space.region_lower.array() || x.array() > space.region_upper.array()).any();
  if (const double out = steps_to(region_middle(space)); outside && out > 1)
    return std::min(k.overshoot * out, k.most_reach);
  const double way = steps_to(situation.place(space.start));
  return turn % 2 == 0 && way > 0 && way < k.short_way ? std::max(way, close_step) : 1;
}

/// The proposal for a point of the unit cube, in the start region when that is scaled by `reach`.
inline Eigen::VectorXd in_region(const Space& space, Eigen::VectorXd unit, double reach) {
  space.spread_over_region(unit);
  if (reach == 1) return unit;
  return (reach < 1 ? space.start : region_middle(space)) + reach * (unit - region_middle(space));
}

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
