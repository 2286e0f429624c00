// The library's optimizers by name. To add one, add an entry to library_optimizers.

#include <Eigen/Core>

#include <evenstep/shell/outcomes.hpp>

#include "optimizers.hpp"
#include "registry/samplers.hpp"
#include "registry/solver.hpp"

namespace evenstep::bench {
namespace {

template <std::copyable Options>
void allow_for_equalities(Options& options) {
  if constexpr (requires { options.optimizer; }) {
    allow_for_equalities(options.optimizer);
  } else if constexpr (requires { options.equality_tolerance; }) {
    options.equality_tolerance = equality_tolerance;
  }
}

/// Asks and tells until the task is finished or the optimizer stops.
void search(const Task& task, AnyOptimizer& optimizer) {
  if (task.drive) return task.drive(task, optimizer);
  Eigen::VectorXd values;
  while (!task.finished() && !optimizer.stop_reason()) {
    const Points points = optimizer.ask();
    if (task.parts.constraints || task.parts.residuals) {
      optimizer.tell(task.outcome(points.col(0)));
      continue;
    }
    values.resize(points.cols());
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      if (task.finished()) return;
      values[i] = detail::total(task.outcome(points.col(i)));
    }
    optimizer.tell(values);
  }
}

template <Optimizer O>
Search search_with(const typename O::Options& options) {
  return [options](const Task& task) {
    typename O::Options seeded = options;
    seeded.seed = task.seed;
    allow_for_equalities(seeded);
    if constexpr (std::same_as<O, Auto>) {
      if (task.drive && !seeded.batch) seeded.batch = task.workers;
    }
    O optimizer(task.domain, seeded);
    if constexpr (!std::same_as<O, Auto>) {
      detail::require(O::Algorithm::traits.constraints || !task.parts.constraints,
                      "it cannot honour constraints");
    }
    search(task, optimizer);
  };
}

/// `read` fills the optimizer's options from the settings.
template <Optimizer O>
OptimizerEntry entry(const std::string& names, const std::string& description,
                     void (*read)(Settings&, typename O::Options&)) {
  return {names, description, [read](Settings& settings) {
            typename O::Options options;
            read(settings, options);
            return search_with<O>(options);
          }};
}

void read_sampler(Settings& settings, AnySampler::Options& field, const std::string& usual,
                  const std::string& key = "sampler") {
  const auto text = settings.text(key);
  const NamedSampler sampler = find_sampler(settings.what(key), text.value_or(usual));
  if (text) settings.accept(key, sampler.name);
  field = sampler.options;
}

using AnyCma = Cma<AnySampler>;

void read_cma(Settings& settings, AnyCma::Options& options) {
  read_sampler(settings, options.sampler, "sobol");
  settings.read("population", options.population);
  settings.read("parents", options.parents);
  settings.read("sequential", options.sequential);
  settings.read("pairwise", options.pairwise);
  settings.read("active", options.active);
  settings.read("bias-correction", options.bias_correction);
  settings.read("noisy", options.noisy);
  settings.read("textbook", options.textbook);
}

template <RestartStrategy Strategy>
void read_restarted_cma(Settings& settings, Restarts<AnyCma>::Options& options) {
  options.strategy = Strategy;
  read_cma(settings, options.optimizer);
  settings.read("max-restarts", options.max_restarts);
}

void read_auto(Settings& settings, Auto::Options& options) {
  settings.read("batch", options.batch);
  settings.read("local-search", options.local_search);
  settings.read("coordinate-search", options.coordinate_search);
  settings.read("local-restarts", options.local_restarts);
  settings.read("surrogate", options.surrogate);
  settings.read("noisy", options.noisy);
}

template <bool Improved>
void read_emna(Settings& settings, EmnaOptions<AnySampler, Improved>& options) {
  read_sampler(settings, options.sampler, Improved ? "sobol" : "mt");
  settings.read("population", options.population);
  settings.read("parents", options.parents);
  settings.read("covariance", options.covariance, {"isotropic", "diagonal", "full"});
  settings.read("reweighting", options.reweighting);
  settings.read("shrink", options.shrink, {"off", "always", "contracting"});
  settings.read("widen-on-slope", options.widen_on_slope);
}

template <Crossover C>
void read_mgg(Settings& settings, MggOptions<C, AnySampler>& options) {
  read_sampler(settings, options.sampler, "halton");
  read_sampler(settings, options.init_sampler, settings.text("sampler").value_or("halton"), "init-sampler");
  settings.read("population", options.population);
  settings.read("parents", options.parents);
  settings.read("children", options.children);
  settings.read("alpha", options.crossover.alpha);
  if constexpr (!std::same_as<C, Spx>) settings.read("beta", options.crossover.beta);
}

void read_es(Settings& settings, EsOptions<AnySampler>& options) {
  read_sampler(settings, options.sampler, "sobol");
  settings.read("population", options.population);
  settings.read("plus", options.plus);
  settings.read("sequential", options.sequential);
  settings.read("growth", options.growth);
}

void read_elitist_cma(Settings& settings, ElitistCmaOptions<AnySampler>& options) {
  read_sampler(settings, options.sampler, "sobol");
}

void read_billiard(Settings& settings, BilliardOptions<AnySampler>& options) {
  read_sampler(settings, options.sampler, "sobol");
  settings.read("population", options.population);
  settings.read("bounces", options.bounces);
  settings.read("walk", options.walk, {"billiard", "analytic-centre", "first-feasible"});
}

void read_hooke_jeeves(Settings& settings, HookeJeevesOptions& options) {
  settings.read("shrink", options.shrink);
}

void read_random_search(Settings& settings, RandomSearchOptions<AnySampler>& options) {
  read_sampler(settings, options.sampler, "sobol");
  settings.read("population", options.population);
}

}  // namespace

