#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/lane.hpp>

namespace evenstep::detail {

/// Decides which search gets the next evaluation, from what the searches report:
///
/// 1. Every global search is open, unless it rests until it is due. So is the first local search that has not
/// ended.
/// 2. The open search that has spent the least leads the next batch; the earlier one on a tie.
/// 3. Each point that the leader asks for costs 1/share, by the share that it reports.
/// 4. The other open searches top the batch up for free, until every worker has a point.
/// 5. The run ends on a search's advice, once no search holds it open. Divergence or a minimum ends it at
/// once.
class Scheduler {
 public:
  Scheduler() = default;
  explicit Scheduler(std::vector<AnySearch> searches) {
    for (AnySearch& search : searches) lanes_.emplace_back(std::move(search));
  }

  [[nodiscard]] std::vector<Lane>& lanes() { return lanes_; }
  [[nodiscard]] const std::vector<Lane>& lanes() const { return lanes_; }

  [[nodiscard]] bool open(std::size_t k) const {
    const auto running_local = [](const Lane& lane) {
      return lane.progress().local && !lane.progress().ended;
    };
    const auto before = std::span(lanes_).first(k);
    return !lanes_[k].progress().ended &&
           !(lanes_[k].progress().local && std::any_of(before.begin(), before.end(), running_local));
  }

  /// The last search never ends.
  [[nodiscard]] std::size_t leader() const {
    std::size_t least = lanes_.size() - 1;
    for (std::size_t k = least; k-- > 0;) {
      if (open(k) && !(lanes_[least].spent() < lanes_[k].spent())) least = k;
    }
    return least;
  }

  /// A local search that has ended passes its account on, so that the next neither owes nor is owed.
  void pass_on(std::size_t ended) {
    for (std::size_t k = ended + 1; k < lanes_.size(); ++k) {
      if (lanes_[k].progress().local && lanes_[ended].progress().local)
        lanes_[k].set_spent(lanes_[ended].spent());
    }
  }

  /// A search that starts again has the next turn, and is owed nothing for its rest.
  void give_turn(std::size_t k) { lanes_[k].set_spent(lanes_[leader()].spent()); }

  [[nodiscard]] std::optional<StopReason> advice() const {
    std::optional<StopReason> advice;
    bool held_open = false;
    for (const Lane& lane : lanes_) {
      const SearchReport& progress = lane.progress();
      if (progress.advice == StopReason::diverged || progress.advice == StopReason::local_minimum)
        return progress.advice;
      if (!advice) advice = progress.advice;
      held_open = held_open || (progress.holds_run_open && !progress.ended);
    }
    return held_open ? std::nullopt : advice;
  }

  [[nodiscard]] std::int64_t restarts() const {
    std::int64_t count = 0;
    for (const Lane& lane : lanes_) count += lane.progress().restarts;
    return count;
  }

 private:
  std::vector<Lane> lanes_;
};

}  // namespace evenstep::detail
