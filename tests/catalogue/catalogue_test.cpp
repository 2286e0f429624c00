#include <cmath>
#include <numbers>
#include <random>
#include <set>
#include <string>

#include <evenstep/catalogue.hpp>

#include "support/catch.hpp"

namespace catalogue_test {

namespace catalogue = evenstep::catalogue;
using Eigen::Vector2d;
using Eigen::VectorXd;

TEST_CASE("every entry takes its least value at its optimum, and more elsewhere") {
  std::mt19937_64 random(1);
  const auto noise = [&] { return static_cast<double>(random() >> 11) * 0x1p-52 - 1; };
  std::set<std::string> names;
  for (const auto& entry : catalogue::entries()) {
    CAPTURE(entry.name);
    CHECK(names.insert(entry.name).second);
    const Eigen::Index n = entry.fixed_dimension ? entry.least_dimension : 6;
    const auto f = catalogue::make(entry.name, n, 3);
    CHECK(f.name() == entry.name);
    if (f.optimum()) CHECK(f.true_value(*f.optimum()) == Approx(f.optimum_value()).epsilon(0).margin(1e-10));
    double least = INFINITY;
    for (int i = 0; i < 24; ++i) {
      const VectorXd step = std::pow(0.1, i % 4 - 1) * VectorXd::NullaryExpr(n, noise);
      VectorXd x = f.optimum().value_or(VectorXd::Zero(n)) + step;
      if (entry.name.starts_with("bounds/")) x = x.cwiseMax(f.domain().lower()).cwiseMin(f.domain().upper());
      least = std::min(least, f.true_value(x));
    }
    CHECK(least >= f.optimum_value());
    CHECK(f.true_value(f.domain().start()) > f.optimum_value());
  }
  CHECK(names.size() == 163);
}

TEST_CASE("formulas give the values worked out from their definitions") {
  const Vector2d x(-1, 2);
  const auto at = [&](const char* name) { return catalogue::make(name, 2)(x); };
  CHECK(at("sphere") == 5);
  CHECK(at("ellipsoid") == Approx(4'000'001).epsilon(1e-12));
  CHECK(at("cigar") == 4'000'001);
  CHECK(at("discus") == 1'000'004);
  CHECK(at("rosenbrock") == 104);
  CHECK(at("different-powers") == Approx(std::sqrt(65)));
  CHECK(at("sharp-ridge") == 201);
  CHECK(at("double-sum") == 2);
  CHECK(catalogue::make("kimura/rastrigin", 2)(Vector2d(0.5, 1)) == Approx(21.25));
  CHECK(at("ackley") == Approx(20 - 20 * std::exp(-0.2 * std::sqrt(2.5))));
  CHECK(at("griewank") == Approx(1 - std::cos(1) * std::cos(std::numbers::sqrt2) + 5.0 / 4000));
  CHECK(at("dcma/stepsphere") == Approx(5));
  CHECK(at("dcma/concentric") == Approx(std::pow(5, 0.25) * (1.5 - std::cos(100 * std::pow(5, 0.1)) / 2)));
  CHECK(at("dcma/sectorsphere") == 5 + 999 * 999);
  CHECK(at("dcma/baluja") == Approx(1e5 - 1 / 2.00001).epsilon(1e-12));
  CHECK(at("iemna/cigar") == Approx(1e4 + 4e8).epsilon(1e-12));
  CHECK(at("iemna/multimodal") == Approx(std::log(2) + std::cos(1) + std::cos(0.5)));
  // The local minimum in which Teytaud (2008), Table 5, ends.
  CHECK(catalogue::make("dcma/schwefelmult", 4)(VectorXd::Constant(4, 5.2392)) ==
        Approx(1660.15).margin(0.005));
}

TEST_CASE("mixed problems give the values worked out from their definitions") {
  CHECK(catalogue::make("mixed/counts", 5)(VectorXd{{121, 7500, 33, 9001, 478}}) == 10);
  const auto plus = catalogue::make("bbob-integer/f8", 3, 1);
  CHECK(plus(VectorXd{{1, 2, -1}}) == catalogue::bbob(8, 2, 2)(Vector2d(1, 2)) + 3);
  const auto choices = catalogue::make("mixed/choices", 10, 1);
  std::set<double> values;
  for (VectorXd x = *choices.optimum(); values.size() < 6; x[0] = std::fmod(x[0] + 1, 6))
    REQUIRE(values.insert(choices(x)).second);
  CHECK(*values.rbegin() == Approx(1 + 5.0 / 3 + 2 * 1.25 * 1.25));
}

TEST_CASE("four atoms on a tetrahedron have the least energy") {
  VectorXd x(12);
  x << 1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1;
  const auto f = catalogue::make("lennard-jones", 12);
  CHECK(f(x * std::pow(2, 1.0 / 6) / std::sqrt(8)) == Approx(f.optimum_value()).epsilon(1e-12));
  CHECK(f(VectorXd::Zero(12)) == INFINITY);
}

TEST_CASE("a needle is 0 inside and noise in (1, 2) outside") {
  const auto f = catalogue::make("dcma/needle-2", 2);
  CHECK(f(Vector2d(2.5, 1.5)) == 0);
  const double outside = f(Vector2d(1, 1));
  CHECK((outside > 1 && outside < 2 && outside != f(Vector2d(1, 1))));
}

TEST_CASE("bad arguments to the catalogue are named") {
  CHECK_THROWS_WITH(catalogue::make("spere", 2), ContainsSubstring("\"spere\" is unknown"));
  CHECK_THROWS_WITH(catalogue::make("sphere", 0), ContainsSubstring("dimension = 0"));
  CHECK_THROWS_WITH(catalogue::make("rosenbrock", 1), ContainsSubstring("from 2"));
  CHECK_THROWS_WITH(catalogue::make("lennard-jones", 10), ContainsSubstring("3 times"));
  CHECK_THROWS_WITH(catalogue::make("sphere", 3)(Vector2d(1, 2)), ContainsSubstring("x has 2 entries"));
}

}  // namespace catalogue_test