std::vector<OptimizerEntry> library_optimizers() {
  return {
      entry<Auto>("auto|default", "What minimize(f, domain) runs", read_auto),
      entry<AnyCma>("cma|cma-es|dcma", "Active CMA-ES with a full covariance", read_cma),
      entry<Restarts<AnyCma>>("ipop-cma|ipop|ipop-cma-es|restarts",
                              "CMA-ES, restarted with twice the population",
                              read_restarted_cma<RestartStrategy::ipop>),
      entry<Restarts<AnyCma>>("bipop-cma|bipop|bipop-cma-es",
                              "CMA-ES, restarted with large and small populations",
                              read_restarted_cma<RestartStrategy::bipop>),
      entry<SeparableCma<AnySampler>>("separable-cma|sep-cma|sep-cma-es", "CMA-ES with a diagonal covariance",
                                      read_cma),
      entry<LimitedMemoryCma<AnySampler>>("limited-memory-cma|lm-cma|lm-ma-es",
                                          "LM-MA-ES, for many variables", read_cma),
      entry<ElitistCma<AnySampler>>("elitist-cma|one-plus-one-cma|(1+1)-cma-es", "(1+1)-CMA-ES",
                                    read_elitist_cma),
      entry<Es<AnySampler>>("es", "Isotropic evolution strategy with one parent", read_es),
      entry<Emna<AnySampler>>("emna", "Fits a Gaussian to the best quarter of a large population",
                              read_emna<false>),
      entry<Iemna<AnySampler>>("iemna", "EMNA with quasi-random points, reweighting and faster shrinking",
                               read_emna<true>),
      entry<Mgg<Endx, AnySampler>>("mgg-endx|mgg|endx", "Genetic algorithm, extended normal crossover",
                                   read_mgg<Endx>),
      entry<Mgg<Undx, AnySampler>>("mgg-undx|undx", "Genetic algorithm, unimodal normal crossover",
                                   read_mgg<Undx>),
      entry<Mgg<Spx, AnySampler>>("mgg-spx|spx", "Genetic algorithm, simplex crossover", read_mgg<Spx>),
      entry<Breda<AnySampler>>("breda|breda-spheres", "The centre of a random sphere that fits the ranking",
                               read_billiard),
      entry<Breda<AnySampler, DiagonalQuadratics>>("breda-diagonal", "BREDA with axis-parallel quadratics",
                                                   read_billiard),
      entry<Breda<AnySampler, Quadratics>>("breda-quadratic|breda-quadratics",
                                           "BREDA with any convex quadratics", read_billiard),
      entry<Beda<AnySampler>>("beda|beda-spheres", "The centre of the mean sphere that fits the ranking",
                              read_billiard),
      entry<Beda<AnySampler, DiagonalQuadratics>>("beda-diagonal", "BEDA with axis-parallel quadratics",
                                                  read_billiard),
      entry<Beda<AnySampler, Quadratics>>("beda-quadratic|beda-quadratics", "BEDA with any convex quadratics",
                                          read_billiard),
      entry<HookeJeeves>("hooke-jeeves|hj|pattern-search", "Pattern search along the axes",
                         read_hooke_jeeves),
      entry<RandomSearch<AnySampler>>("random-search|random", "The sampler's points over the start region",
                                      read_random_search),
  };
}

}  // namespace evenstep::bench
