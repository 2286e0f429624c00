#include "score/score.hpp"

#include <unistd.h>

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <sstream>
#include <string>
#include <vector>

#include "score/measures.hpp"
#include "score/stored_figures.hpp"
#include "support/catch.hpp"
#include "text/files.hpp"

namespace score_test {

using namespace evenstep::bench;
namespace fs = std::filesystem;

/// Trials at n = 2 with a budget of 2,000, which reach the target at these evaluations, or never for 0.
Runs solved_at(const std::vector<std::int64_t>& counts) {
  Runs runs;
  for (const std::int64_t count : counts) {
    Trial& trial = runs.trials.emplace_back();
    trial.dimension = 2;
    trial.budget = 2000;
    trial.target = 1e-8;
    trial.history = {{1, 1000}};
    if (count > 0) trial.history.push_back({count, 0});
  }
  return runs;
}

ProblemRuns problem(const std::vector<Runs>& runs) { return {"f", 2, 2000, 1e-8, true, runs}; }

TEST_CASE("A figure's standard error has the spread within problems, and not that between them") {
  const ScoredProblems apart = {problem({solved_at({10, 10})}), problem({solved_at({0, 0})})};
  CHECK(trials_solved("", apart, 100).estimate->mean == 0.5);
  CHECK(trials_solved("", apart, 100).estimate->standard_error == 0);

  // The first problem's mean has a standard error of 1/2, and half of the weight.
  const ScoredProblems spread = {problem({solved_at({200, 201})}), problem({solved_at({5, 5, 5, 5})})};
  CHECK(trials_solved("", spread, 100).estimate->mean == 0.75);
  CHECK(trials_solved("", spread, 100).estimate->standard_error == Approx(0.25));
  CHECK(data_profile_at("", spread, 1e-3, 67).estimate->mean == 1);
  CHECK(data_profile_at("", spread, 1e-3, 66).estimate->mean == 0.5);
}

TEST_CASE("Shares of one trial at several budgets do not count as independent") {
  const ScoredProblems problems = {problem({solved_at({10, 0})})};
  const Estimate estimate = *targets_reached("", problems, {10, 100, 1000}).estimate;
  CHECK(estimate.mean == Approx(0.5));
  CHECK(estimate.standard_error == Approx(0.5));
  CHECK(targets_reached("", problems, {1, 10}).estimate->mean == Approx(0.25));
}

TEST_CASE("A miss counts as the budget in the evaluations, and is left out of a ratio") {
  const Estimate needed = *evaluations_needed("", {problem({solved_at({20, 0})})}).estimate;
  CHECK(needed.mean == Approx(200));
  CHECK(needed.standard_error == Approx(200 * std::log(10)));

  const ProblemRuns both = problem({solved_at({20, 80, 0, 7}), solved_at({10, 10, 10, 0})});
  const ProblemRuns neither = problem({solved_at({5, 5}), solved_at({0, 0})});
  CHECK(evaluations_over_rival("", {both, neither}).estimate->mean == Approx(4));
  CHECK_FALSE(evaluations_over_rival("", {neither}).estimate);
}

TEST_CASE("A change is real beyond 3.3 standard errors and a least size") {
  const auto verdict = [](Quantity quantity, Estimate stored, Estimate now) {
    return change_between(quantity, stored, now).verdict;
  };
  // The difference has a standard error of 0.05.
  CHECK(verdict(Quantity::targets, {0.5, 0.03}, {0.34, 0.04}) == Verdict::same);
  CHECK(verdict(Quantity::targets, {0.5, 0.03}, {0.33, 0.04}) == Verdict::loss);
  CHECK(verdict(Quantity::targets, {0.5, 0.03}, {0.67, 0.04}) == Verdict::gain);
  CHECK(verdict(Quantity::solved, {1, 0}, {52.0 / 53, 0}) == Verdict::same);
  CHECK(verdict(Quantity::solved, {1, 0}, {51.0 / 53, 0}) == Verdict::loss);
  CHECK(verdict(Quantity::evaluations, {100, 0}, {104, 0}) == Verdict::same);
  CHECK(verdict(Quantity::evaluations, {100, 0}, {106, 0}) == Verdict::loss);
  CHECK(verdict(Quantity::evaluations, {100, 10}, {135, 0}) == Verdict::same);
  CHECK(verdict(Quantity::ratio, {3, 0.1}, {1, 0.1}) == Verdict::gain);
}

std::vector<Figure> on_sphere(const Scorer& scorer) {
  return {evaluations_needed("cost", scorer.run({.functions = "sphere", .dimensions = "2", .tenths = 5}))};
}

std::vector<Figure> fixed_figures(const Scorer& /*scorer*/) {
  return {{"share, with a comma", Quantity::solved, Estimate{0.5, 0.01}},
          {"rival", Quantity::ratio, std::nullopt, "it is absent"}};
}

/// Two small suites, and a file for their figures.
class SmallScore {
 public:
  SmallScore() {
    arguments.file = fs::temp_directory_path() / ("evenstep-score-" + std::to_string(getpid()));
  }
  SmallScore(const SmallScore&) = delete;
  SmallScore& operator=(const SmallScore&) = delete;
  ~SmallScore() { fs::remove(arguments.file); }

