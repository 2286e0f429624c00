#pragma once

#include <Eigen/Core>
#include <concepts>
#include <memory>
#include <vector>

#include <evenstep/core/linkage.hpp>
#include <evenstep/optimizers/auto/searches/brent_step/coordinate_search.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/cma_es.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/polish.hpp>
#include <evenstep/optimizers/auto/searches/descent.hpp>
#include <evenstep/optimizers/auto/searches/integers/constrained_guide.hpp>
#include <evenstep/optimizers/auto/searches/integers/neighbours.hpp>
#include <evenstep/optimizers/auto/searches/integers/slice.hpp>
#include <evenstep/optimizers/auto/searches/lbfgs/lbfgs.hpp>
#include <evenstep/optimizers/auto/searches/multistart/local_restarts.hpp>
#include <evenstep/optimizers/auto/searches/noise_check.hpp>
#include <evenstep/optimizers/auto/searches/sqp/sqp_descent.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/trust_region.hpp>

namespace evenstep::detail {

template <std::derived_from<Search> S>
void add_if(bool wanted, const Situation& situation, std::vector<Cloned<Search>>& searches) {
  if (wanted) searches.push_back(make_search<S>(situation));
}

/// Adds a search for real variables, which works on a slice where there are integers too.
template <std::derived_from<Search> S>
void add_if(bool wanted, Slicing slicing, const Situation& situation, std::vector<Cloned<Search>>& searches) {
  if (!wanted || !situation.conditions.by_neighbours(situation.options))
    return add_if<S>(wanted, situation, searches);
  searches.push_back(std::make_unique<Slice>(situation, slicing, make_search<S>));
}

/// Auto's searches, one to a line. The local ones run in this order.
EVENSTEP_INLINE std::vector<Cloned<Search>> line_up(const Situation& situation) {
  using enum Slicing;
  const AutoOptions& options = situation.options;
  const Eigen::Index reals = std::ssize(free_axes(situation.space(), fixed));
  const Eigen::Index nearly_reals = std::ssize(free_axes(situation.space(), relaxed));
  // The integers are moved by sweeps, which compare values or else whole outcomes.
  const bool integers = situation.conditions.by_neighbours(options);
  const bool value_sweeps = integers && !situation.conditions.constrained;
  const bool wide = value_sweeps && nearly_reals > reals && nearly_reals <= Conditions::most_model_variables;
  // The other searches then see the real variables alone.
  const Conditions is = integers ? situation.conditions.within_slice(reals) : situation.conditions;
  const bool models = is.by_outputs() && options.local_search;
  const bool coordinates = is.by_values() && options.coordinate_search && !models;
  const bool descents = is.by_values() && options.local_search;
  const bool restarts = (models || descents) && options.local_restarts;
  const bool polish = descents && restarts && !is.many_variables;

  std::vector<Cloned<Search>> all;
  add_if<NoiseCheck>(is.partly_smooth, situation, all);
  add_if<Neighbours<AxisGuide<relaxed>>>(value_sweeps, situation, all);
  add_if<Descent<TrustRegion>>(wide, relaxed, situation, all);
  add_if<Neighbours<AxisGuide<fixed>>>(wide, situation, all);
  add_if<SqpDescent>(models, fixed, situation, all);
  add_if<Descent<CoordinateSearch>>(coordinates && !is.informed, fixed, situation, all);
  add_if<Descent<TrustRegion>>(descents && is.few_variables, fixed, situation, all);
  add_if<Descent<Lbfgs>>(descents, fixed, situation, all);
  add_if<Descent<CoordinateSearch>>(coordinates && is.informed, situation, all);
  add_if<Neighbours<QuadraticGuide>>(value_sweeps, situation, all);
  add_if<Neighbours<ConstrainedGuide>>(integers && !value_sweeps, situation, all);
  add_if<LocalRestarts>(restarts, following, situation, all);
  add_if<Polish>(polish, following, situation, all);
  add_if<FullCmaEs>(integers && descents, following, situation, all);
  add_if<FullCmaEs>(!is.many_variables, situation, all);
  add_if<SeparableCmaEs>(is.many_variables, situation, all);
  add_if<LimitedMemoryCmaEs>(is.many_variables && is.by_values(), situation, all);
  return all;
}

}  // namespace evenstep::detail
