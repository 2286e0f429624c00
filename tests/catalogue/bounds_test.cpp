#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <string>

#include <evenstep/catalogue.hpp>
#include <evenstep/catalogue/bounds.hpp>

#include "support/catch.hpp"

namespace bounds_test {

namespace catalogue = evenstep::catalogue;
namespace bounds = evenstep::detail::catalogue::bounds;
using catalogue::Function;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// By their names after "bounds/".
std::map<std::string, Function> bounded_problems() {
  const std::string prefix = "bounds/";
  std::map<std::string, Function> all;
  for (const catalogue::Entry& entry : catalogue::entries()) {
    if (entry.name.starts_with(prefix))
      all.emplace(entry.name.substr(prefix.size()), catalogue::make(entry.name, entry.least_dimension));
  }
  return all;
}

VectorXd moved(const Function& f, VectorXd x, Eigen::Index i, double by) {
  x[i] = std::clamp(x[i] + by, f.domain().lower()[i], f.domain().upper()[i]);
  return x;
}

VectorXd gradient(const Function& f, const VectorXd& x) {
  VectorXd g(x.size());
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    const VectorXd above = moved(f, x, i, 1e-6), below = moved(f, x, i, -1e-6);
    g[i] = (f(above) - f(below)) / (above[i] - below[i]);
  }
  return g;
}

bool is_held(const Function& f, const VectorXd& x, Eigen::Index i, double slope) {
  return x[i] == (slope > 0 ? f.domain().lower()[i] : f.domain().upper()[i]);
}

/// Newton's method on the variables that no bound holds, damped until it gains.
VectorXd projected_newton(const Function& f, VectorXd x) {
  const Eigen::Index n = x.size();
  for (int iteration = 0; iteration < 300; ++iteration) {
    VectorXd g = gradient(f, x);
    MatrixXd hessian(n, n);
    for (Eigen::Index i = 0; i < n; ++i) {
      const VectorXd above = moved(f, x, i, 1e-4), below = moved(f, x, i, -1e-4);
      hessian.col(i) = (gradient(f, above) - gradient(f, below)) / (above[i] - below[i]);
    }
    for (Eigen::Index i = 0; i < n; ++i) {
      if (!is_held(f, x, i, g[i])) continue;
      for (Eigen::Index j = 0; j < n; ++j) hessian(i, j) = hessian(j, i) = 0;
      g[i] = 0;
    }
    VectorXd next = x;
    for (int exponent = -8; !(f(next) < f(x)); ++exponent) {
      if (exponent > 8) return x;
      MatrixXd damped = hessian;
      for (Eigen::Index i = 0; i < n; ++i) damped(i, i) += std::pow(10.0, exponent);
      const Eigen::LLT<MatrixXd> cholesky(damped);
      if (cholesky.info() != Eigen::Success) continue;
      next = (x - cholesky.solve(g)).cwiseMax(f.domain().lower()).cwiseMin(f.domain().upper());
    }
    x = next;
  }
  return x;
}

/// The best end of descents from the start and from random points of the start region.
VectorXd least_point(const Function& f, int descents) {
  std::mt19937_64 random(1);
  const VectorXd lower = f.domain().region_lower(), upper = f.domain().region_upper();
  VectorXd best = projected_newton(f, f.domain().start());
  for (int descent = 1; descent < descents; ++descent) {
    VectorXd x(f.dimension());
    for (Eigen::Index i = 0; i < x.size(); ++i)
      x[i] = std::lerp(lower[i], upper[i], static_cast<double>(random() >> 11) * 0x1p-53);
    x = projected_newton(f, x);
    if (f(x) < f(best)) best = x;
  }
  return best;
}

