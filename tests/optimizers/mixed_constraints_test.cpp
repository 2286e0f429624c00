// Integers and categories under constraints that bind.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <vector>

#include <evenstep/catalogue.hpp>

#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/workers.hpp"

namespace mixed_constraints_test {
using namespace evenstep;
using Eigen::VectorXd;

/// Two integers and two real variables, which follow them in narrow valleys and share a budget.
struct Valley {
  VectorXd wish;
  double budget;
  Domain domain;

  explicit Valley(std::uint64_t seed) : Valley({seed, detail::catalogue::Purpose::shift}) {}
  explicit Valley(const detail::catalogue::Draws& draws)
      : wish(draws.in_cube(2, 8)),
        budget(0.7 * wish[0] - 0.4 * wish[1] - 0.5),
        domain(Domain::box({-20, -20, -30, -30}, {20, 20, 30, 30})
                   .with_integers({0, 1})
                   .starting_at(draws.in_cube(4, 15).array().round().matrix())) {}

  double operator()(const VectorXd& x) const {
    return (x.head(2) - wish).squaredNorm() + 50 * std::pow(x[2] - 0.7 * x[0], 2) +
           50 * std::pow(x[3] + 0.4 * x[1], 2);
  }
  [[nodiscard]] double excess(const VectorXd& x) const { return x[2] + x[3] - budget; }

  /// Over all integers. The two real variables each give up half of the excess.
  [[nodiscard]] double least(bool equality) const {
    double best = detail::infinity;
    for (int i = -20; i <= 20; ++i) {
      for (int j = -20; j <= 20; ++j) {
        VectorXd x = Eigen::Vector4d(i, j, 0.7 * i, -0.4 * j);
        x.tail(2).array() -= (equality ? excess(x) : std::max(excess(x), 0.0)) / 2;
        best = std::min(best, (*this)(x));
      }
    }
    return best;
  }
};

TEST_CASE("Integers follow a valley along a constraint, an equality or a linear row, and stop at its end") {
  enum Kind { inequality, equality, row };
  const Kind kind = GENERATE(inequality, equality, row);
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    const Valley f(seed);
    const auto design = [&](const VectorXd& x) {
      Outcome outcome{f(x)};
      if (kind == inequality) outcome.constraints = {f.excess(x)};
      if (kind == equality) outcome.equalities = {f.excess(x)};
      return outcome;
    };
    const Domain domain =
        kind == row ? f.domain.with_linear({{0, 0, 1, 1}}, {-detail::infinity}, {f.budget}) : f.domain;
    const Result result =
        minimize(design, domain, {.max_evaluations = 1000}, {.seed = seed, .stop_at_minimum = true});
    CAPTURE(kind, seed, result);
    CHECK(result.reason == StopReason::local_minimum);
    CHECK(result.value == Approx(f.least(kind == equality)).margin(1e-4));
  }
}

TEST_CASE("A sweep under constraints goes on from a checkpoint, on workers that answer in any order") {
  const Valley f(7);
  const Auto fresh(f.domain, {.batch = 3});
  const auto run = [&](std::int64_t period) {
    Auto optimizer = fresh;
    support::Workers workers(3, 1);
    while (optimizer.evaluations() < 400) {
      workers.step(optimizer, [&](const VectorXd& x) { return Outcome{f(x), {f.excess(x)}}; });
      if (optimizer.evaluations() % period != 0) continue;
      std::stringstream file;
      save(file, optimizer);
      load(file, optimizer = fresh);
    }
    return optimizer.result();
  };
  const Result unbroken = run(1000);
  CHECK(unbroken.value == Approx(f.least(false)).margin(1e-6));
  CHECK(run(7).x == unbroken.x);
}

TEST_CASE("A stored checkpoint from the middle of a sweep opens, and goes on to the minimum") {
  const Valley f(7);
  const auto design = [&](const VectorXd& x) { return Outcome{f(x), {f.excess(x)}}; };
  Auto optimizer(f.domain);
  std::ifstream file(EVENSTEP_TESTS_DIR "/run/version-2/auto-mixed.ckpt", std::ios::binary);
  load(file, optimizer);
  CHECK((optimizer.evaluations() == 40 && optimizer.result().value == Approx(f(optimizer.result().x))));
  CHECK(minimize(design, optimizer, {.max_evaluations = 500}).value == Approx(f.least(false)).margin(1e-6));
}

