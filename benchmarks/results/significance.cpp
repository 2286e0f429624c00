#include "results/significance.hpp"

#include <cmath>

namespace evenstep::bench {
namespace {

/// Greater for a better trial. Successes are positive and failures negative, so they never interleave.
Sample merits(const Runs& runs) {
  Sample sample;
  for (const Trial& trial : runs.trials) {
    const double evaluations = trial.evaluations_to(trial.target);
    sample.push_back(std::isfinite(evaluations) ? 1 / evaluations : -trial.final_error());
  }
  return sample;
}

}  // namespace

int Significance::verdict() const {
  if (rank_sum.p >= 0.05) return 0;
  return rank_sum.direction > 0 ? 1 : -1;
}

Significances test_against_first(const Study& study) {
  Significances all;
  for (const ProblemRuns& problem : study.problems) {
    const Runs& first = problem.runs.front();
    for (std::size_t i = 1; i < problem.runs.size(); ++i) {
      const Runs& runs = problem.runs[i];
      if (first.size() == 0 || runs.size() == 0) continue;
      all[{&problem, i}] = {rank_sum(merits(runs), merits(first)), welch(runs.scores(), first.scores()),
                            fisher(runs.successes(), runs.size(), first.successes(), first.size())};
    }
  }
  for (const auto test : {&Significance::rank_sum, &Significance::welch, &Significance::fisher}) {
    std::vector<double> p_values;
    for (const auto& [key, tests] : all) p_values.push_back((tests.*test).p);
    p_values = holm(p_values);
    std::size_t i = 0;
    for (auto& [key, tests] : all) (tests.*test).p = p_values[i++];
  }
  return all;
}

}  // namespace evenstep::bench
