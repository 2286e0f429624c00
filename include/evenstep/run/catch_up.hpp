#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/run/logger.hpp>
#include <evenstep/run/runnable.hpp>

namespace evenstep::detail {

/// Counts every evaluation that was paid for: those that a synchronous call left held, and the rows of the
/// log that are beyond the checkpoint. It asks as the call that wrote the rows did, so each meets its trial
/// again. One that does not, as after a change of build, still counts.
inline void catch_up(Runnable& optimizer, Logger* logger) {
  const std::map<std::int64_t, Evaluation> rows =
      logger != nullptr ? logger->take_recovered() : std::map<std::int64_t, Evaluation>{};
  const std::int64_t workers = std::exchange(optimizer.bookmarks().workers, 0);
  const std::int64_t told = optimizer.evaluations();
  if (workers == 0) optimizer.tell_all_held();
  const std::int64_t held = optimizer.evaluations() - told;

  std::vector<Trial> out = optimizer.pending();
  for (const auto& [number, row] : rows) {
    const auto find = [&out, &x = row.x] {
      return std::find_if(out.begin(), out.end(),
                          [&](const Trial& trial) { return std::equal(x.begin(), x.end(), trial.x.data()); });
    };
    // An asynchronous call kept its workers busy. A synchronous one numbered its points as they were asked.
    while (workers > 0 ? std::ssize(out) < workers
                       : find() == out.end() && optimizer.evaluations() + std::ssize(out) < number + held) {
      std::optional<Trial> trial = optimizer.ask_one();
      if (!trial) break;
      out.push_back(std::move(*trial));
    }
    if (const auto trial = find(); trial != out.end()) {
      optimizer.tell_one(trial->id, row.outcome);
      out.erase(trial);
    } else if (optimizer.evaluations() > 0) {
      optimizer.count_stray(row);
    } else {
      return;  // Every run's rows begin at 1, and these are another's.
    }
  }
}

}  // namespace evenstep::detail
