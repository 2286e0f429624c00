#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include <evenstep/catalogue/formulas.hpp>
#include <evenstep/catalogue/recipe.hpp>
#include <evenstep/catalogue/wrappers.hpp>

// The functions of the papers that the optimizers come from, each with its paper's start.
namespace evenstep::detail::catalogue {

/// Teytaud (2008) names no start. A mean uniform in [-1, 1]^n and a step of 1 fit its tables best.
inline Function dcma(const Order& o, Function::Formula formula, double at = 0, double least = 0) {
  return o.function(Domain::around(o.start_within(1), 1.0), std::move(formula), at, least);
}

inline double step_sphere(const Point& x) { return 1e-11 + (x.array() + 0.5).floor().square().sum(); }

inline double concentric(const Point& x) {
  const double s = x.squaredNorm();
  return std::pow(s, 0.25) * (square(std::sin(50 * std::pow(s, 0.1))) + 1);
}

inline double sector_sphere(const Point& x) {
  return x.squaredNorm() + 999.0 * 999 * x.cwiseMin(0).squaredNorm();
}

inline double baluja(const Point& x) {
  double partial = 0;
  double sum = 0;
  for (const double entry : x) {
    partial += entry;
    sum += std::abs(partial);
  }
  return 1e5 * sum / (1e-5 + sum);  // 1e5 - 1/(1e-5 + sum), without the cancellation
}

/// 0 within distance 1 of (k, ..., k), and 1 + U(0, 1) elsewhere.
inline Function needle(const Order& o, double k) {
  const Function exact = dcma(
      o, [k](const Point& x) { return (x.array() - k).square().sum() <= 1 ? 0 : 1; }, k);
  return disturbed(exact, o.seed,
                   [](double value, const Draws& draws) { return value * (1 + draws.uniform()); });
}

inline Domain iemna_start(const Order& o) { return Domain::around(o.constant(1), 1.0); }

inline Function iemna_multimodal(const Order& o) {
  const auto formula = [](const Point& x) {
    return (x.array().abs().log() + x.array().inverse().cos()).sum();
  };
  return {o.name, iemna_start(o), formula, -std::numeric_limits<double>::infinity()};
}

inline Function iemna_cigar(const Order& o) {
  const double last = std::pow(1e4, static_cast<double>(o.n - 1));
  return o.function(iemna_start(o), weighted_squares(1e4 * geometric(o.n, last)));
}

/// ‖x - w‖^power on [-1, 1]^n, as in Gelly, Ruette and Teytaud (2007).
inline Function gelly_distance(const Order& o, const Eigen::VectorXd& w, double power) {
  return {o.name, Domain::box(o.constant(-1), o.constant(1)),
          [w, power](const Point& x) { return std::pow((x - w).norm(), power); }, 0, w};
}

// The formulas of Suganthan et al. (2005). The shifts and matrices are seeded, not the competition's data
// files.

inline Domain cec_box(const Order& o) { return Domain::box(o.constant(-100), o.constant(100)); }

inline Function cec(const Order& o, Function::Formula formula, double bias, double at = 0) {
  const auto biased = [f = std::move(formula), bias](const Point& x) { return f(x) + bias; };
  return randomly_shifted(o.function(cec_box(o), biased, at, bias), o.seed);
}

inline Function cec_noisy_double_sum(const Order& o) {
  return disturbed(cec(o, double_sum, -450), o.seed, [](double value, const Draws& draws) {
    return (value + 450) * (1 + 0.4 * std::abs(draws.normal())) - 450;
  });
}

/// Schwefel's problem 2.6: max |A (x - o)|, with whole entries in A and both ends of o on the bounds.
inline Function cec_linear_system(const Order& o) {
  const Draws draws(o.seed, Purpose::shift);
  Eigen::VectorXd optimum = draws.in_cube(o.n, 100);
  optimum.head((o.n + 3) / 4).setConstant(-100);
  optimum.tail(o.n + 1 - 3 * o.n / 4).setConstant(100);
  const Eigen::MatrixXd a = draws.in_cube(o.n * o.n, 500.5).array().round().reshaped(o.n, o.n);
  const auto formula = [a, optimum](const Point& x) {
    return a.transpose().lazyProduct(x - optimum).cwiseAbs().maxCoeff() - 310;
  };
  return {o.name, cec_box(o), formula, -310, optimum};
}

inline constexpr std::array<Recipe, 28> paper_recipes{{
    {"dcma/sphere", "Sum of squares", [](const Order& o) { return dcma(o, sphere); }},
    {"dcma/cigar", "Quadratic with one long axis", [](const Order& o) { return dcma(o, cigar); }},
    {"dcma/stepsphere", "Sphere of the rounded variables: plateaus",
     [](const Order& o) { return dcma(o, step_sphere, 0, 1e-11); }},
    {"dcma/concentric", "Concentric shells of local minima",
     [](const Order& o) { return dcma(o, concentric); }},
    {"dcma/griewank", "Griewank, from near its optimum", [](const Order& o) { return dcma(o, griewank); }},
    {"dcma/rastrigin", "Rastrigin, from near its optimum", [](const Order& o) { return dcma(o, rastrigin); }},
    {"dcma/schwefelmult", "Schwefel, from far off its optimum",
     [](const Order& o) { return dcma(o, schwefel, schwefel_optimum); }},
    {"dcma/sectorsphere", "Sphere, 1e6 times steeper where a variable is negative",
     [](const Order& o) { return dcma(o, sector_sphere); }},
    {"dcma/baluja", "A non-separable spike in a plain", [](const Order& o) { return dcma(o, baluja); }},
    {"dcma/needle", "0 within distance 1 of (1, ..., 1), noise elsewhere",
     [](const Order& o) { return needle(o, 1); }},
    {"dcma/needle-2", "The needle at (2, ..., 2)", [](const Order& o) { return needle(o, 2); }},
    {"dcma/needle-3", "The needle at (3, ..., 3)", [](const Order& o) { return needle(o, 3); }},

    {"kimura/sphere", "Sphere from [-5.12, 5.12]",
     [](const Order& o) { return o.function(o.region(5.12), sphere); }},
    {"kimura/rosenbrock", "Rosenbrock from [-2.048, 2.048]",
     [](const Order& o) { return o.function(o.region(2.048), rosenbrock, 1); }, 2},
    {"kimura/rastrigin", "Rastrigin from [-5.12, 5.12]",
     [](const Order& o) { return o.function(o.region(5.12), rastrigin); }},
    {"kimura/wide-rastrigin", "Rastrigin from [-90, 110]",
     [](const Order& o) { return o.function(o.region(100, 10), rastrigin); }},
    {"kimura/griewank", "Griewank from [-512, 512]",
     [](const Order& o) { return o.function(o.region(512), griewank); }},

    {"iemna/sphere", "Distance to the origin",
     [](const Order& o) { return o.function(iemna_start(o), [](const Point& x) { return x.norm(); }); }},
    {"iemna/multimodal", "Sum of ln|x| + cos(1/x): falls without limit towards 0", iemna_multimodal},
    {"iemna/cigar", "Quadratic whose weights grow 1e4 times with each variable", iemna_cigar, 1, 75},

    {"gelly/sphere", "Distance to a seeded point of the box [-1, 1]",
     [](const Order& o) { return gelly_distance(o, Draws(o.seed, Purpose::shift).in_cube(o.n, 1), 1); }},
    {"gelly/f0", "Fourth root of the distance to a seeded point of the unit ball",
     [](const Order& o) { return gelly_distance(o, Draws(o.seed, Purpose::shift).in_unit_ball(o.n), 0.25); }},

    {"cec05/f1", "Sphere, seeded shift", [](const Order& o) { return cec(o, sphere, -450); }},
    {"cec05/f2", "Schwefel's problem 1.2, seeded shift",
     [](const Order& o) { return cec(o, double_sum, -450); }},
    {"cec05/f3", "Ellipsoid of condition 1e6, seeded shift and rotation",
     [](const Order& o) { return rotated(cec(o, weighted_squares(geometric(o.n, 1e6)), -450), o.seed); }, 1,
     max_rotated_dimension},
    {"cec05/f4", "Schwefel's problem 1.2 with noise, seeded shift", cec_noisy_double_sum},
    {"cec05/f5", "Schwefel's problem 2.6 with its optimum on the bounds, seeded matrix", cec_linear_system, 2,
     max_rotated_dimension},
    {"cec05/f6", "Rosenbrock, seeded shift", [](const Order& o) { return cec(o, rosenbrock, 390, 1); }, 2},
}};

}  // namespace evenstep::detail::catalogue
