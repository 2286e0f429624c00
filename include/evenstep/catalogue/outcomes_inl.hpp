#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <evenstep/catalogue/cec2006.hpp>
#include <evenstep/catalogue/design.hpp>
#include <evenstep/catalogue/draws.hpp>
#include <evenstep/catalogue/more_wild.hpp>
#include <evenstep/catalogue/outcomes.hpp>
#include <evenstep/core/linkage.hpp>

namespace evenstep::detail::catalogue {

inline std::vector<ConstrainedProblem> constrained_problems() {
  std::vector<ConstrainedProblem> all = cec2006::problems();
  for (ConstrainedProblem& problem : design::problems()) all.push_back(std::move(problem));
  return all;
}

}  // namespace evenstep::detail::catalogue

namespace evenstep::catalogue {

EVENSTEP_INLINE std::vector<Entry> outcome_entries() {
  namespace parts = detail::catalogue;
  std::vector<Entry> all;
  for (const parts::ConstrainedProblem& problem : parts::constrained_problems())
    all.push_back({problem.name, problem.description, std::ssize(problem.lower), true});
  std::size_t index = 0;
  for (const parts::more_wild::Problem& problem : parts::more_wild::problems())
    all.push_back({parts::more_wild::name(index++), problem.description, std::ssize(problem.start), true});
  return all;
}

EVENSTEP_INLINE OutcomeFunction make_outcome(std::string_view name, std::uint64_t seed) {
  namespace parts = detail::catalogue;
  for (const parts::ConstrainedProblem& problem : parts::constrained_problems())
    if (name == problem.name) return problem.make(seed);
  std::size_t index = 0;
  for (const parts::more_wild::Problem& problem : parts::more_wild::problems())
    if (name == parts::more_wild::name(index++)) return problem.make(std::string(name));
  detail::refuse("catalogue: name = \"", name,
                 "\" is unknown; it must be one of catalogue::outcome_entries()");
}

EVENSTEP_INLINE OutcomeFunction with_residual_noise(const OutcomeFunction& f, double deviation,
                                                    std::uint64_t seed) {
  using namespace detail::catalogue;
  detail::require(std::isfinite(deviation) && deviation >= 0, "with_residual_noise: deviation = ", deviation,
                  " must be finite and at least 0");
  return f.observed_as("residual-noise(" + f.name() + ")",
                       [f, deviation, draws = Draws(seed, Purpose::noise)](const OutcomeFunction::Point& x) {
                         Outcome outcome = f(x);
                         for (double& r : outcome.residuals) r *= 1 + deviation * draws.normal();
                         return outcome;
                       });
}

EVENSTEP_INLINE OutcomeFunction without_residuals(const OutcomeFunction& f) {
  return f.observed_as("without-residuals(" + f.name() + ")", [f](const OutcomeFunction::Point& x) {
    Outcome outcome = f(x);
    outcome.value += outcome.residuals.squaredNorm();
    outcome.residuals.resize(0);
    return outcome;
  });
}

EVENSTEP_INLINE OutcomeFunction with_bands(const OutcomeFunction& f, double tolerance) {
  detail::require(std::isfinite(tolerance) && tolerance >= 0, "with_bands: tolerance = ", tolerance,
                  " must be finite and at least 0");
  return f.observed_as("bands(" + f.name() + ")", [f, tolerance](const OutcomeFunction::Point& x) {
    Outcome outcome = f(x);
    std::vector<double> all(outcome.constraints.begin(), outcome.constraints.end());
    for (const double h : outcome.equalities) all.push_back(std::abs(h) - tolerance);
    outcome.constraints = all;
    outcome.equalities.resize(0);
    return outcome;
  });
}

}  // namespace evenstep::catalogue
