#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <ostream>
#include <string>
#include <vector>

#include <evenstep/core/limits.hpp>
#include <evenstep/core/stop_reason.hpp>

namespace evenstep {

/// What a run has found.
struct Result {
  /// The best point evaluated. With constraints, the best feasible one, or else the least infeasible.
  /// On a noisy objective, an estimate of the optimum. Before any evaluation, the start.
  Eigen::VectorXd x{};
  /// What the objective returned for x, with its squared residuals added. On a noisy objective, an average
  /// over repeated evaluations.
  double value = detail::not_a_number;
  std::int64_t evaluations = 0;
  std::int64_t iterations = 0;
  StopReason reason = StopReason::running;
  /// What the constraints returned for x; empty if there are none.
  Eigen::VectorXd constraints{};
  /// Why the end of the run is not in its checkpoint, such as a full disk; empty if it is, or there is none.
  std::string checkpoint_error{};
  /// The rest of the Outcome at x; empty if there are none.
  Eigen::VectorXd equalities{};
  Eigen::VectorXd residuals{};
  /// The optimizer's option, by which `usable` judges the equalities.
  double equality_tolerance = detail::usual_equality_tolerance;
  /// Why rows are missing from the log, such as a full disk; empty if none are, or there is no log.
  std::string log_error{};
  /// The constraints that x meets with no room to speak of: at most 0.01% of their size early in the run.
  std::vector<Eigen::Index> active_constraints{};
  /// The same for the inequalities of `Domain::with_linear`, to a millionth of their terms.
  std::vector<Eigen::Index> active_rows{};
  /// Those of `Domain::with_names`; empty if there are none.
  std::vector<std::string> names{};
  /// The standard deviation of large noise that Auto has found without the option `noisy`, or 0. The value is
  /// then still the least that was returned, and so a lucky one.
  double noise = 0;

  /// Whether x is an answer: its value is finite and it meets the constraints. If not, `reason` says why.
  [[nodiscard]] bool usable() const;
};

/// Prints a summary of a few lines, with the stream's precision.
std::ostream& operator<<(std::ostream& out, const Result& result);

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/core/result_inl.hpp>
#endif
