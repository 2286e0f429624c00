#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>
#include <evenstep/optimizers/auto/searches.hpp>

#include "support/catch.hpp"
#include "support/contract.hpp"
#include "support/problems.hpp"

namespace auto_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::Function;
using Quadratic = detail::Descent<detail::TrustRegion<>>;
using Gradient = detail::Descent<detail::Lbfgs<>>;
using Coordinates = detail::Descent<detail::CoordinateSearch>;

/// The evaluations that reach the target, or infinity.
template <typename O = Auto>
double cost(const Function& f, const Domain& domain, double target, std::int64_t budget,
            const typename O::Options& options = {}) {
  O optimizer(domain, options);
  const Result result = minimize(f, optimizer, {.max_evaluations = budget, .target = target});
  return result.value <= target ? static_cast<double>(result.evaluations) : detail::infinity;
}

/// What one search needs in order to run alone.
struct Bench {
  detail::Mapping mapping;
  AutoOptions options;
  detail::Record record;
  detail::Origin origin;
  detail::Stencil opening;
  detail::Conditions conditions{};
  std::int64_t evaluations = 0;

  explicit Bench(const VectorXd& start, Eigen::Index batch = 1)
      : mapping(Domain::around(VectorXd::Zero(start.size()), 1).starting_at(start), {}),
        options{.batch = batch},
        record(start.size(), 0, {}),
        origin{start},
        opening(mapping.space(), start, 1, batch) {}

  [[nodiscard]] detail::Situation situation() const {
    return {mapping, options, record, conditions, origin, opening};
  }

  /// Runs it to its end, or for this many evaluations.
  template <typename S>
  S run(const Function& f, std::int64_t budget = 10'000) {
    conditions = detail::Conditions::of(mapping.space(), options, record);
    S search(situation());
    search.start(situation());
    for (detail::Matrix points; !search.progress().ended && evaluations < budget;) {
      search.propose(points);
      std::vector<Outcome> outcomes;
      for (Eigen::Index j = 0; j < points.cols(); ++j, ++evaluations) {
        record.add(&points(0, j), outcomes.emplace_back(Outcome{f(points.col(j))}));
      }
      search.take(situation(), outcomes);
    }
    return search;
  }
};

TEST_CASE("Auto keeps the contract") {
  const AutoOptions options =
      GENERATE(AutoOptions{}, AutoOptions{.batch = 5}, AutoOptions{.coordinate_search = false},
               AutoOptions{.local_search = false, .coordinate_search = false, .local_restarts = false});
  CAPTURE(options.batch.value_or(1), options.local_search, options.coordinate_search);
  support::check_contract<Auto>(options, {.uses_ranks_only = false, .warm_up = 0, .endurance = 500});
}

TEST_CASE("A best point that has stood long is polished, unless a search has converged to it") {
  using Polish = detail::Polish<detail::FullCovariance<double, Eigen::Dynamic>>;
  const auto f = [](const VectorXd& x) {
    return std::min(10 * x.cwiseAbs().sum(), 10 - 1 / (1 + x.squaredNorm()));
  };
  Bench bench(VectorXd::Constant(3, 0.1));
  const Polish resting(bench.situation());
  for (int k = 0; k < 400; ++k) {
    if (k == 50) CHECK(!resting.due(bench.situation()));
    const VectorXd x = VectorXd::Constant(3, 0.1 + k);
    bench.record.add(x.data(), {f(x)});
  }
  detail::Situation settled = bench.situation();
  settled.lessons.minimum = bench.record.best().value;
  CHECK((resting.due(bench.situation()) && !resting.due(settled)));
  const auto polish = bench.run<Polish>(f);
  CHECK((bench.record.best().value < 1e-8 && !polish.due(bench.situation())));
}

TEST_CASE("The quadratic model finds the slope and the curvature of a quadratic") {
  const support::Ellipsoid ellipsoid(4, 100);
  const VectorXd centre{{1, -2, 0.5, 3}};
  MatrixXd points(4, 18);
  MersenneTwister(4, 1).normal(points);
  VectorXd heights(18);
  for (Eigen::Index i = 0; i < 18; ++i) heights[i] = ellipsoid(points.col(i) + centre) - ellipsoid(centre);
  detail::LocalModel<> model(4);
  model.hessian.setIdentity();
  for (int round = 0; round < 20; ++round) model.fit(points, heights);
  const MatrixXd hessian = 2 * ellipsoid.root.transpose() * ellipsoid.root;
  CHECK(model.hessian.isApprox(hessian, 1e-6));
  CHECK(model.gradient.isApprox(hessian * centre, 1e-6));
}

TEMPLATE_TEST_CASE(
    "A descent goes down Rosenbrock's valley, alone and with spare workers, and knows it for a minimum", "",
    Quadratic, Gradient) {
  Bench bench(VectorXd{{-1.2, 1, 0}}, GENERATE(1, 4));
  const auto descent = bench.run<TestType>(support::rosenbrock);
  CHECK((descent.progress().finding == detail::Finding::minimum && bench.evaluations < 700));
  CHECK(descent.best().x.isOnes(1e-6));
}

