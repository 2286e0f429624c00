#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>

#include <evenstep/core/linkage.hpp>
#include <evenstep/core/names.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/core/result.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {
namespace detail {

inline constexpr Eigen::Index most_printed = 20;

template <std::copyable Row>
void print_row(std::ostream& out, const Row& row) {
  const Eigen::Index size = std::ssize(row);
  for (Eigen::Index i = 0; i < std::min(size, most_printed); ++i) out << ' ' << *(row.begin() + i);
  if (size > most_printed) out << " ... (" << size << " in all)";
  out << (size == 0 ? " none\n" : "\n");
}

/// On one line, or with names on a line each.
inline void print_point(std::ostream& out, const Eigen::VectorXd& x, const Names& names) {
  if (names.empty() || std::ssize(names) != x.size()) return print_row(out << "x           ", x);
  for (Eigen::Index i = 0; const std::string& name : padded(names, 0)) {
    out << (i == 0 ? "x            " : "             ") << name << x[i] << '\n';
    ++i;
  }
}

/// A line for each of the worst few amounts that are above 0, or NaN.
inline void print_violations(std::ostream& out, std::string_view kind, Eigen::VectorXd amounts) {
  Eigen::Index count = 0;
  for (const double amount : amounts) count += amount <= 0 ? 0 : 1;
  for (Eigen::Index line = 0; line < std::min(count, most_printed); ++line) {
    Eigen::Index worst = 0;
    for (Eigen::Index i = 0; i < amounts.size(); ++i)
      worst = comparable(amounts[i]) > comparable(amounts[worst]) ? i : worst;
    out << "violated     " << kind << ' ' << worst << " by " << std::exchange(amounts[worst], 0) << '\n';
  }
  if (count > most_printed) out << "violated     ... (" << count << " in all)\n";
}

}  // namespace detail

EVENSTEP_INLINE bool Result::usable() const {
  return std::isfinite(value) &&
         std::all_of(constraints.begin(), constraints.end(), [](double g) { return g <= 0; }) &&
         std::all_of(equalities.begin(), equalities.end(),
                     [&](double h) { return std::abs(h) <= equality_tolerance; });
}

EVENSTEP_INLINE std::ostream& operator<<(std::ostream& out, const Result& result) {
  out << "value        " << result.value << (result.usable() ? "\n" : " (not usable)\n");
  detail::print_point(out, result.x, result.names);
  if (result.constraints.size() > 0) {
    detail::print_row(out << "constraints ", result.constraints);
    detail::print_row(out << "active      ", result.active_constraints);
  }
  if (!result.active_rows.empty()) detail::print_row(out << "active rows ", result.active_rows);
  if (result.equalities.size() > 0) detail::print_row(out << "equalities  ", result.equalities);
  detail::print_violations(out, "constraint", result.constraints);
  Eigen::VectorXd beyond = result.equalities;
  for (double& h : beyond) h = std::abs(h) <= result.equality_tolerance ? 0 : std::abs(h);
  detail::print_violations(out, "equality", beyond);
  if (result.residuals.size() > 0) detail::print_row(out << "residuals   ", result.residuals);
  if (result.noise > 0)
    out << "noise        " << result.noise
        << " was measured, so the value is a lucky draw; set noisy for an estimate\n";
  if (!result.log_error.empty()) out << "not logged   " << result.log_error << '\n';
  if (!result.checkpoint_error.empty()) out << "not saved    " << result.checkpoint_error << '\n';
  return out << "evaluations  " << result.evaluations << " in " << result.iterations << " iterations\n"
             << "reason       " << result.reason << ": " << describe(result.reason) << '\n';
}

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
