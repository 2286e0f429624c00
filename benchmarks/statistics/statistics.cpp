#include "statistics/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/hypergeometric.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <limits>
#include <numeric>

namespace evenstep::bench {
namespace {

double size_of(const Sample& sample) { return static_cast<double>(sample.size()); }

}  // namespace

double mean(const Sample& sample) {
  return std::accumulate(sample.begin(), sample.end(), 0.0) / size_of(sample);
}

double standard_error(const Sample& sample) {
  if (sample.size() < 2) return std::numeric_limits<double>::quiet_NaN();
  // Measured from the first value, so that a constant sample gives exactly zero.
  Sample offsets = sample;
  for (double& offset : offsets) offset -= sample.front();
  const double centre = mean(offsets);
  double squares = 0;
  for (const double offset : offsets) squares += (offset - centre) * (offset - centre);
  return std::sqrt(squares / (size_of(sample) - 1) / size_of(sample));
}

double quantile(Sample sample, double probability) {
  std::sort(sample.begin(), sample.end());
  const double position = probability * (size_of(sample) - 1);
  const auto below = static_cast<std::size_t>(position);
  const double weight = position - std::floor(position);
  return weight == 0 ? sample[below] : (1 - weight) * sample[below] + weight * sample[below + 1];
}

double median(const Sample& sample) { return quantile(sample, 0.5); }

Interval median_interval(Sample sample) {
  std::sort(sample.begin(), sample.end());
  const boost::math::binomial below_median(size_of(sample), 0.5);
  std::size_t rank = 0;
  while (cdf(below_median, static_cast<double>(rank)) <= 0.025) ++rank;
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (rank == 0) return {-infinity, infinity};
  return {sample[rank - 1], sample[sample.size() - rank]};
}

TestResult rank_sum(const Sample& a, const Sample& b) {
  Sample all = a;
  all.insert(all.end(), b.begin(), b.end());
  std::sort(all.begin(), all.end());
  const double n = size_of(all);

  double excess = 0;  // Of a's rank sum over its expected value.
  for (const double value : a) {
    const auto [first, last] = std::equal_range(all.begin(), all.end(), value);
    excess += (static_cast<double>((first - all.begin()) + (last - all.begin())) - n) / 2;
  }
  double ties = 0;
  for (auto first = all.begin(); first != all.end();) {
    const auto last = std::upper_bound(first, all.end(), *first);
    const auto tied = static_cast<double>(last - first);
    ties += tied * tied * tied - tied;
    first = last;
  }
  if (std::abs(excess) <= 0.5) return {1, excess};
  const double variance = size_of(a) * size_of(b) / 12 * (n + 1 - ties / (n * (n - 1)));
  return {2 * cdf(boost::math::normal(), -(std::abs(excess) - 0.5) / std::sqrt(variance)), excess};
}

TestResult welch(const Sample& a, const Sample& b) {
  const double difference = mean(a) - mean(b);
  if (a.size() < 2 || b.size() < 2) return {1, difference};
  const double variance_a = std::pow(standard_error(a), 2);
  const double variance_b = std::pow(standard_error(b), 2);
  const double variance = variance_a + variance_b;
  if (variance == 0) return {a.front() == b.front() ? 1.0 : 0.0, a.front() - b.front()};
  const double freedom = 1 / (std::pow(variance_a / variance, 2) / (size_of(a) - 1) +
                              std::pow(variance_b / variance, 2) / (size_of(b) - 1));
  return {2 * cdf(boost::math::students_t(freedom), -std::abs(difference) / std::sqrt(variance)), difference};
}

TestResult fisher(unsigned successes_a, unsigned trials_a, unsigned successes_b, unsigned trials_b) {
  const boost::math::hypergeometric tables(successes_a + successes_b, trials_a, trials_a + trials_b);
  const double observed =
      pdf(tables, successes_a) * (1 + 1e-7);  // Equally likely tables count despite rounding.
  const auto [first, last] = support(tables);
  double p = 0;
  for (auto successes = first; successes <= last; ++successes) {
    if (const double probability = pdf(tables, successes); probability <= observed) p += probability;
  }
  return {std::min(p, 1.0), 1.0 * successes_a / trials_a - 1.0 * successes_b / trials_b};
}

std::vector<double> holm(const std::vector<double>& p_values) {
  std::vector<std::size_t> order(p_values.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::sort(order.begin(), order.end(),
            [&](std::size_t i, std::size_t j) { return p_values[i] < p_values[j]; });
  std::vector<double> corrected(p_values.size());
  double largest = 0;
  for (std::size_t rank = 0; rank < order.size(); ++rank) {
    largest = std::max(largest, static_cast<double>(order.size() - rank) * p_values[order[rank]]);
    corrected[order[rank]] = std::min(largest, 1.0);
  }
  return corrected;
}

}  // namespace evenstep::bench
