#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include <evenstep/run/catch_up.hpp>
#include <evenstep/run/limits.hpp>
#include <evenstep/run/logger.hpp>
#include <evenstep/run/saver.hpp>
#include <evenstep/run/task.hpp>
#include <evenstep/shell/runnable.hpp>

namespace evenstep::detail {

/// One call of `minimize`, less its loop: the checked options, the files, and the optimizer made ready.
class Run {
 public:
  /// Checks all the options, and resumes from the checkpoint.
  Run(const Task& task, Runnable& optimizer, const RunOptions& options)
      : task_(task),
        optimizer_(optimizer),
        observer_(options.observer),
        limits_(options, optimizer.facts()),
        threads_(checked_threads(options.threads)),
        asynchronous_(options.asynchronous) {
    require(!task.batch || !asynchronous_,
            "RunOptions: asynchronous = true needs an objective that takes one point, not a batch objective");
    require(!task.batch || threads_ == 1, "RunOptions: threads = ", threads_,
            " must be 1 with a batch objective; tell Auto how many points it takes at once through batch");
    require(options.checkpoint_label.empty() || !options.checkpoint.empty(),
            "RunOptions: checkpoint_label = \"", options.checkpoint_label, "\" needs a checkpoint");
    require(options.log.empty() || !same_file(options.log, options.checkpoint),
            "RunOptions: log and checkpoint must be different files");
    if (task.constrained) optimizer.check_constraints_allowed();
    for (const Eigen::VectorXd& x : options.inject) optimizer.check_injected(x);
    if (!options.checkpoint.empty()) saver_.emplace(optimizer, options);
    const Sizes sizes =
        options.known.empty() ? optimizer.batch().sizes() : optimizer.check_known(options.known);
    require(!task.plain || sizes.plain(), "minimize: this run has had ",
            sizes.constrained() ? "constraints" : "residuals",
            " so far, but the objective now comes without");
    if (!options.log.empty()) logger_.emplace(optimizer, options.log, saver_ && saver_->resumed());

    if (logger_) logger_->open();
    // An asynchronous call saves once it has its injected and known points, so its rows come before any new
    // ones.
    if (optimizer.bookmarks().workers > 0) catch_up(optimizer, logger());
    if (!asynchronous_) optimizer.withdraw_all();
    if (saver_) saver_->open(logger());
    for (const Eigen::VectorXd& x : options.inject) optimizer.inject_once(x);
    if (logger_) {
      observe_once(logger_->without_own(options.known));
    } else {
      observe_once(options.known);
    }
    if (asynchronous_) catch_up(optimizer, logger());
  }

  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  [[nodiscard]] const Task& task() const { return task_; }
  [[nodiscard]] const Limits& limits() const { return limits_; }
  [[nodiscard]] Eigen::Index threads() const { return threads_; }
  [[nodiscard]] bool asynchronous() const { return asynchronous_; }
  Runnable& optimizer() { return optimizer_; }
  /// Each is null in a run without that file.
  Logger* logger() { return logger_ ? &*logger_ : nullptr; }
  Saver* saver() { return saver_ ? &*saver_ : nullptr; }

  /// Shows the observer the iteration that has ended.
  bool observer_stops() {
    return observer_ && observer_.show([&] { return optimizer_.iteration(); }) == Action::stop;
  }

  void store() {
    if (saver_) {
      saver_->save();
    } else if (logger_) {
      logger_->flush();
    }
  }

  [[nodiscard]] Result result(StopReason reason) const {
    Result result = optimizer_.result(reason);
    if (saver_) result.checkpoint_error = saver_->error();
    if (logger_) result.log_error = logger_->error();
    return result;
  }

 private:
  /// A resumed run is given the same list again.
  void observe_once(std::span<const Evaluation> known) {
    if (known.empty()) return;
    std::uint64_t digest = 0;
    for (const Evaluation& evaluation : known) digest = mix(digest + hash_evaluation(evaluation));
    if (std::exchange(optimizer_.bookmarks().known, digest) != digest) optimizer_.observe(known);
  }

  const Task& task_;
  Runnable& optimizer_;
  const Observer& observer_;
  Limits limits_;
  Eigen::Index threads_;
  bool asynchronous_;
  std::optional<Logger> logger_;
  std::optional<Saver> saver_;
};

}  // namespace evenstep::detail
