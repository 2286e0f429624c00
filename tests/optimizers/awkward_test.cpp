#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <sstream>
#include <vector>

#include <evenstep/catalogue/outcomes.hpp>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace awkward_test {
using namespace evenstep;
using Eigen::VectorXd;
using support::Function;
using Constraint = std::function<VectorXd(const VectorXd&)>;

const Function sphere = [](const VectorXd& x) { return x.squaredNorm(); };

/// Adds standard normal noise.
Function noisy(const Function& f, int seed) {
  return [f, source = MersenneTwister(1, seed)](const VectorXd& x) mutable {
    Eigen::Matrix<double, 1, 1> noise;
    source.normal(noise);
    return f(x) + noise[0];
  };
}

TEMPLATE_TEST_CASE("The standard constrained problems are solved", "[slow]", Cma<>, Auto) {
  for (const char* const name : {"cec2006/g04", "cec2006/g06", "cec2006/g07", "cec2006/g09"}) {
    CAPTURE(name);
    const catalogue::OutcomeFunction f = catalogue::make_outcome(name, 0);
    const double optimum = f.optimum_value();
    for (int seed = 0; seed < 10; ++seed) {
      TestType optimizer(Domain::box(f.domain().lower(), f.domain().upper()), {.seed = seed});
      const Result result =
          minimize(f, optimizer, {.max_evaluations = 20'000, .target = optimum + 1e-7 * std::abs(optimum)});
      CHECK(result.usable());
      CHECK((result.constraints == f(result.x).constraints && result.value == f(result.x).value));
      CHECK(result.value == Approx(optimum).epsilon(1e-6));
    }
  }
}

TEMPLATE_TEST_CASE("Constraints of any scale hold an objective that outruns a square", "", Cma<>, Auto) {
  const Function f = [](const VectorXd& x) { return x[1] * x[1] - x[0] - std::pow(x[0], 3); };
  for (const double scale : {1e-9, 1.0, 1e9}) {
    const Constraint g = [&](const VectorXd& x) { return VectorXd{{scale * (x[0] - 1)}}; };
    TestType optimizer(Domain::around({3, 3}, 1));
    CHECK(minimize(constrained(f, g), optimizer, {.max_evaluations = 3000}).value == Approx(-2).margin(1e-6));
  }
}

TEMPLATE_TEST_CASE("With no feasible point the result says so", "", Cma<>, Auto) {
  const Constraint g = [](const VectorXd& x) { return VectorXd{{1 + std::abs(x[0] - 2)}}; };
  TestType optimizer(Domain::around({0, 0}, 1));
  const Result result = minimize(constrained(sphere, g), optimizer, {.max_evaluations = 2000, .target = 100});
  CHECK((!result.usable() && result.reason == StopReason::no_feasible_point));
  CHECK(result.x[0] == Approx(2).margin(1e-3));
}

TEMPLATE_TEST_CASE("The active constraints are the same in any units", "", Cma<>, Auto) {
  for (const double unit : {1e-12, 1.0, 1e12}) {
    const Constraint g = [&](const VectorXd& x) {
      return VectorXd{{unit * (0.99 - x[0]), unit * (1 - x[0]), -unit, (2 - x[1]) / unit}};
    };
    TestType optimizer(Domain::around({3, 3}, 1));
    const Result result = minimize(constrained(sphere, g), optimizer, {.max_evaluations = 2000});
    CHECK(result.active_constraints == std::vector<Eigen::Index>{1, 3});
    CHECK(support::reloaded(optimizer, {}).result().active_constraints == result.active_constraints);
    std::ostringstream out;
    out << result;
    CHECK_THAT(out.str(), ContainsSubstring("\nactive       1 3\n") && !ContainsSubstring("violated"));
  }
}

TEST_CASE("Neither far rungs nor points on the limit set the usual size of a constraint") {
  const Constraint ball = [](const VectorXd& x) { return VectorXd{{x.squaredNorm() - 2}}; };
  Auto wide(Domain::box(VectorXd::Constant(5, -1e20), VectorXd::Constant(5, 1e20)));
  CHECK(minimize(constrained(sphere, ball), wide, {.max_evaluations = 100}).active_constraints.empty());

  Auto told(Domain::around({0}, 1));
  for (int k = 0; k < 9; ++k) told.observe({k}, Outcome{1.0 * -k, {k < 3 ? -1.0 - k : -1e-15 * k}});
  CHECK(told.result().active_constraints.size() == 1);
}

TEST_CASE("The printed result says what is violated, the worst first") {
  std::ostringstream out;
  out << Result{.value = 1, .constraints = VectorXd{{0.5, -1, 2}}, .equalities = VectorXd{{1e-7, -0.25}}};
  CHECK_THAT(out.str(),
             ContainsSubstring("active       none\n") &&
                 ContainsSubstring("violated     constraint 2 by 2\nviolated     constraint 0 by 0.5\n"
                                   "violated     equality 1 by 0.25\nevaluations"));
}

TEST_CASE("A constraint that is NaN is broken, and a wrong tell changes nothing") {
  Cma cma(Domain::around({0, 0}, 1));
  const Eigen::MatrixXd points = cma.ask();
  cma.tell({1, 2}, Eigen::MatrixXd{{std::numeric_limits<double>::quiet_NaN(), 0}});
  CHECK_THROWS_WITH(cma.tell({0.5}), ContainsSubstring("it needs 1, as before"));
  CHECK_THROWS_WITH(cma.tell({0.5}, Eigen::MatrixXd::Zero(1, 2)), ContainsSubstring("2 columns"));
  CHECK((cma.result().x == points.col(1) && cma.evaluations() == 2));

  Cma sequential(Domain::around({0, 0}, 1), {.sequential = true});
  const Constraint g = [](const VectorXd& x) { return x; };
  CHECK_THROWS_WITH(minimize(constrained(sphere, g), sequential), ContainsSubstring("sequential = true"));
}

TEMPLATE_TEST_CASE("Integer variables do not freeze", "[slow]", Cma<>, Auto) {
  std::vector<int> half(10);
  std::iota(half.begin(), half.end(), GENERATE(0, 10));
  const VectorXd weights = Eigen::pow(GENERATE(1.0, 1e6), Eigen::ArrayXd::LinSpaced(20, 0, 1));
  for (int seed = 0; seed < 20; ++seed) {
    TestType optimizer(support::random_start(20, seed).with_integers(half), {.seed = seed});
    const Function f = [&](const VectorXd& x) { return weights.dot(x.cwiseAbs2()); };
    CHECK(minimize(f, optimizer, {.max_evaluations = 50'000, .target = 1e-8}).value <= 1e-8);
  }
}

TEMPLATE_TEST_CASE("Integers are whole and within their bounds, whatever the step", "", Cma<>, Auto) {
  const Domain domain = Domain::around({0, 0, 2, 0}, {1e-3, 1, 1, 1})
                            .bounded({-9.5, -0.2, 1.5, -5}, {7.5, 1.2, 2.5, 5})
                            .with_integers({0, 1, 2});
  bool valid = true;
  const Function f = [&](const VectorXd& x) {
    valid = valid && x.head(3) == x.head(3).array().round().matrix() &&
            (x.array() >= domain.lower().array()).all() && (x.array() <= domain.upper().array()).all();
    return (x - Eigen::Vector4d(9, 0.7, 0, 0.25)).squaredNorm();
  };
  TestType optimizer(domain);
  CHECK(minimize(f, optimizer, {.max_evaluations = 3000}).x.isApprox(Eigen::Vector4d(7, 1, 2, 0.25), 1e-6));
  CHECK(valid);
}

TEMPLATE_TEST_CASE("Under noise the result is an estimate, not the luckiest draw", "[slow]", Cma<>, Auto) {
  std::vector<double> values;
  for (int seed = 0; seed < 7; ++seed) {
    TestType optimizer(support::random_start(10, seed), {.seed = seed, .noisy = true});
    // Single draws fall below this target all the time.
    const Result result =
        minimize(noisy(sphere, seed), optimizer, {.max_evaluations = 100'000, .target = -1});
    CHECK(result.reason == StopReason::max_evaluations);
    CHECK(result.value == Approx(sphere(result.x)).margin(0.5));
    values.push_back(sphere(result.x));
  }
  std::sort(values.begin(), values.end());
  CHECK(values[3] < 0.02);
}

TEMPLATE_TEST_CASE("Noise, integers and constraints together survive saving", "", Cma<>, Auto) {
  const Domain domain = Domain::box({-5, -5, -5}, {5, 5, 5}).with_integers({1});
  const Constraint g = [](const VectorXd& x) { return VectorXd{{1 - x[0]}}; };
  TestType whole(domain, {.noisy = true});
  const Result expected = minimize(constrained(noisy(sphere, 1), g), whole, {.max_evaluations = 3000});
  CHECK((expected.usable() && sphere(expected.x) < 3 && whole.population() > 7));

  TestType parts(domain, {.noisy = true});
  const auto problem = constrained(noisy(sphere, 1), g);
  for (int budget = 60; budget <= 3000; budget += 60) {
    parts = support::reloaded(parts, {.noisy = true});
    minimize(problem, parts, {.max_evaluations = budget});
  }
  CHECK((parts.result().x == expected.x && parts.ask() == whole.ask()));
}

TEMPLATE_TEST_CASE("The search goes on from an injected point only if it is the best", "", Cma<>, Auto) {
  const Function two_wells = [](const VectorXd& x) {
    return std::min(1 + x.squaredNorm(), (x.array() - 50).square().sum());
  };
  TestType optimizer(Domain::around({1, 1}, 0.1));
  optimizer.inject({30, 30});
  CHECK(optimizer.ask() == Eigen::Vector2d(30, 30));
  CHECK(minimize(two_wells, optimizer, {.max_evaluations = 300}).value == Approx(1));
  optimizer.inject({50.1, 50.2});
  CHECK(minimize(two_wells, optimizer, {.max_evaluations = 1500}).value < 1e-8);
  CHECK_THROWS_WITH(optimizer.inject({1.0}), ContainsSubstring("has size 1"));
}

}  // namespace awkward_test
