#include <algorithm>
#include <cmath>
#include <limits>
#include <pagmo/algorithms/cmaes.hpp>
#include <pagmo/algorithms/de.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>
#include <utility>

#include "rivals/plain_task.hpp"

namespace evenstep::bench {
namespace {

/// pagmo needs a finite box. This half-width gives the [-5, 5] that is usual for bbob.
constexpr double box_radius = 2.5;
constexpr unsigned endless = std::numeric_limits<unsigned>::max() - 1;
constexpr double tolerance = 1e-12;

/// pagmo has no other way to be stopped from the objective.
struct Finished : std::exception {};

struct PagmoProblem {
  const PlainTask* task = nullptr;
  bool cut_to_bounds = false;

  pagmo::vector_double fitness(const pagmo::vector_double& x) const {
    if (task->finished && task->finished()) throw Finished();
    return {task->objective(x)};
  }

  std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
    pagmo::vector_double lower(task->start.size(), -box_radius);
    pagmo::vector_double upper(task->start.size(), box_radius);
    for (std::size_t i = 0; cut_to_bounds && i < lower.size(); ++i) {
      lower[i] = std::clamp(lower[i], task->lower[i], task->upper[i]);
      upper[i] = std::clamp(upper[i], task->lower[i], task->upper[i]);
    }
    return {lower, upper};
  }
};

void evolve_cmaes(const PlainTask& task, unsigned population, unsigned generations, double stop_below) {
  const auto seed = static_cast<unsigned>(task.seed);
  // The search starts at the best individual, with a step of sigma0 times the width of the box.
  pagmo::population start(pagmo::problem(PagmoProblem{&task, false}), 0, seed);
  start.push_back(task.start);
  // The others only set the size. With equal values, pagmo would take the population as converged.
  while (start.size() < population) start.push_back(task.start, {std::numeric_limits<double>::max()});
  pagmo::cmaes(generations, -1, -1, -1, -1, 0.5 / box_radius, stop_below, stop_below, false, false, seed)
      .evolve(start);
}

}  // namespace

void pagmo_cmaes(const PlainTask& task, unsigned population) try {
  if (population == 0) population = std::max(5U, 4 + static_cast<unsigned>(3 * std::log(task.start.size())));
  evolve_cmaes(task, population, endless, tolerance);
} catch (const Finished&) {
  return;
}

void pagmo_cmaes_for(const PlainTask& task, unsigned population, unsigned generations) {
  evolve_cmaes(task, population, generations, 0);
}

void pagmo_de(const PlainTask& task, unsigned population) try {
  if (population == 0) population = std::max(10U, 5 * static_cast<unsigned>(task.start.size()));
  const auto seed = static_cast<unsigned>(task.seed);
  const pagmo::population start(pagmo::problem(PagmoProblem{&task, true}), population, seed);
  pagmo::de(endless, 0.8, 0.9, 2, tolerance, tolerance, seed + 1).evolve(start);
} catch (const Finished&) {
  return;
}

}  // namespace evenstep::bench
