#pragma once

#include <Eigen/Core>
#include <vector>

#include <evenstep/optimizers/auto/algorithm.hpp>
#include <evenstep/optimizers/auto/any_search.hpp>
#include <evenstep/optimizers/auto/searches/cma_es.hpp>
#include <evenstep/optimizers/auto/searches/coordinate_search.hpp>
#include <evenstep/optimizers/auto/searches/descent.hpp>
#include <evenstep/optimizers/auto/searches/lbfgs.hpp>
#include <evenstep/optimizers/auto/searches/local_restarts.hpp>
#include <evenstep/optimizers/auto/searches/noise_check.hpp>
#include <evenstep/optimizers/auto/searches/polish.hpp>
#include <evenstep/optimizers/auto/searches/sqp.hpp>
#include <evenstep/optimizers/auto/searches/trust_region.hpp>
#include <evenstep/optimizers/cma/diagonal_covariance.hpp>
#include <evenstep/optimizers/cma/full_covariance.hpp>
#include <evenstep/optimizers/cma/low_rank_covariance.hpp>

namespace evenstep::detail {

using FullCmaEs = CmaEs<FullCovariance<double, Eigen::Dynamic>>;
using SeparableCmaEs = CmaEs<DiagonalCovariance<double>>;
using LimitedMemoryCmaEs = CmaEs<LowRankCovariance<double>>;

template <Search S>
void add_if(bool wanted, const Situation& situation, std::vector<AnySearch>& searches) {
  if (wanted) searches.push_back(AnySearch::of(S(situation)));
}

/// Auto's searches, one to a line. The local ones run in this order.
template <Deferred>
std::vector<AnySearch> line_up(const Situation& situation) {
  const Conditions& is = situation.conditions;
  const bool models = is.by_outputs() && situation.options.local_search;
  const bool coordinates = is.by_values() && situation.options.coordinate_search && !models;
  const bool descents = is.by_values() && situation.options.local_search;
  std::vector<AnySearch> all;
  add_if<NoiseCheck>(is.partly_smooth, situation, all);
  add_if<Sqp<>>(models, situation, all);
  add_if<Descent<CoordinateSearch>>(coordinates && !is.informed, situation, all);
  add_if<Descent<TrustRegion<>>>(descents && is.few_variables, situation, all);
  add_if<Descent<Lbfgs<>>>(descents, situation, all);
  add_if<Descent<CoordinateSearch>>(coordinates && is.informed, situation, all);
  add_if<LocalRestarts<>>((models || descents) && situation.options.local_restarts, situation, all);
  add_if<Polish<FullCovariance<double, Eigen::Dynamic>>>(
      descents && !is.many_variables && situation.options.local_restarts, situation, all);
  add_if<FullCmaEs>(!is.many_variables, situation, all);
  add_if<SeparableCmaEs>(is.many_variables, situation, all);
  add_if<LimitedMemoryCmaEs>(is.many_variables && is.by_values(), situation, all);
  return all;
}

}  // namespace evenstep::detail
