#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <vector>

#include <evenstep/catalogue.hpp>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace auto_test {
using namespace evenstep;
using Eigen::VectorXd;
using support::Function;

/// The evaluations that reach the target, or infinity.
template <typename O = Auto>
double cost(const Function& f, const Domain& domain, double target, std::int64_t budget,
            const typename O::Options& options = {}) {
  O optimizer(domain, options);
  const Result result = minimize(f, optimizer, {.max_evaluations = budget, .target = target});
  return result.value <= target ? static_cast<double>(result.evaluations) : detail::infinity;
}

TEST_CASE("Auto keeps the contract") {
  const AutoOptions options =
      GENERATE(AutoOptions{}, AutoOptions{.batch = 5}, AutoOptions{.coordinate_search = false},
               AutoOptions{.local_search = false, .coordinate_search = false, .local_restarts = false});
  CAPTURE(options.batch.value_or(1), options.local_search, options.coordinate_search);
  support::check_contract<Auto>(options, {.uses_ranks_only = false, .warm_up = 0, .endurance = 500});
}

TEST_CASE("An objective that is separable only around the start is still solved") {
  const Function f = [](const VectorXd& x) {
    return (x.array() - 9).square().sum() + 100 * std::pow(std::max(0.0, x.sum() - 10), 2);
  };
  const double least = 17.0 * 17 * 100 / 301;
  CHECK(cost(f, Domain::around({0, 0, 0}, 1), least + 1e-8, 1000) < 300);
}

TEST_CASE("The surrogate saves CMA-ES evaluations") {
  const support::Ellipsoid ellipsoid(4, 1e6);
  AutoOptions options{.local_search = false, .coordinate_search = false, .local_restarts = false};
  const double with = cost(ellipsoid, support::random_start(4, 1), 1e-8, 5000, options);
  options.surrogate = false;
  CHECK(with < 0.5 * cost(ellipsoid, support::random_start(4, 1), 1e-8, 5000, options));
}

