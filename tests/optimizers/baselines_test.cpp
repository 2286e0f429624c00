#include <set>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace baselines_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::AnySampler;
using support::Function;
using support::Kind;

TEST_CASE("HookeJeeves keeps the contract") {
  support::check_contract<HookeJeeves>({}, {.uses_seed = false});
}

TEST_CASE("RandomSearch keeps the contract with every sampler") {
  const Kind kind = GENERATE(from_range(support::all_kinds));
  CAPTURE(kind);
  support::check_contract<RandomSearch<AnySampler>>(
      {.sampler = holding(kind)}, {.converges_within = 0, .diverges = false, .endurance = 100});
}

TEST_CASE("HookeJeeves explores, follows the pattern and halves its step") {
  HookeJeeves search(Domain::around({0, 0}, 1));
  const Function f = [](const VectorXd& x) { return (x - Eigen::Vector2d(2.2, -2)).squaredNorm(); };
  const std::vector<Eigen::Vector2d> expected{
      {0, 0},    {1, 0},    {1, 1},   {1, -1},           // A sweep.
      {2, -2},   {3, -2},   {1, -2},  {2, -3}, {2, -1},  // The pattern move, and a sweep that keeps it.
      {3, -3},   {4, -3},   {2, -3},  {2, -4}, {2, -2},  // One that leads back to the base.
      {1.5, -2}, {2.5, -2}, {2, -1.5}};                  // So the step is halved.
  for (const Eigen::Vector2d& point : expected) {
    CHECK(search.ask().col(0) == point);
    support::step(search, f);
  }
}

TEST_CASE("HookeJeeves follows Rosenbrock's valley") {
  HookeJeeves search(Domain::around({-1.2, 1}, 0.5));
  const Result result = minimize(Function(support::rosenbrock), search);
  CHECK((result.value < 1e-15 && result.reason == StopReason::converged_step));
  CHECK_THROWS_WITH(HookeJeeves(search.domain(), {.shrink = 1}), ContainsSubstring("shrink = 1"));
}

TEST_CASE("RandomSearch with Sobol points puts one point in each cell of the region") {
  RandomSearch<AnySampler> search(Domain::around({10, 20}, 2), {.population = 64});
  std::set<std::pair<int, int>> cells;
  const MatrixXd points = search.ask();
  for (const auto x : points.colwise()) cells.emplace(std::floor(x[0]), std::floor(x[1]));
  CHECK(cells.size() == 64);
  CHECK((*cells.begin() == std::pair(6, 16) && *cells.rbegin() == std::pair(13, 23)));
}

TEST_CASE("RandomSearch honours integers and constraints") {
  RandomSearch<AnySampler> search(Domain::box({0, 0}, {5, 5}).with_integers({0, 1}));
  const auto f = [](const VectorXd& x) { return 2 * x[0] + x[1]; };
  const auto g = [](const VectorXd& x) { return VectorXd::Constant(1, 6.5 - x.sum()).eval(); };
  CHECK(minimize(constrained(f, g), search, {.max_evaluations = 500}).x == Eigen::Vector2d(2, 5));
}

}  // namespace baselines_test
