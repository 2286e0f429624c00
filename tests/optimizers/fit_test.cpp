#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <sstream>
#include <string>
#include <vector>

#include <evenstep/catalogue/outcomes.hpp>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace fit_test {
using namespace evenstep;
using Eigen::ArrayXd;
using Eigen::VectorXd;
using Simulation = std::function<Outcome(const VectorXd&)>;

const ArrayXd t = ArrayXd::LinSpaced(20, 0, 4);

/// Its residuals vanish at (3, 0.8, -1).
VectorXd decay(const VectorXd& p) { return p[0] * (-p[1] * t).exp() + p[2] - (3 * (-0.8 * t).exp() - 1); }

const Domain guess = Domain::around({1, 2, 0}, 1);

bool reaches(const Simulation& f, const Domain& domain, double target, std::int64_t budget,
             const AutoOptions& options = {}) {
  return minimize(f, domain, {.max_evaluations = budget, .target = target}, options).reason ==
         StopReason::target_reached;
}

Result first_minimum(const Simulation& f, const Domain& domain, int seed = 0) {
  return minimize(f, domain, {.max_evaluations = 4000}, {.seed = seed, .stop_at_minimum = true});
}

TEST_CASE("least_squares takes a function in any form, and every optimizer takes it") {
  int calls = 0;
  auto counted = [&calls, own = 0](const std::vector<double>& p) mutable {
    calls = ++own;
    return std::vector{p[0] - 1, p[1] + 2};
  };
  const auto generic = [](const auto& p) { return p.array() - 1; };
  const Domain domain = Domain::around({0, 0}, 1);
  const Result fit = minimize(least_squares(counted), domain, {.target = 1e-20});
  CHECK((fit.x.isApprox(Eigen::Vector2d(1, -2), 1e-9) && fit.value == Approx(fit.residuals.squaredNorm())));
  counted({0, 0});
  CHECK(calls == fit.evaluations + 1);
  Cma cma(domain);
  CHECK(minimize(least_squares(generic), cma).x.isOnes(1e-6));
}

TEST_CASE("Moré and Wild's problems take a few evaluations for each variable") {
  const catalogue::OutcomeFunction f = catalogue::make_outcome(
      "more-wild/" + std::to_string(GENERATE(1, 7, 9, 15, 17, 18, 25, 27, 36, 43)), 0);
  CAPTURE(f.name());
  const double first = f(f.domain().start()).residuals.squaredNorm();
  CHECK(reaches(f, f.domain(), f.optimum_value() + 1e-7 * (first - f.optimum_value()),
                30 * (f.dimension() + 1)));
}

TEST_CASE("A fit works with bounds, constraints, a value, failures, batches and too few residuals") {
  CHECK(reaches(least_squares(decay), guess, 1e-20, 40));
  CHECK(reaches(least_squares(decay), guess, 1e-20, 80, {.batch = 4}));
  CHECK(reaches(least_squares(decay), guess.bounded({0, 0.8, -1}, {3, 9, 9}), 1e-20, 40));
  int calls = 0;
  CHECK(reaches(least_squares([&](const VectorXd& p) -> VectorXd {
                  return decay(p) * (++calls % 4 == 0 ? detail::not_a_number : 1);
                }),
                guess, 1e-20, 70));
  CHECK(reaches(least_squares([](const VectorXd& p) -> VectorXd { return decay(p).head(2); }), guess, 1e-20,
                40));
  // (x - 3)² + y² + 2y on x <= 1 is least at (1, -1).
  const Simulation mixed = [](const VectorXd& x) {
    return Outcome{.value = 2 * x[1], .constraints = {x[0] - 1}, .residuals = {x[0] - 3, x[1]}};
  };
  CHECK(reaches(mixed, Domain::around({0, 0}, 1), 3 + 1e-10, 30));
}

TEST_CASE("Noise in the residuals does not end a fit early") {
  const catalogue::OutcomeFunction exact = catalogue::make_outcome("more-wild/1", 0);
  const catalogue::OutcomeFunction noisy = catalogue::with_residual_noise(exact, 1e-3, GENERATE(1U, 2U, 3U));
  const Result result = minimize(noisy, exact.domain(), {.max_evaluations = 250});
  CHECK(exact(result.x).residuals.squaredNorm() < 1.01 * exact.optimum_value());
}

TEST_CASE("Where a fit has many minima, the other searches take over") {
  const auto waves = [](const VectorXd& p) -> VectorXd { return (p[0] * t).sin() - (7 * t).sin(); };
  CHECK(reaches(least_squares(waves), Domain::box({0}, {10}).starting_at({1}), 1e-16, 500));
}

