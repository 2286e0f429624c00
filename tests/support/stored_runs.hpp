#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include <evenstep/evenstep.hpp>
#include <evenstep/storage/checkpoint_format.hpp>

#include "support/optimizers.hpp"

/// One small run of each optimizer, for the fixtures and the fuzzer. The fixtures depend on every number
/// here, so only add to the list.
namespace stored_runs {

namespace es = evenstep;
using Eigen::VectorXd;
using Sampler = support::AnySampler;
using support::Kind;

inline double bowl(const VectorXd& x) {
  if (!x.allFinite() || x.minCoeff() < -3 || x.maxCoeff() > 4)
    throw std::logic_error("a point out of bounds");
  double sum = 0;
  for (Eigen::Index i = 0; i < x.size(); ++i) sum += static_cast<double>(i + 1) * (x[i] - 1) * (x[i] - 1);
  return sum + x[0] * x[1] / 2;
}

inline VectorXd wall(const VectorXd& x) { return VectorXd::Constant(1, x[0] - 0.5); }

struct StoredRun {
  std::string name;
  /// The evaluations after which its fixture was saved.
  std::int64_t evaluations;
  /// Loads a checkpoint, unless that is empty, evaluates up to `more` points, and gives the new checkpoint.
  std::function<std::string(const std::string& checkpoint, std::int64_t more, es::Result& result)> advance;
};

using AnyOptimizer = es::detail::AnyOptimizer;
using Solve = std::function<es::Result(AnyOptimizer&, const es::RunOptions&)>;

inline StoredRun stored(const std::string& name, std::int64_t evaluations, const AnyOptimizer& fresh,
                        const Solve& solve) {
  return {name, evaluations, [=](const std::string& checkpoint, std::int64_t more, es::Result& result) {
            AnyOptimizer optimizer = fresh;
            std::istringstream in(checkpoint);
            if (!checkpoint.empty()) es::load(in, optimizer);
            result = solve(optimizer, {.max_evaluations = optimizer.evaluations() + more});
            std::ostringstream out;
            es::save(out, optimizer);
            return out.str();
          }};
}

inline Solve solving_bowl(bool constrained) {
  return [constrained](AnyOptimizer& optimizer, const es::RunOptions& limits) {
    return constrained ? es::minimize(es::constrained(bowl, wall), optimizer, limits)
                       : es::minimize(bowl, optimizer, limits);
  };
}

template <typename O>
StoredRun stored(const std::string& name, std::int64_t evaluations, const typename O::Options& options,
                 bool constrained = false) {
  return stored(name, evaluations, O(es::Domain::box({-3, -3, -3}, {4, 4, 4}), options),
                solving_bowl(constrained));
}

inline std::vector<StoredRun> all() {
  using Cma = es::Cma<Sampler>;
  return {
      stored<Cma>("cma", 45, {}),
      stored<Cma>("cma-constrained", 45, {.sampler = holding(Kind::halton)}, true),
      stored<Cma>("cma-noisy", 45, {.noisy = true, .sampler = holding(Kind::own)}),
      stored<Cma>("cma-sequential", 45,
                  {.population = 4, .parents = 1, .sequential = true, .sampler = holding(Kind::mirrored)}),
      stored<es::SeparableCma<Sampler>>("separable-cma", 45, {.sampler = holding(Kind::orthogonal)}),
      stored<es::LimitedMemoryCma<Sampler>>("limited-memory-cma", 45, {.sampler = holding(Kind::box_muller)}),
      stored<es::Restarts<Cma>>("restarts", 2001, {.strategy = es::RestartStrategy::bipop}),
      stored<es::ElitistCma<Sampler>>("elitist-cma", 45, {}),
      stored<es::Es<Sampler>>("es", 45, {}),
      stored<es::Emna<Sampler>>("emna", 45, {.population = 20, .sampler = holding(Kind::mersenne_twister)}),
      stored<es::Iemna<Sampler>>("iemna", 45, {.population = 20}),
      stored<es::Mgg<es::Endx, Sampler>>("mgg", 45, {.population = 12, .children = 10}),
      stored<es::Breda<Sampler>>("breda", 9, {}),
      stored<es::Beda<Sampler>>("beda", 9, {}),
      stored<es::HookeJeeves>("hooke-jeeves", 15, {}),
      stored<es::RandomSearch<Sampler>>("random-search", 15, {}),
      stored<es::Auto>("auto-early", 12, {}),
      stored<es::Auto>("auto", 301, {.batch = 4}),
      stored<es::Auto>("auto-constrained", 45, {}, true),
  };
}

/// Loads a payload under a valid checksum, and goes on from it. Says whether it was accepted.
inline bool survives(const StoredRun& run, const std::string& payload) {
  try {
    es::Result result;
    run.advance(es::detail::sealed(payload), 25, result);
    return true;
  } catch (const es::CheckpointError&) {
    return false;
  } catch (const std::invalid_argument&) {
    return false;  // Such as a stored number of constraints that is not the problem's.
  }
}

inline std::string payload_of(const std::string& checkpoint) {
  std::istringstream in(checkpoint);
  return es::detail::unsealed(in);
}

}  // namespace stored_runs
