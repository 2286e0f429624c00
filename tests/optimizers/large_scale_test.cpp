#include <Eigen/Core>
#include <cmath>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace large_scale_test {
using namespace evenstep;
using Eigen::VectorXd;
using support::AnySampler;
using support::Function;

TEST_CASE("SeparableCma keeps the contract with every sampler") {
  const support::Kind kind = GENERATE(from_range(support::all_kinds));
  CAPTURE(kind);
  support::check_contract<SeparableCma<AnySampler>>({.sampler = holding(kind)}, {.endurance = 1000});
}

TEST_CASE("LimitedMemoryCma keeps the contract with every sampler") {
  const support::Kind kind = GENERATE(from_range(support::all_kinds));
  CAPTURE(kind);
  support::check_contract<LimitedMemoryCma<AnySampler>>({.sampler = holding(kind)}, {.endurance = 1000});
}

TEST_CASE("SeparableCma learns the scale of each variable") {
  const VectorXd scales = Eigen::pow(1e3, Eigen::ArrayXd::LinSpaced(30, 0, 1));
  SeparableCma<AnySampler> cma(support::random_start(30, 1));
  const Function f = [&](const VectorXd& x) { return x.cwiseProduct(scales).squaredNorm(); };
  CHECK(minimize(f, cma, {.max_evaluations = 10'000, .target = 1e-8}).value <= 1e-8);
  const VectorXd evened = cma.deviations().cwiseProduct(scales);
  CHECK(evened.maxCoeff() < 5 * evened.minCoeff());
}

TEST_CASE("LimitedMemoryCma learns a turned valley that SeparableCma cannot", "[slow]") {
  const VectorXd axis = VectorXd::LinSpaced(64, -1, 2).normalized();
  const Function cigar = [&](const VectorXd& x) {
    return 1e4 * x.squaredNorm() - 9999 * std::pow(x.dot(axis), 2);
  };
  const Domain domain = Domain::around(10 * axis, 1);
  LimitedMemoryCma<AnySampler> limited(domain);
  SeparableCma<AnySampler> separable(domain);
  CHECK(minimize(cigar, limited, {.max_evaluations = 100'000, .target = 1e-8}).value <= 1e-8);
  CHECK(minimize(cigar, separable, {.max_evaluations = 100'000}).value > 1e-3);
}

TEST_CASE("The two products of LM-MA-ES equal its stretches, one after the other") {
  const Eigen::Index n = 50;
  const detail::CmaConstants k =
      detail::LowRankCovariance<double>::constants(n, 12, 6, true, detail::CmaRates::textbook);
  detail::LowRankCovariance<double> covariance(n, k);
  detail::Steps<double, Eigen::Dynamic> steps(n, k, 1);
  Eigen::MatrixXd paths = Eigen::MatrixXd::Zero(n, 15);
  MersenneTwister random(n, 1);
  for (int generation = 0; generation < 30; ++generation) {
    random.normal(steps.mean_z);
    covariance.learn(steps, detail::CovarianceUpdate(steps));
    for (int j = 0; j < 15; ++j) {
      const double c = 12 / (std::pow(4, j) * n);
      paths.col(j) = (1 - c) * paths.col(j) + std::sqrt(k.mu_eff * c * (2 - c)) * steps.mean_z;
    }
  }
  random.normal(steps.z);
  covariance.transform(steps, 0, 12);
  Eigen::MatrixXd d = steps.z;
  for (int j = 0; j < 15; ++j) {
    const double c = 1 / (std::pow(1.5, j) * n);
    d = (1 - c) * d + c * paths.col(j) * (paths.col(j).transpose() * d).eval();
  }
  CHECK(steps.y.leftCols(12).isApprox(d));
}

TEST_CASE("Both take steps in 100,000 variables", "[slow]") {
  const auto check = [](auto cma) {
    const Function sphere = [](const VectorXd& x) { return x.squaredNorm(); };
    minimize(sphere, cma, {.max_evaluations = 200});
    CHECK(sphere(cma.mean()) < 100'000);
  };
  check(SeparableCma<AnySampler>(Domain::around(VectorXd::Ones(100'000), 1e-3)));
  check(LimitedMemoryCma<AnySampler>(Domain::around(VectorXd::Ones(100'000), 1e-3)));
}

}  // namespace large_scale_test
