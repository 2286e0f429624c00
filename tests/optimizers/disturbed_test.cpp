// Auto, with no option set, on objectives that are rounded, noisy, failing or rugged.

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <map>
#include <numbers>
#include <random>
#include <sstream>
#include <vector>

#include <evenstep/catalogue.hpp>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"
#include "support/workers.hpp"

namespace disturbed_test {
using namespace evenstep;
using Eigen::VectorXd;
using support::Function;

double rastrigin(const VectorXd& x) {
  double sum = 0;
  for (const double u : x)
    sum += std::pow(u - 1.37, 2) + 10 - 10 * std::cos(2 * std::numbers::pi * (u - 1.37));
  return sum;
}

/// Uniform in [-1, 1).
double draw(std::mt19937_64& random) { return static_cast<double>(random() >> 11U) * 0x1p-52 - 1; }

VectorXd random_start(Eigen::Index n, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  return VectorXd::NullaryExpr(n, [&] { return 4 * draw(random); });
}

/// The evaluations that reach the target, or infinity.
double cost(const Function& f, const Domain& domain, double target, std::int64_t budget,
            std::uint64_t seed = 0) {
  const Result result = minimize(f, domain, {.max_evaluations = budget, .target = target}, {.seed = seed});
  return result.value <= target ? static_cast<double>(result.evaluations) : detail::infinity;
}

TEST_CASE("A weak coupling, or an optimum beyond the start region, leaves the coordinate search at work") {
  const Domain box = Domain::box(VectorXd::Constant(10, -5.12), VectorXd::Constant(10, 5.12));
  const auto coupled = [](const VectorXd& x) { return rastrigin(x) + 1e-6 * (x[0] - 1.37) * (x[1] - 1.37); };
  const VectorXd start = random_start(10, GENERATE(1U, 2U, 3U));
  const double alone = cost(rastrigin, box.starting_at(start), 1e-6, 1500);
  CHECK((alone < 1500 && cost(coupled, box.starting_at(start), 1e-6, 5000) <= 3 * alone));
  CHECK(cost(rastrigin, Domain::around(start, 1.7), 1e-6, 3000) <= 3000);
}

TEST_CASE("Differences respect rounding and noise") {
  const support::Ellipsoid ellipsoid(30, 100);
  const Domain domain = Domain::around(random_start(30, 1), 2);
  std::mt19937_64 random(1);
  const double clean = cost(ellipsoid, domain, 1e-6, 5000);
  const auto rounded = [&](const VectorXd& x) {
    return static_cast<double>(static_cast<float>(ellipsoid(x)));
  };
  const auto jittered = [&](const VectorXd& x) { return ellipsoid(x) * (1 + 1e-6 * draw(random)); };
  CHECK(clean < 5000);
  CHECK(cost(rounded, domain, 1e-6, 10'000) < 1.5 * clean);
  CHECK(cost(jittered, domain, 1e-6, 10'000) < 1.5 * clean);
}

TEST_CASE("A failure by chance costs little more than its own evaluation") {
  const Domain domain = Domain::around(random_start(6, 2), 2);
  for (const Function& f : {Function(rastrigin), Function(support::Ellipsoid(6, 1e6))}) {
    std::mt19937_64 random(GENERATE(1U, 2U));
    const auto failing = [&](const VectorXd& x) { return draw(random) > 0.9 ? detail::not_a_number : f(x); };
    const double clean = cost(f, domain, 1e-8, 3000);
    CHECK((clean < 3000 && cost(failing, domain, 1e-8, 6000) < 1.3 * clean));
  }
}

TEST_CASE("Where failures repeat, few points are tried again") {
  std::map<std::vector<double>, int> calls;
  int failures = 0;
  const auto f = [&](const VectorXd& x) {
    ++calls[{x.begin(), x.end()}];
    failures += x[0] < 1 ? 1 : 0;
    return x[0] < 1 ? detail::not_a_number : x.squaredNorm();
  };
  const Result result = minimize(f, Domain::around({3, 3, 3}, 1), {.max_evaluations = 600});
  CHECK((failures > 50 && result.evaluations - std::ssize(calls) <= 5));
}

TEST_CASE("A coordinate search that has let the descents go first still solves a separable function") {
  int solved = 0;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    // This noise spoils the stencil's sum, but does not count as large.
    std::mt19937_64 random(seed);
    const Function f = [&](const VectorXd& x) {
      return rastrigin(x) * (1 + 1e-3 * (detail::binary_fraction(random()) - 0.5));
    };
    const Domain box = Domain::box(VectorXd::Constant(6, -5.12), VectorXd::Constant(6, 5.12));
    solved += cost(f, box.starting_at(random_start(6, seed)), 0.5, 1000, seed) < 1000;
  }
  CHECK(solved >= 3);
}

TEST_CASE("A first step that is far too short is corrected") {
  const auto f = catalogue::bbob(17, 1, 3);  // Rings of minima, on a trend.
  int solved = 0;
  // About three runs in four solve it in this budget.
  for (std::uint64_t seed = 0; seed < 10; ++seed)
    solved +=
        cost(f, Domain::around(random_start(3, seed), 0.01), f.optimum_value() + 1e-2, 6000, seed) < 6000;
  CHECK(solved >= 5);
}

TEST_CASE(
    "Auto notices large noise, adapts and says so, and its value is still the least that it was given") {
  std::mt19937_64 random(1);
  double least = detail::infinity;
  VectorXd latest = VectorXd::Zero(5);
  const auto f = [&](const VectorXd& x) {
    const double value = x.squaredNorm() + std::sqrt(3.0) * draw(random);
    least = std::min(least, value);
    return value;
  };
  const Auto fresh(Domain::around(VectorXd::Constant(5, 2), 1));
  Auto optimizer = fresh;
  if (GENERATE(false, true)) {
    support::Workers workers(4, 1);
    while (optimizer.evaluations() < 1000) workers.step(optimizer, f);
    for (const Trial& trial : optimizer.pending()) optimizer.withdraw(trial.id);
  }
  minimize(f, optimizer, {.max_evaluations = 1000});
  std::stringstream file;
  save(file, optimizer);
  optimizer = fresh;
  load(file, optimizer);
  const Result result = minimize(f, optimizer, {.max_evaluations = 20'000});
  CHECK((result.value == least && result.noise > 0.25 && result.noise < 4));
  CHECK(optimizer.iteration().mean.squaredNorm() < 0.05);
  CHECK_THAT((std::ostringstream() << result).str(), ContainsSubstring("set noisy"));
}

TEST_CASE("Cusps, jumps, steps and rounding are not taken for large noise") {
  const std::vector<Function> functions{
      [](const VectorXd& x) { return x.cwiseAbs().cwiseSqrt().cwiseSqrt().sum(); },
      [](const VectorXd& x) { return x.squaredNorm() + 100 * static_cast<double>((x.array() < 1).count()); },
      [](const VectorXd& x) { return x.array().round().square().sum(); },
      [](const VectorXd& x) { return std::round(1e3 * support::rosenbrock(x)) / 1e3; },
      [](const VectorXd& x) { return (1e8 + x.squaredNorm()) - 1e8; }};
  for (std::uint64_t seed = 0; const Function& f : functions) {
    CAPTURE(++seed);
    CHECK(minimize(f, Domain::around(random_start(3, seed), 2), {.max_evaluations = 5000}).noise == 0);
  }
}

TEST_CASE("Exact values are not taken for noise in a well, at a pole, or after a quick descent") {
  const auto bowl = [](const VectorXd& x) {
    double sum = 0;
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      const double d = x[i] - 1.3 - 0.1 * static_cast<double>(i);
      const double before = i > 0 ? x[i - 1] - 1.2 - 0.1 * static_cast<double>(i) : 0;
      sum += d * d + 3 * (d - before) * (d - before);
    }
    return sum;
  };
  const std::vector<Function> functions{
      [&](const VectorXd& x) { return std::min(bowl(x), 0.5); },
      [&](const VectorXd& x) { return std::log(bowl(x) + 1e-300); },
      [](const VectorXd& x) { return (x.array().square() - 2.6 * x.array() + 1.69).sum(); }};
  const Eigen::Index n = GENERATE(2, 3);
  for (int number = 0; const Function& f : functions) {
    CAPTURE(n, ++number);
    const Domain domain = Domain::around(VectorXd::Zero(n), 1);
    CHECK(minimize(f, domain, {.max_evaluations = 2500}, {.seed = n - 2}).noise == 0);
  }
}

TEST_CASE("Noise is found among failures, and in a corner of the bounds") {
  const Domain box = Domain::box(VectorXd::Constant(3, 1), VectorXd::Constant(3, 5));
  int among_failures = 0;
  int in_corner = 0;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    std::mt19937_64 random(seed);
    const auto failing = [&](const VectorXd& x) {
      return draw(random) > 0.6 ? detail::not_a_number : (x.array() - 2).square().sum() + draw(random);
    };
    const auto slope = [&](const VectorXd& x) { return 100 * (x.sum() - 3) + 0.01 * draw(random); };
    among_failures += minimize(failing, box, {.max_evaluations = 100}).noise > 0;
    in_corner += minimize(slope, box.starting_at({1, 1, 1}), {.max_evaluations = 100}).noise > 0;
  }
  CHECK(among_failures >= 15);
  CHECK(in_corner >= 17);
}

TEST_CASE("A logarithmic variable that falls without end has diverged, and is at no minimum") {
  const double sign = GENERATE(-1.0, 1.0);
  const auto f = [&](const VectorXd& x) { return sign * std::log(x[0]) + std::pow(x[1] - 1, 2); };
  const Domain domain = Domain::around({1, 0}, 1).with_logarithmic({0});
  CHECK(minimize(f, domain, {}, {.stop_at_minimum = true}).reason == StopReason::diverged);
}

TEST_CASE("Restarts of L-BFGS find the least energy of 13 Lennard-Jones atoms", "[slow]") {
  const auto energy = catalogue::make("lennard-jones", 39);
  int solved = 0;
  for (std::uint64_t seed = 0; seed < 8; ++seed)
    solved += cost(energy, energy.domain(), -44.32, 200'000, seed) < detail::infinity;
  CHECK(solved >= 6);
}

}  // namespace disturbed_test
