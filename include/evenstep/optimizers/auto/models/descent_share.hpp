#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <evenstep/core/limits.hpp>
#include <evenstep/optimizers/auto/search.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct DescentShareConstants {
  /// On a kink a model beats CMA-ES in a few variables, but not in many. So after this many evaluations for
  /// each variable, a descent whose slope has not fallen by the next factor claims (kink_variables/n)² of a
  /// share.
  double kink_evaluations = 20;
  double kink_slope = 0.1;
  double kink_variables = 8;
  /// The least that it claims.
  double least_share = 0.1;
};

/// What a descent claims: the whole budget, while it holds the best value. Its `slope` is that at its best
/// point over that at the start.
inline Report descent_report(const Situation& situation, std::int64_t evaluations, double slope) {
  constexpr DescentShareConstants k{};
  // On its way to the feasible set it holds no best value, and its slope says little.
  if (situation.conditions.by_outputs()) return {.local = true, .leading_share = infinity};
  const auto n = static_cast<double>(situation.dimension());
  const bool on_kink = n > k.kink_variables && static_cast<double>(evaluations) > k.kink_evaluations * n &&
                       slope > k.kink_slope;
  const double on_kink_share = std::max(k.least_share, std::pow(k.kink_variables / n, 2));
  return {
      .local = true, .leading_share = on_kink ? on_kink_share : infinity, .trailing_share = k.least_share};
}

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