TEST_CASE("stop_at_minimum ends every kind of problem at its minimum") {
  const int seed = GENERATE(0, 1);
  const Domain domain = support::random_start(3, seed);
  const auto check = [&](const Simulation& f, const Domain& where, double least, std::int64_t most) {
    const Result result = first_minimum(f, where, seed);
    INFO(result);
    CHECK((result.reason == StopReason::local_minimum && result.value < least + 1e-7 &&
           result.evaluations < most));
  };
  check(least_squares(decay), guess, 0, 60);
  check([](const VectorXd& x) { return Outcome{1, {}, {}, decay(x)}; }, guess, 1, 60);
  check([](const VectorXd& x) { return Outcome{support::rosenbrock(x) + 5}; }, domain, 5, 600);
  check([](const VectorXd& x) { return Outcome{x.sum(), {x.squaredNorm() - 3}}; }, domain, -3, 200);
  check([](const VectorXd& x) { return Outcome{x.sum()}; }, Domain::box({1, 1, 1}, {2, 2, 2}), 3, 600);
  check(
      [](const VectorXd& x) {
        return Outcome{1 + std::abs(x.sum()) + std::abs(x[0] - x[1]) + std::abs(x[2])};
      },
      domain, 1, 4000);
  check([](const VectorXd& x) { return Outcome{1 + (x.array() - 2).square().sum()}; },
        domain.with_integers({0}), 1, 4000);
}

TEST_CASE("stop_at_minimum does not stop on a saddle") {
  const Domain at_saddle = Domain::around({0, 0}, GENERATE(0.1, 1.0));
  const Simulation value = [](const VectorXd& x) {
    return Outcome{std::pow(x[0] * x[1] - 1, 2) + 0.1 * std::pow(x[0] - x[1], 2)};
  };
  const Simulation fit = [](const VectorXd& x) {
    return Outcome{.residuals = {x[0] * x[1] - 1, 0.3 * (x[0] - x[1]), 1e-3 * x[0]}};
  };
  for (const Simulation& f : {value, fit}) {
    const Result result = first_minimum(f, at_saddle);
    CHECK((result.reason == StopReason::local_minimum && result.value < 1e-5));
  }
}

TEST_CASE("stop_at_minimum does not stop on a saddle that no axis shows, nor on an inflection") {
  const Eigen::Index n = GENERATE(3, 4, 5, 6);
  // The least values are at x[0] = -x[1] = ±√0.1, and where the sum of the variables is -3/4.
  const Simulation saddle = [](const VectorXd& x) {
    return Outcome{1 + x.squaredNorm() + 2.4 * x[0] * x[1] + std::pow(x[0], 4) + std::pow(x[1], 4)};
  };
  const Simulation inflection = [](const VectorXd& x) {
    return Outcome{1 + std::pow(x.sum(), 3) + std::pow(x.sum(), 4) + (x.array() - x.mean()).square().sum()};
  };
  CHECK(first_minimum(saddle, Domain::around(VectorXd::Zero(n), 0.5)).value == Approx(0.98));
  CHECK(first_minimum(inflection, Domain::around(VectorXd::LinSpaced(n, 0.1, 0.3), 0.1)).value ==
        Approx(1 - 27.0 / 256));
}

TEST_CASE(
    "stop_at_minimum does not stop on a saddle of a fit, or along a constraint, in a plane of symmetry") {
  // The other variables settle while x[0] and x[1] stay 0, so no point of the first descent shows the way
  // down.
  const Eigen::Index n = GENERATE(3, 4, 5, 6, 7);
  VectorXd start = VectorXd::LinSpaced(n, -0.9, 0.4);
  start.head(2).setZero();
  const Simulation fit = [&](const VectorXd& x) {
    VectorXd residuals(n + 1);
    residuals << x[0] * x[1] - 1.3, x[0], x[1], x.tail(n - 2).array().exp() - 2;
    return Outcome{.residuals = residuals};
  };
  const Simulation design = [&](const VectorXd& x) {
    const double saddle = x.head(2).squaredNorm() + 2.4 * x[0] * x[1] + x.head(2).array().pow(4).sum();
    return Outcome{saddle + x.tail(n - 2).sum(), {x.tail(n - 2).squaredNorm() - 1}};
  };
  // The least values are at x[0] = x[1] = ±√0.3, and at x[0] = -x[1] = ±√0.1.
  CHECK(first_minimum(fit, Domain::around(start, 0.5)).value == Approx(1.6));
  CHECK(first_minimum(design, Domain::around(start, 0.5)).value == Approx(-0.02 - std::sqrt(n - 2)));
}

