#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <exception>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/run/limits.hpp>
#include <evenstep/run/objective.hpp>
#include <evenstep/run/runnable.hpp>
#include <evenstep/run/saver.hpp>
#include <evenstep/run/workers.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// One call of `minimize`. Each round evaluates what the batch lacks, in any order, and holds the values.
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
        limits_(options, facts_.dimension, facts_.noisy),
        threads_(checked_threads(options.threads)),
        caller_(facts_.dimension) {
    require(!task.batch || threads_ == 1, "RunOptions: threads = ", threads_,
            " must be 1 with a batch objective; tell Auto how many points it takes at once through batch");
    require(options.checkpoint_label.empty() || !options.checkpoint.empty(),
            "RunOptions: checkpoint_label = \"", options.checkpoint_label, "\" needs a checkpoint");
    if (task.constrained) optimizer.check_constraints_allowed();
    for (const Eigen::VectorXd& x : options.inject) optimizer.check_injected(x);
    if (!options.checkpoint.empty()) saver_.emplace(optimizer, options);
    require(task.constrained || known_width().value_or(0) == 0,
            "minimize: this run has had constraints so far, but the objective now comes without");
    if (saver_) saver_->open();
    for (const Eigen::VectorXd& x : options.inject) optimizer.inject_once(x);
  }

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
      if (saver_) saver_->save();
      throw;
    }
    Result result = optimizer_.result(*reason);
    if (saver_) {
      saver_->save();
      result.checkpoint_error = saver_->error();
    }
    return result;
  }

 private:
  /// The places of the batch that a round may evaluate.
  struct Span {
    const double* points;
    Held& held;
    Eigen::Index first;
    Eigen::Index end;
  };

  std::optional<StopReason> round(Workers* workers) {
    if (const std::optional<StopReason> reason = optimizer_.ending(limits_.target())) return reason;
    const std::int64_t left = limits_.budget() - optimizer_.evaluations();
    // An exception counts only where a serial run would have met it, so it waits for the values before it.
    if (error_ && optimizer_.batch().told() == error_place_) std::rethrow_exception(error_);
    if (left <= 0) return StopReason::max_evaluations;
    if (const std::optional<StopReason> reason = limits_.interruption(); reason && !error_) return reason;

    Batch& batch = optimizer_.ask();
    const Eigen::Index count =
        facts_.has_free_variable
            ? static_cast<Eigen::Index>(std::min<std::int64_t>(batch.rest().cols(), left))
            : 1;
    const Span span{batch.points(), batch.held(), batch.told(), batch.told() + count};
    span.held.cover(batch.values().size());
    width_ = known_width();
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
    while (end < span.end && span.held.has(end)) {
      if (decisive(span, end++)) break;
    }
    if (end == span.first) error_place_ = end;
    const bool iterated = end > span.first && optimizer_.tell_held(end - span.first);
    if (iterated && observer_ && observer_.show([&] { return optimizer_.iteration(); }) == Action::stop)
      return StopReason::observer;
    return std::nullopt;
  }

  void evaluate_in_turn(const Span& span) {
    if (saver_) saver_->start_timing();
    Eigen::Index place = span.first;
    try {
      for (; place < span.end; ++place) {
        if (!span.held.has(place)) {
          if (limits_.interruption()) return;
          const double value = task_.point(caller_, point(span, place));
          hold(span, place, value, {caller_.constraints().data(), caller_.constraints().size()});
          if (saver_) saver_->after_timed_evaluation();
        }
        if (decisive(span, place)) return;
      }
    } catch (...) {
      fail(place, std::current_exception());
    }
  }

  void evaluate_together(const Span& span) {
    find_missing(span);
    const Eigen::Index count = std::ssize(missing_);
    if (count == 0) return;
    points_.resize(facts_.dimension, count);
    double* column = points_.data();
    for (const Eigen::Index place : missing_)
      column = std::copy_n(point(span, place), facts_.dimension, column);
    if (saver_) saver_->start_timing();
    task_.batch(points_, values_, constraints_);
    require(values_.size() == count, "the batch objective gave ", values_.size(), " values for ", count,
            " points; it must give one for each");
    require(constraints_.cols() == count, "the batch constraints gave ", constraints_.cols(), " columns for ",
            count, " points; they must give one for each");
    for (Eigen::Index i = 0; i < count; ++i) {
      hold(span, missing_[static_cast<std::size_t>(i)], values_[i],
           {constraints_.data() + i * constraints_.rows(), constraints_.rows()});
    }
    if (saver_) saver_->after_timed_evaluation();
  }

  void evaluate_on(Workers& workers, const Span& span) {
    find_missing(span);
    std::vector<Job> jobs;
    for (const Eigen::Index place : missing_) {
      jobs.push_back({place, ConstVectorMap(point(span, place), facts_.dimension)});
    }
    workers.submit(std::move(jobs));
    for (auto outcomes = workers.collect(); !outcomes.empty(); outcomes = workers.collect()) {
      double longest = 0;
      for (const Outcome& outcome : outcomes) {
        longest = std::max(longest, outcome.seconds);
        try {
          if (outcome.error) std::rethrow_exception(outcome.error);
          hold(span, outcome.place, outcome.value, {outcome.constraints.data(), outcome.constraints.size()});
        } catch (...) {
          fail(outcome.place, std::current_exception());
        }
      }
      if (saver_) saver_->after_evaluation(longest, rough_seconds());
    }
  }

  void find_missing(const Span& span) {
    missing_.clear();
    for (Eigen::Index place = span.first; place < span.end; ++place) {
      if (!span.held.has(place)) {
        missing_.push_back(place);
      } else if (decisive(span, place)) {
        return;
      }
    }
  }

  void hold(const Span& span, Eigen::Index place, double value, const ConstVectorMap& constraints) {
    if (!width_) width_ = constraints.size();
    require(constraints.size() == *width_, "the constraints gave ", constraints.size(),
            " numbers; they must give ", *width_, ", as before");
    span.held.put(place, value, constraints);
  }

  void fail(Eigen::Index place, const std::exception_ptr& error) {
    if (error_ && error_place_ < place) return;
    error_ = error;
    error_place_ = place;
  }

  /// The number of constraints, once a point has shown it.
  std::optional<Eigen::Index> known_width() {
    Batch& batch = optimizer_.batch();
    if (optimizer_.evaluations() > 0) return batch.constraints().rows();
    return batch.held().empty() ? std::nullopt : std::optional(batch.held().width());
  }

  [[nodiscard]] const double* point(const Span& span, Eigen::Index place) const {
    return span.points + place * facts_.dimension;
  }

  [[nodiscard]] bool decisive(const Span& span, Eigen::Index place) const {
    return limits_.decisive(*span.held.values(place), span.held.constraints(place), span.held.width());
  }

  const Task& task_;
  Runnable& optimizer_;
  const Observer& observer_;
  Runnable::Facts facts_;
  Limits limits_;
  Eigen::Index threads_;
  Caller caller_;
  std::optional<Saver> saver_;
  std::optional<Eigen::Index> width_;
  std::exception_ptr error_;
  Eigen::Index error_place_ = 0;
  std::vector<Eigen::Index> missing_;
  Matrix points_;
  Eigen::VectorXd values_;
  Matrix constraints_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
