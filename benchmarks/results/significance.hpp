#pragma once

#include <map>
#include <utility>

#include "results/study.hpp"

namespace evenstep::bench {

/// An optimizer against the study's first on one problem. A positive direction means that it did better.
struct Significance {
  TestResult rank_sum;  ///< Trials ranked by evaluations to the target, and failed ones by their error.
  TestResult welch;     ///< On the scores.
  TestResult fisher;    ///< On the success rates.

  /// +1 if the rank-sum test finds it better at the 5% level, -1 if worse, else 0.
  int verdict() const;
};

/// Keyed by problem and optimizer.
using Significances = std::map<std::pair<const ProblemRuns*, std::size_t>, Significance>;

/// Each test's p-values are corrected by Holm's method for all comparisons in the study.
Significances test_against_first(const Study& study);

}  // namespace evenstep::bench
