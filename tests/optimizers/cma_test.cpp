#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <cmath>
#include <random>

#include "optimizers/contract.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace cma_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::AnySampler;
using support::Function;
using support::Kind;
using AnyCma = Cma<AnySampler>;

const Function sphere = [](const VectorXd& x) { return x.squaredNorm(); };

double mean_cost(const Function& f, Eigen::Index n, AnyCma::Options options, int runs) {
  double sum = 0;
  for (int run = 0; run < runs; ++run) {
    options.seed = run;
    AnyCma cma(support::random_start(n, run), options);
    const Result result = minimize(f, cma, {.target = 1e-8});
    REQUIRE(result.reason == StopReason::target_reached);
    sum += static_cast<double>(result.evaluations);
  }
  return sum / runs;
}

/// The mean change of ln σ in a generation, under random selection in ten variables.
double drift(AnyCma::Options options, int runs) {
  std::mt19937_64 random(1);
  const Function noise = [&](const VectorXd&) { return static_cast<double>(random()); };
  double sum = 0;
  for (int run = 0; run < runs; ++run) {
    options.seed = run;
    AnyCma cma(Domain::around(VectorXd::Zero(10), 1), options);
    while (cma.iterations() < 50) support::step(cma, noise);
    sum -= std::log(cma.sigma());
    while (cma.iterations() < 200) support::step(cma, noise);
    sum += std::log(cma.sigma());
  }
  return sum / (150.0 * runs);
}

TEST_CASE("Cma keeps the contract with every sampler") {
  const Kind kind = GENERATE(from_range(support::all_kinds));
  CAPTURE(kind);
  support::check_contract<AnyCma>({.sampler = holding(kind)}, {.endurance = 1000});
}

TEST_CASE("Cma keeps the contract with sequential selection") {
  support::check_contract<AnyCma>({.population = 4, .sequential = true, .sampler = holding(Kind::mirrored)});
}

TEST_CASE("Cma keeps the contract with the early update and the bias correction") {
  support::check_contract<AnyCma>({.active = false, .bias_correction = true});
}

TEST_CASE("Cma keeps the contract with the textbook's rates") {
  support::check_contract<AnyCma>({.textbook = true});
}

TEST_CASE("Cma keeps the contract in float") { support::check_contract<Cma<Sobol, float>>(); }

TEST_CASE("Cma stays finite for 100,000 generations", "[slow]") {
  Cma cma(support::random_start(4, 1));
  bool finite = true;
  while (cma.iterations() < 100'000) {
    finite = finite && cma.ask().cwiseAbs().maxCoeff() < 100;
    support::step(cma, sphere);
  }
  CHECK((finite && std::isfinite(cma.sigma()) && cma.covariance().allFinite()));
}

TEST_CASE("Sobol points save a fifth of the evaluations on the sphere", "[slow]") {
  const double sobol = mean_cost(sphere, 10, {.textbook = true}, 40);
  const double twister =
      mean_cost(sphere, 10, {.sampler = holding(Kind::mersenne_twister), .textbook = true}, 40);
  CHECK((sobol >= 1080 && sobol <= 1220));
  CHECK((twister >= 1400 && twister <= 1530));  // pycma needs 1,460.
  CHECK(sobol <= 0.85 * twister);
}

TEST_CASE("The active update learns a rotated ellipsoid sooner than the early one", "[slow]") {
  const support::Ellipsoid ellipsoid(10, 1e6);
  const double active = mean_cost(ellipsoid, 10, {.textbook = true}, 15);
  CHECK(active <= 3700);
  CHECK(mean_cost(ellipsoid, 10, {.active = false}, 5) > 1.2 * active);
}

