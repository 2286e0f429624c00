#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <evenstep/core/domain_access.hpp>
#include <evenstep/core/integers.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>
#include <evenstep/shell/outcomes.hpp>

#include "results/recorder.hpp"
#include "study/parallel.hpp"
#include "study/plan.hpp"

namespace evenstep::bench {
namespace {

Domain with_random_start(const Domain& domain, std::uint64_t seed) {
  Eigen::VectorXd start(domain.dimension());
  MersenneTwister(domain.dimension(), seed).uniform(start);
  const Eigen::VectorXd lower = domain.region_lower();
  const Eigen::VectorXd upper = domain.region_upper();
  for (Eigen::Index i = 0; i < start.size(); ++i) {
    const detail::Scale scale = detail::DomainAccess::scale(domain, i);
    const double t = std::lerp(scale.coordinate(lower[i]), scale.coordinate(upper[i]), start[i]);
    start[i] = std::clamp(scale.value(t), lower[i], upper[i]);
  }
  return domain.starting_at(start);
}

double feasible_value(const Outcome& outcome) {
  return detail::violation(outcome, equality_tolerance) == 0 ? detail::total(outcome) : detail::infinity;
}

}  // namespace

// FNV-1a, and then mixed so that similar texts differ in every bit.
std::uint64_t stable_hash(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3U;
  return detail::mix(hash);
}

Trial Plan::run(Trial trial, SimulatedWorkers* workers) const {
  const auto seed = [&](std::string_view purpose, std::int64_t search) {
    return stable_hash(fmt::format("{} {} {} {} {} {} {}", trial.seed, trial.function, trial.dimension,
                                   trial.instance, trial.repeat, purpose, search));
  };
  const Solver& solver = *std::find_if(solvers_.begin(), solvers_.end(), [&](const Solver& candidate) {
    return candidate.label == trial.label;
  });
  const Benchmark benchmark =
      functions_.make(trial.function, trial.dimension, trial.instance, seed("noise", 0));
  const catalogue::OutcomeFunction& function = benchmark.function;
  if (std::isfinite(function.optimum_value())) trial.optimum = function.optimum_value();

  Recorder recorder(trial, benchmark.unit);
  const auto recorded = [&](const Eigen::Ref<const Eigen::VectorXd>& x) {
    Outcome outcome = function(x);
    const bool failed = std::isnan(outcome.value);  // It scores nothing, whatever its true value.
    recorder.add(benchmark.noisy && !failed ? feasible_value(function.true_outcome(x))
                                            : feasible_value(outcome));
    return outcome;
  };
  const auto finished = [&] { return recorder.finished() || jobs_cancelled(); };
  Task task = solver.task_on({function.name(), function.domain(), recorded}, benchmark.parts);
  task.finished = finished;
  if (workers != nullptr) workers->take_over(task, seed("times", 0));
  try {
    for (std::int64_t search = 0; !finished() && (search == 0 || solver.restart); ++search) {
      const std::int64_t before = trial.evaluations;
      if (search > 0 || !benchmark.keeps_start)
        task.domain = with_random_start(function.domain(), seed("start", search));
      if (benchmark.first_step)
        task.domain = detail::DomainAccess::around_start(task.domain, *benchmark.first_step);
      task.seed = seed("optimizer", search);
      solver.search(task);
      if (trial.evaluations == before && !finished()) throw std::runtime_error("it evaluated no point");
    }
  } catch (const std::exception& error) {
    throw std::runtime_error(
        fmt::format("{} on {} at n = {}: {}", trial.label, trial.function, trial.dimension, error.what()));
  }
  trial.history.shrink_to_fit();
  return trial;
}

}  // namespace evenstep::bench