TEST_CASE("Newton's method finds each bounded problem's least value, and finds it on a bound") {
  const std::map<std::string, Function> problems = bounded_problems();
  REQUIRE(problems.size() == 25);
  for (const auto& [name, f] : problems) {
    CAPTURE(f.name());
    // Degenerate by design: Newton's method crawls, and no bound has a multiplier. It has a test of its own.
    if (name == "nonscomp") continue;
    const VectorXd x = least_point(f, f.dimension() <= 4 ? 20 : 2);
    const double fall = f(f.domain().start()) - f.optimum_value();
    CHECK(std::abs(f(x) - f.optimum_value()) < 1e-11 * fall);

    const VectorXd g = gradient(f, x);
    double multiplier = 0;
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      if (is_held(f, x, i, g[i])) multiplier = std::max(multiplier, std::abs(g[i]));
    }
    CHECK(multiplier > 1e-4);
  }
}

TEST_CASE("the squares of nonscomp vanish on its bounds") {
  const Function f = catalogue::make("bounds/nonscomp", 8);
  CHECK(f(VectorXd::Ones(8)) == 0);
  CHECK(f.domain().lower()[0] == 1);
  CHECK(f(f.domain().start()) == 4 + 7 * 4 * 36);
}

TEST_CASE("bounded problems have their published least values") {
  const std::map<std::string, double> published = {// Gay (1984), as Ceres Solver's examples quote him.
                                                   {"helical-valley", 0.99042212},
                                                   {"wood", 1.5567008},
                                                   {"brown-dennis", 88860.479},
                                                   {"biggs-exp6", 5.3209865e-4},
                                                   // The SIF files.
                                                   {"hs2", 0.050426},
                                                   {"hs3", 0},
                                                   {"hs4", 2.66666},
                                                   {"hs45", 1},
                                                   {"mdhole", 0},
                                                   {"hatfldb", 5.57281e-3},
                                                   {"pspdoc", 2.414213562},
                                                   {"oslbqp", 6.25},
                                                   {"nonscomp", 0},
                                                   {"biggsb1", 0.015},
                                                   {"pentdi", -0.75}};
  const std::map<std::string, Function> problems = bounded_problems();
  for (const auto& [name, least] : published) {
    const Function& f = problems.at(name);
    CAPTURE(f.name());
    CHECK(f.optimum_value() == Approx(least).epsilon(5e-6));
  }
}

/// The least value of a convex quadratic, by projected Gauss-Seidel.
double least_of_quadratic(double (*formula)(const Function::Point&), const bounds::List& lower,
                          const bounds::List& upper) {
  const Function f = bounds::Problem{"grid", "", formula, lower, lower, upper, 0}.make();
  VectorXd x = f.domain().start();
  for (int sweep = 0; sweep < 100; ++sweep) {
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      VectorXd above = x, below = x;
      above[i] += 1;
      below[i] -= 1;
      const double up = f(above), down = f(below);
      x = moved(f, x, i, (down - up) / (2 * (up + down - 2 * f(x))));
    }
  }
  return f(x);
}

TEST_CASE("on 10 by 10 nodes, the problems on a grid have the least values of their SIF files") {
  const auto nodes = [](double (*height)(double, double)) { return bounds::at_nodes(8, height); };
  const bounds::List zero(64, 0), high(64, 2000);
  CHECK(least_of_quadratic(bounds::torsion, nodes(bounds::negated_distance_to_edge),
                           nodes(bounds::distance_to_edge)) == Approx(-0.49234185).epsilon(1e-7));
  CHECK(least_of_quadratic(bounds::obstacle, nodes(bounds::floor_a), high) ==
        Approx(1.397897560).epsilon(1e-7));
  CHECK(least_of_quadratic(bounds::obstacle, nodes(bounds::floor_b), nodes(bounds::ceiling_b)) ==
        Approx(2.87503823).epsilon(1e-7));
  CHECK(least_of_quadratic(bounds::journal_bearing, zero, high) == Approx(-0.17896).margin(5e-6));
}

TEST_CASE("a bounded problem has one dimension") {
  CHECK_THROWS_WITH(catalogue::make("bounds/wood", 5),
                    ContainsSubstring("dimension = 5 must be from 4 to 4"));
}

}  // namespace bounds_test
