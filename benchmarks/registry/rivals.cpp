#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <evenstep/shell/outcomes.hpp>

#include "registry/solver.hpp"
#include "rivals/levenberg_marquardt.hpp"
#include "rivals/plain_task.hpp"

namespace evenstep::bench {
namespace {

using Configure = std::function<Search(Settings&)>;

PlainOutcome plain_outcome(const Outcome& outcome) {
  const auto finite = [](double value) { return std::fmin(value, PlainTask::huge); };
  PlainOutcome plain{finite(detail::total(outcome)), {}, {}};
  for (const double g : outcome.constraints) plain.constraints.push_back(finite(g));
  for (const double h : outcome.equalities) plain.equalities.push_back(finite(h));
  return plain;
}

/// Gives a rival what the library's optimizers get from the shell: scaled variables without the fixed ones,
/// points moved into the bounds and to whole numbers, and a large value in place of NaN.
void search_plainly(const Task& task, const std::function<void(const PlainTask&)>& rival,
                    bool takes_constraints = false) {
  detail::require(takes_constraints || !task.parts.constraints, "it cannot honour constraints");
  const Domain& domain = task.domain;
  constexpr Eigen::Index most_variables = 2000;
  if (domain.dimension() > most_variables) {
    throw std::invalid_argument(fmt::format("rivals take at most {} variables", most_variables));
  }
  PlainTask plain{{}, {}, {}, task.seed, {}, task.finished, {}, equality_tolerance};
  std::vector<Eigen::Index> free;
  for (Eigen::Index i = 0; i < domain.dimension(); ++i) {
    if (domain.lower()[i] == domain.upper()[i]) continue;
    const auto scaled = [&](const Eigen::VectorXd& x) {
      return (x[i] - domain.centre()[i]) / domain.step()[i];
    };
    free.push_back(i);
    plain.start.push_back(scaled(domain.start()));
    plain.lower.push_back(scaled(domain.lower()));
    plain.upper.push_back(scaled(domain.upper()));
  }
  Eigen::VectorXd x = domain.start();
  plain.outcome = [&](std::span<const double> y) {
    for (std::size_t j = 0; j < free.size(); ++j) {
      const Eigen::Index i = free[j];
      x[i] = std::clamp(domain.centre()[i] + domain.step()[i] * y[j], domain.lower()[i], domain.upper()[i]);
    }
    for (const Eigen::Index i : domain.integers()) {
      x[i] = std::clamp(std::round(x[i]), std::ceil(domain.lower()[i]), std::floor(domain.upper()[i]));
    }
    return plain_outcome(task.outcome(x));
  };
  plain.objective = [&](std::span<const double> y) { return plain.outcome(y).value; };
  if (!task.finished()) rival(plain);
}

[[maybe_unused]] Configure plain_rival(void (*rival)(const PlainTask&), bool takes_constraints = false) {
  return [=](Settings& /*settings*/) -> Search {
    return [=](const Task& task) { search_plainly(task, rival, takes_constraints); };
  };
}

[[maybe_unused]] Configure population_rival(void (*rival)(const PlainTask&, unsigned)) {
  return [rival](Settings& settings) -> Search {
    unsigned population = 0;
    if (const auto text = settings.text("population")) {
      population = static_cast<unsigned>(parse_count(settings.what("population"), *text, 5, 100'000));
      settings.accept("population", std::to_string(population));
    }
    return [rival, population](const Task& task) {
      search_plainly(task, [&](const PlainTask& plain) { rival(plain, population); });
    };
  };
}

}  // namespace

std::vector<OptimizerEntry> rival_optimizers() {
  std::vector<OptimizerEntry> rivals = {
      {"pagmo-cma|pagmo-cmaes|pagmo", "CMA-ES, from the pagmo library", {}},
      {"pagmo-de|de|differential-evolution", "Differential evolution rand/1/exp, from the pagmo library", {}},
      {"bobyqa|nlopt-bobyqa", "Powell's quadratic trust region, from the NLopt library", {}},
      {"nelder-mead|nlopt-nelder-mead|nm|simplex", "The Nelder-Mead simplex, from the NLopt library", {}},
      {"cobyla|nlopt-cobyla", "Powell's linear trust region with constraints, from the NLopt library", {}},
      {"slsqp|nlopt-slsqp", "Kraft's SQP on forward differences, from the NLopt library", {}},
      {"levenberg-marquardt|lm",
       "Least squares on forward differences, from Eigen's unsupported modules",
       {}},
  };
#ifdef EVENSTEP_HAVE_PAGMO
  rivals[0].configure = population_rival(pagmo_cmaes);
  rivals[1].configure = population_rival(pagmo_de);
#endif
#ifdef EVENSTEP_HAVE_NLOPT
  rivals[2].configure = plain_rival(nlopt_bobyqa);
  rivals[3].configure = plain_rival(nlopt_nelder_mead);
  rivals[4].configure = plain_rival(nlopt_cobyla, true);
  rivals[5].configure = plain_rival(nlopt_slsqp, true);
#endif
#ifdef EVENSTEP_HAVE_MINPACK
  rivals[6].configure = [](Settings& settings) -> Search {
    double noise = 0;
    settings.read("noise", noise);
    detail::require(noise >= 0 && noise < 1, settings.what("noise"), " = ", noise,
                    " must be from 0 to below 1");
    return [noise](const Task& task) { levenberg_marquardt(task, noise); };
  };
#endif
  return rivals;
}

}  // namespace evenstep::bench
