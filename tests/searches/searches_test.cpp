// Each of Auto's searches alone.

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <type_traits>
#include <vector>

#include <evenstep/optimizers/auto/searches/brent_step/coordinate_search.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/cma_es.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/polish.hpp>
#include <evenstep/optimizers/auto/searches/descent.hpp>
#include <evenstep/optimizers/auto/searches/integers/axis_sweep.hpp>
#include <evenstep/optimizers/auto/searches/integers/neighbours.hpp>
#include <evenstep/optimizers/auto/searches/lbfgs/lbfgs.hpp>
#include <evenstep/optimizers/auto/searches/multistart/local_restarts.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/trust_region_descent.hpp>

#include "searches/bench.hpp"
#include "support/catch.hpp"
#include "support/problems.hpp"

namespace searches_test {
using namespace evenstep;
using Eigen::VectorXd;
using searches::Bench;
using searches::Function;
using Quadratic = detail::TrustRegionDescent;
using Gradient = detail::Descent<detail::Lbfgs>;
using Coordinates = detail::Descent<detail::CoordinateSearch>;

TEST_CASE("A best point that has stood long is polished, unless a search has converged to it") {
  using detail::Polish;
  const auto f = [](const VectorXd& x) {
    return std::min(10 * x.cwiseAbs().sum(), 10 - 1 / (1 + x.squaredNorm()));
  };
  Bench bench(VectorXd::Constant(3, 0.1));
  const Polish resting(bench.situation());
  for (int k = 0; k < 400; ++k) {
    if (k == 50) CHECK(!resting.report(bench.situation()).active);
    const VectorXd x = VectorXd::Constant(3, 0.1 + k);
    bench.record.add(x.data(), {f(x)});
  }
  Bench settled = bench;
  settled.diagnosis.note_minimum(bench.record.best().value);
  CHECK((resting.report(bench.situation()).active && !resting.report(settled.situation()).active));
  const auto polish = bench.run<Polish>(f);
  CHECK((bench.record.best().value < 1e-8 && !polish.report(bench.situation()).active));
}

TEMPLATE_TEST_CASE(
    "A descent goes down Rosenbrock's valley, alone and with spare workers, and knows it for a minimum", "",
    Quadratic, Gradient) {
  Bench bench(VectorXd{{-1.2, 1, 0}}, GENERATE(1, 4));
  const auto descent = bench.run<TestType>(support::rosenbrock);
  CHECK((bench.diagnosis.descent.end == detail::DescentEnd::minimum && bench.record.evaluations() < 700));
  CHECK(descent.position().snapshot.mean.isOnes(1e-6));
}

TEMPLATE_TEST_CASE("A descent finds a minimum on bounds in a few gradients' worth of evaluations", "",
                   Quadratic, Gradient, Coordinates) {
  // By the Karush-Kuhn-Tucker conditions the least value is 0, at `least`: each slope there presses on its
  // bound.
  constexpr Eigen::Index n = 6;
  const VectorXd least{{0, 0.7, 3, 0, 2.1, 3}};
  const VectorXd slopes{{1, 0, -2, 0.5, 0, -1}};
  const double coupling = std::is_same_v<TestType, Coordinates> ? 0 : 1;
  const Function f = [&](const VectorXd& x) {
    const VectorXd d = x - least;
    return slopes.dot(d) + d.squaredNorm() + coupling * (d.head(n - 1) - d.tail(n - 1)).squaredNorm();
  };
  const Domain box = Domain::box(VectorXd::Zero(n), VectorXd::Constant(n, 3));
  const double start = GENERATE(0.0, 0.05, 1.5, 3.0);
  Bench bench(box.starting_at(VectorXd::Constant(n, start)));
  bench.run<TestType>(f, 12 * (n + 1));
  CAPTURE(start);
  CHECK(bench.record.best().value < 1e-9);
}

TEMPLATE_TEST_CASE("A descent keeps off a bound on which the objective has failed", "", Quadratic, Gradient) {
  // The infimum is 0, where x[0] and x[1] are 0 and x[2] is 1.
  Bench bench(Domain::box({0, 0, 0}, {3, 3, 3}).starting_at({2, GENERATE(0.3, 1.5), 2.5}));
  int failures = 0;  // Until it is solved. At last the distance to a bound is lost in rounding.
  const Function f = [&](const VectorXd& x) {
    if (x.minCoeff() <= 0 && bench.record.best().value > 1e-9) ++failures;
    return x.minCoeff() > 0 ? x[0] + 2 * x[1] + std::pow(x.sum() - 1, 2) : detail::not_a_number;
  };
  bench.run<TestType>(f, 150);
  CHECK(bench.record.best().value < 1e-6);
  CHECK(failures <= 3);  // One for each bound.
}

TEST_CASE("A descent that runs out of evaluations hands over where it is, and claims no end") {
  Bench bench(VectorXd{{-1.2, 1}}, GENERATE(1, 2));
  // The floor of this valley falls without end, and winds ever faster.
  auto descent = bench.run<Quadratic>(
      [](const VectorXd& x) { return 100 * std::pow(x[1] - std::sin(x[0] * x[0]), 2) - x[0]; });
  CHECK(
      (!descent.report(bench.situation()).active && bench.diagnosis.descent.end == detail::DescentEnd::none));
  CHECK(bench.diagnosis.descent.stencil.centre() == descent.position().snapshot.mean);
  detail::Archive saved;
  descent.state(saved, bench.situation());
  detail::Archive loaded(saved.bytes());
  CHECK_NOTHROW(Quadratic(bench.situation()).state(loaded, bench.situation()));
}

TEST_CASE("A stencil keeps within the bounds, and has the slopes and curvatures of a quadratic there too") {
  const Bench bench(Domain::box({0, 0, 0, 0}, {4, 4, 4, 4}).starting_at({0, 0.1, 0.5, 4}));
  const detail::Space& space = bench.mapping.space();
  detail::Stencil stencil(space, space.start, 1, 1);
  detail::Matrix points;
  stencil.propose(points);
  CHECK((points.minCoeff() >= space.lower[0] && points.maxCoeff() <= space.upper[0]));
  const VectorXd values = (points.array() - 1).square().colwise().sum();
  detail::Ranking ranking;
  ranking.assign(values.data(), values.size());
  stencil.update(ranking);
  for (Eigen::Index i = 0; i < 4; ++i) {
    CHECK(stencil.parabola(i).slope == Approx(2 * (stencil.centre()[i] - 1)));
    CHECK(stencil.parabola(i).curvature == Approx(2));
  }
}

TEST_CASE("The trust region bends along a narrow curved valley") {
  // Without the bend, the evaluations grow as the cube root of the walls' steepness: 100 times from one to
  // the other.
  const auto evaluations = [](double steepness) {
    Bench bench(VectorXd{{-1.2, 1}});
    const auto descent = bench.run<Quadratic>([&](const VectorXd& x) {
      return steepness * std::pow(x[1] - x[0] * x[0], 2) + std::pow(1 - x[0], 2);
    });
    CHECK(descent.position().snapshot.mean.isOnes(1e-5));
    return bench.record.evaluations();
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
    if (bench.run<Quadratic>(ridge, 300).position().value < 1e-7) ++solved;
  }
  CHECK(solved >= 8);
}

TEMPLATE_TEST_CASE("A descent that stalls on a plateau does not take it for a minimum", "", Quadratic,
                   Gradient) {
  Bench bench(VectorXd{{3, -2, 2}});
  bench.run<TestType>([](const VectorXd& x) { return std::floor(support::rosenbrock(x)); });
  CHECK((bench.diagnosis.descent.end == detail::DescentEnd::stall && bench.record.evaluations() < 300));
}

TEST_CASE("The coordinate search solves a separable function with many minima, and leaves others alone") {
  const VectorXd start{{1.7, -1.1, 0.4, 1.3, -1.9}};
  CHECK(Bench(start)
            .run<Coordinates>([](const VectorXd& x) { return support::rastrigin(2.1 * x); })
            .position()
            .value < 1e-10);
  Bench coupled(start);
  coupled.run<Coordinates>(support::rosenbrock);
  CHECK(coupled.record.evaluations() == 12);
}

TEST_CASE("A sweep of the axes finds the best integer and choice of a sum, and hands over there") {
  const Domain domain = Domain::around({0, 0, 0.5}, 1)
                            .bounded({-50, 0, -9}, {50, 4, 9})
                            .with_integers({0})
                            .with_categories({1});
  Bench bench(domain);
  bench.run<detail::AxisSweep>([](const VectorXd& x) { return std::abs(x[0] + 15) + std::cos(x[1]) + x[2]; });
  CHECK(bench.situation().in_domain(bench.diagnosis.descent.stencil.proposal()) == VectorXd{{-15, 3, 0.5}});
  CHECK(bench.record.evaluations() < 15);
}

TEST_CASE("A sweep of the neighbours follows a valley in which no integer gains alone") {
  Bench bench(Domain::around({0, 0, 0}, 1).with_integers({0}));
  const Function f = [](const VectorXd& x) {
    return std::pow(x[0] - 5, 2) + 1000 * std::pow(x[1] - x[0], 2) + std::pow(x[2] + x[1], 2);
  };
  bench.run<detail::Neighbours>(f, 100);
  CHECK(bench.record.best_point().isApprox(VectorXd{{5, 5, -5}}, 1e-6));
}

TEST_CASE("With the right Hessian, a tuning finds in n + 2 evaluations that it cannot beat a rival") {
  const Eigen::Index n = GENERATE(1, 4, 9);
  const support::Ellipsoid ellipsoid(n, 100);
  const detail::Matrix hessian = 2 * detail::overlaps(ellipsoid.root, ellipsoid.root);
  const VectorXd start = VectorXd::Constant(n, 0.1);
  const double rival = GENERATE(0.999, 1.001);
  Bench bench(start);
  detail::Tuning tuning(bench.situation());
  tuning.begin(bench.situation(), start, hessian, detail::Fitness{0, rival});
  Eigen::Index evaluations = 0;
  for (bool ended = false; !ended;) {
    const detail::Matrix points = tuning.proposals(bench.mapping.space());
    std::vector<Outcome> outcomes;
    for (Eigen::Index j = 0; j < points.cols(); ++j) outcomes.push_back({1 + ellipsoid(points.col(j))});
    evaluations += points.cols();
    ended = tuning.take(bench.situation(), outcomes);
  }
  CHECK(tuning.best().fitness.value == Approx(1).epsilon(1e-9));
  CHECK((evaluations == n + 2) == (rival < 1));
}

TEST_CASE("A tuning that has begun from the record keeps its centre when its first point fails") {
  Bench bench(VectorXd::Zero(2));
  const VectorXd known{{3, 3}};
  bench.record.add(known.data(), {1});
  detail::Tuning tuning(bench.situation());
  tuning.resume(bench.situation(), known, detail::Matrix::Identity(2, 2));
  const auto count = static_cast<std::size_t>(tuning.proposals(bench.mapping.space()).cols());
  REQUIRE(!tuning.take(bench.situation(), std::vector(count, Outcome{detail::not_a_number})));
  // It probes to the other side, by 0.03 of its radius.
  CHECK((tuning.proposals(bench.mapping.space()).col(0) - known).norm() == Approx(0.015));
}

TEMPLATE_TEST_CASE("Each search starts from the record alone", "", Quadratic, detail::LocalRestarts,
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

}  // namespace searches_test
