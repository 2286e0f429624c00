#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include <evenstep/catalogue/outcomes.hpp>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace sqp_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Simulation = std::function<Outcome(const VectorXd&)>;

Result solve(const Simulation& f, const Domain& domain, std::int64_t budget, double target,
             const AutoOptions& options = {}) {
  return minimize(f, domain, {.max_evaluations = budget, .target = target}, options);
}

/// A convex problem whose least value is 0, at (1, ..., 1), by the Karush-Kuhn-Tucker conditions.
Simulation convex(Eigen::Index n, Eigen::Index active, int seed) {
  MatrixXd normals(n, active);
  MersenneTwister(n, seed).normal(normals);
  return [normals, bowl = support::Ellipsoid(n, 100)](const VectorXd& x) {
    const VectorXd d = x.array() - 1;
    const VectorXd heights = normals.transpose().lazyProduct(d);
    return Outcome{bowl(d) - heights.sum(), heights.array() + 0.1 * d.squaredNorm()};
  };
}

TEST_CASE("Constrained test problems take tens of evaluations for each variable", "[slow]") {
  const std::string name =
      GENERATE("cec2006/g04", "cec2006/g05", "cec2006/g06", "cec2006/g07", "cec2006/g09", "cec2006/g10",
               "cec2006/g11", "cec2006/g14", "cec2006/g15", "design/spring", "design/welded-beam");
  const bool as_band = GENERATE(false, true);
  CAPTURE(name, as_band);
  std::vector<double> costs;
  for (unsigned seed = 0; seed < 3; ++seed) {
    const catalogue::OutcomeFunction problem = catalogue::make_outcome(name, seed);
    const Simulation f = [&](const VectorXd& x) {
      const Outcome outcome = problem(x);
      std::vector<double> g(outcome.constraints.begin(), outcome.constraints.end());
      for (const double h : outcome.equalities) g.push_back(std::abs(h) - 1e-4);
      return as_band ? Outcome{outcome.value, g} : outcome;
    };
    const double target = problem.optimum_value() + 1e-6 * std::abs(problem.optimum_value());
    const Result result =
        solve(f, problem.domain(), 300 * problem.dimension(), target, {.equality_tolerance = 1e-4});
    CHECK(result.reason == StopReason::target_reached);
    costs.push_back(static_cast<double>(result.evaluations) / static_cast<double>(problem.dimension()));
  }
  std::sort(costs.begin(), costs.end());
  CHECK(costs[1] < 50);
}

TEST_CASE("Thirty variables with as many active constraints are solved", "[slow]") {
  const Result result = solve(convex(30, GENERATE(20, 30), 1), support::random_start(30, 1), 1500, 1e-8);
  CHECK(result.reason == StopReason::target_reached);
}

TEST_CASE("The units of the value and of each constraint do not matter") {
  const Simulation f = convex(5, 3, 2);
  const Domain domain = support::random_start(5, 2);
  const double unit = GENERATE(1e-30, 1e30);
  const Simulation scaled = [&](const VectorXd& x) {
    const Outcome outcome = f(x);
    return Outcome{unit * outcome.value, outcome.constraints.cwiseProduct(VectorXd{{1e20, 1e-20, 1}})};
  };
  const Result plain = solve(f, domain, 1000, 1e-8);
  CHECK(plain.reason == StopReason::target_reached);
  CHECK(solve(scaled, domain, 3 * plain.evaluations / 2, 1e-8 * unit).reason == StopReason::target_reached);
}

TEST_CASE("Redundant, opposed, constant and degenerate constraints do no harm") {
  const Simulation f = [](const VectorXd& x) {
    const double line = x[0] + x[1] - 2;
    return Outcome{.value = x.squaredNorm(),
                   .constraints = {1 - x[2], 2 - 2 * x[2], 3 - x.sum(), 0, -1, -detail::infinity,
                                   std::pow(1 - x[2], 3), line - 1e-9, -line - 1e-9},
                   .equalities = {line, -3 * line, 0}};
  };
  const Result result = solve(f, Domain::around({-3, 2, -1}, 1), 150, 3 + 1e-8, {.batch = GENERATE(1, 3)});
  CHECK(result.reason == StopReason::target_reached);
}

