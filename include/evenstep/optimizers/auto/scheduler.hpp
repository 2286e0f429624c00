#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/search.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Decides which search gets the next evaluation, from the searches' reports and from what their outcomes
/// have gained:
///
/// 1. Every active search is *open*, except that of the local ones only the first is.
/// 2. Each point costs its search 1/share, by the share that the search reports. A claim on the whole
///    budget holds only while the search has gained in its recent evaluations, and is 1 otherwise.
/// 3. The open search that has spent the least is the *leader*; the earlier one on a tie.
/// 4. While the leader waits, the others get the workers in the same order.
/// 5. A search that opens starts level with the leader, so it is owed nothing for its rest.
/// 6. The run ends on a search's advice, once no search holds it open. Divergence ends it at once.
class Scheduler {
 public:
  explicit Scheduler(std::size_t searches) : accounts_(searches) {}

  /// The open searches, with the leader first.
  [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }

  /// Call after every change in the reports or the accounts.
  void update(std::span<const Report> reports) {
    eigen_assert(reports.size() == accounts_.size());
    double level = infinity;
    for (const Account& account : accounts_) level = account.open ? std::min(level, account.spent) : level;
    order_.clear();
    bool has_local = false;
    for (std::size_t k = 0; k < reports.size(); ++k) {
      const bool open = reports[k].active && !(reports[k].local && std::exchange(has_local, true));
      if (open && !accounts_[k].open) accounts_[k] = {.spent = level < infinity ? level : 0};
      accounts_[k].open = open;
      const auto spent_more = [&](std::size_t other) { return accounts_[other].spent > accounts_[k].spent; };
      if (open) order_.insert(std::find_if(order_.begin(), order_.end(), spent_more), k);
    }
  }

  /// Counts a point of search k. It holds the best value that there was at its first.
  void count(std::size_t k, const Report& report, const Situation& situation) {
    Account& account = accounts_[k];
    const Fitness& best = situation.record.best();
    if (!account.best) account.best = best;
    const bool trails = situation.diagnosis.improves(best, *account.best);
    const double share = trails ? report.trailing_share : report.leading_share;
    const bool gains = account.idle < patience * situation.breadth();
    account.spent += 1 / (gains || share < infinity ? share : 1);
  }

  /// Credits search k with an outcome of its own.
  void credit(std::size_t k, const Fitness& fitness, const Diagnosis& diagnosis) {
    Account& account = accounts_[k];
    if (!account.best) return;
    account.idle = diagnosis.improves(fitness, *account.best) ? 0 : account.idle + 1;
    account.best = std::min(*account.best, fitness);
  }

  [[nodiscard]] static std::optional<StopReason> advice(std::span<const Report> reports) {
    std::optional<StopReason> advice;
    bool held_open = false;
    for (const Report& report : reports) {
      if (report.advice == StopReason::diverged) return report.advice;
      if (!advice) advice = report.advice;
      held_open = held_open || (report.holds_run_open && report.active);
    }
    return held_open ? std::nullopt : advice;
  }

  void state(Archive& archive) {
    for (Account& account : accounts_) archive(account.open, account.spent, account.best, account.idle);
  }

 private:
  /// The evaluations for each variable and worker in which it must have gained. Fewer cut short the global
  /// phases of the coordinate search.
  static constexpr double patience = 25;

  struct Account {
    bool open = false;
    double spent = 0;
    std::optional<Fitness> best{};
    double idle = 0;  // The outcomes since its last gain.
  };

  std::vector<Account> accounts_;
  std::vector<std::size_t> order_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
