#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/run/run.hpp>
#include <evenstep/run/workers.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The synchronous loop. Each round evaluates what the batch lacks, in any order, and holds the outcomes.
/// Then it tells them in the batch's order, up to the first that is missing or ends the run. So the optimizer
/// sees the same, however the points were evaluated.
class Rounds {
 public:
  explicit Rounds(Run& run)
      : run_(run),
        task_(run.task()),
        optimizer_(run.optimizer()),
        limits_(run.limits()),
        logger_(run.logger()),
        saver_(run.saver()),
        facts_(optimizer_.facts()),
        caller_(facts_.dimension) {}

  /// Without workers, it evaluates on the calling thread.
  StopReason complete(Workers* workers) {
    std::optional<StopReason> reason;
    while (!reason) reason = round(workers);
    return *reason;
  }

 private:
  /// The places of the batch that a round may evaluate.
  struct Span {
    Batch& batch;
    Eigen::Index first;
    Eigen::Index end;
  };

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

    optimizer_.ask();
    Batch& batch = optimizer_.batch();
    const std::int64_t count =
        facts_.has_free_variable ? std::min<std::int64_t>(batch.rest().cols(), left) : 1;
    const Span span{batch, batch.told(), batch.told() + static_cast<Eigen::Index>(count)};
    if (logger_ != nullptr && logger_->has_recovered()) hold_recovered(span);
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
    const std::int64_t iterations = optimizer_.iterations();
    if (end > span.first) optimizer_.tell_held(end - span.first);
    if (optimizer_.iterations() != iterations && run_.observer_stops()) return StopReason::observer;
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
    if (saver_ != nullptr) saver_->start_timing();
    Eigen::Index place = span.first;
    try {
      for (; place < span.end; ++place) {
        if (!span.batch.holds(place)) {
          if (limits_.interruption()) return;
          hold(span.batch, place, task_.point(caller_, span.batch.point(place)));
          if (saver_ != nullptr) saver_->after_timed_evaluation();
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
    if (saver_ != nullptr) saver_->start_timing();
    task_.batch(points_, outcomes_);
    for (std::size_t i = 0; i < missing_.size(); ++i) {
      try {
        hold(span.batch, missing_[i], outcomes_[i]);
      } catch (...) {
        fail(span.batch, missing_[i]);
      }
    }
    if (saver_ != nullptr) saver_->after_timed_evaluation();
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
        const auto place = static_cast<Eigen::Index>(attempt.id);
        try {
          if (attempt.error) std::rethrow_exception(attempt.error);
          hold(span.batch, place, attempt.outcome);
        } catch (...) {
          fail(span.batch, place);
        }
      }
      if (saver_ != nullptr) saver_->after_evaluation(longest, rough_seconds());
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
    if (logger_ != nullptr) logger_->add(batch, place);
  }

  /// Keeps the exception that is being handled, if it is the earliest in the run's order.
  void fail(const Batch& batch, Eigen::Index place) {
    const std::int64_t after = optimizer_.evaluations() + (place - batch.told());
    if (error_ && error_after_ < after) return;
    error_ = std::current_exception();
    error_after_ = after;
  }

  Run& run_;
  const Task& task_;
  Runnable& optimizer_;
  const Limits& limits_;
  Logger* logger_;
  Saver* saver_;
  Runnable::Facts facts_;
  Caller caller_;
  std::exception_ptr error_;
  std::int64_t error_after_ = 0;  // The evaluations that come before the one that threw.
  std::vector<Eigen::Index> missing_;
  Matrix points_;
  std::vector<Outcome> outcomes_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
