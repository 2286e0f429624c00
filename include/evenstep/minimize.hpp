#pragma once

// The default call alone, with its domain, options and result. evenstep.hpp has the rest.

#include <evenstep/core/domain.hpp>
#include <evenstep/core/result.hpp>
#include <evenstep/fit/least_squares.hpp>
#include <evenstep/optimizers/auto/options.hpp>
#include <evenstep/run/objective.hpp>
#include <evenstep/run/options.hpp>
#include <evenstep/run/task.hpp>

namespace evenstep {
namespace detail {

Result minimize_by_default(const Task& task, const Domain& domain, const RunOptions& options,
                           AutoOptions auto_options);

}  // namespace detail

/// Minimizes with Auto, whose options come last.
template <Problem P>
Result minimize(P&& problem, const Domain& domain, const RunOptions& options = {},
                AutoOptions auto_options = {}) {
  return detail::minimize_by_default(detail::task_of(problem), domain, options, auto_options);
}

// clang-format off
template <detail::NotAProblem F>
Result minimize(F&&, const Domain&, const RunOptions& = {}, AutoOptions = {}) = delete;  // f must map const Eigen::VectorXd& to double
// clang-format on

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/minimize_inl.hpp>
#endif