TEST_CASE("A checkpoint loads although the sweep was made before any outcome had shown its constraints") {
  const Domain domain =
      Domain::box({0, 0, 0}, {9, 9, 9}).with_integers({0}).with_linear({{0, 1, 1}}, {0}, {12});
  const auto design = [](const VectorXd& x) {
    if (std::abs(x[0] - 4) < 2) return Outcome{detail::not_a_number};
    return Outcome{(x.array() - 7).square().sum(), {x[0] + x[1] - 12}};
  };
  const Auto fresh(domain);
  Auto optimizer = fresh;
  while (optimizer.evaluations() < 100) {
    optimizer.tell(design(optimizer.ask().col(0)));
    std::stringstream file;
    save(file, optimizer);
    Auto loaded = fresh;
    REQUIRE_NOTHROW(load(file, loaded));
  }
}

TEST_CASE("A constraint that says only yes or no confirms no integer") {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    const Valley f(seed);
    const auto design = [&](const VectorXd& x) { return Outcome{f(x), {f.excess(x) > 0 ? 1.0 : 0.0}}; };
    const Result result = minimize(design, f.domain, {.max_evaluations = 1000}, {.stop_at_minimum = true});
    CHECK(result.reason == StopReason::max_evaluations);
  }
}

TEST_CASE("Counts alone share a budget, from a start that breaks it") {
  // The least sum of squares with a given total has equal parts.
  const auto design = [](const VectorXd& x) {
    return Outcome{(x.array() - 900).square().sum(), {x.sum() - 2400}};
  };
  const Domain domain = Domain::box({0, 0, 0, 0}, {1000, 1000, 1000, 1000})
                            .with_integers({0, 1, 2, 3})
                            .starting_at({990, 20, 800, 950});
  CHECK(minimize(design, domain, {.max_evaluations = 150}).x == VectorXd::Constant(4, 600));
}

TEST_CASE("A choice is found under a constraint that binds") {
  const std::vector<double> price{4, 1.5, 6, 1, 3, 5};
  const std::vector<double> strength{2, 1, 4, 0.25, 3, 2};
  const auto design = [&](const VectorXd& x) {
    const auto material = static_cast<std::size_t>(x[0]);
    return Outcome{.value = price[material] * (x[1] + x[2]),
                   .constraints = {12 - strength[material] * x[1] * x[2]}};
  };
  const Domain domain = Domain::box({0, 0.1, 0.1}, {5, 9, 9}).with_categories({0}).starting_at({4, 5, 5});
  const double least = 2 * 1.5 * std::sqrt(12.0);  // The least price over the root of the strength.
  CHECK(minimize(design, domain, {.max_evaluations = 1000}).value == Approx(least).epsilon(1e-6));
}

TEST_CASE("A neighbour is not rejected because one step toward its constraint has failed") {
  // The feasible set is a circle whose centre moves with the integer. On each the least sum is -√2.
  for (int trial = 0; trial < 30; ++trial) {
    const auto design = [&](const VectorXd& x) {
      const Eigen::Array2d d =
          x.head(2).array() - 2 * ((1 + 0.002 * trial) * x[2] + Eigen::Array2d(0, 1)).sin();
      return Outcome{.value = 0.1 * std::pow(x[2] - 2, 2) + d.sum(), .equalities = {d.square().sum() - 1}};
    };
    const Domain domain = Domain::box({-5, -5, -5}, {5, 5, 5}).with_integers({2}).starting_at({0, 0, -4});
    const Result result = minimize(design, domain, {.max_evaluations = 2000}, {.stop_at_minimum = true});
    CAPTURE(trial);
    CHECK((result.reason == StopReason::local_minimum && result.x[2] == 2));
  }
}

}  // namespace mixed_constraints_test
