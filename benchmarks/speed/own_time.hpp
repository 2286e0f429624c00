#pragma once

#include <Eigen/Core>
#include <cstdint>

#include <evenstep/samplers/mersenne_twister.hpp>
#include <evenstep/shell/any_optimizer.hpp>

#include "speed/probes.hpp"
#include "speed/stopwatch.hpp"

namespace evenstep::bench::speed {

[[gnu::noinline]] inline void evaluate(const Eigen::VectorXd& weights, const Points& points, double* values) {
  for (Eigen::Index i = 0; i < points.cols(); ++i) values[i] = weights.dot(points.col(i).cwiseAbs2());
}

/// On an ellipsoid along the axes, from a start in [-4, 4]^n with step 2.
template <Optimizer O>
double time_optimizer(const Run& run, double condition = 1e6, bool bounded = false) {
  const Eigen::Index n = run.dimension;
  const Eigen::VectorXd weights = Eigen::pow(condition, Eigen::ArrayXd::LinSpaced(n, 0, 1));
  Eigen::VectorXd start(n);
  MersenneTwister(n, 1).uniform(start);
  Domain domain = Domain::around(Eigen::VectorXd::Zero(n), 2).starting_at(8 * start.array() - 4);
  if (bounded)
    domain = domain.bounded(Eigen::VectorXd::Constant(n, -1000), Eigen::VectorXd::Constant(n, 1000));

  typename O::Options options;
  if (run.population > 0) options.population = run.population;
  const Eigen::MatrixXd batch = O(domain, options).ask();
  Eigen::VectorXd values(batch.cols() + 1000);
  const double objective = best_time([&](std::uint64_t /*seed*/) {
    evaluate(weights, {batch.data(), n, batch.cols()}, values.data());
    keep(values.data());
    return batch.cols();
  });
  const double whole = best_time([&](std::uint64_t seed) {
    options.seed = seed;
    O optimizer(domain, options);
    while (optimizer.evaluations() < run.evaluations) {
      const Points points = optimizer.ask();
      evaluate(weights, points, values.data());
      optimizer.tell(values.head(points.cols()));
    }
    return optimizer.evaluations();
  });
  return whole - objective;
}

}  // namespace evenstep::bench::speed
