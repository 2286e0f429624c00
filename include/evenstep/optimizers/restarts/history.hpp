#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/core/stop_reason.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Watches a series of searches, and says when another one would be of no use.
class RestartHistory {
 public:
  void watch(const Ranking& ranking) {
    least_ = std::min(least_, ranking.best());
    most_ = std::max(most_, ranking.worst());
  }

  /// Takes the reason that ended a search. Returns a reason to end them all, if there is one.
  std::optional<StopReason> after(StopReason reason) {
    if (reason == StopReason::diverged) return reason;
    if (++searches_ < 3 || least_ != most_) return std::nullopt;
    return least_ == infinity ? StopReason::no_finite_value : StopReason::flat;
  }

  void state(Archive& archive) {
    archive(least_, most_);
    archive.counters(searches_);
  }

 private:
  double least_ = infinity;
  double most_ = -infinity;
  std::int64_t searches_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
