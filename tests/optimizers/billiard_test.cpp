#include <cmath>
#include <random>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace billiard_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::AnySampler;
using support::Function;
using support::Kind;
using Options = BilliardOptions<AnySampler>;
using Polytope = detail::Polytope<double>;

const support::Promises promises{.converges_within = 1500, .warm_up = 0, .endurance = 400};

/// The mean over runs of ln ‖x - w‖ at the best point, for w in the box: Figure 2 of Gelly et al.
/// (2007).
template <typename O>
double log_distance(int runs, int budget, Options options = {}) {
  double sum = 0;
  for (int run = 0; run < runs; ++run) {
    const VectorXd w = support::random_start(10, run).start() / 4;
    options.seed = run;
    options.tolerances = {0, 0};
    O optimizer(Domain::box(-VectorXd::Ones(10), VectorXd::Ones(10)), options);
    const Function f = [&](const VectorXd& x) { return (x - w).norm(); };
    sum += std::log(minimize(f, optimizer, {.max_evaluations = budget}).value);
  }
  return sum / runs;
}

/// x > 0, y > 0 and x + 100·y < 1, moved away from the origin.
Polytope triangle() {
  Polytope polytope(2, 4);
  polytope.add(Eigen::Vector2d(-1, 0), -3);
  polytope.add(Eigen::Vector2d(0, -1), 0);
  polytope.add(Eigen::Vector2d(1, 100), 4);
  return polytope;
}

TEST_CASE("Breda keeps the contract with every sampler", "[slow]") {
  const Kind kind = GENERATE(from_range(support::all_kinds));
  CAPTURE(kind);
  support::check_contract<Breda<AnySampler>>({.sampler = holding(kind)}, promises);
}

TEST_CASE("Beda keeps the contract with a population") {
  support::check_contract<Beda<AnySampler>>({.population = 3, .bounces = 60}, promises);
}

TEST_CASE("Breda keeps the contract with diagonal quadratics") {
  support::check_contract<Breda<AnySampler, DiagonalQuadratics>>({.population = 2}, promises);
}

TEST_CASE("Breda keeps the contract with quadratics") {
  support::check_contract<Breda<AnySampler, Quadratics>>({}, promises);
}