TEST_CASE("The trust region bends along a narrow curved valley") {
  // Without the bend, the evaluations grow as the cube root of the walls' steepness: 100 times from one to
  // the other.
  const auto evaluations = [](double steepness) {
    Bench bench(VectorXd{{-1.2, 1}});
    const auto descent = bench.run<Quadratic>([&](const VectorXd& x) {
      return steepness * std::pow(x[1] - x[0] * x[0], 2) + std::pow(1 - x[0], 2);
    });
    CHECK(descent.best().x.isOnes(1e-5));
    return bench.evaluations;
  };
  CHECK(evaluations(1e7) < 25 * evaluations(10));
}

TEST_CASE("The trust region keeps no false bend on a straight sharp ridge") {
  const support::Ellipsoid turned(3, 1);
  int solved = 0;
  for (int seed = 0; seed < 10; ++seed) {
    Bench bench(support::random_start(3, seed).start());
    const Function ridge = [&](const VectorXd& x) {
      const VectorXd z = turned.root * x;
      return z[0] * z[0] + 100 * z.tail(2).norm();
    };
    if (bench.run<Quadratic>(ridge, 300).value() < 1e-7) ++solved;
  }
  CHECK(solved >= 8);
}

TEMPLATE_TEST_CASE("A descent that stalls on a plateau does not take it for a minimum", "", Quadratic,
                   Gradient) {
  Bench bench(VectorXd{{3, -2, 2}});
  const auto descent =
      bench.run<TestType>([](const VectorXd& x) { return std::floor(support::rosenbrock(x)); });
  CHECK((descent.progress().finding == detail::Finding::stall && bench.evaluations < 300));
}

TEST_CASE("The coordinate search solves a separable function with many minima, and leaves others alone") {
  const VectorXd start{{1.7, -1.1, 0.4, 1.3, -1.9}};
  CHECK(Bench(start)
            .run<Coordinates>([](const VectorXd& x) { return support::rastrigin(2.1 * x); })
            .best()
            .value < 1e-10);
  CHECK(Bench(start).run<Coordinates>(support::rosenbrock).evaluations() == 12);
}

TEMPLATE_TEST_CASE("Each search starts from the record alone", "", Quadratic, detail::LocalRestarts<>,
                   detail::FullCmaEs, detail::SeparableCmaEs, detail::LimitedMemoryCmaEs) {
  // Only the record knows of the deeper well.
  const Function f = [](const VectorXd& x) {
    return std::min(50 + x.squaredNorm(), (x.array() - 100).square().sum());
  };
  Bench bench(VectorXd::Zero(3));
  detail::Matrix points(3, 8);
  MersenneTwister(3, 1).normal(points);
  points.array() += 101;
  for (Eigen::Index j = 0; j < 8; ++j) bench.record.add(&points(0, j), {f(points.col(j))});
  bench.run<TestType>(f, 1500);
  CHECK(bench.record.best().value < 1e-9);
}

TEST_CASE(
    "The small eigensolver gives orthonormal vectors that diagonalize, also with equal and tiny "
    "eigenvalues") {
  for (Eigen::Index n = 1; n <= 24; ++n) {
    const support::Ellipsoid turned(n, 1);
    VectorXd values = VectorXd::LinSpaced(n, -1, 3);
    if (n % 3 == 0) values = values.array().round();
    if (n % 3 == 1) values = 1e-200 * Eigen::pow(1e4, values.array());
    const MatrixXd a = MatrixXd(turned.root.transpose() * values.asDiagonal()).lazyProduct(turned.root);
    const detail::SymmetricEigen eigen(a);
    const double size = values.cwiseAbs().maxCoeff();
    CHECK((eigen.values - values).cwiseAbs().maxCoeff() <= 1e-13 * size);
    CHECK(eigen.vectors.transpose().lazyProduct(eigen.vectors).isIdentity(1e-13));
    CHECK((a.lazyProduct(eigen.vectors) - eigen.vectors * eigen.values.asDiagonal()).cwiseAbs().maxCoeff() <=
          1e-13 * size);
  }
}

TEST_CASE("An objective that is separable only around the start is still solved") {
  const Function f = [](const VectorXd& x) {
    return (x.array() - 9).square().sum() + 100 * std::pow(std::max(0.0, x.sum() - 10), 2);
  };
  const double least = 17.0 * 17 * 100 / 301;
  CHECK(cost(f, Domain::around({0, 0, 0}, 1), least + 1e-8, 1000) < 300);
}

TEST_CASE("The surrogate is exact on a quadratic, and no help on noise") {
  const support::Ellipsoid ellipsoid(3, 1e3);
  MatrixXd points(3, 25);
  MersenneTwister(3, 1).normal(points);
  detail::Surrogate<> exact(3, 7);
  detail::Surrogate<> noise(3, 7);
  for (Eigen::Index i = 0; i < 20; ++i) {
    exact.add(points.col(i), ellipsoid(points.col(i)));
    noise.add(points.col(i), std::sin(1e6 * points(0, i)));
  }
  const auto forecast = [&](const detail::Surrogate<>& surrogate) {
    return surrogate.forecast(VectorXd::Ones(3), 2 * MatrixXd::Identity(3, 3), points.rightCols(2), 20);
  };
  CHECK(forecast(exact).agreement == 1);
  CHECK(forecast(exact).values[1] - forecast(exact).values[0] ==
        Approx(ellipsoid(points.col(24)) - ellipsoid(points.col(23))));
  CHECK(forecast(noise).agreement < 0.85);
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
      ratio += cost(f, domain, target, 50'000, {.seed = seed}) /
               cost<Restarts<Cma<>>>(f, domain, target, 50'000, {.seed = seed}) / 4;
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

}  // namespace auto_test
