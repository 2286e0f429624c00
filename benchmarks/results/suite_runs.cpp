#include "results/suite_runs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

namespace evenstep::bench {

double SuiteRuns::solved(std::size_t optimizer, double error, double factor, int offset) const {
  Sample shares;
  for (const ProblemRuns* problem : problems) {
    Sample hits;
    for (const Trial& trial : problem->runs[optimizer].trials) {
      hits.push_back(trial.evaluations_to(error) <= std::round(factor * (problem->dimension + offset)) ? 1
                                                                                                       : 0);
    }
    shares.push_back(mean(hits));
  }
  return mean(shares);
}

double SuiteRuns::largest_factor(int offset) const {
  double factor = std::numeric_limits<double>::infinity();
  for (const ProblemRuns* problem : problems) {
    factor = std::min(factor, static_cast<double>(problem->budget) / (problem->dimension + offset));
  }
  return factor;
}

double SuiteRuns::target() const {
  double error = 0;
  for (const ProblemRuns* problem : problems) error = std::max(error, problem->target);
  return error;
}

Sample SuiteRuns::ratios(std::size_t optimizer) const {
  Sample all;
  for (const ProblemRuns* problem : problems) {
    // The two starts of a NIST set differ too much to share a median.
    std::map<int, std::array<Sample, 2>> by_instance;
    for (const std::size_t side : {0U, 1U}) {
      for (const Trial& trial : problem->runs[side * optimizer].trials) {
        by_instance[trial.instance][side].push_back(trial.evaluations_to(trial.target));
      }
    }
    for (const auto& [instance, sides] : by_instance) {
      if (sides[0].empty() || sides[1].empty()) continue;
      const double first = median(sides[0]), other = median(sides[1]);
      if (std::isfinite(first) && std::isfinite(other)) all.push_back(other / first);
    }
  }
  return all;
}

std::vector<SuiteRuns> suite_runs(const Study& study, Measure measure) {
  std::vector<SuiteRuns> all;
  for (const Suite& suite : suites()) {
    if (suite.measure < measure) continue;
    SuiteRuns both{suite.names, "both"}, odd{suite.names, "odd"}, even{suite.names, "even"};
    for (const ProblemRuns* problem : study.shared_problems(Study::every_dimension)) {
      const auto member = std::find(suite.members.begin(), suite.members.end(), problem->function);
      if (member == suite.members.end()) continue;
      both.problems.push_back(problem);
      ((member - suite.members.begin()) % 2 == 0 ? odd : even).problems.push_back(problem);
    }
    if (!both.problems.empty()) all.push_back(both);
    if (!odd.problems.empty() && !even.problems.empty()) all.insert(all.end(), {odd, even});
  }
  return all;
}

}  // namespace evenstep::bench