TEST_CASE("A billiard covers a thin triangle evenly") {
  const auto table = triangle().rounded();
  REQUIRE(table);
  // In a triangle a ball keeps to a few directions, so it takes many balls.
  MatrixXd points(2, 20'000);
  for (int ball = 0; ball < 200; ++ball) {
    const detail::Trajectory<double> path(*table, Eigen::Vector2d(std::cos(ball), std::sin(ball)), 500);
    points.middleCols(100 * ball, 100) = table->restore(path.samples(100));
  }
  const Eigen::ArrayXd x = points.row(0).array() - 3;
  const Eigen::ArrayXd y = 100 * points.row(1);
  CHECK((x.minCoeff() > -1e-9 && y.minCoeff() > -1e-9 && (x + y).maxCoeff() < 1 + 1e-9));
  CHECK(x.mean() == Approx(1.0 / 3).margin(0.01));
  CHECK(y.square().mean() == Approx(1.0 / 6).margin(0.01));
}

TEST_CASE("An empty polytope has no centre") {
  Polytope polytope = triangle();
  polytope.add(Eigen::Vector2d(-1, 0), -4.001);
  CHECK_FALSE(polytope.rounded());
}

TEST_CASE("k-means splits a segment into equal parts") {
  const MatrixXd points = Eigen::RowVectorXd::LinSpaced(400, 0, 1).array().square();
  const MatrixXd even = Eigen::RowVectorXd::LinSpaced(400, 0, 8);
  CHECK(detail::k_means(even, 4).isApprox(Eigen::RowVector4d(1, 3, 5, 7), 0.01));
  CHECK(detail::k_means(points, 1)(0) == Approx(points.mean()));
}

TEST_CASE("Breda converges on the sphere as an exact sampler of the posterior does", "[slow]") {
  CHECK(log_distance<Breda<AnySampler>>(30, 70) == Approx(-7.2).margin(0.4));
  CHECK(log_distance<Breda<AnySampler>>(30, 256) == Approx(-30.0).margin(0.7));
}

TEST_CASE("Beda is slower than Breda, and the first feasible point does not converge", "[slow]") {
  CHECK(log_distance<Beda<AnySampler>>(10, 256) == Approx(-26.0).margin(1.3));
  CHECK(log_distance<Breda<AnySampler>>(5, 256, {.walk = BilliardWalk::analytic_centre}) < -23);
  CHECK(log_distance<Breda<AnySampler>>(5, 256, {.walk = BilliardWalk::first_feasible}) > -2);
}

TEST_CASE("The quadratic family solves a rotated ellipsoid in 30·n evaluations", "[slow]") {
  double sum = 0;
  for (int run = 0; run < 30; ++run) {
    Breda<AnySampler, Quadratics> breda(support::random_start(5, run), {.seed = run});
    const Result result = minimize(Function(support::Ellipsoid(5, 1e6)), breda, {.max_evaluations = 150});
    sum += std::log10(std::max(result.value, 1e-10));
  }
  CHECK(sum / 30 <= -6);
}

TEST_CASE("The diagonal family solves an axis-parallel ellipsoid in 30·n evaluations") {
  const VectorXd weights = Eigen::pow(1e6, Eigen::ArrayXd::LinSpaced(6, 0, 1));
  const Function f = [&](const VectorXd& x) { return weights.dot(x.cwiseAbs2()); };
  Breda<AnySampler, DiagonalQuadratics> breda(support::random_start(6, 1));
  CHECK(minimize(f, breda, {.max_evaluations = 180}).value < 1e-8);
}

TEST_CASE("Values that contradict the spheres do not stall the search") {
  const Function ellipsoid = support::Ellipsoid(4, 10);
  const Function outside = [](const VectorXd& x) { return (x.array() - 30).square().sum(); };
  for (int run = 0; run < 3; ++run) {
    for (const Function& f : {ellipsoid, outside}) {
      Breda<AnySampler> breda(support::random_start(4, run), {.seed = run});
      CHECK(minimize(f, breda, {.max_evaluations = 1500, .target = 1e-8}).value <= 1e-8);
    }
  }
}

TEST_CASE("On a line Beda takes the middle of the interval that is left") {
  const int seed = GENERATE(1, 2, 3, 4);
  Beda<AnySampler> beda(Domain::box({0}, {1}), {.seed = seed});
  const double boundary = beda.ask().mean();
  support::step(beda, [](const VectorXd& x) { return x[0]; });
  CHECK(beda.ask()(0, 0) == Approx(boundary / 2).margin(0.02 * boundary));
}

TEST_CASE("Breda's state does not grow with the run, even on pure noise") {
  std::mt19937_64 random(1);
  const Function noise = [&](const VectorXd&) { return static_cast<double>(random()); };
  Breda<AnySampler> breda(support::random_start(3, 1));
  const auto size_after = [&](int evaluations) {
    while (breda.evaluations() < evaluations) support::step(breda, noise);
    detail::Archive archive;
    state_of(breda).state(archive, "");
    return archive.bytes().size();
  };
  const std::size_t early = size_after(50);
  CHECK(size_after(1000) <= early + 8);  // A stop reason takes one word.
}

TEST_CASE("Breda refuses options that make no sense") {
  const Domain domain = support::random_start(40, 1);
  CHECK_THROWS_WITH((Breda<AnySampler, Quadratics>(domain)), ContainsSubstring("the limit is 512"));
  CHECK_THROWS_WITH(Breda<AnySampler>(domain, {.bounces = 0}), ContainsSubstring("bounces = 0"));
  CHECK_THROWS_WITH(Breda<AnySampler>(domain, {.population = 2, .walk = BilliardWalk::analytic_centre}),
                    ContainsSubstring("needs walk = billiard"));
}

}  // namespace billiard_test
