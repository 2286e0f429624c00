#include <Eigen/Core>
#include <cmath>

#include <evenstep/optimizers/auto/models/ball_program.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/bend.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/interpolation_set.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/roughness.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>

#include "support/catch.hpp"

namespace trust_region_test {
using namespace evenstep;
using namespace evenstep::detail;
using Eigen::VectorXd;

Matrix normals(Eigen::Index rows, Eigen::Index cols, int seed) {
  Matrix draws(rows, cols);
  MersenneTwister(rows, seed).normal(draws);
  return draws;
}

TEST_CASE("Kriging finds a plane from n points, and a quadratic from one for each term") {
  const VectorXd slope = normals(4, 1, 1);
  const Matrix root = normals(4, 4, 2);
  const bool curved = GENERATE(false, true);
  const Matrix hessian = product(root, root.transpose()) * (curved ? 1 : 0);
  const auto f = [&](const VectorXd& s) { return slope.dot(s) + s.dot(product(hessian, s).col(0)) / 2; };
  const Matrix points = normals(4, curved ? 14 : 4, 3);
  Matrix heights(1, points.cols());
  for (Eigen::Index j = 0; j < points.cols(); ++j) heights(0, j) = f(points.col(j));

  const OutcomeModel model({points, {.roughness = 0, .noise = 0, .slope = 1e9}}, VectorXd{{7.0}}, heights);
  const VectorXd s{{0.3, -1, 2, 0.5}};
  CHECK(model.at(s)[0] == Approx(7 + f(s)).epsilon(1e-6));
  CHECK((model.jacobian_at(s).transpose() - slope - product(hessian, s)).norm() < 1e-6);
  CHECK((model.hessian(VectorXd{{2.0}}) - 2 * hessian).norm() < 1e-6);
}

TEST_CASE("A slope is uncertain in proportion to the distance of its point, and unknown without one") {
  const Kriging kriging(Matrix{{0.1, 0}, {0, 0.001}, {0, 0}}, {.roughness = 0, .noise = 0, .slope = 1e6});
  const VectorXd deviations = kriging.gradient_covariance().diagonal().cwiseSqrt();
  CHECK(deviations[0] / deviations[1] == Approx(100));
  CHECK(deviations[2] == Approx(1e6));
}

TEST_CASE("The roughness that is learnt grows with what no quadratic explains") {
  const Matrix points = normals(3, 25, GENERATE(1, 2, 3));
  // The rougher the prior, the less the same points say of the slope.
  const auto variance_after_learning = [&](double ripple) {
    VectorXd heights(points.cols());
    for (Eigen::Index j = 0; j < points.cols(); ++j)
      heights[j] = std::pow(points.col(j).sum(), 2) + ripple * std::sin(2 * points(0, j) + points(1, j));
    Roughness roughness;
    for (int round = 0; round < 30; ++round) roughness.adapt(points, 1, 1e-7, heights);
    return roughness.kriging(points, 1, 1e-7).gradient_covariance().trace();
  };
  CHECK(variance_after_learning(1) > 30 * variance_after_learning(1e-4));
}

TEST_CASE("A bend learns the parabola of a valley") {
  // The floor is y = x²/2, and the ellipsoid lies along x.
  Metric metric(2);
  metric.frame(1, 1) = 0.1;
  metric.inverse(1, 1) = 10;
  const Matrix offsets = product(metric.frame, normals(2, 14, GENERATE(1, 2, 3)) / 2);
  const VectorXd x = offsets.row(0);
  const VectorXd heights =
      x.array().square() + 100 * (offsets.row(1).transpose().array() - x.array().square() / 2).square();
  Bend bend(2);
  for (int round = 0; round < 300; ++round) {
    bend.align(metric);
    const Matrix points = product(metric.inverse, bend.straightened(offsets));
    bend.learn(metric, 1, points, {points, {.roughness = 1e-3, .noise = 0, .slope = 1e6}}, heights);
  }
  CHECK(bend.bent(VectorXd{{2.0, 0.0}}).isApprox(VectorXd{{2.0, 2.0}}, 0.01));
}

TEST_CASE("A quadratic program in the ball meets the Karush-Kuhn-Tucker conditions") {
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Eigen::Index n = 1 + seed % 7;
    const Matrix root = normals(n, 1 + seed % 5, seed) * (seed % 3);
    const Matrix hessian = product(root, root.transpose());
    SymmetricEigen curvature(hessian);
    curvature.values = curvature.values.cwiseMax(0);
    const VectorXd gradient = normals(n, 1, seed + 1000);
    const Eigen::Index m = 1 + seed % 11;
    const Halfspaces limits{normals(n, m, seed + 2000), normals(m, 1, seed + 3000).cwiseMax(0)};

    const BallSolution least = least_in_halfspaces(curvature, gradient, limits, seed % 2);
    REQUIRE(least.within(1));
    const VectorXd room = limits.offsets - overlaps(limits.normals, least.s);
    const VectorXd balance = gradient + product(hessian, least.s) + least.shift * least.s +
                             product(limits.normals, least.multipliers);
    CHECK((room.minCoeff() > -1e-5 && least.multipliers.minCoeff() >= 0 && balance.norm() < 1e-5));
    CHECK(std::abs(room.dot(least.multipliers)) < 1e-5 * (1 + least.multipliers.norm()));
    CHECK((least.reaches(1) || least.shift < 1e-8 * (1 + gradient.norm() + hessian.norm())));
  }
}

TEST_CASE("Limits that cannot be met are broken least") {
  // x >= 0.3 and x <= 0.1 are soft, as is y >= 5, while y <= 0.2 is hard.
  const Halfspaces limits{Matrix{{-1, 1, 0, 0}, {0, 0, -1, 1}}, VectorXd{{-0.3, 0.1, -5, 0.2}}};
  CHECK(least_violation(limits, 3, 1).isApprox(VectorXd{{0.2, 0.2}}, 1e-4));
  const VectorXd distant = least_violation({Matrix{{-3}, {-4}}, VectorXd{{-100.0}}}, 1, 0.5);
  CHECK(distant.isApprox(VectorXd{{0.3, 0.4}}, BallSolution::slack));
}

TEST_CASE("A band is told from a smooth constraint, and its width is found") {
  Sizes sizes;
  sizes.admit(0, {2, 0, 0});
  InterpolationSet nearby(2, 2, {sizes, 0});
  const Matrix points = normals(2, 14, 1);
  for (Eigen::Index j = 0; j < points.cols(); ++j) {
    const VectorXd z = points.col(j);
    const double h = z[0] - 2 * z[1] + 0.1 * z[0] * z[1];
    nearby.add(z, VectorXd{{0, std::abs(h) - 0.01, h * h}}, false,
               [](const Matrix& offsets) { return offsets; });
    nearby.find_bands({nearby.offsets(nearby.centre()), {.roughness = 1e-4, .noise = 0, .slope = 1e6}});
  }
  CHECK(nearby.outputs().lower[0] == Approx(-0.02).epsilon(0.05));
  CHECK(nearby.outputs().lower[1] == -infinity);
}

}  // namespace trust_region_test
