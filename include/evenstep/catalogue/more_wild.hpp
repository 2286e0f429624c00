#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include <evenstep/catalogue/outcome_function.hpp>

#include <evenstep/core/hide_macros.inc>

/// The problems of Moré and Wild (2009), "Benchmarking derivative-free optimization algorithms". The first 18
/// functions and their data are from Moré, Garbow and Hillstrom (1981), and the other 4 from CUTEr.
namespace evenstep::detail::catalogue::more_wild {

using evenstep::catalogue::OutcomeFunction;
using List = std::vector<double>;

using std::exp;
using std::pow;

/// Each function below gives residual i of m, counted from 1 as in the papers, at a point of n variables.
struct Term {
  const double* x;
  int n;
  int i;
  int m;
};

inline double linear_full_rank(Term a) {
  double sum = 0;
  for (int j = 0; j < a.n; ++j) sum += a.x[j];
  return (a.i <= a.n ? a.x[a.i - 1] : 0) - 2 * sum / a.m - 1;
}

inline double linear_rank_1(Term a) {
  double sum = 0;
  for (int j = 1; j <= a.n; ++j) sum += j * a.x[j - 1];
  return a.i * sum - 1;
}

inline double linear_with_zeros(Term a) {
  double sum = 0;
  for (int j = 2; j < a.n; ++j) sum += j * a.x[j - 1];
  return (a.i < a.m ? (a.i - 1) * sum : 0) - 1;
}

inline double rosenbrock(Term a) { return a.i == 1 ? 10 * (a.x[1] - a.x[0] * a.x[0]) : 1 - a.x[0]; }

inline double helical_valley(Term a) {
  const double* x = a.x;
  double turns = std::atan2(x[1], x[0]) / (2 * std::numbers::pi);
  if (turns < -0.25) turns += 1;
  return a.i == 1 ? 10 * (x[2] - 10 * turns) : a.i == 2 ? 10 * (std::hypot(x[0], x[1]) - 1) : x[2];
}

inline double powell_singular(Term a) {
  const double* x = a.x;
  const double r[] = {x[0] + 10 * x[1], std::sqrt(5.0) * (x[2] - x[3]), pow(x[1] - 2 * x[2], 2),
                      std::sqrt(10.0) * pow(x[0] - x[3], 2)};
  return r[a.i - 1];
}

inline double freudenstein_roth(Term a) {
  const double y = a.x[1];
  return a.x[0] + (a.i == 1 ? ((5 - y) * y - 2) * y - 13 : ((1 + y) * y - 14) * y - 29);
}

inline double bard(Term a) {
  static constexpr double y[] = {0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39,
                                 0.37, 0.58, 0.73, 0.96, 1.34, 2.1,  4.39};
  return y[a.i - 1] - a.x[0] - a.i / ((16 - a.i) * a.x[1] + std::min(a.i, 16 - a.i) * a.x[2]);
}

inline double kowalik_osborne(Term a) {
  static constexpr double rates[] = {4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625};
  static constexpr double y[] = {0.1957, 0.1947, 0.1735, 0.16,   0.0844, 0.0627,
                                 0.0456, 0.0342, 0.0323, 0.0235, 0.0246};
  const double u = rates[a.i - 1];
  return y[a.i - 1] - a.x[0] * u * (u + a.x[1]) / (u * (u + a.x[2]) + a.x[3]);
}

inline double meyer(Term a) {
  static constexpr double y[] = {34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744,
                                 8261,  7030,  6005,  5147,  4427,  3820,  3307,  2872};
  return a.x[0] * exp(a.x[1] / (45 + 5 * a.i + a.x[2])) - y[a.i - 1];
}

inline double watson(Term a) {
  if (a.i > 29) return a.i == 30 ? a.x[0] : a.x[1] - a.x[0] * a.x[0] - 1;
  const double t = a.i / 29.0;
  double polynomial = 0, slope = 0;
  for (int j = a.n - 1; j >= 0; --j) {
    slope = slope * t + polynomial;
    polynomial = polynomial * t + a.x[j];
  }
  return slope - polynomial * polynomial - 1;
}

inline double box(Term a) {
  const double t = a.i / 10.0;
  return exp(-t * a.x[0]) - exp(-t * a.x[1]) - a.x[2] * (exp(-t) - exp(-10 * t));
}

inline double jennrich_sampson(Term a) { return 2 + 2 * a.i - exp(a.i * a.x[0]) - exp(a.i * a.x[1]); }

inline double brown_dennis(Term a) {
  const double t = a.i / 5.0;
  return pow(a.x[0] + t * a.x[1] - exp(t), 2) + pow(a.x[2] + a.x[3] * std::sin(t) - std::cos(t), 2);
}

/// The mean of the i-th shifted Chebyshev polynomial over x, less its integral over [0, 1].
inline double chebyquad(Term a) {
  double sum = 0;
  for (int j = 0; j < a.n; ++j) {
    const double t = 2 * a.x[j] - 1;
    double before = 1, chebyshev = t;
    for (int k = 1; k < a.i; ++k) before = std::exchange(chebyshev, 2 * t * chebyshev - before);
    sum += chebyshev;
  }
  return sum / a.n + (a.i % 2 == 0 ? 1.0 / (a.i * a.i - 1) : 0);
}

inline double brown_almost_linear(Term a) {
  double sum = 0, product = 1;
  for (int j = 0; j < a.n; ++j) {
    sum += a.x[j];
    product *= a.x[j];
  }
  return a.i < a.n ? a.x[a.i - 1] + sum - (a.n + 1) : product - 1;
}

inline double osborne_1(Term a) {
  static constexpr double y[] = {0.844, 0.908, 0.932, 0.936, 0.925, 0.908, 0.881, 0.85,  0.818, 0.784, 0.751,
                                 0.718, 0.685, 0.658, 0.628, 0.603, 0.58,  0.558, 0.538, 0.522, 0.506, 0.49,
                                 0.478, 0.467, 0.457, 0.448, 0.438, 0.431, 0.424, 0.42,  0.414, 0.411, 0.406};
  const double t = 10 * (a.i - 1);
  return y[a.i - 1] - a.x[0] - a.x[1] * exp(-t * a.x[3]) - a.x[2] * exp(-t * a.x[4]);
}

inline double osborne_2(Term a) {
  static constexpr double y[] = {1.366, 1.191, 1.112, 1.013, 0.991, 0.885, 0.831, 0.847, 0.786, 0.725, 0.746,
                                 0.679, 0.608, 0.655, 0.616, 0.606, 0.602, 0.626, 0.651, 0.724, 0.649, 0.649,
                                 0.694, 0.644, 0.624, 0.661, 0.612, 0.558, 0.533, 0.495, 0.5,   0.423, 0.395,
                                 0.375, 0.372, 0.391, 0.396, 0.405, 0.428, 0.429, 0.523, 0.562, 0.607, 0.653,
                                 0.672, 0.708, 0.633, 0.668, 0.645, 0.632, 0.591, 0.559, 0.597, 0.625, 0.739,
                                 0.71,  0.729, 0.72,  0.636, 0.581, 0.428, 0.292, 0.162, 0.098, 0.054};
  const double t = (a.i - 1) / 10.0;
  double model = a.x[0] * exp(-t * a.x[4]);
  for (int k = 1; k <= 3; ++k) model += a.x[k] * exp(-a.x[k + 4] * pow(t - a.x[k + 7], 2));
  return y[a.i - 1] - model;
}

inline double bdqrtic(Term a) {
  const int half = a.n - 4;
  if (a.i <= half) return 3 - 4 * a.x[a.i - 1];
  double sum = 5 * pow(a.x[a.n - 1], 2);
  for (int k = 1; k <= 4; ++k) sum += k * pow(a.x[a.i - half + k - 2], 2);
  return sum;
}

inline double cube(Term a) { return a.i == 1 ? a.x[0] - 1 : 10 * (a.x[a.i - 1] - pow(a.x[a.i - 2], 3)); }

inline double mancino(Term a) {
  const double x = a.x[a.i - 1];
  double sum = 1400 * x + pow(a.i - 50, 3);
  for (int j = 1; j <= a.n; ++j) {
    const double v = std::sqrt(x * x + double(a.i) / j);
    sum += v * (pow(std::sin(std::log(v)), 5) + pow(std::cos(std::log(v)), 5));
  }
  return sum;
}

/// The real and imaginary parts of the first four moments of two dipoles in the complex plane.
inline double heart(Term a) {
  static constexpr double measured[] = {-0.69, -0.044, -1.57, -1.31, -2.65, 2, -12.6, 9.48};
  double sum = 0;
  for (int d = 0; d < 2; ++d) {
    double real = a.x[d], imaginary = a.x[d + 2];
    const double u = a.x[d + 4], v = a.x[d + 6];
    for (int k = 0; k < (a.i - 1) / 2; ++k)
      imaginary = u * imaginary + v * std::exchange(real, u * real - v * imaginary);
    sum += a.i % 2 == 1 ? real : imaginary;
  }
  return sum - measured[a.i - 1];
}

inline List chebyquad_start(int n) {
  List x;
  for (int j = 1; j <= n; ++j) x.push_back(j / (n + 1.0));
  return x;
}

inline List mancino_start(int n) {
  const List origin(static_cast<std::size_t>(n));
  List x;
  for (int i = 1; i <= n; ++i) x.push_back(-8.710996e-4 * mancino({origin.data(), n, i, n}));
  return x;
}

struct Problem {
  std::string description;
  double (*residual)(Term);
  int m;
  List start;
  /// The least known sum of squares.
  double least;
  /// Whether the next problem of the set is this one from 10 times the start.
  bool also_from_afar = false;

