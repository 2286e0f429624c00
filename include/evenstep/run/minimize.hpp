#pragma once

// `minimize` with an optimizer of your choice. The form that takes a domain is in evenstep/minimize.hpp.

#include <evenstep/core/result.hpp>
#include <evenstep/run/objective.hpp>
#include <evenstep/run/options.hpp>
#include <evenstep/run/task.hpp>
#include <evenstep/shell/any_optimizer.hpp>
#include <evenstep/storage/checkpoint.hpp>

namespace evenstep {
namespace detail {

Result minimize_task(const Task& task, Runnable& optimizer, const RunOptions& options);

}  // namespace detail

/// Runs an optimizer until it stops or a limit is reached. A later call goes on from there.
template <Problem P, Optimizer O>
Result minimize(P&& problem, O& optimizer, const RunOptions& options = {}) {
  return detail::minimize_task(detail::task_of(problem), detail::state_of(optimizer), options);
}

// The compiler quotes the line, in place of pages on why no concept holds.
template <detail::NotAProblem F, Optimizer O>
Result minimize(F&&, O&, const RunOptions& = {}) = delete;  // f must map const Eigen::VectorXd& to double

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/run/minimize_inl.hpp>
#endif
