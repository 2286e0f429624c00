#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/core/stop_reason.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

/// When a search counts as converged. Both are relative, so the units of x and f do not matter. Zero turns
/// one off.
struct Tolerances {
  /// Stop when every variable's standard deviation is below `step` times its first one.
  double step = 1e-13;
  /// Stop when the best values of the last 10 + 30·n/population iterations are within `value`·|f| of each
  /// other.
  double value = 1e-12;
};

namespace detail {

/// The stopping rules that algorithms share. It keeps the first reason that it finds.
class Termination {
 public:
  /// A search has diverged once it has spread, or moved, this many first steps.
  static constexpr double horizon = 1e30;
  /// Step sizes are held between these, so that a run that ignores its stop stays finite.
  static constexpr double least_step = 1e-290;
  static constexpr double most_step = 1e100;

  Termination(std::string_view owner, const Tolerances& tolerances, const Space& space,
              Eigen::Index population)
      : tolerances_(tolerances),
        resolution_(space.resolution),
        patience_(10 + (30 * space.dimension() + population - 1) / population) {
    require(tolerances.step >= 0 && tolerances.step < 1, owner, ": tolerances.step = ", tolerances.step,
            " must be at least 0 and below 1");
    require(tolerances.value >= 0 && tolerances.value < 1, owner, ": tolerances.value = ", tolerances.value,
            " must be at least 0 and below 1");
    const auto n = static_cast<double>(space.dimension());
    stall_limit_ = 100 + static_cast<std::int64_t>(100 * n * std::sqrt(n) / static_cast<double>(population));
  }

  [[nodiscard]] std::optional<StopReason> reason() const { return reason_; }
  /// The iterations since watch_progress last saw a record.
  [[nodiscard]] std::int64_t stalled() const { return stalled_; }

  void stop(StopReason reason) {
    if (!reason_) reason_ = reason;
  }

  /// Lets the search go on, as from a new start.
  void resume() {
    reason_.reset();
    settled_ = level_ = stalled_ = 0;
  }

  /// Lets watch_progress measure a new search against itself alone.
  void forget_records() { least_best_ = least_median_ = infinity; }

  /// Call once an iteration, with the least and the greatest of its `count` values. Finds flat,
  /// converged_value and no_finite_value.
  void watch_values(double best, double worst, Eigen::Index count) {
    if (best == last_best_ && worst == best) {
      level_ += std::min<Eigen::Index>(count, 10);
    } else {
      level_ = 0;
      last_change_ = std::max(std::abs(best - last_best_), worst - best);
    }
    last_best_ = best;
    if (std::isfinite(best) && std::abs(best - anchor_) <= tolerances_.value * std::abs(best)) {
      ++settled_;
    } else {
      anchor_ = best;
      settled_ = 0;
    }
    // Values that have come to agree through rounding have converged. Those that fell onto a plateau are
    // flat.
    const bool plateau = level_ > 0 && !(last_change_ <= 1e-9 * std::abs(best));
    if (level_ >= 100 && best == infinity) stop(StopReason::no_finite_value);
    if (level_ >= 100) stop(plateau ? StopReason::flat : StopReason::converged_value);
    if (settled_ >= patience_ && !plateau && tolerances_.value > 0) stop(StopReason::converged_value);
  }

  void watch_values(const Ranking& ranking) { watch_values(ranking.best(), ranking.worst(), ranking.size()); }

  /// Call once an iteration. Finds stagnated: no record in either value for 100 + 100·n^1.5/population
  /// iterations, and for a fifth of the search.
  void watch_progress(double best, double median) {
    watch_progress(best < least_best_ || median < least_median_);
    least_best_ = std::min(least_best_, best);
    least_median_ = std::min(least_median_, median);
  }

  /// The same where the caller keeps the records.
  void watch_progress(bool record) {
    ++watched_;
    stalled_ = record ? 0 : stalled_ + 1;
    if (stalled_ > stall_limit_ && 5 * stalled_ > watched_) stop(StopReason::stagnated);
  }

  /// Whether a standard deviation is below the tolerance, or too small to change its coordinate.
  [[nodiscard]] bool negligible(double deviation, double coordinate) const {
    const double size = std::abs(coordinate);
    return deviation <= std::max({tolerances_.step * std::clamp(size, resolution_, 1.0), 0x1p-52 * size,
                                  1e3 * least_step});
  }

  /// Finds converged_step and diverged, from the centre of the search and its standard deviation on each
  /// axis.
  template <Dense Centre, Dense Deviations>
  void watch_spread(const Centre& centre, const Deviations& deviations) {
    bool converged = true;
    for (Eigen::Index i = 0; i < centre.size(); ++i) {
      converged = converged && negligible(deviations[i], centre[i]);
      if (!(deviations[i] < horizon && std::abs(centre[i]) < horizon)) stop(StopReason::diverged);
    }
    if (converged) stop(StopReason::converged_step);
  }

  void state(Archive& archive) {
    archive.expect("tolerances.step", tolerances_.step);
    archive.expect("tolerances.value", tolerances_.value);
    archive(reason_, anchor_, last_best_, last_change_, least_best_, least_median_);
    archive.counters(settled_, level_, stalled_, watched_);
  }

 private:
  Tolerances tolerances_;
  double resolution_;
  std::int64_t patience_;
  std::int64_t stall_limit_ = 0;
  std::optional<StopReason> reason_;
  double anchor_ = not_a_number;
  double last_best_ = not_a_number;
  double last_change_ = infinity;
  std::int64_t settled_ = 0;  // Iterations whose best value stayed near the anchor.
  std::int64_t level_ = 0;    // Equal values in a row; at most ten count from one iteration.
  double least_best_ = infinity;
  double least_median_ = infinity;
  std::int64_t stalled_ = 0;
  std::int64_t watched_ = 0;
};

}  // namespace detail
}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
