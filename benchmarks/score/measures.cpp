#include "score/measures.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>

namespace evenstep::bench {
namespace {

Estimate mean_over_trials(const ScoredProblems& problems, const std::function<double(const Trial&)>& of) {
  std::vector<Sample> samples;
  for (const ProblemRuns& problem : problems) {
    Sample& sample = samples.emplace_back();
    for (const Trial& trial : problem.runs.front().trials) sample.push_back(of(trial));
  }
  return stratified_mean(samples);
}

/// The standard error is to first order.
Estimate from_logarithm(const Estimate& logarithm) {
  const double value = std::exp(logarithm.mean);
  return {value, value * logarithm.standard_error};
}

}  // namespace

Figure targets_reached(std::string name, const ScoredProblems& problems, const Sample& factors) {
  // A trial's shares at several budgets are correlated, so they are averaged before the spread is taken.
  const auto share = [&](const Trial& trial) {
    const Runs alone{{trial}};
    Sample shares;
    for (const double factor : factors)
      shares.push_back(alone.shares_after(factor * trial.dimension).front());
    return mean(shares);
  };
  return {std::move(name), Quantity::targets, mean_over_trials(problems, share)};
}

Figure trials_solved(std::string name, const ScoredProblems& problems, double factor) {
  const auto solved = [&](const Trial& trial) {
    return trial.evaluations_to(trial.target) <= factor * trial.dimension ? 1.0 : 0.0;
  };
  return {std::move(name), Quantity::solved, mean_over_trials(problems, solved)};
}

Figure data_profile_at(std::string name, const ScoredProblems& problems, double tau, double factor) {
  const auto solved = [&](const Trial& trial) {
    return trial.evaluations_to(tau) <= factor * (trial.dimension + 1) ? 1.0 : 0.0;
  };
  return {std::move(name), Quantity::solved, mean_over_trials(problems, solved)};
}

Figure evaluations_needed(std::string name, const ScoredProblems& problems) {
  const auto logarithm = [](const Trial& trial) {
    return std::log(std::min(trial.evaluations_to(trial.target), static_cast<double>(trial.budget)));
  };
  return {std::move(name), Quantity::evaluations, from_logarithm(mean_over_trials(problems, logarithm))};
}

Figure evaluations_over_rival(std::string name, const ScoredProblems& problems) {
  std::vector<Sample> samples;
  for (const ProblemRuns& problem : problems) {
    const Sample ours = problem.runs[0].evaluations();
    const Sample theirs = problem.runs[1].evaluations();
    Sample logarithms;
    for (std::size_t i = 0; i < ours.size(); ++i) {
      if (std::isfinite(ours[i]) && std::isfinite(theirs[i]))
        logarithms.push_back(std::log(ours[i] / theirs[i]));
    }
    if (logarithms.size() >= 2) samples.push_back(logarithms);
  }
  if (samples.empty()) return {std::move(name), Quantity::ratio, std::nullopt, "no problem that both solve"};
  return {std::move(name), Quantity::ratio, from_logarithm(stratified_mean(samples))};
}

}  // namespace evenstep::bench
