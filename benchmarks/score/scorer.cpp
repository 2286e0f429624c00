#include "score/scorer.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "study/parallel.hpp"
#include "study/plan.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

/// A standard error needs so many trials on each problem.
constexpr std::size_t least_trials = 2;

}  // namespace

Scorer::Scorer(ScoreChoices choices, unsigned threads)
    : choices_(std::move(choices)),
      instances_(parse_list("--instances", choices_.instances, 1, max_instance)),
      threads_(threads) {
  if (instances_.size() < least_trials) {
    throw std::invalid_argument("--instances: a standard error needs two or more, such as 16-25");
  }
  parse_count("--seed", choices_.seed, 0, max_seed);
  const std::vector<Solver> solvers = make_solvers({choices_.optimizer}, {}, {});
  if (solvers.size() > 1 || solvers.front().is_rival) {
    throw std::invalid_argument(
        "score takes one optimizer of the library; `compare` takes several, and rivals");
  }
}

ScoredProblems Scorer::run(const Protocol& protocol) const {
  StudyArguments study{.command = "score",
                       .optimizers = {choices_.optimizer},
                       .functions = {protocol.functions},
                       .trials = "1",
                       .budget = protocol.budget,
                       .target = protocol.target,
                       .nist = choices_.nist,
                       .seed = choices_.seed};
  if (!protocol.rival.empty()) study.optimizers.push_back(protocol.rival);
  if (!protocol.dimensions.empty()) study.dimensions = {protocol.dimensions};
  if (protocol.disturbance) study.options = protocol.disturbance->options;
  const std::size_t count = std::max(least_trials, instances_.size() * protocol.tenths / 10);
  if (protocol.fixed_instance.empty()) {
    for (std::size_t i = 0; i < count; ++i) study.instances.push_back(std::to_string(instances_[i]));
  } else {
    study.instances = {protocol.fixed_instance};
    study.trials = std::to_string(count);
  }

  const Plan plan(study, Functions({}, choices_.nist, protocol.disturbance));
  std::vector<Trial> trials = plan.trials();
  run_jobs(trials.size(), threads_, [&](std::size_t i) {
    SimulatedWorkers workers({.count = protocol.workers});
    trials[i] = plan.run(trials[i], protocol.workers > 0 ? &workers : nullptr);
  });
  return Study(std::move(trials)).problems;
}

}  // namespace evenstep::bench
