#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <evenstep/core/limits.hpp>
#include <evenstep/optimizers/auto/search.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct DescentShareConstants {
  /// For each variable, the evaluations for which a descent claims the whole budget.
  double evaluations_alone = 100;
  /// On a kink a model beats CMA-ES in a few variables, but not in many. So after this many evaluations for
  /// each variable, a descent whose slope has not fallen by the next factor claims (kink_variables/n)² of a
  /// share.
  double kink_evaluations = 20;
  double kink_slope = 0.1;
  double kink_variables = 8;
  /// Nor does a quadratic fit values that flatten this much while its radius is still this long.
  double flattened_slope = 1e-10;
  double long_radius = 0.1;
  /// The least that it claims.
  double least_share = 0.1;
};

/// What a descent claims. Its `slope` is that at its best point over that at the start.
inline Report descent_report(const Situation& situation, std::int64_t evaluations, double slope,
                             double radius) {
  constexpr DescentShareConstants k{};
  const auto n = static_cast<double>(situation.dimension());
  const double used = static_cast<double>(evaluations) / n;
  Report report{.local = true,
                .leading_share = used < k.evaluations_alone ? infinity : 1,
                .trailing_share = k.least_share};
  // On its way to the feasible set it holds no best value, and its slope says little.
  if (situation.conditions.by_outputs()) {
    if (used < k.evaluations_alone) report.trailing_share = 1;
  } else if (n > k.kink_variables && used > k.kink_evaluations) {
    if (slope > k.kink_slope)
      report.leading_share = std::max(k.least_share, std::pow(k.kink_variables / n, 2));
    if (slope < k.flattened_slope && radius > k.long_radius) report.leading_share = k.least_share;
  }
  return report;
}

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
