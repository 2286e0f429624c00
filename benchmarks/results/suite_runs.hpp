#pragma once

// The measures of suites whose trials are judged as solved or not.

#include <array>
#include <cstddef>
#include <string>
#include <vector>

#include "registry/suites.hpp"
#include "results/study.hpp"

namespace evenstep::bench {

/// Moré and Wild's tolerances τ: the share of the first error that may be left.
inline constexpr std::array profile_tolerances{1e-3, 1e-7};

/// The problems of a suite, or of one half of it, that every optimizer of a study ran on.
struct SuiteRuns {
  std::string suite;
  std::string half;  ///< "both", or "odd" or "even" by place in the suite.
  std::vector<const ProblemRuns*> problems{};

  /// The share of trials, averaged over the problems, that reached `error` within factor·(n + offset)
  /// evaluations.
  double solved(std::size_t optimizer, double error, double factor, int offset = 0) const;
  /// The largest factor that every budget allows.
  double largest_factor(int offset = 0) const;
  /// The least error that every trial went on to.
  double target() const;

  /// For each instance on which both are finite, the median evaluations to the target over the first
  /// optimizer's.
  Sample ratios(std::size_t optimizer) const;
};

/// For each suite with this measure or a later one: the whole, and then the halves if it has both.
std::vector<SuiteRuns> suite_runs(const Study& study, Measure measure);

}  // namespace evenstep::bench