TEST_CASE("A descent that comes from outside has a good feasible point at every budget") {
  const Simulation f = [](const VectorXd& x) { return Outcome{x.sum(), {x.squaredNorm() - 4}}; };
  for (int budget = 30; budget <= 60; budget += 3) {
    const Result result = solve(f, Domain::around({-9, -3, -5, 4}, 1), budget, -detail::infinity);
    CHECK((result.usable() && result.value < -4 + 1e-2));
  }
}

TEST_CASE("Failures, penalty values and rounded constraints are got around") {
  const Simulation exact = convex(4, 2, 3);
  const auto rounded = [](double g) { return std::round(1e7 * (g + 1)) / 1e7 - 1; };
  const int kind = GENERATE(0, 1, 2);
  CAPTURE(kind);
  int calls = 0;
  const Simulation f = [&](const VectorXd& x) {
    Outcome outcome = exact(x);
    if (kind == 0 && ++calls % 7 == 0) return Outcome{detail::not_a_number};
    if (kind == 1 && x.maxCoeff() > 1.5) outcome.value = 1e30;
    if (kind == 2) outcome.constraints = outcome.constraints.unaryExpr(rounded);
    return outcome;
  };
  CHECK(solve(f, Domain::around({-2, 0, 1.49, -1}, 2), 300, 1e-6).reason == StopReason::target_reached);
}

TEST_CASE("Descents that keep stalling on a yes-or-no constraint leave the budget to CMA-ES") {
  const Simulation f = [](const VectorXd& x) {
    return Outcome{(x.array() - 1).square().sum(), {x[0] + x[1] > 0 ? 1 : 0}, {x.sum() - 1}};
  };
  const Result result =
      solve(f, Domain::around(VectorXd::Constant(6, -1), 1), 3000, 4.25 + 1e-4, {.seed = GENERATE(0, 1, 2)});
  CHECK(result.reason == StopReason::target_reached);
}

TEST_CASE("With integers, the real variables are still searched on models") {
  const unsigned seed = GENERATE(0U, 1U, 2U, 3U);
  const catalogue::OutcomeFunction f = catalogue::make_outcome("design/discrete-pressure-vessel", seed);
  CHECK(solve(f, f.domain(), 4000, (1 + 1e-9) * f.optimum_value(), {.seed = seed}).reason ==
        StopReason::target_reached);
}

TEST_CASE("With very many variables no model is built, which would need 160 GB", "[slow]") {
  const Auto optimizer(Domain::around(VectorXd::Ones(100'000), 1));
  CHECK(optimizer.result().x.size() == 100'000);
}

TEST_CASE("A constraint that never binds changes no point") {
  const Domain domain = support::random_start(4, 1);
  const Result plain = minimize(support::rosenbrock, domain, {.max_evaluations = 1500});
  const Simulation f = [](const VectorXd& x) { return Outcome{support::rosenbrock(x), {x.norm() - 1e6}}; };
  CHECK(solve(f, domain, 1500, -detail::infinity).x == plain.x);
}

TEST_CASE("A constrained slope without end is called diverged") {
  const Simulation f = [](const VectorXd& x) { return Outcome{-x[0], {1 - x[1]}}; };
  const Result result = solve(f, Domain::around({0, 0}, 1), 2000, -detail::infinity);
  CHECK((result.reason == StopReason::diverged && result.x.allFinite()));
}

TEST_CASE("A run on models of the outputs can be saved at any evaluation") {
  const Simulation f = [](const VectorXd& x) {
    return Outcome{.value = x[2],
                   .constraints = {std::abs(x[0] - x[1] * x[1]) - 1e-3},
                   .equalities = {x.sum() - 1},
                   .residuals = {x[0] - 2, std::exp(x[2]) - 1}};
  };
  const Domain domain = Domain::box({-3, -3, -3}, {3, 3, 3});
  const AutoOptions options{.batch = GENERATE(1, 3)};
  Auto whole(domain, options);
  Auto parts(domain, options);
  minimize(f, whole, {.max_evaluations = 150});
  for (int budget = 1; budget <= 150; ++budget) {
    parts = support::reloaded(parts, options);
    minimize(f, parts, {.max_evaluations = budget});
  }
  CHECK(
      (parts.result().x == whole.result().x && parts.ask() == whole.ask() && whole.iteration().restarts > 0));
}

}  // namespace sqp_test
