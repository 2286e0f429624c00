#include <Eigen/Core>
#include <algorithm>
#include <set>
#include <vector>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace restarts_test {
using namespace evenstep;
using Eigen::VectorXd;
using Restarted = Restarts<Cma<support::AnySampler>>;

const support::Function bowl = [](const VectorXd& x) { return 1 + x.squaredNorm(); };

struct Run {
  Eigen::Index population;
  Iteration start;
  Eigen::MatrixXd first_points;
};

std::vector<Run> runs_of(Restarted optimizer) {
  std::vector<Run> runs;
  while (!optimizer.stop_reason()) {
    if (optimizer.restarts() == std::ssize(runs)) {
      runs.push_back({optimizer.population(), optimizer.iteration(), optimizer.ask()});
    }
    support::step(optimizer, bowl);
  }
  CHECK(optimizer.stop_reason() == StopReason::max_restarts);
  return runs;
}

TEST_CASE("Restarts keeps the contract") {
  const auto strategy = GENERATE(RestartStrategy::ipop, RestartStrategy::bipop);
  // A coarse tolerance brings restarts into the short runs of the suite.
  support::check_contract<Restarted>({.strategy = strategy, .optimizer = {.tolerances = {.step = 0.1}}},
                                     {.converges_within = 0, .warm_up = 0});
}

TEST_CASE("IPOP doubles the population, from new starts in the region and with new scrambles") {
  const std::vector<Run> runs =
      runs_of(Restarted(Domain::around({5, 5}, 0.5), {.population = 5, .max_restarts = 4}));
  REQUIRE(runs.size() == 5);
  std::set<double> starts;
  std::set<float> first_steps;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    CHECK(runs[i].population == 5 << i);
    CHECK((runs[i].start.mean.array() - 5).abs().maxCoeff() < 1);
    starts.insert(runs[i].start.mean[0]);
    first_steps.insert(static_cast<float>(runs[i].first_points(0, 0) - runs[i].start.mean[0]));
  }
  CHECK((starts.size() == 5 && first_steps.size() == 5));
}

TEST_CASE("BIPOP gives small runs about half of the evaluations") {
  const std::vector<Run> runs =
      runs_of(Restarted(Domain::around({5, 5}, 1), {.strategy = RestartStrategy::bipop, .max_restarts = 6}));
  double small = 0;
  for (std::size_t i = 0; i + 1 < runs.size(); ++i) {
    if (runs[i].start.sigma < 1)
      small += static_cast<double>(runs[i + 1].start.evaluations - runs[i].start.evaluations);
  }
  CHECK(small / static_cast<double>(runs.back().start.evaluations) == Approx(0.5).margin(0.1));
  CHECK(std::count_if(runs.begin(), runs.end(), [](const Run& run) { return run.start.sigma == 1; }) == 7);
}

TEST_CASE("Restarts find the optimum of Rastrigin's function", "[slow]") {
  for (int seed = 0; seed < 3; ++seed) {
    Restarted optimizer(support::random_start(5, seed), {.seed = seed});
    CHECK(minimize(support::Function(support::rastrigin), optimizer,
                   {.max_evaluations = 200'000, .target = 1e-8})
              .value <= 1e-8);
  }
}

TEST_CASE("A population that the optimizer would refuse does not end the run") {
  // Pairwise selection takes 3 parents of 5, but not 6 of 10.
  const std::vector<Run> runs = runs_of(
      Restarted(Domain::around({5, 5}, 1), {.population = 5,
                                            .parents = 3,
                                            .max_restarts = 1,
                                            .optimizer = {.sampler = holding(support::Kind::mirrored)}}));
  CHECK(runs.size() == 2);
}

TEST_CASE("Restarts refuses a seed that it would overwrite") {
  CHECK_THROWS_WITH(Restarted(Domain::around({0}, 1), {.optimizer = {.seed = 3}}),
                    ContainsSubstring("optimizer.seed = 3"));
}

}  // namespace restarts_test