  int run(const ScoreArguments& given) {
    std::ostringstream out;
    const int losses = run_score(
        given, {{"sphere", "", on_sphere}, {"fixed", "", fixed_figures}, {"nist", "", fixed_figures, true}},
        out);
    printed = out.str();
    return losses;
  }

  ScoreArguments arguments{.threads = 1};
  std::string printed;
  const std::string header = "suite,figure,value,standard_error,quantity\n";
};

TEST_CASE_METHOD(SmallScore, "The score finds no loss against itself, and one for a weaker optimizer") {
  arguments.store = true;
  run(arguments);
  const std::string stored = read_file(arguments.file);
  arguments.threads = 2;
  run(arguments);
  CHECK(read_file(arguments.file) == stored);
  CHECK_THAT(printed, ContainsSubstring("Compared: 2. Not compared: 1. Real gains: 0. Real losses: 0."));
  CHECK_THAT(printed, ContainsSubstring("it is absent"));

  arguments.store = false;
  arguments.choices.optimizer = "cma";
  CHECK(run(arguments) == 1);
  CHECK_THAT(printed, ContainsSubstring("LOSS"));
  CHECK(read_file(arguments.file) == stored);
}

TEST_CASE("The score's trials follow the chosen instances and seed") {
  const auto trials = [](const ScoreChoices& choices, std::size_t tenths) {
    const Protocol protocol{.functions = "bounds/hs4", .budget = "5", .tenths = tenths};
    return Scorer(choices, 1).run(protocol).front().runs.front().trials;
  };
  CHECK(trials({}, 5).size() == 5);
  CHECK(trials({}, 1).size() == 2);
  CHECK(trials({.instances = "21-40"}, 3).back().instance == 26);
  CHECK(trials({}, 2).front().history != trials({.instances = "16-25"}, 2).front().history);
  CHECK(trials({}, 2).front().history != trials({.seed = "1"}, 2).front().history);
}

TEST_CASE_METHOD(SmallScore, "Storing a suite keeps other suites, and figures that could not be measured") {
  write_file(arguments.file,
             header + "fixed,gone,1,0,solved\nfixed,rival,3,0.5,ratio\nsphere,cost,7,1,evaluations\n");
  arguments.suites = "fixed";
  arguments.store = true;
  run(arguments);
  CHECK(read_file(arguments.file) ==
        header +
            "fixed,\"share, with a comma\",0.5,0.01,solved\nfixed,rival,3,0.5,ratio\n"
            "sphere,cost,7,1,evaluations\n");
}

TEST_CASE_METHOD(SmallScore, "The score names bad input before it runs a trial") {
  CHECK_THROWS_WITH(run(arguments), ContainsSubstring("does not exist; --store writes it"));
  CHECK_THROWS_WITH(run({.suites = "spere"}), ContainsSubstring("did you mean 'sphere'?"));
  CHECK_THROWS_WITH(run({.suites = "nist"}), ContainsSubstring("needs --nist"));
  CHECK_THROWS_WITH(run({.choices = {.instances = "6"}}), ContainsSubstring("two or more"));
  CHECK_THROWS_WITH(run({.choices = {.optimizer = "auto,cma"}}), ContainsSubstring("one optimizer"));
  CHECK_THROWS_WITH(run({.choices = {.seed = "1"}, .store = true}), ContainsSubstring("another --file"));

  const auto damaged = [&](const std::string& rows) {
    write_file(arguments.file, header + rows);
    run(arguments);
  };
  CHECK_THROWS_WITH(damaged(""), ContainsSubstring("has no figures"));
  CHECK_THROWS_WITH(damaged("a,b,0.5,0.0"), ContainsSubstring("line 2: quantity"));
  CHECK_THROWS_WITH(damaged("a,b,50,1,solved\n"), ContainsSubstring("not a share"));
  CHECK_THROWS_WITH(damaged("a,b,0,1,ratio\n"), ContainsSubstring("not a positive number"));
  CHECK_THROWS_WITH(damaged("a,b,1,-1,ratio\n"), ContainsSubstring("standard_error"));
  CHECK_THROWS_WITH(damaged("a,b,1,0,ratio\na,b,2,0,ratio\n"),
                    ContainsSubstring("line 3: figure 'b' is there twice"));
}

}  // namespace score_test