TEST_CASE("Curve fits take a third of the evaluations of restarted Cma, or fewer", "[slow]") {
  double logs = 0;
  double count = 0;
  for (const catalogue::Entry& entry : catalogue::entries()) {
    if (!entry.name.starts_with("fit/")) continue;
    const catalogue::Function fit = catalogue::make(entry.name, entry.least_dimension, 1);
    const double ours = cost(fit, fit.domain(), 1e-7, 20'000);
    REQUIRE(ours < 20'000);
    logs += std::log(ours / std::min(20'000.0, cost<Restarts<Cma<>>>(fit, fit.domain(), 1e-7, 20'000)));
    ++count;
  }
  CHECK(std::exp(logs / count) < 1.0 / 3);
}

TEST_CASE("Steps, kinks and distorted values cost little against restarted Cma", "[slow]") {
  const Eigen::Index n = GENERATE(3, 10);
  const support::Ellipsoid round(n, 1);
  const support::Ellipsoid oval(n, 1e4);
  const std::vector<std::pair<Function, double>> problems{
      {[&](const VectorXd& x) { return (10 * round.root * x).array().round().square().sum(); }, 0},
      {[&](const VectorXd& x) { return (round.root * x).lpNorm<1>(); }, 1e-8},
      {[&](const VectorXd& x) { return std::log(oval(x)); }, std::log(1e-8)},
      {[&](const VectorXd& x) { return std::pow(oval(x), 4); }, 1e-32}};
  for (const auto& [f, target] : problems) {
    double ratio = 0;
    for (int seed = 0; seed < 4; ++seed) {
      const Domain domain = support::random_start(n, seed);
      const double baseline = cost<Restarts<Cma<>>>(f, domain, target, 50'000, {.seed = seed});
      REQUIRE(baseline < detail::infinity);
      ratio += cost(f, domain, target, 50'000, {.seed = seed}) / baseline / 4;
    }
    CHECK(ratio < 1.6);
  }
}

TEST_CASE("Every batch keeps all workers busy, and more workers need fewer rounds") {
  const auto rounds = [](int batch) {
    std::int64_t sum = 0;
    for (int seed = 1; seed <= 6; ++seed) {
      Auto optimizer(support::random_start(6, seed), {.batch = batch});
      std::int64_t solved = 0;
      while ((seed == 1 && optimizer.evaluations() < 4000) || solved == 0) {
        REQUIRE(optimizer.ask().cols() % batch == 0);
        support::step(optimizer, support::Ellipsoid(6, 1e4));
        if (solved == 0 && optimizer.result().value < 1e-8) solved = optimizer.evaluations() / batch;
      }
      sum += solved;
    }
    return sum;
  };
  const std::int64_t serial = rounds(1);
  CHECK(rounds(4) < serial / 2);
  CHECK(rounds(32) < rounds(4));
  CHECK_THROWS_WITH(rounds(0), "Auto: batch = 0 must be at least 1");
}

TEST_CASE("Auto goes on from a saved state in each of its parts", "[slow]") {
  for (const auto& [n, batch] : {std::pair{3, 1}, {7, 3}, {201, 1}}) {
    const Domain domain = support::random_start(n, 1);
    const Function f = [](const VectorXd& x) { return support::rastrigin(x) + std::abs(x.sum()); };
    Auto whole(domain, {.batch = batch});
    Auto parts = whole;
    const int stride = 7 * n + 2;
    for (int budget = stride; budget <= (n < 10 ? 150 : 12) * stride; budget += stride) {
      parts = support::reloaded(parts, {.batch = batch});
      minimize(f, parts, {.max_evaluations = budget});
    }
    minimize(f, whole, {.max_evaluations = parts.evaluations()});
    CHECK(parts.ask() == whole.ask());
  }
}

TEST_CASE("Auto works in one variable and in a thousand", "[slow]") {
  CHECK(cost(support::rastrigin, support::random_start(1, 1), 1e-8, 1000) < 150);
  const Function chain = [](const VectorXd& x) {
    return x.squaredNorm() + (x.head(999) - x.tail(999)).squaredNorm();
  };
  CHECK(cost(chain, support::random_start(1000, 1), 1e-8, 100'000) < 30'000);
  // No gradient helps here, so this is the work of the separable and limited-memory methods.
  const Function steps = [](const VectorXd& x) { return std::floor(10 * x.norm()); };
  CHECK(cost(steps, support::random_start(300, 1), 30, 100'000) < 15'000);
}

TEST_CASE("Auto meets a valley that ends on a bound") {
  const Domain domain = Domain::box({-2, -2}, {0.5, 2}).starting_at({-2, 2});
  CHECK(cost(support::rosenbrock, domain, 0.25 + 1e-8, 1000) < 200);
}

TEST_CASE("A minimum with half of its variables on bounds costs little more than a stencil") {
  // The slope at `least` is 1 in each variable that is on its bound, and 0 in the others.
  const Eigen::Index n = GENERATE(20, 40);
  VectorXd least(n);
  VectorXd slopes(n);
  for (Eigen::Index i = 0; i < n; ++i) {
    slopes[i] = i % 2 == 0 ? 1 : 0;
    least[i] = i % 2 == 0 ? 0 : 1 + std::sin(static_cast<double>(i)) / 2;
  }
  const Function f = [&](const VectorXd& x) {
    const VectorXd d = x - least;
    return 1.5 * d.squaredNorm() - d.head(n - 1).dot(d.tail(n - 1)) + slopes.dot(x);
  };
  const VectorXd zero = VectorXd::Zero(n);
  const Domain domain = Domain::around(zero, 1).bounded(zero, VectorXd::Constant(n, detail::infinity));
  CHECK(cost(f, domain, 1e-7 * f(zero), 1000) < 4 * static_cast<double>(n));
}

TEST_CASE("A weak coupling does not leave the coordinate search to creep") {
  const Function f = [](const VectorXd& x) {
    return std::pow(std::pow(x[0], 6) + std::pow(x[1], 4) - 17, 2) + std::pow(2 * x[0] + x[1] - 4, 2);
  };
  const Domain domain = Domain::around({1, GENERATE(4.5, 5.0, 5.5)}, 1);
  CHECK(cost(f, domain, 1e-7 * f(domain.start()), 1000) < 100);
}

TEST_CASE("An optimizer that was moved from says so, and can be assigned to") {
  Auto from(Domain::box({-1}, {1}));
  const Auto to = std::move(from);
  CHECK_THROWS_WITH(from.ask(), ContainsSubstring("moved from"));  // NOLINT(*-use-after-move)
  from = to;
  CHECK(from.ask().cols() > 0);
  STATIC_REQUIRE(!std::is_nothrow_copy_assignable_v<Auto>);
}

}  // namespace auto_test
