#include <cmath>
#include <random>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace es_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::AnySampler;
using support::Function;
using support::Kind;
using AnyEs = Es<AnySampler>;
using AnyElitist = ElitistCma<AnySampler>;

const Function sphere = [](const VectorXd& x) { return x.squaredNorm(); };
const Domain origin = Domain::around({0, 0, 0}, 1);

TEST_CASE("Es keeps the contract with every sampler") {
  const Kind kind = GENERATE(from_range(support::all_kinds));
  CAPTURE(kind);
  support::check_contract<AnyEs>({.sampler = holding(kind)});
}

TEST_CASE("Es keeps the contract under each kind of selection") {
  const auto [plus, sequential] =
      GENERATE(std::pair(true, false), std::pair(false, true), std::pair(true, true));
  CAPTURE(plus, sequential);
  support::check_contract<AnyEs>(
      {.population = 3, .plus = plus, .sequential = sequential, .sampler = holding(Kind::mirrored)});
}

TEST_CASE("ElitistCma keeps the contract with every sampler") {
  const Kind kind = GENERATE(from_range(support::all_kinds));
  CAPTURE(kind);
  support::check_contract<AnyElitist>({.sampler = holding(kind)});
}

TEST_CASE("Sequential selection ends at the first success, and drops its mirror") {
  AnyEs es(origin, {.sequential = true, .sampler = holding(Kind::mirrored)});
  const auto next = [&](double value) {
    VectorXd step = (es.ask().col(0) - es.mean()) / es.sigma();
    REQUIRE(es.ask().cols() == 1);
    es.tell({value});
    return step;
  };
  CHECK(next(5).isZero());          // The parent.
  const VectorXd failed = next(5);  // A tie is no success.
  CHECK(next(7).isApprox(-failed));
  CHECK(es.iterations() == 0);
  const VectorXd succeeded = next(4);
  CHECK((es.iterations() == 1 && es.evaluations() == 4 && es.mean().isApprox(succeeded)));
  CHECK_FALSE(next(9).isApprox(-succeeded, 1e-3));

  // With no success, the best of all four replaces the parent.
  const VectorXd second = es.ask().col(0);
  for (const double value : {6, 8, 7}) next(value);
  CHECK((es.iterations() == 2 && es.mean() == second));
}

TEST_CASE("Es carries a mirror over an odd population") {
  AnyEs es(origin, {.population = 3, .sampler = holding(Kind::mirrored)});
  const VectorXd last = es.ask().col(2);
  es.tell({1, 2, 3});
  CHECK(((es.ask().col(0) - es.mean()) / es.sigma()).isApprox(-last));
}

TEST_CASE("Four failures undo one success under plus selection, and keep the parent") {
  AnyEs es(origin, {.plus = true, .growth = 2});
  for (const double value : {5, 4}) {
    es.ask();
    es.tell({value});
  }
  CHECK(es.sigma() == Approx(2));
  const VectorXd parent = es.mean();
  for (int failure = 0; failure < 4; ++failure) support::step(es, [](const VectorXd&) { return 4.5; });
  CHECK(es.sigma() == Approx(1));
  CHECK(es.mean() == parent);
}

TEST_CASE("The step size of the (1,4ms)-ES does not drift under random selection") {
  std::mt19937_64 random(1);
  const Function noise = [&](const VectorXd&) { return static_cast<double>(random()); };
  double drift = 0;
  for (int run = 0; run < 100; ++run) {
    AnyEs es(support::random_start(10, run),
             {.seed = run, .sequential = true, .sampler = holding(Kind::mirrored)});
    while (es.iterations() < 300) support::step(es, noise);
    drift += std::log(es.sigma() / 2) / (100 * 300);
  }
  CHECK(std::abs(drift) < 0.003);
}

TEST_CASE("An elitist search that starts beside the optimum is not taken for converged") {
  const Function lifted = [](const VectorXd& x) { return 1 + x.squaredNorm(); };
  AnyEs es(Domain::around({1e-4}, 1), {.plus = true});
  CHECK(minimize(lifted, es).value < 1 + 1e-11);
  CHECK(es.stop_reason() == StopReason::converged_value);
}

TEST_CASE("ElitistCma learns the inverse of the Hessian") {
  const support::Ellipsoid f(6, 1e6);
  AnyElitist cma(support::random_start(6, 1));
  CHECK(minimize(Function(f), cma, {.max_evaluations = 4000, .target = 1e-20}).value <= 1e-20);
  // The product is a multiple of I if the match is exact. For C = I this ratio would be 0.42.
  const MatrixXd product = f.root.lazyProduct(cma.covariance().lazyProduct(f.root.transpose()).eval());
  CHECK(product.trace() / (std::sqrt(6) * product.norm()) > 0.7);
}

TEST_CASE("ElitistCma can be restarted") {
  Restarts<AnyElitist> cma(support::random_start(2, 1), {.max_restarts = 100});
  CHECK(minimize(Function(support::rastrigin), cma, {.max_evaluations = 100'000, .target = 1e-8}).value <=
        1e-8);
}

TEST_CASE("Es refuses options that make no sense") {
  CHECK_THROWS_WITH(AnyEs(origin, {.population = 1}), ContainsSubstring("at least 2 unless plus"));
  CHECK_THROWS_WITH(AnyEs(origin, {.growth = 2}), ContainsSubstring("needs plus"));
  CHECK_THROWS_WITH(AnyEs(origin, {.plus = true, .growth = 1}), ContainsSubstring("growth = 1"));
  CHECK_THROWS_WITH(AnyElitist(Domain::around(VectorXd::Zero(100'000), 1)),
                    ContainsSubstring("at most 8192"));
}

}  // namespace es_test
