#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/run/limits.hpp>
#include <evenstep/run/logger.hpp>
#include <evenstep/run/runnable.hpp>
#include <evenstep/run/saver.hpp>
#include <evenstep/run/task.hpp>
#include <evenstep/run/workers.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// One call of `minimize`. Each round evaluates what the batch lacks, in any order, and holds the outcomes.
/// Then it tells them in the batch's order, up to the first that is missing or ends the run. So the optimizer
/// sees the same, however the points were evaluated.
class Run {
 public:
  /// Checks all the options, and resumes from the checkpoint.
  Run(const Task& task, Runnable& optimizer, const RunOptions& options)
      : task_(task),
        optimizer_(optimizer),
        observer_(options.observer),
        facts_(optimizer.facts()),
        limits_(options, facts_),
        threads_(checked_threads(options.threads)),
        caller_(facts_.dimension) {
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
    if (saver_) saver_->open(logger_ ? &*logger_ : nullptr);
    for (const Eigen::VectorXd& x : options.inject) optimizer.inject_once(x);
    if (logger_) {
      observe_once(logger_->without_own(options.known));
    } else {
      observe_once(options.known);
    }
  }

  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  [[nodiscard]] const Limits& limits() const { return limits_; }

  /// Runs to the end in this process.
  Result complete() {
    if (threads_ == 1) return complete(nullptr);
    ThreadPool pool(task_, facts_.dimension, threads_, &limits_);
    return complete(&pool);
  }

  /// Runs to the end on these workers, or without any on the calling thread.
  Result complete(Workers* workers) {
    std::optional<StopReason> reason;
    try {
      while (!reason) reason = round(workers);
    } catch (...) {
      store();
      throw;
    }
    store();
    Result result = optimizer_.result(*reason);
    if (saver_) result.checkpoint_error = saver_->error();
    if (logger_) result.log_error = logger_->error();
    return result;
  }

 private:
  /// The places of the batch that a round may evaluate.
  struct Span {
    Batch& batch;
    Eigen::Index first;
    Eigen::Index end;
  };

  /// A resumed run is given the same list again.
  void observe_once(std::span<const Evaluation> known) {
    if (known.empty()) return;
    std::uint64_t digest = 0;
    for (const Evaluation& evaluation : known) digest = mix(digest + hash_evaluation(evaluation));
    if (std::exchange(optimizer_.bookmarks().known, digest) != digest) optimizer_.observe(known);
  }

  void store() {
    if (saver_) {
      saver_->save();
    } else if (logger_) {
      logger_->flush();
    }
  }

  std::optional<StopReason> round(Workers* workers) {
    // An exception counts only where a serial run would have met it, so it waits for the values before it,
    // and a target among those ends the run first. A row that the log refused is itself told, and so is
    // passed.
    const bool passed_error = error_ && optimizer_.evaluations() > error_after_;
    if (const std::optional<StopReason> reason = optimizer_.ending(limits_.target()); reason && !passed_error)
      return reason;
    if (error_ && optimizer_.evaluations() >= error_after_) std::rethrow_exception(error_);
    const std::int64_t left = limits_.budget() - optimizer_.evaluations();
    if (left <= 0) return StopReason::max_evaluations;
    if (const std::optional<StopReason> reason = limits_.interruption(); reason && !error_) return reason;

    Batch& batch = optimizer_.ask();
    const std::int64_t count =
        facts_.has_free_variable ? std::min<std::int64_t>(batch.rest().cols(), left) : 1;
    const Span span{batch, batch.told(), batch.told() + static_cast<Eigen::Index>(count)};
    if (logger_ && logger_->has_recovered()) hold_recovered(span);
    if (!error_) {
      if (workers != nullptr) {
        evaluate_on(*workers, span);
      } else if (task_.batch) {
        evaluate_together(span);
      } else {
        evaluate_in_turn(span);
      }
    }

    Eigen::Index end = span.first;
    while (end < span.end && batch.holds(end)) {
      if (limits_.decisive(batch.outcome(end++))) break;
    }
    // A stop has dropped a job before the one that threw, so there is nothing left to wait for.
    if (end == span.first && error_) std::rethrow_exception(error_);
    const bool iterated = end > span.first && optimizer_.tell_held(end - span.first);
    if (iterated && observer_ && observer_.show([&] { return optimizer_.iteration(); }) == Action::stop) {
      return StopReason::observer;
    }
    return std::nullopt;
  }

