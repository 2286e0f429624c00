#include <algorithm>
#include <cmath>
#include <thread>
#include <vector>

#include <evenstep/catalogue.hpp>

#include "support/catch.hpp"

namespace wrappers_test {

namespace catalogue = evenstep::catalogue;
using Eigen::VectorXd;

TEST_CASE("a shift moves the landscape, and a seeded one stays in the start region") {
  const auto f = catalogue::make("rosenbrock", 3);
  const VectorXd x = Eigen::Vector3d(0.5, -1, 2);
  const VectorXd offset = Eigen::Vector3d(1, 2, 3);
  CHECK(catalogue::shifted(f, offset)(x + offset) == f(x));
  for (unsigned seed = 0; seed < 20; ++seed) {
    const auto moved = catalogue::randomly_shifted(f, seed);
    CHECK(moved.optimum()->cwiseAbs().maxCoeff() < 3.2);
    CHECK(moved(*moved.optimum()) < 1e-24);
  }
  CHECK_THROWS_WITH(catalogue::shifted(f, VectorXd::Ones(2)), ContainsSubstring("offset has 2"));
}

TEST_CASE("a rotation keeps distances and the optimum, also past the stack buffer") {
  for (const int n : {5, 260}) {
    const auto sphere = catalogue::randomly_shifted(catalogue::make("sphere", n));
    const VectorXd x = VectorXd::LinSpaced(n, -1, 1);
    CHECK(catalogue::rotated(sphere, 4)(x) == Approx(sphere(x)).epsilon(1e-12));
  }
  const VectorXd axis = VectorXd::Unit(5, 0);
  CHECK(catalogue::make("rotated-ellipsoid", 5, 1)(axis) > 100);
  CHECK(catalogue::make("rotated-ellipsoid", 5, 1)(axis) != catalogue::make("rotated-ellipsoid", 5, 2)(axis));
}

TEST_CASE("noise has its stated moments and survives other wrappers") {
  const catalogue::Function three("three", evenstep::Domain::around({0.0}, 1.0),
                                  [](const auto&) { return 3; });
  const VectorXd x = VectorXd::Zero(1);
  const auto sample = [&](const catalogue::Function& f) {
    CHECK(f.true_value(x) == 3);
    return Eigen::ArrayXd::NullaryExpr(20'000, [&] { return f(x); }).eval();
  };
  const Eigen::ArrayXd added = sample(catalogue::rotated(catalogue::with_additive_noise(three, 2))) - 3;
  CHECK(added.mean() == Approx(0).margin(0.06));
  CHECK(added.square().mean() == Approx(4).epsilon(0.04));
  const Eigen::ArrayXd multiplied = sample(catalogue::with_multiplicative_noise(three));
  CHECK(multiplied.mean() == Approx(1.5).margin(0.025));
  CHECK((multiplied.minCoeff() > 0 && multiplied.maxCoeff() < 3));
}

TEST_CASE("the error is rounded as a file with so many digits has it") {
  const catalogue::Function line("line", evenstep::Domain::around({0.0}, 1.0),
                                 [](const auto& x) { return x[0]; });
  const auto at = [](const catalogue::Function& f, double x) { return f(VectorXd::Constant(1, x)); };
  CHECK(at(catalogue::with_digits(line, 7), 1.23456789e-300) == 1.234568e-300);
  CHECK(at(catalogue::with_digits(line, 3), -99.96) == -100);
  CHECK(at(catalogue::with_digits(line, 1), 0.26) == 0.3);
  CHECK(at(catalogue::with_digits(line, 17), 0.1 + 0.2) == 0.1 + 0.2);
  CHECK(at(catalogue::with_digits(line, 7), 0) == 0);
  CHECK(std::isnan(at(catalogue::with_digits(line, 7), NAN)));
  CHECK_THROWS_WITH(catalogue::with_digits(line, 0), ContainsSubstring("digits = 0"));

  // bbob's f1 is the squared distance from its optimum, plus 79.48.
  const auto error = catalogue::with_digits(catalogue::as_error(catalogue::bbob(1, 1, 2)), 3);
  const VectorXd x = *error.optimum() + Eigen::Vector2d(0.0111, 0);
  CHECK(error(x) == 1.23e-4);
  CHECK(error.true_value(x) == Approx(1.2321e-4));
  CHECK(error.optimum_value() == 0);
}

TEST_CASE("jitter repeats at a point, while relative noise and failures do not") {
  const catalogue::Function three("three", evenstep::Domain::around({0.0}, 1.0),
                                  [](const auto&) { return 3; });
  const auto sample = [](const catalogue::Function& f, double stride) {
    Eigen::ArrayXd values(20'000);
    for (double x = 0; double& value : values) value = f(VectorXd::Constant(1, x += stride)) / 3 - 1;
    return values;
  };
  const Eigen::ArrayXd jitter = sample(catalogue::with_jitter(three, 1e-6), 1e-300);
  CHECK(jitter.abs().maxCoeff() < 1e-6);
  CHECK(jitter.square().mean() == Approx(1e-12 / 3).epsilon(0.03));
  const Eigen::ArrayXd in_place = sample(catalogue::with_jitter(three, 1e-6), 0);
  CHECK(in_place.minCoeff() == in_place.maxCoeff());
  CHECK(in_place[0] != sample(catalogue::with_jitter(three, 1e-6, 1), 0)[0]);
  CHECK(sample(catalogue::with_relative_noise(three, 1e-3), 0).square().mean() == Approx(1e-6).epsilon(0.04));
  const Eigen::ArrayXd failing = sample(catalogue::with_failures(three, 0.05), 0);
  CHECK(std::abs(failing.isNaN().count() - 1000) < 125);  // Four standard deviations.
  CHECK((failing.isNaN() || failing == 0).all());
  CHECK_THROWS_WITH(catalogue::with_failures(three, 5), ContainsSubstring("share = 5"));
}

TEST_CASE("another first step lies around the start, within the same bounds") {
  const auto f = catalogue::make("schwefel", 2, 3);
  const evenstep::Domain domain = catalogue::with_first_step(f, 0.1).domain();
  CHECK(domain.centre() == f.domain().start());
  CHECK(domain.step() == VectorXd::Constant(2, 0.1));
  CHECK(domain.upper() == f.domain().upper());
  CHECK_THROWS_WITH(catalogue::with_first_step(f, 0), ContainsSubstring("must be positive"));
}

TEST_CASE("one more integer leaves the other variables as they are") {
  const auto domain =
      evenstep::Domain::box({1, 0}, {100, 4}).with_logarithmic({0}).with_linear({{0, 1}}, {3}, {4});
  const auto f = catalogue::with_one_more_integer({"sum", domain, [](const auto& x) { return x.sum(); }});
  CHECK(f(Eigen::Vector3d(10, 3, -4)) == 19);
  CHECK(f.domain().start() == Eigen::Vector3d(10, 3, 0));
  CHECK(f.domain().integers() == std::vector<Eigen::Index>{2});
}

TEST_CASE("noise repeats with its seed, and a copy goes on as the original does") {
  const VectorXd x = VectorXd::Ones(2);
  const auto f = catalogue::bbob(107, 1, 2, 5);
  const double first = f(x);
  CHECK(first == catalogue::bbob(107, 1, 2, 5)(x));
  CHECK(first != catalogue::bbob(107, 1, 2, 6)(x));
  const std::vector copy{f};
  const double second = f(x);
  CHECK(second != first);
  CHECK(copy[0](x) == second);
}

TEST_CASE("threads that share a noisy function use up the serial stream", "[threads]") {
  const auto shared = catalogue::with_multiplicative_noise(catalogue::bbob(15, 1, 4));
  const auto serial = catalogue::with_multiplicative_noise(catalogue::bbob(15, 1, 4));
  const VectorXd x = VectorXd::Ones(4);
  std::vector<double> parallel(400);
  std::vector<double> expected(400);
  std::thread other([&] { std::generate_n(parallel.begin(), 200, [&] { return shared(x); }); });
  std::generate_n(parallel.begin() + 200, 200, [&] { return shared(x); });
  other.join();
  std::generate(expected.begin(), expected.end(), [&] { return serial(x); });
  CHECK(std::is_permutation(parallel.begin(), parallel.end(), expected.begin()));
}

TEST_CASE("the adversary keeps the order and reports when doubles run out") {
  const catalogue::Adversary g(catalogue::make("iemna/sphere", 1));
  const auto at = [&](double x) { return g(VectorXd::Constant(1, x)); };
  CHECK(at(5) == 0);
  CHECK(at(1) == -1);
  CHECK(at(9) == 1);
  CHECK(at(2) == -0.5);
  CHECK(at(-2) == -0.5);
  CHECK(std::isnan(at(NAN)));
  // Each of these halves the gap above -1, which has 52 doubles' worth of halvings left.
  for (int i = 1; i <= 52; ++i) at(2 - i / 100.0);
  CHECK_FALSE(g.first_collision());
  at(1.25);
  CHECK(g.first_collision() == 59);
}

}  // namespace wrappers_test