TEST_CASE("A rotated ellipsoid takes a quarter fewer evaluations than in libcmaes", "[slow]") {
  CHECK(mean_cost(support::Ellipsoid(10, 1e6), 10, {}, 15) <= 3100);
  CHECK(mean_cost(support::Ellipsoid(40, 1e6), 40, {}, 3) <= 33'000);
}

TEST_CASE("Scales along the axes are learnt about as fast as in SeparableCma", "[slow]") {
  const VectorXd weights = Eigen::pow(1e6, Eigen::ArrayXd::LinSpaced(40, 0, 1));
  const Function ellipsoid = [&](const VectorXd& x) { return weights.dot(x.cwiseAbs2()); };
  double separable = 0;
  for (int run = 0; run < 5; ++run) {
    SeparableCma<AnySampler> cma(support::random_start(40, run), {.seed = run});
    separable += static_cast<double>(minimize(ellipsoid, cma, {.target = 1e-8}).evaluations) / 5;
  }
  CHECK(mean_cost(ellipsoid, 40, {}, 5) <= 1.3 * separable);
}

TEST_CASE("The fast rates cost nothing on the sphere", "[slow]") {
  for (const int n : {2, 10, 40}) {
    CAPTURE(n);
    CHECK(mean_cost(sphere, n, {}, 400 / n) <= 1.03 * mean_cost(sphere, n, {.textbook = true}, 400 / n));
  }
}

TEST_CASE("The factor is that of the whole covariance, also between its renewals") {
  const support::Ellipsoid ellipsoid(12, 1e6);
  struct Open : AnyCma {
    using AnyCma::algorithm;
    using AnyCma::AnyCma;
  };
  Open cma(Domain::around(VectorXd::Ones(12), 1));
  while (cma.iterations() < 9) {
    support::step(cma, ellipsoid);
    const MatrixXd root = cma.algorithm().covariance().root();
    CHECK((root.isLowerTriangular() && root.lazyProduct(root.transpose()).isApprox(cma.covariance())));
  }
}

TEST_CASE("The covariance becomes the inverse of the Hessian") {
  const support::Ellipsoid ellipsoid(5, 1e6);
  Cma cma(Domain::around({1, 2, 3, 4, 5}, {1, 2, 0.5, 1, 1}));
  CHECK(cma.sigma() == 2);
  CHECK(cma.covariance().diagonal().cwiseSqrt() * cma.sigma() == cma.domain().step());
  CHECK(cma.mean() == cma.domain().start());
  minimize(Function(ellipsoid), cma, {.target = 1e-12});
  const auto spectrum = [](const MatrixXd& m) {
    const VectorXd values = Eigen::SelfAdjointEigenSolver<MatrixXd>(m, Eigen::EigenvaluesOnly).eigenvalues();
    return values.maxCoeff() / values.minCoeff();
  };
  CHECK(spectrum(ellipsoid.root * cma.covariance() * ellipsoid.root.transpose()) < 20);
  const MatrixXd steps = cma.domain().step().cwiseInverse().asDiagonal();
  CHECK(cma.iteration().axis_ratio ==
        Approx(std::sqrt(spectrum(steps * cma.covariance() * steps))).epsilon(0.05));
}

TEST_CASE("A fixed dimension gives the same search, and never uses the heap") {
  const Domain domain = support::random_start(5, 1);
  Cma<Sobol, double, 5> fixed(domain);
  Cma dynamic(domain);
  VectorXd values(fixed.population());
  const auto before = support::allocations();
  while (fixed.iterations() < 30) {
    values = fixed.ask().colwise().squaredNorm();
    fixed.tell(values);
  }
  const auto after = support::allocations();
  CHECK(after == before);
  while (dynamic.iterations() < 30) support::step(dynamic, sphere);
  CHECK(fixed.ask().isApprox(dynamic.ask(), 1e-9));

  const VectorXd lower{{1, -9, -9, -9, -9}};
  const VectorXd upper{{1, 9, 9, 9, 9}};
  Cma<Sobol, double, 5> pinned(Domain::box(lower, upper));
  CHECK(minimize(sphere, pinned).value == Approx(1).margin(1e-10));
  CHECK_THROWS_WITH((Cma<Sobol, double, 5>(support::random_start(4, 1))), ContainsSubstring("Dim = 5"));
}

TEST_CASE("Floats resolve a small step beside a large start, and an ill-conditioned valley") {
  Cma<Sobol, float> cma(Domain::around({1e6, 1e6, 1e6, 1e6}, 1e-2));
  const support::Ellipsoid ellipsoid(4, 1e6);
  const Function f = [&](const VectorXd& x) { return ellipsoid(x.array() - 1000000.01); };
  CHECK(minimize(f, cma, {.target = 1e-10}).reason == StopReason::target_reached);
}

TEST_CASE("Extreme populations have valid learning rates and converge") {
  for (const int population : {2, 3, 4096}) {
    using enum detail::CmaRates;
    for (const detail::CmaRates rates : {textbook, fast, fast_for_pairs}) {
      const detail::CmaConstants k(2, population, population / 2, true, 1, rates);
      CHECK((k.c_1 > 0 && k.c_mu >= 0 && k.c_1 + k.c_mu <= 1 && k.c_sigma < 1 && k.c_c <= 1));
    }
    for (const Kind kind : {Kind::sobol, Kind::mersenne_twister}) {
      AnyCma cma(support::random_start(2, 1), {.population = population, .sampler = holding(kind)});
      CHECK(minimize(sphere, cma, {.max_evaluations = 100'000, .target = 1e-8}).value <= 1e-8);
    }
  }
}

TEST_CASE("An optimum on the bounds costs no more than one inside", "[slow]") {
  const auto cost = [](double lower, const VectorXd& optimum) {
    const double least = (optimum.cwiseMax(lower) - optimum).squaredNorm();
    const Function f = [&](const VectorXd& x) { return (x - optimum).squaredNorm() - least; };
    double sum = 0;
    for (int seed = 0; seed < 10; ++seed) {
      Cma cma(Domain::box(VectorXd::Constant(10, lower), VectorXd::Constant(10, 4)), {.seed = seed});
      sum += static_cast<double>(minimize(f, cma, {.target = 1e-8}).evaluations);
    }
    return sum;
  };
  const double inside = cost(0, VectorXd::Ones(10));
  CHECK(cost(0, VectorXd::Zero(10)) < inside);
  CHECK(cost(0, -VectorXd::Ones(10)) < 1.25 * inside);
  CHECK(cost(0, VectorXd::LinSpaced(10, -2, 2)) < 1.25 * inside);
}

TEST_CASE("Convergence is told from a plateau") {
  const auto reason = [](const Function& f) {
    Cma cma(support::random_start(3, 1));
    return minimize(f, cma).reason;
  };
  CHECK(reason(sphere) == StopReason::converged_step);
  CHECK(reason([](const VectorXd& x) { return 1e-30 * x.squaredNorm(); }) == StopReason::converged_step);
  CHECK(reason([](const VectorXd& x) { return 100 + x.squaredNorm(); }) == StopReason::converged_value);
  CHECK(reason([](const VectorXd& x) { return x.sum(); }) == StopReason::diverged);
  CHECK(reason([](const VectorXd&) { return 0; }) == StopReason::flat);
}

TEST_CASE("The step size drifts only where points cancel, and the remedies hold it", "[slow]") {
  CHECK(drift({.sampler = holding(Kind::mersenne_twister)}, 200) == Approx(0).margin(0.003));
  CHECK(drift({.textbook = true}, 200) == Approx(-0.0265).margin(0.0035));
  CHECK(drift({.bias_correction = true}, 200) == Approx(0).margin(0.003));
  CHECK(drift({.pairwise = false, .sampler = holding(Kind::mirrored), .textbook = true}, 200) ==
        Approx(-0.0335).margin(0.0065));
  CHECK(drift({.sampler = holding(Kind::mirrored)}, 200) == Approx(0).margin(0.003));
  CHECK(drift({.population = 4, .sequential = true, .sampler = holding(Kind::mirrored)}, 200) ==
        Approx(0).margin(0.003));
}

TEST_CASE("Less damping lets a step that is far too small catch up sooner") {
  const auto sigma = [](double damping) {
    Cma cma(Domain::around(VectorXd::Ones(10), 1e-9), {.damping = damping});
    minimize(sphere, cma, {.max_evaluations = 200});
    return cma.sigma();
  };
  CHECK(sigma(0.3) > 10 * sigma(1));
  CHECK_THROWS_WITH(sigma(0), ContainsSubstring("damping = 0"));
}

TEST_CASE("The step size grows by at most e in a generation") {
  detail::CumulativeStepSize<double, Eigen::Dynamic> step_size(2, {2, 4, 1, true, 1}, false);
  CHECK(step_size.adapt(VectorXd::Constant(2, 100), MatrixXd::Zero(2, 4)) == 1);
}

TEST_CASE("Sequential selection ends a generation at the first improvement, and drops the mirror") {
  AnyCma cma(Domain::around({0, 0}, 1),
             {.population = 4, .sequential = true, .sampler = holding(Kind::mirrored)});
  const auto offer = [&](double value) {
    const VectorXd step = cma.ask().col(0) - cma.mean();
    cma.tell({value});
    return step.normalized();
  };
  for (const double value : {3, 2, 4, 5}) offer(value);
  CHECK(cma.iterations() == 1);
  const VectorXd equal = offer(2);
  CHECK(offer(7).isApprox(-equal));
  const VectorXd point = cma.ask().col(0);
  const VectorXd better = offer(1);
  CHECK((cma.iterations() == 2 && cma.evaluations() == 7 && cma.mean().isApprox(point)));
  CHECK(offer(9).dot(better) > -0.99);
}

TEST_CASE("Cma refuses options that make no sense") {
  const Domain domain = Domain::around({0, 0}, 1);
  CHECK_THROWS_WITH(Cma(domain, {.population = 1}), "Cma: population = 1 must be at least 2");
  CHECK_THROWS_WITH(Cma(domain, {.population = ~std::size_t{0}}), ContainsSubstring("must be at most"));
  CHECK_THROWS_WITH(Cma(domain, {.population = 4, .parents = 5}), ContainsSubstring("parents = 5"));
  CHECK_THROWS_WITH(Cma(domain, {.parents = 2, .sequential = true}), ContainsSubstring("must be 1"));
  CHECK_THROWS_WITH(Cma(domain, {.pairwise = true}), ContainsSubstring("Mirrored"));
  CHECK_THROWS_WITH(Cma(domain, {.tolerances = {.step = -1}}), ContainsSubstring("tolerances.step = -1"));
  CHECK_THROWS_WITH(Cma(Domain::around(VectorXd::Zero(100'000), 1)), ContainsSubstring("LimitedMemoryCma"));
}

}  // namespace cma_test
