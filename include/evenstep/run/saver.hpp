#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <ctime>
#include <optional>
#include <string>
#include <utility>

#include <evenstep/run/logger.hpp>
#include <evenstep/run/options.hpp>
#include <evenstep/shell/runnable.hpp>
#include <evenstep/storage/checkpoint_file.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

inline double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Seconds from some origin, to within 4 ms. The exact clock costs as much as a cheap objective.
inline double rough_seconds() {
#ifdef CLOCK_MONOTONIC_COARSE
  std::timespec time{};
  static const bool fine_enough =
      ::clock_getres(CLOCK_MONOTONIC_COARSE, &time) == 0 && time.tv_nsec <= 4'000'000;
  if (fine_enough && ::clock_gettime(CLOCK_MONOTONIC_COARSE, &time) == 0) {
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }
#endif
  return steady_seconds();
}

/// Resumes a run from its file, and decides when to save it: after each slow evaluation, and otherwise so
/// seldom that saving takes a hundredth of the time.
class Saver {
 public:
  /// An optimizer that is already past the file keeps its state.
  Saver(Runnable& optimizer, const RunOptions& options)
      : optimizer_(optimizer), file_(options.checkpoint), label_(options.checkpoint_label) {
    std::optional<std::string> payload = file_.read();
    if (!payload) return;
    resumed_ = true;
    try {
      restore(optimizer, std::move(*payload), label_,
              optimizer.evaluations() + (optimizer.evaluations() > 0));
    } catch (const CheckpointError& refusal) {
      file_.fail(refusal.what());
    }
  }

  [[nodiscard]] bool resumed() const { return resumed_; }

  /// The first save, whose failure ends the run before anything can be lost. The log, if any, is flushed
  /// before each.
  void open(Logger* logger) {
    logger_ = logger;
    save();
    if (!error_.empty()) throw CheckpointError(error_);
  }

  /// Saves if that is due, now that an evaluation of this many seconds has ended. Says whether it did.
  bool after_evaluation(double seconds, double now) {
    const bool was_slow = seconds >= std::max(slow, least_cost_);
    // One slow evaluation after very many quick ones only shows that the machine is busy.
    const bool urgent = was_slow && quick_ones_ < 100 && now >= affordable_;
    quick_ones_ = was_slow ? 0 : quick_ones_ + 1;
    if (!urgent && now < due_) return false;
    save();
    return true;
  }

  /// Comes before evaluations that follow each other on this thread.
  void start_timing() {
    if (stride_ == 1) began_ = rough_seconds();
  }

  /// Comes after each of them. While 1,000 fit in one tick, even the rough clock is read only at every 16th.
  void after_timed_evaluation() {
    if (--countdown_ > 0) return;
    const double now = rough_seconds();
    in_tick_ += stride_;
    if (now != tick_) {
      stride_ = in_tick_ >= 1000 && now - began_ < slow ? 16 : 1;
      in_tick_ = 0;
      tick_ = now;
    }
    countdown_ = stride_;
    began_ = after_evaluation(now - began_, now) ? rough_seconds() : now;
  }

  /// A failure is only noted: the run goes on in memory, and the next save may succeed.
  void save() {
    const double began = steady_seconds();
    double bytes = 0;
    if (logger_ != nullptr) logger_->flush();
    try {
      const std::string payload = payload_of(optimizer_, label_);
      bytes = static_cast<double>(payload.size());
      file_.write(payload);
      error_.clear();
    } catch (const CheckpointError& failure) {
      error_ = failure.what();
    }
    const double cost = steady_seconds() - began;
    least_cost_ = std::min(least_cost_, cost);
    due_ = rough_seconds() + 100 * cost;
    affordable_ = bytes > bulky ? rough_seconds() + bulky_pause * cost : 0;
  }

  /// Why the last save failed, if it did.
  [[nodiscard]] const std::string& error() const { return error_; }

 private:
  /// The rough clock reads 10 ms as 8 or more.
  static constexpr double slow = 0.007;
  /// A checkpoint of more bytes than this, as very many residuals make one, waits this many times as long as
  /// it took.
  static constexpr double bulky = 2 << 20;
  static constexpr double bulky_pause = 40;

  Runnable& optimizer_;
  CheckpointFile file_;
  Logger* logger_ = nullptr;
  bool resumed_ = false;
  std::string label_;
  std::string error_;
  double least_cost_ = infinity;
  double due_ = 0;
  double affordable_ = 0;  // The time from which even a slow evaluation is worth a save.
  std::int64_t quick_ones_ = 0;
  double began_ = 0;
  double tick_ = 0;
  int in_tick_ = 0;
  int stride_ = 1;
  int countdown_ = 1;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
