#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/run/run.hpp>
#include <evenstep/run/workers.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The asynchronous loop. Each outcome is told and logged as it arrives, and its worker gets the next trial
/// before another outcome is looked at. So the run depends on the order of arrival, and not on the times.
class AsynchronousLoop {
 public:
  AsynchronousLoop(Run& run, Workers& workers)
      : run_(run),
        optimizer_(run.optimizer()),
        workers_(workers),
        most_running_(optimizer_.facts().has_free_variable ? workers.size() : 1),
        iterations_(optimizer_.iterations()) {
    for (Trial& trial : optimizer_.pending()) resumed_.push_back(std::move(trial));
  }

  /// Leaves no trial out. It throws the first exception, once the evaluations that have begun are told.
  StopReason complete() {
    // The checkpoint must say how the rows were asked for before the log has one.
    optimizer_.bookmarks().workers = static_cast<std::int64_t>(most_running_);
    occupy_workers();
    run_.store();
    std::optional<StopReason> reason;
    while (!running_.empty() || !(error_ || (reason = ending()))) collect();
    optimizer_.withdraw_all();
    if (error_) std::rethrow_exception(error_);
    return *reason;
  }

 private:
  /// Why no evaluation may begin now, if none may.
  [[nodiscard]] std::optional<StopReason> ending() const {
    const Limits& limits = run_.limits();
    if (const std::optional<StopReason> reason = optimizer_.ending(limits.target())) return reason;
    if (observer_stopped_) return StopReason::observer;
    if (optimizer_.evaluations() + std::ssize(running_) >= limits.budget())
      return StopReason::max_evaluations;
    return limits.interruption();
  }

  void occupy_workers() {
    try {
      while (running_.size() < most_running_ && !error_ && !ending()) {
        std::optional<Trial> trial = next_trial();
        require(trial || !running_.empty(), "minimize: the optimizer waits, but no trial is out");
        if (!trial) return;
        workers_.submit({{trial->id, trial->x}});
        running_.emplace(trial->id, std::move(trial->x));
      }
    } catch (...) {
      fail();
    }
  }

  std::optional<Trial> next_trial() {
    if (resumed_.empty()) return optimizer_.ask_one();
    Trial trial = std::move(resumed_.front());
    resumed_.pop_front();
    return trial;
  }

  void collect() {
    const std::vector<Attempt> attempts = workers_.collect();
    if (attempts.empty()) {
      // The workers have dropped the rest. If the run goes on all the same, these are handed out again.
      for (auto& [id, x] : std::exchange(running_, {})) resumed_.push_back({id, std::move(x)});
      return occupy_workers();
    }
    double longest = 0;
    for (const Attempt& attempt : attempts) {
      longest = std::max(longest, attempt.seconds);
      tell(attempt);
      occupy_workers();
    }
    // Workers that fall free wait for a save. A log that works has kept these outcomes, so none is urgent.
    const bool logged = run_.logger() != nullptr && run_.logger()->error().empty();
    if (run_.saver() != nullptr) run_.saver()->after_evaluation(logged ? 0 : longest, rough_seconds());
  }

  void tell(const Attempt& attempt) {
    const Eigen::VectorXd x = std::move(running_.extract(attempt.id).mapped());
    try {
      if (attempt.error) std::rethrow_exception(attempt.error);
      optimizer_.tell_one(attempt.id, attempt.outcome);
      if (run_.logger() != nullptr) run_.logger()->add(x, attempt.outcome);
      const bool iterated = std::exchange(iterations_, optimizer_.iterations()) != optimizer_.iterations();
      if (iterated && !observer_stopped_ && !error_) observer_stopped_ = run_.observer_stops();
    } catch (...) {
      fail();
    }
  }

  /// Keeps the exception that is being handled, if it is the first.
  void fail() {
    if (!error_) error_ = std::current_exception();
  }

  Run& run_;
  Runnable& optimizer_;
  Workers& workers_;
  std::size_t most_running_;
  std::int64_t iterations_;
  std::deque<Trial> resumed_;  // Trials that are out, but with no worker.
  std::map<std::int64_t, Eigen::VectorXd> running_;
  bool observer_stopped_ = false;
  std::exception_ptr error_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
