#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>
#include <set>
#include <sstream>
#include <utility>
#include <vector>

#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>
#include <evenstep/linalg/lattice.hpp>

#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/workers.hpp"

namespace mixed_test {
using namespace evenstep;
using detail::Matrix;
using Eigen::VectorXd;

/// The evaluations to the target, which it must reach.
template <typename O = Auto>
std::int64_t cost(const catalogue::Function& f, std::uint64_t seed, double error, std::int64_t budget) {
  O optimizer(f.domain(), {.seed = seed});
  const double target = f.optimum_value() + error;
  const Result result = minimize(f, optimizer, {.max_evaluations = budget, .target = target});
  CAPTURE(f.name(), seed);
  CHECK(result.value <= target);
  return result.evaluations;
}

TEST_CASE("Wide integers cost little more than real variables") {
  const catalogue::Function integers = catalogue::make("mixed/counts", 5);
  const catalogue::Function reals("reals", Domain::box(integers.domain().lower(), integers.domain().upper()),
                                  [&](const VectorXd& x) {
                                    const VectorXd d = x - *integers.optimum();
                                    return d.squaredNorm() + (d.head(4) - d.tail(4)).squaredNorm();
                                  });
  REQUIRE(reals(VectorXd::LinSpaced(5, 1, 5)) == integers(VectorXd::LinSpaced(5, 1, 5)));
  // Below 1/4, each real variable rounds to the right integer.
  for (std::uint64_t seed = 0; seed < 3; ++seed)
    CHECK(cost(integers, seed, 0, 200) <= 2 * cost(reals, seed, 0.25, 200));
}

TEST_CASE("One integer does not switch the models off") {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const std::int64_t plain = cost(catalogue::make("bbob/f8", 3, seed), seed, 1e-8, 2000);
    cost(catalogue::make("bbob-integer/f8", 4, seed), seed, 1e-8, 3 * plain);
  }
}

TEST_CASE("Jitter and rounding do not hide that an integer gains together with the real variables") {
  const auto valley = [](const VectorXd& x) {
    return 100 + 0.3 * std::pow(x[0] - 3, 2) + 5 * std::pow(x[1] - 0.4 * std::pow(x[0] - 1, 2), 2) +
           std::pow(x[2] + x[1], 2);
  };
  const Domain domain = Domain::box({0, -9, -9}, {4, 9, 9}).with_integers({0});
  const bool rounds = GENERATE(false, true);
  int wrong = 0;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    std::mt19937_64 random(seed);
    const auto draw = [&] { return static_cast<double>(random() >> 11U) * 0x1p-52 - 1; };
    const auto f = [&](const VectorXd& x) {
      return rounds ? std::round(1e4 * valley(x)) / 1e4 : valley(x) + 1e-4 * draw();
    };
    const Result result =
        minimize(f, domain.starting_at({static_cast<double>(seed % 5), 8 * draw(), 8 * draw()}),
                 {.max_evaluations = 1000}, {.seed = seed, .stop_at_minimum = true});
    wrong += result.x[0] != 3;
  }
  CHECK(wrong == 0);
}

TEST_CASE("An integer that falls without end has diverged") {
  const auto f = [](const VectorXd& x) { return std::pow(x[1] - 1, 2) - x[0]; };
  const Domain domain = Domain::around({0, 0}, 1).with_integers({0});
  CHECK(minimize(f, domain, {.max_evaluations = 2000}).reason == StopReason::diverged);
}

TEST_CASE("Auto finds the best choices, with the real variables tuned to them") {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    for (const char* name : {"mixed/choices", "mixed/stiff-choices"})
      cost(catalogue::make(name, 10, seed), seed, 1e-6, 800);
  }
}

TEST_CASE("The labels of choices make no difference to Cma, beyond chance") {
  const auto total_cost = [](const std::vector<double>& ranks) {
    const auto formula = [&](const catalogue::Function::Point& x) {
      double sum = x.tail(2).squaredNorm();
      for (const double label : x.head(3)) sum += ranks[static_cast<std::size_t>(label)];
      return sum;
    };
    const Domain domain = Domain::box({0, 0, 0, -3, -3}, {6, 6, 6, 5, 5}).with_categories({0, 1, 2});
    double sum = 0;
    for (std::uint64_t seed = 0; seed < 30; ++seed)
      sum += static_cast<double>(cost<Cma<>>({"ranks", domain, formula}, seed, 1e-6, 10'000));
    return sum;
  };
  CHECK(total_cost({5, 0, 6, 3, 1, 4, 2}) == Approx(total_cost({0, 1, 2, 3, 4, 5, 6})).epsilon(0.2));
}

TEST_CASE("A run stops at a minimum only at the end of a valley that joins integers to real variables") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    const catalogue::Function f = catalogue::make("mixed/valley", 3 + seed % 4 * 2, seed);
    const Result result =
        minimize(f, f.domain(), {.max_evaluations = 5000}, {.seed = seed, .stop_at_minimum = true});
    CAPTURE(seed);
    CHECK(result.reason == StopReason::local_minimum);
    CHECK(result.value < 1e-8);
  }
}

