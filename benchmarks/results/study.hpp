#pragma once

// Trials sorted for analysis, and the measures taken of them.

#include <string>
#include <vector>

#include "results/trial.hpp"
#include "statistics/statistics.hpp"

namespace evenstep::bench {

/// The trials of one optimizer on one function in one dimension.
struct Runs {
  std::vector<Trial> trials;

  unsigned size() const { return static_cast<unsigned>(trials.size()); }
  unsigned successes() const;

  /// For each trial, the evaluations to the target, or +inf.
  Sample evaluations() const;
  /// For each trial, the least error within so many evaluations, counted as no less than the target.
  Sample errors_after(double evaluations) const;
  /// For each trial, the share of the targets that it reached within so many evaluations.
  Sample shares_after(double evaluations) const;
  /// For each trial, that share averaged over the budget on a log scale: the area under its runtime ECDF.
  Sample scores() const;

  /// The evaluations of all trials per success, or +inf.
  double expected_running_time() const;
};

struct ProblemRuns {
  std::string function;
  int dimension;
  std::int64_t budget;
  double target;
  bool optimum_known;      ///< If not, errors are measured from the best value that any trial found.
  std::vector<Runs> runs;  ///< One for each optimizer of the study, empty where that did not run.

  bool is_complete() const;
};

struct Estimate {
  double mean;
  double standard_error;
};

/// The mean of the samples' means, with one sample for each problem. The problems are fixed, so only the
/// spread within each counts towards the standard error.
Estimate stratified_mean(const std::vector<Sample>& samples);

/// Trials by problem and optimizer, both in order of appearance.
struct Study {
  /// Counts a repeated trial once. Throws std::runtime_error if trials on one problem cannot be compared.
  explicit Study(std::vector<Trial> trials);

  /// Stands for all dimensions together.
  static constexpr int every_dimension = 0;

  /// The problems in this dimension that every optimizer ran on. Only those can be summed up fairly.
  std::vector<const ProblemRuns*> shared_problems(int dimension) const;

  /// Runs::shares_after and Runs::scores, averaged over the shared problems. `factor` and the budget are
  /// evaluations per variable.
  double share_after(std::size_t optimizer, int dimension, double factor) const;
  Estimate score(std::size_t optimizer, int dimension) const;
  double largest_budget(int dimension) const;

  /// The dimensions to sum up by. Where no function has two, they say nothing about scaling, and go together.
  std::vector<int> groups() const;

  std::vector<std::string> optimizers;
  std::vector<std::string> functions;
  std::vector<int> dimensions;  ///< Those with a shared problem, ascending.
  std::vector<ProblemRuns> problems;
  std::vector<std::string> commands, versions, seeds;
};

/// The errors 10^(2 - 0.2 i) above `target`, and then `target`: COCO's 51 for a target of 1e-8.
Sample targets_down_to(double target);

}  // namespace evenstep::bench
