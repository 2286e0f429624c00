#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>

#include <evenstep/core/result.hpp>
#include <evenstep/optimizers/auto.hpp>
#include <evenstep/optimizers/shell/shell.hpp>
#include <evenstep/run/objective.hpp>
#include <evenstep/run/options.hpp>

namespace evenstep {

/// Runs an optimizer until it stops or a limit is reached. A later call goes on from there.
template <Problem P, Optimizer O>
Result minimize(P&& problem, O& optimizer, const RunOptions& options = {}) {
  using Clock = std::chrono::steady_clock;
  using detail::Access;
  const Clock::time_point began = Clock::now();
  const std::int64_t budget = detail::checked_count("RunOptions", "max_evaluations", options.max_evaluations,
                                                    10'000 * optimizer.domain().dimension(), 1);
  const double target = options.target.value_or(-detail::infinity);
  detail::require(!std::isnan(target), "RunOptions: target = nan must be a number");
  if constexpr (detail::ConstrainedProblem<P>) Access::check_constraints_allowed(optimizer);
  if (optimizer.evaluations() == 0) {
    for (const Eigen::VectorXd& x : options.inject) optimizer.inject(x);
  }
  const auto interruption = [&]() -> std::optional<StopReason> {
    if (options.stop_token.stop_requested()) return StopReason::stop_requested;
    if (options.max_time && Clock::now() - began >= *options.max_time) return StopReason::max_time;
    return std::nullopt;
  };

  detail::Caller caller;
  Eigen::MatrixXd constraints;
  while (true) {
    if (Access::best(optimizer).reaches(target)) return Access::result(optimizer, StopReason::target_reached);
    if (optimizer.stop_reason()) return optimizer.result();
    if (optimizer.evaluations() >= budget) return Access::result(optimizer, StopReason::max_evaluations);
    if (const std::optional<StopReason> reason = interruption()) return Access::result(optimizer, *reason);
    const std::int64_t iterations = optimizer.iterations();
    const double value = caller.evaluate(problem, optimizer.ask().col(0));
    constraints = caller.constraints();
    optimizer.tell({value}, constraints);
    if (options.observer && optimizer.iterations() != iterations &&
        options.observer(optimizer.iteration()) == Action::stop) {
      return Access::result(optimizer, StopReason::observer);
    }
  }
}

/// Minimizes with Auto, whose options come last.
template <Problem P>
Result minimize(P&& problem, const Domain& domain, const RunOptions& options = {},
                const AutoOptions& auto_options = {}) {
  Auto optimizer(domain, auto_options);
  return minimize(problem, optimizer, options);
}

}  // namespace evenstep
