// The suites of the score. To add one, write a function that gives its figures, and list it in score_suites.

#include "score/suites.hpp"

#include <fmt/format.h>

#include <array>
#include <cstddef>

#include "registry/disturbances.hpp"
#include "score/measures.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

using ScoreFigures = std::vector<Figure>;

/// A dimension of bbob, and the tenths of the instances that it runs on.
struct BbobSize {
  const char* n;
  std::size_t tenths;
};

// Fewer instances save time and widen the standard errors. One at n = 20 takes as long as a dozen at n = 10.
constexpr std::array<BbobSize, 4> sizes_of_bbob = {{{"2", 10}, {"5", 10}, {"10", 10}, {"20", 2}}};
constexpr std::array<BbobSize, 2> sizes_on_workers = {{{"5", 5}, {"10", 4}}};
constexpr std::array<BbobSize, 2> sizes_under_disturbances = {{{"5", 5}, {"10", 2}}};
constexpr std::size_t tenths_of_slow_problems = 5;
/// Only the seed tells such trials apart, and the first descent does not depend on it.
constexpr std::size_t tenths_from_fixed_starts = 3;

#ifdef EVENSTEP_HAVE_NLOPT
constexpr bool have_nlopt = true;
#else
constexpr bool have_nlopt = false;
#endif

void add_problems(ScoredProblems& problems, const ScoredProblems& more) {
  problems.insert(problems.end(), more.begin(), more.end());
}

void add_solved_and_evaluations(ScoreFigures& figures, const std::string& name,
                                const ScoredProblems& problems) {
  figures.push_back(trials_solved(name + " solved in 100n", problems, 100));
  figures.push_back(trials_solved(name + " solved in 1000n", problems, 1000));
  figures.push_back(evaluations_needed(name + " evaluations", problems));
}

void add_targets(ScoreFigures& figures, const std::string& name, const ScoredProblems& problems,
                 const Sample& factors) {
  for (const double factor : factors)
    figures.push_back(targets_reached(fmt::format("{} in {}n", name, factor), problems, {factor}));
}

ScoreFigures score_nist(const Scorer& scorer) {
  ScoredProblems problems;
  for (const char* start : {"1", "2"})
    add_problems(
        problems,
        scorer.run({.functions = "nist", .tenths = tenths_from_fixed_starts, .fixed_instance = start}));
  ScoreFigures figures;
  add_solved_and_evaluations(figures, "regressions", problems);
  return figures;
}

ScoreFigures score_fits(const Scorer& scorer) {
  ScoreFigures figures;
  add_solved_and_evaluations(figures, "more-wild",
                             scorer.run({.functions = "more-wild", .tenths = tenths_from_fixed_starts}));
  const ScoredProblems noisy = scorer.run({.functions = "more-wild-noisy",
                                           .budget = "100n",
                                           .target = "1e-3",
                                           .tenths = tenths_of_slow_problems});
  figures.push_back(data_profile_at("noisy solved in 25(n+1)", noisy, 1e-3, 25));
  figures.push_back(evaluations_needed("noisy evaluations", noisy));
  add_solved_and_evaluations(figures, "curves",
                             scorer.run({.functions = "fits", .budget = "10000n", .target = "1e-7"}));
  return figures;
}

ScoreFigures score_mixed(const Scorer& scorer) {
  const ScoredProblems problems = scorer.run({.functions = "mixed", .dimensions = "6", .budget = "20000"});
  ScoreFigures figures = {trials_solved("solved in 1000n", problems, 1000)};
  for (const ProblemRuns& problem : problems)
    figures.push_back(evaluations_needed("evaluations on " + problem.function, {problem}));
  return figures;
}

ScoreFigures score_bounds(const Scorer& scorer) {
  const ScoredProblems problems = scorer.run(
      {.functions = "bounds", .tenths = tenths_of_slow_problems, .rival = have_nlopt ? "bobyqa" : ""});
  ScoreFigures figures;
  add_solved_and_evaluations(figures, "problems", problems);
  const std::string name = "evaluations over BOBYQA's";
  figures.push_back(have_nlopt ? evaluations_over_rival(name, problems)
                               : Figure{name, Quantity::ratio, std::nullopt, "NLopt is not in this build"});
  return figures;
}

ScoreFigures score_constraints(const Scorer& scorer) {
  ScoreFigures figures;
  for (const char* suite : {"inequalities", "equalities"})
    add_solved_and_evaluations(figures, suite,
                               scorer.run({.functions = suite, .tenths = tenths_of_slow_problems}));
  return figures;
}

ScoreFigures score_workers(const Scorer& scorer) {
  ScoreFigures figures;
  for (const int workers : {8, 32}) {
    for (const auto& [n, its_tenths] : sizes_on_workers) {
      add_targets(
          figures, fmt::format("on {} at n={}", workers, n),
          scorer.run({.functions = "bbob", .dimensions = n, .tenths = its_tenths, .workers = workers}),
          {100, 1000});
    }
  }
  return figures;
}

ScoreFigures score_disturbances(const Scorer& scorer) {
  ScoreFigures figures;
  for (const Disturbance& disturbance : disturbances()) {
    ScoredProblems problems;
    for (const auto& [n, its_tenths] : sizes_under_disturbances) {
      add_problems(
          problems,
          scorer.run(
              {.functions = "bbob", .dimensions = n, .tenths = its_tenths, .disturbance = disturbance}));
    }
    add_targets(figures, first_spelling(disturbance.names), problems, {100, 1000});
  }
  return figures;
}

ScoreFigures score_bbob(const Scorer& scorer) {
  const Sample factors = {10, 100, 1000, 10'000};
  ScoreFigures figures;
  ScoredProblems all;
  for (const auto& [n, its_tenths] : sizes_of_bbob) {
    const ScoredProblems problems =
        scorer.run({.functions = "bbob", .dimensions = n, .budget = "10000n", .tenths = its_tenths});
    add_targets(figures, fmt::format("n={}", n), problems, factors);
    add_problems(all, problems);
  }
  figures.push_back(targets_reached("mean of the 16 cells", all, factors));
  return figures;
}

}  // namespace

std::vector<ScoreSuite> score_suites() {
  return {
      {.names = "nist",
       .description = "NIST's regressions, from both starts",
       .measure = score_nist,
       .needs_nist = true},
      {"fits", "Moré and Wild's residuals, exact and noisy, and the curve fits as values alone", score_fits},
      {"mixed", "integers and categories", score_mixed},
      {"bounds", "values alone, with the minimum on a bound", score_bounds},
      {"constraints", "CEC 2006 and the design problems", score_constraints},
      {"workers", "the share of bbob's targets, on workers that do not wait", score_workers},
      {"disturbances|disturb", "the share of bbob's targets, as the mean of n = 5 and 10",
       score_disturbances},
      {"bbob", "the share of targets", score_bbob},
  };
}

}  // namespace evenstep::bench
