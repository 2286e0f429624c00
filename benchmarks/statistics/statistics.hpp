#pragma once

// Estimates and two-sided tests. Samples are not empty, and may hold +inf where only ranks are used.

#include <vector>

namespace evenstep::bench {

using Sample = std::vector<double>;

struct Interval {
  double low;
  double high;
};

double mean(const Sample& sample);
/// The standard error of the mean; NaN for a single value.
double standard_error(const Sample& sample);

/// Interpolates between order statistics, as R and NumPy do by default.
double quantile(Sample sample, double probability);
double median(const Sample& sample);

/// The narrowest pair of order statistics that covers the median with 95% confidence. Fewer than six
/// values have none, and give (-inf, inf).
Interval median_interval(Sample sample);

struct TestResult {
  double p;
  /// Negative if the first sample tends to be the smaller one, positive if the larger, else zero.
  double direction;
};

/// Wilcoxon's rank-sum test, by the normal approximation with corrections for ties and continuity.
TestResult rank_sum(const Sample& a, const Sample& b);

/// Welch's t-test of equal means. It needs two values on each side, and gives p = 1 with fewer.
TestResult welch(const Sample& a, const Sample& b);

/// Fisher's exact test of equal success rates.
TestResult fisher(unsigned successes_a, unsigned trials_a, unsigned successes_b, unsigned trials_b);

/// Holm's correction of a family of p-values for their number.
std::vector<double> holm(const std::vector<double>& p_values);

}  // namespace evenstep::bench