TEST_CASE("stop_at_minimum ends where residuals vanish, although that is on a whole surface") {
  const Simulation f = [](const VectorXd& x) { return Outcome{.residuals = {x.squaredNorm() - 3}}; };
  const Result result = first_minimum(f, guess);
  CHECK((result.reason == StopReason::local_minimum && result.value < 1e-20 && result.evaluations < 100));
}

TEST_CASE("stop_at_minimum costs the same without local restarts") {
  const Simulation f = [](const VectorXd& p) {
    return Outcome{.residuals = VectorXd(decay(p).array() + 0.01 * (9 * t).sin())};
  };
  const Result result =
      minimize(f, guess, {.max_evaluations = 4000}, {.local_restarts = false, .stop_at_minimum = true});
  CHECK((result.reason == StopReason::local_minimum &&
         result.evaluations == first_minimum(f, guess).evaluations));
}

TEST_CASE("A run that has stopped at a minimum goes on when it is loaded without the option") {
  const bool restarts = GENERATE(false, true);
  Auto stopping(guess, {.local_restarts = restarts, .stop_at_minimum = true});
  const Result first = minimize(support::rosenbrock, stopping, {.max_evaluations = 2000});
  REQUIRE(first.reason == StopReason::local_minimum);
  std::stringstream file;
  save(file, stopping);
  Auto going_on(guess, {.local_restarts = restarts});
  load(file, going_on);
  CHECK(minimize(support::rosenbrock, going_on, {.max_evaluations = 2000}).evaluations == 2000);
}

TEST_CASE("stop_at_minimum ends a smooth problem of values alone soon after it is solved") {
  std::vector<double> costs;
  for (int seed = 0; seed < 9; ++seed) {
    const Eigen::Index n = 2 + seed;
    const support::Ellipsoid ellipsoid(n, 100);
    double unsolved = 0;
    double least = detail::infinity;
    const Simulation f = [&](const VectorXd& x) {
      const double value = ellipsoid(x) + std::cosh(x.mean());
      unsolved += (least = std::min(least, value)) > 1 + 1e-6 ? 1 : 0;
      return Outcome{value};
    };
    const Result result = first_minimum(f, support::random_start(n, seed), seed);
    CHECK((result.reason == StopReason::local_minimum && result.value < 1 + 1e-10));
    costs.push_back((static_cast<double>(result.evaluations) - unsolved) / static_cast<double>(n));
  }
  std::sort(costs.begin(), costs.end());
  CHECK(costs[4] <= 10);
}

TEST_CASE("stop_at_minimum does not stop on a plateau") {
  const Simulation shelf = [](const VectorXd& x) {
    return Outcome{1 + x[0] * x[0] + std::min(1.0, std::abs(x[1] - 1e6))};
  };
  const Simulation stairs = [](const VectorXd& x) { return Outcome{std::floor(x.squaredNorm()) + 1}; };
  const Simulation saturated = [](const VectorXd& x) {
    return Outcome{.residuals = x[0] * (1 - (-(x[1] + 1e3) * (t + 1)).exp()) - t};
  };
  for (const Simulation& f : {shelf, stairs, saturated})
    CHECK(first_minimum(f, Domain::around({2, 1}, 1)).reason != StopReason::local_minimum);
}

TEST_CASE("stop_at_minimum takes no residuals for small because their slopes are huge") {
  const auto growth = [](const VectorXd& p) -> VectorXd {
    return p[0] * (5 * p[1] * t).exp() - 2 * (0.5 * t).exp();
  };
  const auto steep = [](const VectorXd& p) {
    return std::vector{1e13 * (p[0] - 1), std::exp(-p[1] * p[1]) - 0.5};
  };
  for (const Result& result : {first_minimum(least_squares(growth), Domain::box({0, 0}, {10, 4})),
                               first_minimum(least_squares(growth), Domain::box({0, 0}, {10, 8})),
                               first_minimum(least_squares(steep), Domain::around({0, 8}, 1))}) {
    CHECK((result.reason != StopReason::local_minimum || result.value < 1e-12));
  }
}

TEST_CASE("A run that has stopped at a minimum can be saved, and go on without the option") {
  const support::Function f = support::rosenbrock;
  const AutoOptions stopping{.stop_at_minimum = true};
  Auto whole(guess, stopping);
  Auto parts(guess, stopping);
  const Result expected = minimize(f, whole);
  for (int budget = 10; !parts.stop_reason(); budget += 10) {
    parts = support::reloaded(parts, stopping);
    minimize(f, parts, {.max_evaluations = budget});
  }
  CHECK((parts.evaluations() == expected.evaluations && expected.reason == StopReason::local_minimum));
  parts = support::reloaded(parts, {});
  CHECK(minimize(f, parts, {.max_evaluations = 1000}).evaluations == 1000);
}

}  // namespace fit_test