TEST_CASE(
    "A logarithmic integer follows a narrow valley, where its values are dense and where they are not") {
  const Domain domain = Domain::box({1, -20}, {1e6, 20}).with_integers({0}).with_logarithmic({0});
  for (const double count : {2.0, 37.0, 123'456.0}) {
    const auto formula = [&](const catalogue::Function::Point& x) {
      return std::pow(std::log(x[0] / count), 2) + 1e4 * std::pow(x[1] - std::log(x[0]), 2);
    };
    cost({"valley", domain, formula}, 0, 1e-12, 400);
  }
}

TEST_CASE("Choices are searched on workers that answer in any order, and through checkpoints") {
  const catalogue::Function f = catalogue::make("mixed/stiff-choices", 10, 1);
  const Auto fresh(f.domain(), {.batch = 4});
  const auto run = [&](std::int64_t period) {
    Auto optimizer = fresh;
    support::Workers workers(4, 1);
    while (optimizer.evaluations() < 3000 && !(optimizer.result().value < 1e-6)) {
      workers.step(optimizer, [&](const VectorXd& x) { return Outcome{f(x)}; });
      if (optimizer.evaluations() % period != 0) continue;
      std::stringstream file;
      save(file, optimizer);
      load(file, optimizer = fresh);
    }
    return optimizer.result();
  };
  const Result unbroken = run(10'000);
  CHECK(unbroken.value < 1e-6);
  CHECK(run(17).x == unbroken.x);
}

TEST_CASE("A run does not stop while a choice gains at the far end of a curved valley") {
  const std::vector<double> price{1.0, 0.6, 1.3, 0.2};
  const std::vector<double> place{1.5, 0.2, 2.0, -1.6};
  const auto f = [&](const VectorXd& x) {
    const auto choice = static_cast<std::size_t>(x[0]);
    return price[choice] + 10 * std::pow(x[1] - place[choice], 2) + 100 * std::pow(x[2] - x[1] * x[1], 2);
  };
  const Domain domain = Domain::box({0, -5, -5}, {3, 5, 5}).with_categories({0});
  for (const std::size_t first : {0U, 1U, 2U}) {
    const Domain started =
        domain.starting_at({static_cast<double>(first), place[first], std::pow(place[first], 2)});
    const Result result = minimize(f, started, {.max_evaluations = 3000}, {.stop_at_minimum = true});
    CHECK((result.reason == StopReason::local_minimum && result.value == Approx(0.2)));
  }
}

TEST_CASE("A run does not stop while a choice gains that fails on the bound where the others are least") {
  const auto f = [](const VectorXd& x) {
    const Eigen::Array2d u = x.head(2);
    return x[2] == 1 ? (u * u.log() - u + 1).sum() : 0.5 + (1 + x[2]) * u.sum();  // 0·log 0 is NaN.
  };
  const Domain domain =
      Domain::box({0, 0, 0}, {5, 5, 2}).with_categories({2}).starting_at({0, 0, GENERATE(0.0, 2.0)});
  const Result result = minimize(f, domain, {.max_evaluations = 3000}, {.stop_at_minimum = true});
  CHECK((result.reason == StopReason::local_minimum && result.value < 1e-8));
}

TEST_CASE("Failures by chance hide no point of a grid") {
  const Domain domain = Domain::box({0, 0}, {9, 9}).with_integers({0, 1});
  std::mt19937_64 random(1);
  std::set<std::pair<double, double>> seen;
  const auto f = [&](const VectorXd& x) {
    if (random() % 4 == 0) return detail::not_a_number;
    seen.emplace(x[0], x[1]);
    return std::sin(7 * x[0] + x[1] * x[1]);
  };
  for (std::uint64_t seed = 0; seed < 3; ++seed, seen.clear()) {
    CHECK(minimize(f, domain, {}, {.seed = seed}).reason == StopReason::exhausted);
    CHECK(seen.size() == 100);  // Two tries would miss 6 of them.
  }
}

TEST_CASE("Categories are refused by other optimizers, and are part of a checkpoint's identity") {
  const Domain ordered = Domain::box({0, 0}, {3, 3}).with_integers({0, 1});
  const Domain domain = ordered.with_categories({1, 1});
  CHECK(domain.categories() == std::vector<Eigen::Index>{1});
  CHECK_THROWS_WITH(RandomSearch<support::AnySampler>(domain),
                    ContainsSubstring("cannot search over categories"));
  std::stringstream file;
  save(file, Cma<>(ordered));
  Cma<> other(domain);
  CHECK_THROWS_WITH(load(file, other), ContainsSubstring("number of categories is 0"));
}

TEST_CASE("The reduced lattice has the short vector of a narrow valley, and finds a whole point again") {
  Matrix lower(2, 2);  // The length is that of (1000·(z₀ - 3/7·z₁), z₁).
  lower << 1000, 0, -3000.0 / 7, 1;
  const detail::Lattice lattice(lower);
  CHECK(lattice.basis().col(0).cwiseAbs() == Eigen::Vector2d(3, 7));
  const Eigen::Vector2d z(-11, 40);
  CHECK(lattice.nearest(lower.transpose() * z + Eigen::Vector2d(2, -2)) == z);
}

}  // namespace mixed_test
