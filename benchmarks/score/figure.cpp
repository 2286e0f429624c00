#include "score/figure.hpp"

#include <fmt/format.h>

#include <cmath>

#include "text/table.hpp"

namespace evenstep::bench {
namespace {

/// A normal variable exceeds this once in 2,000 times, so chance marks a loss among 100 figures in at most
/// one run of 20 (Bonferroni).
constexpr double critical_z = 3.3;

// Where all trials of a problem agree, as they do from a fixed start, the standard error is 0. These keep a
// change of rounding from counting there.
constexpr double least_change_in_targets = 0.005;
constexpr double least_change_in_solved = 0.02;
constexpr double least_factor_in_evaluations = 1.05;

double least_change(Quantity quantity) {
  if (quantity == Quantity::targets) return least_change_in_targets;
  if (quantity == Quantity::solved) return least_change_in_solved;
  return std::log(least_factor_in_evaluations);
}

Estimate on_scale_of_change(Quantity quantity, const Estimate& estimate) {
  if (is_share(quantity)) return estimate;
  return {std::log(estimate.mean), estimate.standard_error / estimate.mean};
}

}  // namespace

bool is_share(Quantity quantity) { return quantity == Quantity::targets || quantity == Quantity::solved; }

std::string format_value(Quantity quantity, double value) {
  if (quantity == Quantity::evaluations) return format_count(value);
  return fmt::format("{:.{}f}", value, is_share(quantity) ? 3 : 2);
}

Change change_between(Quantity quantity, const Estimate& stored, const Estimate& now) {
  const Estimate before = on_scale_of_change(quantity, stored);
  const Estimate after = on_scale_of_change(quantity, now);
  const double size = after.mean - before.mean;
  const double error = std::hypot(before.standard_error, after.standard_error);

  const bool is_real = std::abs(size) > critical_z * error && std::abs(size) > least_change(quantity);
  const bool is_better = is_share(quantity) ? size > 0 : size < 0;
  if (!is_real) return {size, error, Verdict::same};
  return {size, error, is_better ? Verdict::gain : Verdict::loss};
}

}  // namespace evenstep::bench
