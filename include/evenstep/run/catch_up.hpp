#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/run/logger.hpp>
#include <evenstep/shell/runnable.hpp>

namespace evenstep::detail {

/// Counts every evaluation that was paid for: those that a synchronous call left held, and the rows of the
/// log that are beyond the checkpoint. It asks as the call that wrote the rows did, so each meets its trial
/// again. One that does not, as after a change of build, still counts.
inline void catch_up(Runnable& optimizer, Logger* logger) {
  const std::map<std::int64_t, Evaluation> rows =
      logger != nullptr ? logger->take_recovered() : std::map<std::int64_t, Evaluation>{};
  const std::int64_t workers = std::exchange(optimizer.bookmarks().workers, 0);
  if (workers == 0) optimizer.tell_all_held();

  std::vector<Trial> out = optimizer.pending();
  for (const auto& [number, row] : rows) {
    const auto find = [&out, &x = row.x] {
      return std::find_if(out.begin(), out.end(),
                          [&](const Trial& trial) { return std::equal(x.begin(), x.end(), trial.x.data()); });
    };
    // An asynchronous call kept its workers busy. A synchronous one had the whole batch out.
    const auto asks_more = [&] {
      if (workers > 0) return std::ssize(out) < workers;
      const Batch& batch = optimizer.batch();
      return out.empty() || (batch.told() + batch.lent() < batch.size() && find() == out.end());
    };
    while (asks_more()) {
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
