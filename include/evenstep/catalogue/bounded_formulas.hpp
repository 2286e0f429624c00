#pragma once

#include <Eigen/Core>
#include <cmath>

#include <evenstep/catalogue/bounded_problem.hpp>
#include <evenstep/catalogue/more_wild.hpp>

// The objectives of the problems with bounds, but for those on a grid.
namespace evenstep::detail::catalogue::bounds {

// Hock and Schittkowski (1981), "Test examples for nonlinear programming codes".

inline double hs2(const Point& x) { return 100 * square(x[1] - x[0] * x[0]) + square(1 - x[0]); }
inline double hs3(const Point& x) { return x[1] + 1e-5 * square(x[1] - x[0]); }
inline double hs4(const Point& x) { return std::pow(x[0] + 1, 3) / 3 + x[1]; }
inline double hs45(const Point& x) { return 2 - x[0] * x[1] * x[2] * x[3] * x[4] / 120; }

// Moré, Garbow and Hillstrom (1981), "Testing unconstrained optimization software".

inline double sum_of_squares(double (*residual)(more_wild::Term), int count, const Point& x) {
  double sum = 0;
  for (int i = 1; i <= count; ++i) sum += square(residual({x.data(), static_cast<int>(x.size()), i, count}));
  return sum;
}

inline double helical_valley(const Point& x) { return sum_of_squares(more_wild::helical_valley, 3, x); }
inline double brown_dennis(const Point& x) { return sum_of_squares(more_wild::brown_dennis, 20, x); }

inline double wood(const Point& x) {
  return 100 * square(x[1] - x[0] * x[0]) + square(1 - x[0]) + 90 * square(x[3] - x[2] * x[2]) +
         square(1 - x[2]) + 10 * square(x[1] + x[3] - 2) + square(x[1] - x[3]) / 10;
}

inline double biggs_exp6(const Point& x) {
  const auto residual = [](more_wild::Term a) {
    const double t = a.i / 10.0;
    const double y = std::exp(-t) - 5 * std::exp(-10 * t) + 3 * std::exp(-4 * t);
    return a.x[2] * std::exp(-t * a.x[0]) - a.x[3] * std::exp(-t * a.x[1]) + a.x[5] * std::exp(-t * a.x[4]) -
           y;
  };
  return sum_of_squares(residual, 13, x);
}

// CUTEst (Gould, Orban and Toint 2015). Each has the name of its SIF file.

inline double mdhole(const Point& x) { return 100 * square(std::sin(x[0]) - x[1]) + x[0]; }

inline double eg1(const Point& x) {
  return x[0] * x[0] + std::pow(x[1] * x[2], 4) + x[1] + x[1] * std::sin(x[0] + x[2]) + x[0] * x[2];
}

inline double hatfldb(const Point& x) {
  double sum = square(x[0] - 1);
  for (Eigen::Index i = 1; i < x.size(); ++i) sum += square(x[i - 1] - std::sqrt(x[i]));
  return sum;
}

inline double pspdoc(const Point& x) {
  double sum = 0;
  for (Eigen::Index i = 0; i + 2 < x.size(); ++i)
    sum += std::sqrt(1 + square(x[i]) + square(x[i + 1] - x[i + 2]));
  return sum;
}

inline double oslbqp(const Point& x) {
  double sum = x[0] + 2 * x[4] - x[7];
  for (const double entry : x) sum += square(entry) / 2;
  return sum;
}

inline double mccormck(const Point& x) {
  double sum = 0;
  for (Eigen::Index i = 1; i < x.size(); ++i)
    sum += 1 - 1.5 * x[i - 1] + 2.5 * x[i] + square(x[i] - x[i - 1]) + std::sin(x[i - 1] + x[i]);
  return sum;
}

inline double nonscomp(const Point& x) {
  double sum = square(x[0] - 1);
  for (Eigen::Index i = 1; i < x.size(); ++i) sum += 4 * square(x[i] - square(x[i - 1]));
  return sum;
}

inline double harkerp2(const Point& x) {
  double sum = 0;
  double tail = 0;
  for (Eigen::Index i = x.size() - 1; i >= 0; --i) {
    tail += x[i];
    sum += (i == 0 ? 1 : 2) * square(tail) - square(x[i]) / 2 - x[i];
  }
  return sum;
}

/// The solution is 1 in the free variables and 0 in the others. The degenerate ones have no multiplier.
inline double chenhark(const Point& x) {
  constexpr Eigen::Index free_count = 5;
  constexpr Eigen::Index degenerate_count = 2;
  const auto padded = [&](Eigen::Index i) { return i >= 0 && i < x.size() ? x[i] : 0.0; };
  const auto solution = [](Eigen::Index i) { return i >= 0 && i < free_count ? 1.0 : 0.0; };
  double sum = 0;
  for (Eigen::Index i = -1; i <= x.size(); ++i) {
    const double bend = padded(i - 1) - 2 * padded(i) + padded(i + 1);
    sum += bend * (bend / 2 - (solution(i - 1) - 2 * solution(i) + solution(i + 1)));
    if (i >= free_count + degenerate_count) sum += padded(i);
  }
  return sum;
}

inline double ncvxbqp1(const Point& x) {
  const Eigen::Index n = x.size();
  double sum = 0;
  for (Eigen::Index i = 1; i <= n; ++i) {
    const auto weight = static_cast<double>(i <= n / 4 ? i : -i);
    sum += weight / 2 * square(x[i - 1] + x[(2 * i - 1) % n] + x[(3 * i - 1) % n]);
  }
  return sum;
}

/// The first half of the variables is coupled by exponentials, and the second by quadratics.
inline double expquad(const Point& x) {
  const Eigen::Index n = x.size();
  const Eigen::Index half = n / 2;
  double sum = 0;
  for (Eigen::Index i = 1; i <= n; ++i) sum -= 10 * static_cast<double>(i) * x[i - 1];
  for (Eigen::Index i = 1; i <= half; ++i)
    sum += std::exp(0.1 * static_cast<double>(i) / static_cast<double>(half) * x[i - 1] * x[i]);
  for (Eigen::Index i = half; i + 1 < n; ++i)
    sum += 4 * square(x[i]) + 2 * square(x[n - 1]) + x[i] * x[n - 1];
  return sum;
}

inline double biggsb1(const Point& x) {
  double sum = square(x[0] - 1) + square(1 - x[x.size() - 1]);
  for (Eigen::Index i = 1; i < x.size(); ++i) sum += square(x[i] - x[i - 1]);
  return sum;
}

inline double pentdi(const Point& x) {
  const Eigen::Index half = x.size() / 2;
  double sum = -3 * x[0] + x[1] + x[half - 2] - 3 * x[half - 1] + 4 * x[half];
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    sum += 6 * square(x[i]);
    if (i + 2 < x.size()) sum += x[i] * (x[i + 2] - 4 * x[i + 1]);
    if (i >= half + 2) sum += x[i];
  }
  return sum;
}

}  // namespace evenstep::detail::catalogue::bounds
