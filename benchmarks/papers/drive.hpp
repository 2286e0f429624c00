#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>

#include <evenstep/catalogue.hpp>

#include "optimizers.hpp"
#include "registry/samplers.hpp"
#include "study/parallel.hpp"

// The experiments use ask and tell, since each paper has its own rule for when a run ends.
namespace evenstep::bench::papers {

using catalogue::Function;
using AnyCma = Cma<AnySampler>;

inline AnySampler::Options sampler(std::string_view name) { return find_sampler("sampler", name).options; }

/// Evaluates and tells the next batch, or its first `most` points. Returns their values.
template <Optimizer O, std::invocable<Function::Point> F>
Eigen::VectorXd step(O& optimizer, const F& f, std::int64_t most = Count::unlimited) {
  if (jobs_cancelled()) throw Interrupted();
  const Points points = optimizer.ask();
  Eigen::VectorXd values(std::min(points.cols(), most));
  for (Eigen::Index i = 0; i < values.size(); ++i) values[i] = f(points.col(i));
  optimizer.tell(values);
  return values;
}

/// Goes on, past any stop, until exactly `budget` evaluations are spent.
template <Optimizer O, std::invocable<Function::Point> F>
Result spend(O& optimizer, const F& f, std::int64_t budget) {
  while (optimizer.evaluations() < budget) step(optimizer, f, budget - optimizer.evaluations());
  return optimizer.result();
}

/// The mean change of ln σ per iteration under random selection in 10 variables, over 300 iterations that
/// follow `skipped` others.
template <Optimizer O>
double drift(typename O::Options options, std::uint64_t seed, int skipped) {
  const Function noise = catalogue::with_additive_noise(
      {"zero", Domain::around(Eigen::VectorXd::Zero(10), 1), [](const Function::Point&) { return 0; }}, 1,
      seed);
  options.seed = seed;
  O optimizer(noise.domain(), options);
  while (optimizer.iterations() < skipped) step(optimizer, noise);
  const double first = optimizer.sigma();
  while (optimizer.iterations() < skipped + 300) step(optimizer, noise);
  return std::log(optimizer.sigma() / first) / 300;
}

}  // namespace evenstep::bench::papers