  OutcomeFunction make(std::string name) const {
    double step = 1;
    for (const double entry : start) step = std::max(step, std::abs(entry));
    const auto formula = [at = residual, count = m](const OutcomeFunction::Point& x) {
      Outcome outcome;
      outcome.residuals.resize(count);
      for (int i = 1; i <= count; ++i)
        outcome.residuals[i - 1] = at({x.data(), static_cast<int>(x.size()), i, count});
      return outcome;
    };
    return {std::move(name), Domain::around(start, step), formula, least};
  }
};

/// The 53 problems in the paper's order.
inline std::vector<Problem> problems() {
  const Problem usual[] = {
      {"linear, of full rank", linear_full_rank, 45, List(9, 1), 36, true},
      {"linear, of rank 1", linear_rank_1, 35, List(7, 1), 595.0 / 71, true},
      {"linear, of rank 1 with zero columns and rows", linear_with_zeros, 35, List(7, 1), 662.0 / 67, true},
      {"Rosenbrock", rosenbrock, 2, {-1.2, 1}, 0, true},
      {"helical valley", helical_valley, 3, {-1, 0, 0}, 0, true},
      {"Powell singular", powell_singular, 4, {3, -1, 0, 1}, 0, true},
      {"Freudenstein and Roth", freudenstein_roth, 2, {0.5, -2}, 0, true},
      {"Bard", bard, 15, List(3, 1), 0.00821487730658, true},
      {"Kowalik and Osborne", kowalik_osborne, 11, {0.25, 0.39, 0.415, 0.39}, 0.000307505603849},
      {"Meyer", meyer, 16, {0.02, 4000, 250}, 87.9458551703},
      {"Watson", watson, 31, List(6, 0.5), 0.00228767005355, true},
      {"Watson", watson, 31, List(9, 0.5), 1.3997601381e-6, true},
      {"Watson", watson, 31, List(12, 0.5), 4.72238110427e-10, true},
      {"Box", box, 10, {0, 10, 20}, 0},
      {"Jennrich and Sampson", jennrich_sampson, 10, {0.3, 0.4}, 124.362182356},
      {"Brown and Dennis", brown_dennis, 20, {25, 5, -5, -1}, 85822.2016264, true},
      {"Chebyquad", chebyquad, 6, chebyquad_start(6), 0},
      {"Chebyquad", chebyquad, 7, chebyquad_start(7), 0},
      {"Chebyquad", chebyquad, 8, chebyquad_start(8), 0.00351687372568},
      {"Chebyquad", chebyquad, 9, chebyquad_start(9), 0},
      {"Chebyquad", chebyquad, 10, chebyquad_start(10), 0.00477271369638},
      {"Chebyquad", chebyquad, 11, chebyquad_start(11), 0.00279976155187},
      {"Brown almost linear", brown_almost_linear, 10, List(10, 0.5), 0},
      {"Osborne 1", osborne_1, 33, {0.5, 1.5, 1, 0.01, 0.02}, 5.46489469748e-5},
      {"Osborne 2", osborne_2, 65, {1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5}, 0.0401377362935, true},
      {"Bdqrtic", bdqrtic, 8, List(8, 1), 10.2389734213},
      {"Bdqrtic", bdqrtic, 12, List(10, 1), 18.2811617536},
      {"Bdqrtic", bdqrtic, 14, List(11, 1), 22.2605917349},
      {"Bdqrtic", bdqrtic, 16, List(12, 1), 26.2727663968},
      {"cube", cube, 5, List(5, 0.5), 0},
      {"cube", cube, 6, List(6, 0.5), 0},
      {"cube", cube, 8, List(8, 0.5), 0},
      {"Mancino", mancino, 5, mancino_start(5), 0, true},
      {"Mancino", mancino, 8, mancino_start(8), 0},
      {"Mancino", mancino, 10, mancino_start(10), 0},
      {"Mancino", mancino, 12, mancino_start(12), 0, true},
      {"heart dipole", heart, 8, {-0.3, -0.39, 0.3, -0.344, -1.2, 2.69, 1.59, -1.5}, 0, true},
  };
  std::vector<Problem> all;
  for (const Problem& problem : usual) {
    all.push_back(problem);
    if (!problem.also_from_afar) continue;
    Problem& afar = all.emplace_back(problem);
    afar.description += ", from 10 times the start";
    for (double& entry : afar.start) entry *= 10;
  }
  return all;
}

inline std::string name(std::size_t index) { return text("more-wild/", index + 1); }

}  // namespace evenstep::detail::catalogue::more_wild

#include <evenstep/core/restore_macros.inc>
