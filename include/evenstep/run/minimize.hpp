#pragma once

// `minimize` with an optimizer of your choice. The form that takes a domain is in minimize_auto.hpp.

#include <evenstep/core/result.hpp>
#include <evenstep/run/complete.hpp>
#include <evenstep/run/objective.hpp>
#include <evenstep/run/options.hpp>
#include <evenstep/shell/shell.hpp>

namespace evenstep {

/// Runs an optimizer until it stops or a limit is reached. A later call goes on from there.
template <Problem P, Optimizer O>
Result minimize(P&& problem, O& optimizer, const RunOptions& options = {}) {
  const detail::Task task = detail::task_of(problem);
  detail::RunnableShell<typename O::Algorithm> runnable(optimizer);
  detail::Run run(task, runnable, options);
  return detail::complete(run);
}

// The compiler quotes the line, in place of pages on why no concept holds.
template <detail::NotAProblem F, Optimizer O>
Result minimize(F&&, O&, const RunOptions& = {}) = delete;  // f must map const Eigen::VectorXd& to double

}  // namespace evenstep
