#include <Eigen/Core>
#include <algorithm>
#include <array>

#include <evenstep/optimizers/cma.hpp>

#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"
#include "support/slow_cma.hpp"

namespace cma_twin_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;

struct Shape {
  int n;
  int lambda;
  int lag;
};

/// Each goes its own way from the same normal points. The first step is far too short, so that h_σ is 0 for a
/// while. Returns the last β.
double check_agreement(const Shape& shape, bool textbook) {
  const auto [n, lambda, lag] = shape;
  CAPTURE(n, lambda);
  const support::Ellipsoid f(n, 1e4);
  const VectorXd start = VectorXd::LinSpaced(n, 1, 2);
  Cma<support::AnySampler> cma(Domain::around(start, 1e-3),
                               {.seed = 5, .population = lambda, .textbook = textbook});
  support::SlowCma slow(start, 1e-3, lambda, lag, textbook);
  Sobol sampler(n, 5);
  MatrixXd z(n, lambda);
  VectorXd values(lambda);
  for (int generation = 1; generation <= 60; ++generation) {
    CAPTURE(generation);
    sampler.normal(z);
    const MatrixXd x = slow.sample(z);
    REQUIRE((cma.ask().colwise() - slow.m).isApprox(x.colwise() - slow.m, 1e-5));
    for (int i = 0; i < lambda; ++i) values[i] = f(x.col(i));
    slow.update(x, values);
    cma.tell(values);
    if (generation % lag != 0) continue;
    REQUIRE((cma.sigma() * cma.sigma() * cma.covariance()).isApprox(slow.sigma * slow.sigma * slow.c, 1e-5));
  }
  CHECK((slow.stalls > 0 && slow.stalls < 60));
  return slow.beta;
}

constexpr std::array<Shape, 5> shapes{{{4, 7, 2}, {10, 10, 2}, {10, 8, 3}, {10, 60, 1}, {40, 15, 5}}};

TEST_CASE("With the textbook's rates, Cma agrees with a slow CMA-ES written from the tutorial") {
  for (const Shape& shape : shapes) check_agreement(shape, true);
}

TEST_CASE("By default, Cma agrees with a slow CMA-ES that has the fast rates and diagonal decoding") {
  double least_beta = 1;
  for (const Shape& shape : shapes) least_beta = std::min(least_beta, check_agreement(shape, false));
  CHECK(least_beta < 0.1);  // So the damping was compared, too.
}

TEST_CASE("The fast rates give way where selection says little about the covariance", "[slow]") {
  const auto cost = [](Eigen::Index n, auto f, bool textbook) {
    double sum = 0;
    for (int seed = 0; seed < 5; ++seed) {
      Cma<support::AnySampler> cma(support::random_start(n, seed), {.seed = seed, .textbook = textbook});
      while (!cma.stop_reason() && !(cma.result().value < 1e-8) && cma.evaluations() < 50'000)
        support::step(cma, f);
      CHECK(cma.result().value < 1e-8);
      sum += static_cast<double>(cma.evaluations());
    }
    return sum;
  };
  const auto max_norm = [](const VectorXd& x) { return x.lpNorm<Eigen::Infinity>(); };
  CHECK(cost(30, max_norm, false) < 1.5 * cost(30, max_norm, true));
  const auto half_fail = [](const VectorXd& x) {
    return detail::hash_point(x.data(), x.size()) % 2 == 0 ? detail::not_a_number : x.squaredNorm();
  };
  CHECK(cost(10, half_fail, false) < 1.5 * cost(10, half_fail, true));
}

}  // namespace cma_twin_test
