#pragma once

#include <Eigen/Core>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>

#include <evenstep/core/stop_reason.hpp>
#include <evenstep/run/options.hpp>
#include <evenstep/shell/outcomes.hpp>
#include <evenstep/shell/runnable.hpp>

namespace evenstep::detail {

/// The checked options that end a run. Any thread may consult them.
class Limits {
 public:
  Limits(const RunOptions& options, const Runnable::Facts& facts)
      : budget_(checked_count("RunOptions", "max_evaluations", options.max_evaluations,
                              std::int64_t{10'000} * facts.dimension, 1)),
        target_(options.target.value_or(-infinity)),
        enough_(facts.noisy ? -infinity : target_),
        equality_tolerance_(facts.equality_tolerance),
        seconds_(options.max_time ? options.max_time->count() : infinity),
        token_(options.stop_token) {
    require(!std::isnan(target_), "RunOptions: target = nan must be a number");
    require(seconds_ >= 0, "RunOptions: max_time = ", seconds_, " s must be at least 0");
  }

  [[nodiscard]] std::int64_t budget() const { return budget_; }
  [[nodiscard]] double target() const { return target_; }

  /// Why no evaluation may begin now, if none may.
  [[nodiscard]] std::optional<StopReason> interruption() const {
    if (token_.stop_requested()) return StopReason::stop_requested;
    if (seconds_ < infinity && std::chrono::duration<double>(Clock::now() - began_).count() >= seconds_) {
      return StopReason::max_time;
    }
    return std::nullopt;
  }

  /// Whether the run ends at this evaluation, so that those after it are not needed.
  [[nodiscard]] bool decisive(const Outcome& outcome) const {
    return total(outcome) <= enough_ && violation(outcome, equality_tolerance_) == 0;
  }

 private:
  using Clock = std::chrono::steady_clock;

  std::int64_t budget_;
  double target_;
  double enough_;
  double equality_tolerance_;
  double seconds_;
  StopToken token_;
  Clock::time_point began_ = Clock::now();
};

}  // namespace evenstep::detail
