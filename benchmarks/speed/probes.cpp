#include "speed/probes.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <random>

#include <evenstep/optimizers/cma.hpp>
#include <evenstep/samplers/halton.hpp>

#include "speed/own_time.hpp"

#ifndef EVENSTEP_PROBES
#define EVENSTEP_PROBES portable_probes
#endif

namespace evenstep::bench::speed {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

double cma_time(CmaKind kind, const Run& run) {
  if (kind == CmaKind::single_precision) return time_optimizer<Cma<Sobol, float>>(run);
  if (kind != CmaKind::fixed) return time_optimizer<Cma<>>(run, 1e6, kind == CmaKind::bounded);
  if (run.dimension == 2) return time_optimizer<Cma<Sobol, double, 2>>(run);
  return run.dimension == 10 ? time_optimizer<Cma<Sobol, double, 10>>(run) : detail::not_a_number;
}

double eigen_limit(int dimension) {
  const Eigen::Index n = dimension;
  const Eigen::Index lambda = detail::default_population(n);
  using Covariance = detail::FullCovariance<double, Eigen::Dynamic>;
  const Eigen::Index count =
      lambda * Covariance::lag(n, Covariance::constants(n, lambda, lambda / 2, true, detail::CmaRates::fast));
  MatrixXd z(n, count);
  MersenneTwister(n).normal(z);
  const MatrixXd weighted = z / static_cast<double>(10 * count);
  MatrixXd y = z;
  MatrixXd c = MatrixXd::Identity(n, n);
  MatrixXd a = c;
  return best_time([&](std::uint64_t /*seed*/) {
    y.noalias() = a.triangularView<Eigen::Lower>() * z;
    c.triangularView<Eigen::Lower>() += weighted * z.transpose();
    a.triangularView<Eigen::Lower>() = c;
    const Eigen::LLT<Eigen::Ref<MatrixXd>> factor(a);
    keep(y.data());
    return count;
  });
}

template <std::invocable<MatrixXd&> Fill>
double time_blocks(int dimension, Fill fill) {
  MatrixXd block(dimension, std::max(16, 4000 / dimension));
  return best_time([&](std::uint64_t /*seed*/) {
    fill(block);
    keep(block.data());
    return block.size();
  });
}

template <Sampler S>
double time_sampler(int dimension) {
  return time_blocks(dimension, [sampler = S(dimension)](MatrixXd& block) mutable { sampler.normal(block); });
}

double normal_time(Normals source, int dimension) {
  if (source == Normals::sobol) return time_sampler<Sobol>(dimension);
  if (source == Normals::mersenne_twister) return time_sampler<MersenneTwister>(dimension);
  if (source == Normals::halton) return time_sampler<Halton>(dimension);
  std::mt19937_64 engine;
  std::normal_distribution<double> normal;
  return time_blocks(dimension, [&](MatrixXd& block) {
    for (double& z : std::span(block.data(), static_cast<std::size_t>(block.size()))) z = normal(engine);
  });
}

}  // namespace

Probes EVENSTEP_PROBES() { return {cma_time, eigen_limit, normal_time}; }  // NOLINT(*-identifier-naming)

#ifdef EVENSTEP_LEAN
Probes portable_probes() { return native_probes(); }
#endif

}  // namespace evenstep::bench::speed
