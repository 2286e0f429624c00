#include "results/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <stdexcept>

#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

/// The position of `name`, which is appended if it is new.
std::size_t enlist(std::vector<std::string>& names, const std::string& name) {
  const auto position = static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
  if (position == names.size()) names.push_back(name);
  return position;
}

Sample measure(const std::vector<Trial>& trials, const std::function<double(const Trial&)>& of) {
  Sample sample(trials.size());
  std::transform(trials.begin(), trials.end(), sample.begin(), of);
  return sample;
}

void drop_repeats(std::vector<Trial>& trials) {
  std::stable_sort(trials.begin(), trials.end(),
                   [](const Trial& a, const Trial& b) { return a.key() < b.key(); });
  const auto is_repeat = [](const Trial& a, const Trial& b) {
    if (a.optimizer != b.optimizer) {
      throw std::runtime_error(fmt::format("the label {} stands for both {} and {}; change it in one file",
                                           quote(a.label), quote(a.optimizer), quote(b.optimizer)));
    }
    if (a.key() == b.key() && a.history != b.history) {
      throw std::runtime_error(
          fmt::format("{} has two outcomes of one trial on {}; change its label in one file", quote(a.label),
                      quote(a.function)));
    }
    return a.key() == b.key();
  };
  trials.erase(std::unique(trials.begin(), trials.end(), is_repeat), trials.end());
}

void check_comparable(const Trial& trial, const ProblemRuns& problem) {
  std::string difference;
  if (trial.optimum.has_value() != problem.optimum_known) difference = "whether the optimum is given";
  if (trial.target != problem.target)
    difference = fmt::format("target: {} and {}", problem.target, trial.target);
  if (trial.budget != problem.budget)
    difference = fmt::format("budget: {} and {}", problem.budget, trial.budget);
  if (!difference.empty()) {
    throw std::runtime_error(fmt::format("trials on {} at n = {} cannot be compared, as they differ in {}",
                                         quote(trial.function), trial.dimension, difference));
  }
}

void measure_from_best_found(ProblemRuns& problem) {
  double best = std::numeric_limits<double>::infinity();
  for (const Runs& runs : problem.runs) {
    for (const Trial& trial : runs.trials) best = std::min(best, trial.final_error());
  }
  for (Runs& runs : problem.runs) {
    for (Trial& trial : runs.trials) {
      for (Improvement& step : trial.history) step.error -= best;
    }
  }
}

}  // namespace

Sample targets_down_to(double target) {
  Sample targets;
  for (int i = 0; std::pow(10.0, 2 - i / 5.0) > target * (1 + 1e-9); ++i) {
    targets.push_back(std::pow(10.0, 2 - i / 5.0));
  }
  targets.push_back(target);
  return targets;
}

unsigned Runs::successes() const {
  return static_cast<unsigned>(std::count_if(
      trials.begin(), trials.end(), [](const Trial& trial) { return trial.final_error() <= trial.target; }));
}

Sample Runs::evaluations() const {
  return measure(trials, [](const Trial& trial) { return trial.evaluations_to(trial.target); });
}

Sample Runs::errors_after(double evaluations) const {
  return measure(trials,
                 [&](const Trial& trial) { return std::max(trial.error_after(evaluations), trial.target); });
}

Sample Runs::shares_after(double evaluations) const {
  const Sample targets = targets_down_to(trials.front().target);
  return measure(trials, [&](const Trial& trial) {
    const auto missed =
        std::upper_bound(targets.begin(), targets.end(), trial.error_after(evaluations), std::greater());
    return static_cast<double>(missed - targets.begin()) / static_cast<double>(targets.size());
  });
}

Sample Runs::scores() const {
  const Sample targets = targets_down_to(trials.front().target);
  return measure(trials, [&](const Trial& trial) {
    const double width = std::log(static_cast<double>(trial.budget) + 1);
    double area = 0;
    for (const double target : targets) area += std::max(0.0, width - std::log(trial.evaluations_to(target)));
    return area / width / static_cast<double>(targets.size());
  });
}

double Runs::expected_running_time() const {
  double spent = 0;
  for (const Trial& trial : trials) {
    spent += std::min(trial.evaluations_to(trial.target), static_cast<double>(trial.evaluations));
  }
  return successes() == 0 ? std::numeric_limits<double>::infinity() : spent / successes();
}

bool ProblemRuns::is_complete() const {
  return std::none_of(runs.begin(), runs.end(), [](const Runs& of_one) { return of_one.trials.empty(); });
}

Estimate stratified_mean(const std::vector<Sample>& samples) {
  Sample means;
  double variance = 0;
  for (const Sample& sample : samples) {
    means.push_back(mean(sample));
    variance += std::pow(standard_error(sample), 2);
  }
  return {mean(means), std::sqrt(variance) / static_cast<double>(means.size())};
}

Study::Study(std::vector<Trial> trials) {
  for (const Trial& trial : trials) {
    enlist(optimizers, trial.label);
    enlist(commands, trial.command);
    enlist(versions, trial.version);
    enlist(seeds, std::to_string(trial.seed));
  }
  std::map<std::pair<int, std::size_t>, ProblemRuns> sorted;
  for (Trial& trial : trials) {
    ProblemRuns& problem = sorted[{trial.dimension, enlist(functions, trial.function)}];
    const bool known = trial.optimum.has_value();
    if (problem.runs.empty()) {
      problem = {trial.function, trial.dimension, trial.budget, trial.target, known, {}};
      problem.runs.resize(optimizers.size());
    }
    check_comparable(trial, problem);
    Runs& runs = problem.runs[enlist(optimizers, trial.label)];
    runs.trials.push_back(std::move(trial));
  }
  for (auto& [key, problem] : sorted) {
    for (Runs& runs : problem.runs) drop_repeats(runs.trials);
    if (!problem.optimum_known) measure_from_best_found(problem);
    if (problem.is_complete() && (dimensions.empty() || dimensions.back() != problem.dimension)) {
      dimensions.push_back(problem.dimension);
    }
    problems.push_back(std::move(problem));
  }
}

std::vector<const ProblemRuns*> Study::shared_problems(int dimension) const {
  std::vector<const ProblemRuns*> shared;
  for (const ProblemRuns& problem : problems) {
    if ((dimension == every_dimension || problem.dimension == dimension) && problem.is_complete())
      shared.push_back(&problem);
  }
  return shared;
}

double Study::share_after(std::size_t optimizer, int dimension, double factor) const {
  Sample shares;
  for (const ProblemRuns* problem : shared_problems(dimension)) {
    shares.push_back(mean(problem->runs[optimizer].shares_after(std::round(factor * problem->dimension))));
  }
  return mean(shares);
}

Estimate Study::score(std::size_t optimizer, int dimension) const {
  std::vector<Sample> scores;
  for (const ProblemRuns* problem : shared_problems(dimension))
    scores.push_back(problem->runs[optimizer].scores());
  return stratified_mean(scores);
}

double Study::largest_budget(int dimension) const {
  double budget = 0;
  for (const ProblemRuns* problem : shared_problems(dimension)) {
    budget = std::max(budget, static_cast<double>(problem->budget) / problem->dimension);
  }
  return budget;
}

std::vector<int> Study::groups() const {
  const bool one_each = problems.size() == functions.size();
  return one_each && dimensions.size() > 1 ? std::vector{every_dimension} : dimensions;
}

}  // namespace evenstep::bench
