#pragma once

#include <optional>

#include <evenstep/core/integers.hpp>
#include <evenstep/core/limits.hpp>

namespace evenstep {

struct AutoOptions {
  Seed seed = 0;
  /// The number of points that can be counted on being evaluated at once. Left empty it is 1, or `threads`
  /// in `minimize(f, domain, ...)`.
  std::optional<Count> batch{};
  /// The objective gives different values at the same point.
  bool noisy = false;
  /// Descend on a quadratic model or a gradient first. Where that fails it costs a few tens of n evaluations.
  bool local_search = true;
  /// Search along each axis, if the objective turns out to be a sum of terms in one variable each.
  bool coordinate_search = true;
  /// With `local_search`, share the budget between CMA-ES and more local searches, from new starts and from
  /// near the best point.
  bool local_restarts = true;
  /// Let a quadratic surrogate rank offspring of CMA-ES, where it earns that. It costs time for each
  /// evaluation.
  bool surrogate = true;
  /// An equality of an Outcome is met where its size is at most this.
  double equality_tolerance = detail::usual_equality_tolerance;
  /// End the run once one local minimum is confirmed, rather than look for better ones.
  bool stop_at_minimum = false;
};

}  // namespace evenstep
