#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/bookmarks.hpp>
#include <evenstep/shell/runnable.hpp>
#include <evenstep/storage/log_file.hpp>

namespace evenstep::detail {

inline std::uint64_t hash_evaluation(const Evaluation& evaluation) {
  const double value = comparable(total(evaluation.outcome));
  return mix(hash_point(evaluation.x.data(), evaluation.x.size())) + hash_point(&value, 1);
}

/// Keeps a run and its log in step. Rows are on disk before the checkpoint that counts them, so a kill can
/// leave the log ahead, but never behind. A resumed run takes the outcomes of those rows in place of
/// evaluating again.
class Logger {
 public:
  Logger(Runnable& optimizer, const std::filesystem::path& path, bool resumed)
      : optimizer_(optimizer),
        file_(path, {optimizer.facts().dimension, optimizer.domain().names()}, optimizer.batch().sizes()) {
    const Bookmarks& marks = optimizer.bookmarks();
    if (!resumed || !marks.log_bytes) return;
    for (LogLine& row : file_.rows_from(*marks.log_bytes)) {
      if (row.number <= marks.log_evaluations) break;  // Another run's rows begin here.
      // An asynchronous call numbers its rows as it writes them.
      if (marks.workers > 0 && row.number != marks.log_evaluations + std::ssize(recovered_) + 1) break;
      recovered_[row.number] = std::move(row.evaluation);
    }
  }

  void open() {
    file_.open();
    if (optimizer_.bookmarks().log_bytes) return;
    flush();
    optimizer_.bookmarks().log_begin = optimizer_.bookmarks().log_bytes.value_or(0);
  }

  /// The known evaluations less the run's own, which are among them if a program reads its log each time it
  /// starts.
  [[nodiscard]] std::vector<Evaluation> without_own(std::span<const Evaluation> known) const {
    std::unordered_set<std::uint64_t> own;
    if (const Bookmarks& marks = optimizer_.bookmarks(); marks.log_bytes && !known.empty()) {
      for (const LogLine& row : file_.rows_from(marks.log_begin)) own.insert(hash_evaluation(row.evaluation));
    }
    std::vector<Evaluation> others;
    for (const Evaluation& evaluation : known) {
      if (!own.contains(hash_evaluation(evaluation))) others.push_back(evaluation);
    }
    return others;
  }

  [[nodiscard]] bool has_recovered() const {
    return !recovered_.empty() && recovered_.rbegin()->first > optimizer_.evaluations();
  }

  /// The outcome that the log holds for this place of the batch, if it does.
  [[nodiscard]] const Outcome* recovered(const Batch& batch, Eigen::Index place) const {
    const auto found = recovered_.find(number(batch, place));
    if (found == recovered_.end()) return nullptr;
    const auto& [x, outcome] = found->second;
    return std::equal(x.begin(), x.end(), batch.point(place)) ? &outcome : nullptr;
  }

  /// Hands over the rows that the optimizer has neither counted nor held, by their numbers.
  std::map<std::int64_t, Evaluation> take_recovered() {
    const Batch& batch = optimizer_.batch();
    for (Eigen::Index place = batch.told(); optimizer_.bookmarks().workers == 0 && place < batch.size();
         ++place) {
      if (batch.holds(place)) recovered_.erase(number(batch, place));
    }
    recovered_.erase(recovered_.begin(), recovered_.upper_bound(optimizer_.evaluations()));
    return std::exchange(recovered_, {});
  }

  /// Adds the trial that was told last.
  void add(const Eigen::VectorXd& x, const Outcome& outcome) {
    file_.add(optimizer_.evaluations(), x.data(), outcome, optimizer_.batch().sizes());
  }

  void add(const Batch& batch, Eigen::Index place) {
    file_.add(number(batch, place), batch.point(place), batch.outcome(place), batch.sizes());
  }

  /// Comes before each checkpoint.
  void flush() {
    const std::uint64_t bytes = file_.flush();
    if (has_recovered()) return;
    optimizer_.bookmarks().log_bytes = bytes;
    optimizer_.bookmarks().log_evaluations = optimizer_.evaluations();
  }

  [[nodiscard]] std::string error() const { return file_.error(); }

 private:
  [[nodiscard]] std::int64_t number(const Batch& batch, Eigen::Index place) const {
    return optimizer_.evaluations() + (place - batch.told()) + 1;
  }

  Runnable& optimizer_;
  LogFile file_;
  std::map<std::int64_t, Evaluation> recovered_;
};

}  // namespace evenstep::detail
