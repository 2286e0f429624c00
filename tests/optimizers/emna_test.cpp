#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace emna_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::AnySampler;
using support::Function;
using support::Kind;
using AnyEmna = Emna<AnySampler>;
using AnyIemna = Iemna<AnySampler>;

const Function norm = [](const VectorXd& x) { return x.norm(); };
const support::Promises promises{.converges_within = 30'000, .endurance = 300};

/// The median of 21 rates n·ln(|x50|/|x0|)/50 on the sphere, as in Teytaud and Teytaud (2009).
double median_rate(Eigen::Index n, double step, AnyIemna::Options options) {
  std::vector<double> rates;
  options.widen_on_slope = false;
  for (int run = 0; run < 21; ++run) {
    options.seed = run;
    AnyIemna iemna(Domain::around(VectorXd::Ones(n), step), options);
    while (iemna.iterations() < 50) support::step(iemna, norm);
    rates.push_back(static_cast<double>(n) * std::log(iemna.mean().norm() / std::sqrt(n)) / 50);
  }
  std::nth_element(rates.begin(), rates.begin() + 10, rates.end());
  return rates[10];
}

TEST_CASE("Emna and Iemna keep the contract with every sampler") {
  const Kind kind = GENERATE(from_range(support::all_kinds));
  CAPTURE(kind);
  support::check_contract<AnyIemna>({.population = 120, .sampler = holding(kind)}, promises);
}

TEST_CASE("Emna keeps the contract with each covariance") {
  const auto covariance = GENERATE(EmnaCovariance::isotropic, EmnaCovariance::diagonal, EmnaCovariance::full);
  support::check_contract<AnyEmna>({.population = 200, .covariance = covariance}, promises);
}

TEST_CASE("One generation of Iemna is the weighted fit of its parents") {
  const VectorXd start = Eigen::Vector2d(1, 2);
  const VectorXd step = Eigen::Vector2d(0.5, 3);
  AnyIemna iemna(Domain::around(start, step), {.population = 40, .shrink = EmnaShrink::always});
  const MatrixXd points = iemna.ask();
  iemna.tell(VectorXd::LinSpaced(40, 0, 1));  // So the parents are the first ten.

  VectorXd weights(10);
  for (int i = 0; i < 10; ++i)
    weights[i] = std::exp((points.col(i) - start).cwiseQuotient(step).squaredNorm() / 2);
  weights /= weights.sum();
  const VectorXd mean = points.leftCols(10) * weights;
  const VectorXd variance = (points.leftCols(10).colwise() - mean).cwiseAbs2() * weights;
  CHECK(iemna.mean().isApprox(mean, 1e-12));
  CHECK(iemna.deviations().isApprox(variance.cwiseSqrt() / std::sqrt(std::log(40) / 2), 1e-12));
}

TEST_CASE("The four variants converge at the rates of IEMNA's Table 1") {
  const auto off = EmnaShrink::off;
  CHECK(median_rate(3, 1,
                    {.population = 300,
                     .reweighting = false,
                     .shrink = off,
                     .sampler = holding(Kind::mersenne_twister)}) == Approx(-2.340).margin(0.1));
  CHECK(median_rate(3, 1, {.population = 300, .reweighting = false, .shrink = off}) ==
        Approx(-2.404).margin(0.1));
  CHECK(median_rate(3, 1, {.population = 300, .shrink = off}) == Approx(-2.293).margin(0.1));
  CHECK(median_rate(3, 1, {.population = 300, .shrink = EmnaShrink::always}) == Approx(-3.302).margin(0.06));
  CHECK(median_rate(3, 1, {.population = 300}) == Approx(-3.302).margin(0.06));
}

TEST_CASE("Reweighting recovers from a small first step, as in IEMNA's Table 4", "[slow]") {
  CHECK(median_rate(2, 0.01, {.population = 2000, .reweighting = false, .shrink = EmnaShrink::off}) > -0.01);
  CHECK(median_rate(2, 0.01, {.population = 2000, .shrink = EmnaShrink::off}) == Approx(-1.853).margin(0.25));
  CHECK(median_rate(2, 0.01, {.population = 2000}) == Approx(-2.952).margin(0.25));
}

TEST_CASE("Only the full covariance solves a rotated ellipsoid") {
  const auto reaches_target = [](EmnaCovariance covariance) {
    AnyIemna iemna(support::random_start(4, 1), {.covariance = covariance});
    return minimize(Function(support::Ellipsoid(4, 1e6)), iemna, {.target = 1e-8}).value <= 1e-8;
  };
  CHECK(reaches_target(EmnaCovariance::full));
  CHECK_FALSE(reaches_target(EmnaCovariance::diagonal));
}

TEST_CASE("Emna does not call a slope a minimum") {
  const Function far = [](const VectorXd& x) { return (x.array() - 20).square().sum(); };
  const auto run = [](const Function& f, bool widen) {
    AnyEmna emna(Domain::around({0, 0}, 1), {.widen_on_slope = widen});
    return minimize(f, emna, {.max_evaluations = 1'000'000});
  };
  CHECK(run(far, false).value > 100);
  CHECK(run(far, true).value < 1e-20);
  CHECK(run([](const VectorXd& x) { return x[0]; }, true).reason == StopReason::diverged);
}

TEST_CASE("Iemna finds the corner of a box in ten variables") {
  AnyIemna iemna(Domain::box(VectorXd::Zero(10), VectorXd::Constant(10, 4)));
  CHECK(minimize(norm, iemna, {.target = 1e-8}).value <= 1e-8);
}

TEST_CASE("Emna finds the corner of a box in ten variables", "[slow]") {
  AnyEmna emna(Domain::box(VectorXd::Zero(10), VectorXd::Constant(10, 4)),
               {.seed = GENERATE(range(0, 8)), .sampler = holding(Kind::mersenne_twister)});
  const Function sphere = [](const VectorXd& x) { return x.squaredNorm(); };
  CHECK(minimize(sphere, emna, {.max_evaluations = 400'000, .target = 1e-8}).value <= 1e-8);
}

TEST_CASE("Iemna finds a minimum that lies close to the bounds, or starts on them") {
  const int seed = GENERATE(1, 2, 3);
  const Function f = [](const VectorXd& x) { return (x.array() - 1).square().sum(); };
  const VectorXd upper = VectorXd::Constant(5, 4);
  for (const Domain& domain : {Domain::box(VectorXd::Constant(5, 0.9), upper),
                               Domain::box(VectorXd::Zero(5), upper).starting_at(VectorXd::Zero(5))}) {
    AnyIemna iemna(domain, {.seed = seed});
    CHECK(minimize(f, iemna, {.max_evaluations = 20'000, .target = 1e-8}).value <= 1e-8);
  }
}

TEST_CASE("Iemna does not call a slope a minimum") {
  AnyIemna iemna(Domain::around({0, 0}, 1), {.seed = GENERATE(range(0, 8))});
  const Function slope = [](const VectorXd& x) { return x[0]; };
  CHECK(minimize(slope, iemna).reason == StopReason::diverged);
}

TEST_CASE("Iemna takes 32,000 points, and 1,500 variables, whose densities underflow", "[slow]") {
  AnyIemna large(support::random_start(5, 1), {.population = 32'000});
  CHECK(minimize(norm, large, {.max_evaluations = 32'000 * 30, .target = 1e-8}).value <= 1e-8);
  AnyIemna wide(support::random_start(1500, 1), {.population = 40});
  support::step(wide, norm);
  CHECK(wide.deviations().allFinite());
  CHECK(wide.mean().cwiseAbs().maxCoeff() < 20);
}

TEST_CASE("Emna refuses too few or too many parents") {
  const Domain domain = support::random_start(5, 1);
  CHECK_THROWS_WITH(AnyEmna(domain, {.population = 7}),
                    ContainsSubstring("parents = 1 (population / 4) must be at least 2"));
  CHECK_THROWS_WITH(AnyEmna(domain, {.population = 10, .parents = 11}),
                    ContainsSubstring("below population = 10"));
  CHECK_THROWS_WITH(AnyEmna(domain, {.parents = 5, .covariance = EmnaCovariance::full}),
                    ContainsSubstring("at least 6"));
  CHECK_THROWS_WITH(AnyEmna(domain, {.population = 1'000'000'000}), ContainsSubstring("must be at most"));
}

}  // namespace emna_test
