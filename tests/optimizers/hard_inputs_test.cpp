// Ordinary input on which an optimizer can give a wrong answer that looks usable.

#include <Eigen/Core>
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <concepts>
#include <fstream>
#include <functional>
#include <vector>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"
#include "support/stored_phases.hpp"

namespace hard_inputs_test {
using namespace evenstep;
using Eigen::VectorXd;
using support::Function;
using Constraint = std::function<VectorXd(const VectorXd&)>;

VectorXd all(Eigen::Index n, double value) { return VectorXd::Constant(n, value); }

TEMPLATE_TEST_CASE("A minimum on the edge of a region of NaN is reached", "", Cma<>, Auto) {
  const Function f = [](const VectorXd& x) {
    return x[0] < 1 ? detail::not_a_number : x.squaredNorm() + std::pow(x[1] + x[2] + x[3] - x[4], 2);
  };
  std::vector<std::int64_t> costs;
  for (int seed = 0; seed < 7; ++seed) {
    TestType optimizer(Domain::around(all(5, 3), 1), {.seed = seed});
    const Result result = minimize(f, optimizer, {.max_evaluations = 5000, .target = 1 + 1e-6});
    CHECK(result.reason == StopReason::target_reached);
    costs.push_back(result.evaluations);
  }
  std::sort(costs.begin(), costs.end());
  CHECK(costs[3] < 1800);
}

TEMPLATE_TEST_CASE("Bounds that only mean no limit cost no precision", "[slow]", Cma<>, Auto,
                   ElitistCma<support::AnySampler>, Es<support::AnySampler>, Iemna<support::AnySampler>,
                   HookeJeeves) {
  for (const double upper : {1e9, 1e12, 1e38, DBL_MAX}) {
    CAPTURE(upper);
    TestType optimizer(Domain::box({1e-12}, {upper}).starting_at({1500}));
    CHECK(optimizer.ask()(0, 0) == 1500);
    const Function f = [](const VectorXd& x) { return x[0] + 1 / x[0]; };
    CHECK(minimize(f, optimizer, {.max_evaluations = 50'000}).value == Approx(2).epsilon(1e-11));

    TestType unstarted(Domain::box({-upper, -upper}, {upper, upper}));
    const Function bowl = [](const VectorXd& x) { return (x - Eigen::Vector2d(1.25, -3.1)).squaredNorm(); };
    CHECK(minimize(bowl, unstarted, {.max_evaluations = 100'000, .target = 1e-16}).value <= 1e-16);
  }
}

TEMPLATE_TEST_CASE("A variable that truly is as large as its very wide box is found out", "", Cma<>, Auto,
                   HookeJeeves) {
  for (const double scale : {1e9, 1e17, 1e20}) {
    CAPTURE(scale);
    const Function f = [&](const VectorXd& x) {
      return std::pow(x[0] / scale - 3, 2) + std::pow(x[1] - 0.3, 2);
    };
    for (const Domain& domain :
         {Domain::box({0, 0}, {1e21, 1}), Domain::box({0, 0}, {1e21, 1}).starting_at({0, 1})}) {
      TestType optimizer(domain);
      minimize(f, optimizer, {.max_evaluations = 4});
      optimizer = support::reloaded(optimizer, {});
      CHECK(minimize(f, optimizer, {.max_evaluations = 20'000, .target = 1e-10}).value <= 1e-10);
    }
  }
}

TEMPLATE_TEST_CASE("A well or a staircase that spans a wide box is found from a start near zero", "", Cma<>,
                   Auto) {
  const Function well = [](const VectorXd& x) {
    return 1 - std::exp(-std::pow(x[0] / 1e9 - 6, 2)) + std::pow(x[1] - 0.3, 2);
  };
  TestType first(Domain::box({0, 0}, {1e10, 1}).starting_at({1000, 0.5}));
  CHECK(minimize(well, first, {.target = 1e-8}).value <= 1e-8);
  const Function stairs = [](const VectorXd& x) {
    return ((x / 1e9).array().floor() - Eigen::Array2d(300, 700)).square().sum();
  };
  TestType second(Domain::box({0, 0}, {1e12, 1e12}).starting_at({0, 0}).with_integers({0, 1}));
  CHECK(minimize(stairs, second, {.target = 0}).value == 0);
}

TEST_CASE("Large variables are found out through a valley, an offset, noise, failures and known points") {
  const Domain domain = Domain::box({-1e20, -1e20}, {1e20, 1e20});
  const Function bowl = [](const VectorXd& x) { return (x.array() / 1e18 - 3).square().sum(); };
  const std::vector<Function> objectives{
      [](const VectorXd& x) { return support::rosenbrock(x / 1e18); },
      [&](const VectorXd& x) { return x.norm() < 1e17 ? detail::not_a_number : bowl(x); }};
  for (const Function& f : objectives)
    CHECK(minimize(f, domain, {.max_evaluations = 2000, .target = 1e-8}).value <= 1e-8);
  CHECK(minimize([&](const VectorXd& x) { return 1e6 + bowl(x); }, domain, {.target = 1e6 + 1e-6}).value <=
        1e6 + 1e-6);
  CHECK(minimize(bowl, domain, {.target = 1e-8, .known = {{{0, 0}, {18}}}}).value <= 1e-8);
  const Function noisy = [&, calls = 0](const VectorXd& x) mutable {
    return bowl(x) + 0.1 * std::sin(1e3 * ++calls);
  };
  CHECK(bowl(minimize(noisy, domain, {.max_evaluations = 3000}, {.noisy = true}).x) < 0.1);
}

TEST_CASE("A box keeps its step unless that is absurd for the start") {
  CHECK(Domain::box({-1e15}, {1e15}).step()[0] == 5e14);
  CHECK(Domain::box({1e15}, {1e21}).starting_at({1e17}).step()[0] == Approx(2.5e20).epsilon(1e-5));
  CHECK(Domain::box({0}, {2e9}).starting_at({0}).step()[0] == 5e8);
  CHECK(Domain::around({0}, 1e30).bounded({-1e38}, {1e38}).starting_at({1}).step()[0] == 1e30);

  const Domain wide = Domain::box({1e-12, -DBL_MAX, -1e38}, {DBL_MAX, DBL_MAX, -7});
  CHECK(wide.start() == Eigen::Vector3d(1 + 1e-12, 0, -14));
  CHECK(wide.step() == Eigen::Vector3d(1, 1, 7));
  CHECK(wide.starting_at({1500, 0.5, -1e37}).step() == Eigen::Vector3d(1500, 1, 2.5e37));
  CHECK(Domain::box({-1e30}, {1e30}).bounded({0}, {1e6}).step()[0] == 5e29);
}

TEST_CASE("A version 1 file of a run in a very wide box goes on with the step that it was made with") {
  Cma cma(Domain::box({-1e12, -1e12}, {1e12, 1e12}).starting_at({3, 4}));
  std::ifstream in(EVENSTEP_TESTS_DIR "/run/version-1/cma-no-limit.ckpt", std::ios::binary);
  load(in, cma);
  CHECK((cma.evaluations() == 200 && cma.result().value == 25520852365947.137));
  CHECK(cma.sigma() == Approx(741674483.15107238).epsilon(1e-14));
  CHECK(cma.mean()[0] == Approx(1778142.98191924).epsilon(1e-14));
  cma = support::reloaded(cma, {});
  CHECK(minimize(stored_phases::chain, cma).value < 1e-16);
}

TEST_CASE("A start on the bounds costs about as much as one just inside") {
  const Eigen::Index n = GENERATE(8, 30);
  const Function f = [&](const VectorXd& x) {
    return (x.array() - 0.5).square().sum() + 5 * (x.head(n - 1) - x.tail(n - 1)).squaredNorm();
  };
  const auto cost = [&](double start) {
    return minimize(f, Domain::box(all(n, 0), all(n, 10)).starting_at(all(n, start)), {.target = 1e-8})
        .evaluations;
  };
  CHECK(cost(0) <= 2 * cost(0.01));
  CHECK(cost(0) <= 2 * 666);
}

TEMPLATE_TEST_CASE("The result is never worse than the start", "", Cma<>, SeparableCma<support::AnySampler>,
                   Restarts<Cma<>>, Auto, RandomSearch<support::AnySampler>) {
  const Function f = [](const VectorXd& x) { return (x - VectorXd::Unit(8, 2)).squaredNorm(); };
  const Constraint g = [](const VectorXd& x) { return VectorXd{{x.squaredNorm() - 1.5}}; };
  const Domain box = Domain::box(all(8, -50), all(8, 50));
  for (const Domain& domain : {box.with_integers({0, 1, 2, 3, 4, 5, 6, 7}), box.starting_at(all(8, 0.1))}) {
    TestType plain(domain);
    CHECK(minimize(f, plain, {.max_evaluations = 200}).value <= f(domain.start()));
    TestType walled(domain);
    const Result result = minimize(constrained(f, g), walled, {.max_evaluations = 200});
    CHECK((result.usable() && result.value <= f(domain.start())));
  }
}

TEMPLATE_TEST_CASE("A search that has converged opens up again for an injected point", "", Cma<>,
                   SeparableCma<support::AnySampler>, LimitedMemoryCma<support::AnySampler>, Restarts<Cma<>>,
                   Auto) {
  const Function f = [](const VectorXd& x) {
    return std::min(x.squaredNorm(), (x.array() - 50).square().sum() - 100);
  };
  TestType optimizer(Domain::around(all(5, 1), 1));
  CHECK(minimize(f, optimizer, {.max_evaluations = 4000}).value < 1e-20);
  optimizer.inject(all(5, 53));
  CHECK(minimize(f, optimizer, {.max_evaluations = 8000}).value == Approx(-100).epsilon(1e-9));
}

TEMPLATE_TEST_CASE("Under noise the search goes on from an injected point that is better", "", Cma<>, Auto) {
  const Function f = [](const VectorXd& x) {
    return std::min(10 + x.squaredNorm(), (x.array() - 50).square().sum());
  };
  for (const int before : {0, 300}) {
    TestType optimizer(Domain::around({1, 1}, 0.1), {.noisy = true});
    if (before > 0) minimize(f, optimizer, {.max_evaluations = before});
    CHECK(minimize(f, optimizer, {.max_evaluations = 3000, .inject = {{50.1, 50.2}}}).value < 1e-3);
    CHECK(minimize(f, optimizer, {.max_evaluations = 3100, .inject = {{2, 2}}}).value < 1e-3);
  }
}

TEMPLATE_TEST_CASE("A narrow well around an injected point is followed to its bottom", "", Cma<>, Auto) {
  const Function f = [](const VectorXd& x) {
    return std::min(1 + x.squaredNorm(), 1e4 * (x.array() - 1).square().sum());
  };
  TestType optimizer(Domain::around({0, 0, 0}, 2));
  CHECK(minimize(f, optimizer, {.max_evaluations = 8000, .inject = {{1.003, 1, 0.998}}}).value < 1e-10);
}

TEMPLATE_TEST_CASE("A narrow well is followed whenever it is injected, also with a constraint", "",
                   Restarts<Cma<>>, Auto) {
  const Function f = [](const VectorXd& x) {
    return std::min(10 + x.squaredNorm(), 1e4 * (x.array() - 3).square().sum());
  };
  const Constraint g = [](const VectorXd& x) { return VectorXd{{1 - x[0]}}; };
  for (const int before : {1, 50, 400, 3000}) {
    CAPTURE(before);
    TestType optimizer(Domain::around(all(5, 1), 1));
    minimize(constrained(f, g), optimizer, {.max_evaluations = before});
    CHECK(minimize(constrained(f, g), optimizer,
                   {.max_evaluations = 20'000, .target = 1e-8, .inject = {all(5, 3.01)}})
              .value <= 1e-8);
  }
}

TEST_CASE("Points that are injected along the way do not cost Cma its covariance") {
  const support::Ellipsoid f(10, 1e6);
  const auto cost = [&](bool injects) {
    Cma cma(support::random_start(10, 1));
    while (minimize(f, cma, {.max_evaluations = cma.evaluations() + 1000, .target = 1e-8}).value > 1e-8) {
      if (injects) cma.inject(cma.result().x / 2);
    }
    return static_cast<double>(cma.evaluations());
  };
  CHECK(cost(true) < 1.3 * cost(false));
}

TEMPLATE_TEST_CASE("Failures at random neither stop a search nor pass for convergence", "", Cma<>, Emna<>) {
  const std::uint64_t percent = GENERATE(50U, 80U);
  for (int seed = 0; seed < 10; ++seed) {
    const Function f = [&, calls = std::uint64_t{0}](const VectorXd& x) mutable {
      return detail::derive_seed(++calls, seed) % 100 < percent ? detail::not_a_number : x.squaredNorm();
    };
    TestType optimizer(Domain::around(all(5, 3), 1), {.seed = seed});
    const Result result = minimize(f, optimizer, {.max_evaluations = 50'000, .target = 1e-6});
    if (percent == 50) CHECK(result.reason == StopReason::target_reached);
    CHECK((result.reason != StopReason::converged_step && result.reason != StopReason::converged_value));
  }
}

using Simulation = std::function<Outcome(const VectorXd&)>;

/// Whether each of a few seeds gets to the target. Auto is left with CMA-ES alone.
template <typename O>
bool reaches(const Simulation& f, const Domain& domain, double target, std::int64_t budget, int seeds = 5) {
  for (int seed = 0; seed < seeds; ++seed) {
    typename O::Options options{.seed = seed};
    if constexpr (std::same_as<O, Auto>) options.local_search = false;
    O optimizer(domain, options);
    const Result result = minimize(f, optimizer, {.max_evaluations = budget, .target = target});
    UNSCOPED_INFO("seed " << seed << '\n' << result);
    if (result.reason != StopReason::target_reached) return false;
  }
  return true;
}

TEMPLATE_TEST_CASE("A corner of many constraints is reached, and a run that is cut short is near it", "",
                   Cma<>, Auto) {
  const Simulation f = [](const VectorXd& x) { return Outcome{x.squaredNorm(), 1 - x.array()}; };
  for (const Eigen::Index n : {20, 30}) {
    const Domain domain = Domain::around(all(n, 3), 1);
    CHECK(reaches<TestType>(f, domain, static_cast<double>(n) + 1e-6, 500 * n, 2));
    CHECK(reaches<TestType>(f, domain, static_cast<double>(n) + 0.1, 200 * n, 2));
  }
}

TEST_CASE("Cma solves convex problems with up to as many active constraints as variables", "[slow]") {
  constexpr Eigen::Index n = 30;
  for (const Eigen::Index m : {20, 30}) {
    // The slope at 0 is a negative sum of the normals, so the minimum is there.
    detail::Matrix normals(n, m);
    MersenneTwister(n, m).normal(normals);
    const VectorXd slope = -normals.lazyProduct(VectorXd::LinSpaced(m, 0.05, 0.5));
    const Simulation f = [&](const VectorXd& x) {
      return Outcome{slope.dot(x) + x.squaredNorm(),
                     normals.transpose().lazyProduct(x).array() + 0.1 * x.squaredNorm()};
    };
    CHECK(reaches<Cma<>>(f, Domain::around(all(n, 2), 1), 1e-6, 2000 * n, 2));
  }
}

TEMPLATE_TEST_CASE("A search that is lost outside goes back to its feasible point", "", Cma<>,
                   Restarts<Cma<>>, Auto) {
  const Simulation f = [](const VectorXd& x) {
    return Outcome{x[1] - 2 * x[0], {x[1] - std::pow(1 - x[0], 3), 1 - x[0] * x[0] / 4 - x[1]}};
  };
  CHECK(reaches<TestType>(f, Domain::box({-5, -10}, {5, 10}).starting_at({-1, 1}), 1 + 1e-6, 20'000));
}

TEMPLATE_TEST_CASE("An equality is met as such, as a band, and as two inequalities", "", Cma<>, Auto) {
  const int form = GENERATE(0, 1, 2);
  CAPTURE(form);
  const auto outcome = [&](double value, double a, double b) {
    if (form == 0) return Outcome{.value = value, .equalities = {a, b}};
    if (form == 1) return Outcome{value, {std::abs(a) - 1e-6, std::abs(b) - 1e-6}};
    return Outcome{value, {a - 1e-6, -a - 1e-6, b - 1e-6, -b - 1e-6}};
  };
  const VectorXd prices{{0.28, 0.25, 0.32, 0.32, 0.29, 0.36}};
  const Simulation flat = [&](const VectorXd& x) {
    return outcome(prices.dot(x), x.head(3).sum() - 60, x.tail(3).sum() - 40);
  };
  CHECK(reaches<TestType>(flat, Domain::box(all(6, 0), all(6, 100)), 26.6 + 1e-6, 5000));
  const Simulation curved = [&](const VectorXd& x) {
    return outcome(x.sum(), x.head(3).squaredNorm() - 3, x.tail(3).squaredNorm() - 12);
  };
  CHECK(reaches<TestType>(curved, Domain::around(all(6, 1), 1), -9 + 1e-6, 5000));
}

TEMPLATE_TEST_CASE("Restarts find the cheapest whole numbers on a band", "", Restarts<Cma<>>, Auto) {
  const Simulation f = [](const VectorXd& x) {
    return Outcome{VectorXd{{5, 9, 15, 16, 22, 28}}.dot(x),
                   {std::abs(VectorXd{{3, 7, 11, 13, 17, 23}}.dot(x) - 200) - 1e-6}};
  };
  CHECK(reaches<TestType>(f, Domain::box(all(6, 0), all(6, 10)).with_integers({0, 1, 2, 3, 4, 5}), 244,
                          60'000));
}

TEMPLATE_TEST_CASE("Constraints that only say yes or no, or are 0 inside, are followed", "", Cma<>, Auto) {
  const Domain falling = Domain::box(all(8, 0), all(8, 1)).starting_at(VectorXd::LinSpaced(8, 0.9, 0.1));
  for (const bool fails : {true, false}) {
    const Simulation f = [&](const VectorXd& x) {
      const bool falls = (x.head(7).array() > x.tail(7).array()).all();
      return Outcome{fails && !falls ? detail::not_a_number : x.norm(), {falls ? 0 : 1}};
    };
    CHECK(reaches<TestType>(f, falling, 1e-3, 20'000));
  }
  const Simulation huge = [](const VectorXd& x) {
    return Outcome{(x - Eigen::Vector3d(-1, 2, 3)).squaredNorm(), {x[0] > 0 ? 0 : DBL_MAX}};
  };
  CHECK(reaches<TestType>(huge, Domain::around(all(3, 1), 1), 1 + 1e-6, 3000));
  const Simulation hinge = [](const VectorXd& x) {
    return Outcome{x.squaredNorm(), (1 - x.head(5).array()).max(0)};
  };
  CHECK(reaches<TestType>(hinge, Domain::around(all(10, 3), 1), 5 + 1e-6, 20'000));
}

TEMPLATE_TEST_CASE("Jumps in a constraint do not keep the search from its boundary", "", Cma<>, Auto) {
  const Simulation mixed = [](const VectorXd& x) {
    return Outcome{5 * (x.head(3).array() - 2).square().sum() + (x.tail(3).array() - 4).square().sum(),
                   x.tail(3) - x.head(3) / 4};
  };
  CHECK(
      reaches<TestType>(mixed, Domain::around(all(6, 3), 2).with_integers({0, 1, 2}), 36.75 + 1e-5, 10'000));
  const Simulation cliff = [](const VectorXd& x) {
    return Outcome{x.squaredNorm(), {x[0] < 0.7 ? 1e20 : 1 - x[0]}};
  };
  CHECK(reaches<TestType>(cliff, Domain::around(all(5, 3), 1), 1 + 1e-6, 5000));
}

TEMPLATE_TEST_CASE("A constraint that is never broken changes nothing", "", Cma<>, Restarts<Cma<>>) {
  const Function f = [](const VectorXd& x) { return x.squaredNorm() - 3 * (6 * x.array()).cos().sum(); };
  const Constraint g = [](const VectorXd& x) { return VectorXd{{x[0] - 1e3}}; };
  TestType plain(Domain::around(all(3, 2), 1));
  TestType walled = plain;
  minimize(f, plain, {.max_evaluations = 6000});
  minimize(constrained(f, g), walled, {.max_evaluations = 6000});
  CHECK((plain.evaluations() == walled.evaluations() && plain.ask() == walled.ask()));
}

TEMPLATE_TEST_CASE("A narrow feasible set is found where the objective is level", "", Cma<>, Auto) {
  const Simulation disc = [](const VectorXd& x) { return Outcome{0, {x.squaredNorm() - 1e-6}}; };
  CHECK(reaches<TestType>(disc, Domain::around({3, 4}, 1), 0, 2000));
  const Simulation steps = [](const VectorXd& x) {
    return Outcome{x[0], {std::abs(x[1] * x[1] - x[0] - 0.5) - 1e-6}};
  };
  CHECK(reaches<TestType>(steps, Domain::box({0, -5}, {9, 5}).with_integers({0}), 0, 5000));
}

}  // namespace hard_inputs_test
