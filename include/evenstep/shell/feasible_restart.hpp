#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/shell/outcomes.hpp>

namespace evenstep::detail {

/// Under constraints a search can pass a good feasible point and end elsewhere: at a worse one, or where the
/// violation has a local minimum. This says when to go back to that point, with a short step.
class FeasibleRestart {
 public:
  /// Call when a search has ended, with the best fitness of the run and the search's last outcomes.
  bool due(const Fitness& best, std::span<const Outcome> last, double equality_tolerance) {
    if (best.violation > 0 || !std::isfinite(best.value)) return false;
    const double level = best.value + same_value * std::abs(best.value);
    if (level >= visited_) return false;
    visited_ = best.value;
    return std::none_of(last.begin(), last.end(), [&](const Outcome& outcome) {
      return Fitness::of(outcome, equality_tolerance) < Fitness{0, level};
    });
  }

  void state(Archive& archive) {
    if (archive.version() >= 3) return archive(visited_);
    visited_ = infinity;
  }

 private:
  /// The relative difference within which a search has ended at the best value.
  static constexpr double same_value = 1e-9;

  double visited_ = infinity;  // The best value at which a search has ended, or begun again.
};

}  // namespace evenstep::detail
