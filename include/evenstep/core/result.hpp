#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ostream>
#include <string>

#include <evenstep/core/limits.hpp>
#include <evenstep/core/stop_reason.hpp>

#include <evenstep/core/hide_macros.inc>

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

  /// Whether x is an answer: its value is finite and it meets the constraints. If not, `reason` says why.
  [[nodiscard]] bool usable() const {
    return std::isfinite(value) &&
           std::all_of(constraints.begin(), constraints.end(), [](double g) { return g <= 0; }) &&
           std::all_of(equalities.begin(), equalities.end(),
                       [&](double h) { return std::abs(h) <= equality_tolerance; });
  }
};

namespace detail {

inline void print_row(std::ostream& out, const Eigen::VectorXd& row) {
  constexpr Eigen::Index most = 20;
  for (Eigen::Index i = 0; i < std::min(row.size(), most); ++i) out << ' ' << row[i];
  if (row.size() > most) out << " ... (" << row.size() << " in all)";
  out << '\n';
}

}  // namespace detail

/// Prints a summary of a few lines, with the stream's precision.
inline std::ostream& operator<<(std::ostream& out, const Result& result) {
  out << "value        " << result.value << (result.usable() ? "\n" : " (not usable)\n") << "x           ";
  detail::print_row(out, result.x);
  if (result.constraints.size() > 0) detail::print_row(out << "constraints ", result.constraints);
  if (result.equalities.size() > 0) detail::print_row(out << "equalities  ", result.equalities);
  if (result.residuals.size() > 0) detail::print_row(out << "residuals   ", result.residuals);
  if (!result.log_error.empty()) out << "not logged   " << result.log_error << '\n';
  if (!result.checkpoint_error.empty()) out << "not saved    " << result.checkpoint_error << '\n';
  return out << "evaluations  " << result.evaluations << " in " << result.iterations << " iterations\n"
             << "reason       " << result.reason << ": " << describe(result.reason) << '\n';
}

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