  void hold_recovered(const Span& span) {
    for (Eigen::Index place = span.first; place < span.end; ++place) {
      const Outcome* const outcome =
          span.batch.holds(place) ? nullptr : logger_->recovered(span.batch, place);
      if (outcome != nullptr) admit(span.batch, place, *outcome);
    }
  }

  void evaluate_in_turn(const Span& span) {
    if (saver_) saver_->start_timing();
    Eigen::Index place = span.first;
    try {
      for (; place < span.end; ++place) {
        if (!span.batch.holds(place)) {
          if (limits_.interruption()) return;
          hold(span.batch, place, task_.point(caller_, span.batch.point(place)));
          if (saver_) saver_->after_timed_evaluation();
        }
        if (limits_.decisive(span.batch.outcome(place))) return;
      }
    } catch (...) {
      fail(span.batch, place);
    }
  }

  void evaluate_together(const Span& span) {
    find_missing(span);
    if (missing_.empty()) return;
    points_.resize(facts_.dimension, static_cast<Eigen::Index>(missing_.size()));
    double* column = points_.data();
    for (const Eigen::Index place : missing_)
      column = std::copy_n(span.batch.point(place), facts_.dimension, column);
    if (saver_) saver_->start_timing();
    task_.batch(points_, outcomes_);
    for (std::size_t i = 0; i < missing_.size(); ++i) {
      try {
        hold(span.batch, missing_[i], outcomes_[i]);
      } catch (...) {
        fail(span.batch, missing_[i]);
      }
    }
    if (saver_) saver_->after_timed_evaluation();
  }

  void evaluate_on(Workers& workers, const Span& span) {
    find_missing(span);
    std::vector<Job> jobs;
    for (const Eigen::Index place : missing_) {
      jobs.push_back({place, ConstVectorMap(span.batch.point(place), facts_.dimension)});
    }
    workers.submit(std::move(jobs));
    for (auto attempts = workers.collect(); !attempts.empty(); attempts = workers.collect()) {
      double longest = 0;
      for (const Attempt& attempt : attempts) {
        longest = std::max(longest, attempt.seconds);
        try {
          if (attempt.error) std::rethrow_exception(attempt.error);
          hold(span.batch, attempt.place, attempt.outcome);
        } catch (...) {
          fail(span.batch, attempt.place);
        }
      }
      if (saver_) saver_->after_evaluation(longest, rough_seconds());
    }
  }

  void find_missing(const Span& span) {
    missing_.clear();
    for (Eigen::Index place = span.first; place < span.end; ++place) {
      if (!span.batch.holds(place)) {
        missing_.push_back(place);
      } else if (limits_.decisive(span.batch.outcome(place))) {
        return;
      }
    }
  }

  void admit(Batch& batch, Eigen::Index place, const Outcome& outcome) {
    if (outcome.constraints.size() + outcome.equalities.size() > 0) optimizer_.check_constraints_allowed();
    batch.sizes().admit(outcome);
    batch.hold(place, outcome);
  }

  void hold(Batch& batch, Eigen::Index place, const Outcome& outcome) {
    admit(batch, place, outcome);
    if (logger_) logger_->add(batch, place);
  }

  /// Keeps the exception that is being handled, if it is the earliest in the run's order.
  void fail(const Batch& batch, Eigen::Index place) {
    const std::int64_t after = optimizer_.evaluations() + (place - batch.told());
    if (error_ && error_after_ < after) return;
    error_ = std::current_exception();
    error_after_ = after;
  }

  const Task& task_;
  Runnable& optimizer_;
  const Observer& observer_;
  Runnable::Facts facts_;
  Limits limits_;
  Eigen::Index threads_;
  Caller caller_;
  std::optional<Logger> logger_;
  std::optional<Saver> saver_;
  std::exception_ptr error_;
  std::int64_t error_after_ = 0;  // The evaluations that come before the one that threw.
  std::vector<Eigen::Index> missing_;
  Matrix points_;
  std::vector<Outcome> outcomes_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
