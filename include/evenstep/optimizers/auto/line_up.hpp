#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <memory>
#include <vector>

#include <evenstep/core/linkage.hpp>
#include <evenstep/optimizers/auto/searches/brent_step/coordinate_search.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/cma_es.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/polish.hpp>
#include <evenstep/optimizers/auto/searches/descent.hpp>
#include <evenstep/optimizers/auto/searches/integers/axis_sweep.hpp>
#include <evenstep/optimizers/auto/searches/integers/neighbours.hpp>
#include <evenstep/optimizers/auto/searches/integers/slice.hpp>
#include <evenstep/optimizers/auto/searches/lbfgs/lbfgs.hpp>
#include <evenstep/optimizers/auto/searches/multistart/local_restarts.hpp>
#include <evenstep/optimizers/auto/searches/noise_check.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/trust_region_descent.hpp>

namespace evenstep::detail {

template <SearchMethod S>
void add(const Situation& situation, std::vector<Cloned<Search>>& searches) {
  if (S::suits(situation)) searches.push_back(make_search<S>(situation));
}

/// Adds a search for real variables that works on a slice, where there are integers too.
template <SearchMethod S>
void add_sliced(Slicing kind, const Situation& situation, std::vector<Cloned<Search>>& searches) {
  if (Slice::suits<S>(situation, kind))
    searches.push_back(std::make_unique<Slice>(situation, kind, make_search<S>));
}

/// Adds it in both forms, of which at most one suits: on the whole space if all variables are real, and else
/// on a slice.
template <SearchMethod S>
void add(Slicing kind, const Situation& situation, std::vector<Cloned<Search>>& searches) {
  add<S>(situation, searches);
  add_sliced<S>(kind, situation, searches);
}

/// Any change to the line-up or to the state of a search raises it. The searches of a checkpoint with another
/// start again from its record.
EVENSTEP_INLINE std::uint64_t searches_version() { return 16; }

/// Auto's searches, one to a line. The local ones run in this order, and CMA-ES comes last.
EVENSTEP_INLINE std::vector<Cloned<Search>> line_up(const Situation& situation) {
  using enum Slicing;
  std::vector<Cloned<Search>> all;
  add<NoiseCheck>(situation, all);
  add<AxisSweep>(situation, all);
  add_sliced<TrustRegionDescent>(relaxed, situation, all);
  add<Descent<CoordinateSearch>>(fixed, situation, all);
  add<TrustRegionDescent>(fixed, situation, all);
  add<Descent<Lbfgs>>(fixed, situation, all);
  add<Neighbours>(situation, all);
  add<LocalRestarts>(following, situation, all);
  add<Polish>(situation, all);
  add<FullCmaEs>(situation, all);
  add<SeparableCmaEs>(situation, all);
  add<LimitedMemoryCmaEs>(situation, all);
  return all;
}

}  // namespace evenstep::detail
