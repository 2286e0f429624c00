// The library's optimizers by name. To add one, add an entry to library_optimizers.

#include <Eigen/Core>

#include <evenstep/evenstep.hpp>

#include "registry/samplers.hpp"
#include "registry/solver.hpp"

namespace evenstep::bench {
namespace {

/// Asks and tells until the task is finished or the optimizer stops.
template <Optimizer O>
Search search_with(const typename O::Options& options) {
  return [options](const Task& task) {
    typename O::Options seeded = options;
    seeded.seed = task.seed;
    O optimizer(task.domain, seeded);
    Eigen::VectorXd values;
    while (!task.finished() && !optimizer.stop_reason()) {
      const auto points = optimizer.ask();
      values.resize(points.cols());
      for (Eigen::Index i = 0; i < points.cols(); ++i) {
        if (task.finished()) return;
        values[i] = task.objective(points.col(i));
      }
      optimizer.tell(values);
    }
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
}

template <RestartStrategy Strategy>
void read_restarted_cma(Settings& settings, Restarts<AnyCma>::Options& options) {
  options.strategy = Strategy;
  read_cma(settings, options.optimizer);
  settings.read("max-restarts", options.max_restarts);
}

void read_auto(Settings& settings, Auto::Options& options) {
  settings.read("batch", options.batch);
  settings.read("noisy", options.noisy);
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
  };
}

}  // namespace evenstep::bench
