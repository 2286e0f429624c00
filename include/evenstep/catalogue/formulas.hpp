#pragma once

#include <Eigen/Core>
#include <cmath>
#include <numbers>

#include <evenstep/catalogue/function.hpp>

// The bare formulas that the classic functions, the papers' and bbob share. Unless a comment says otherwise,
// the minimum is 0 at x = 0.
namespace evenstep::detail::catalogue {

inline constexpr double two_pi = 2 * std::numbers::pi;

inline double square(double x) { return x * x; }
inline double size_of(const Point& x) { return static_cast<double>(x.size()); }

/// n values from 0 to 1; at n = 1, just 0.
inline Eigen::ArrayXd ramp(Eigen::Index n) {
  return n == 1 ? Eigen::ArrayXd::Zero(1).eval() : Eigen::ArrayXd::LinSpaced(n, 0, 1).eval();
}

/// n values from 1 to `last` in geometric progression.
inline Eigen::VectorXd geometric(Eigen::Index n, double last) {
  Eigen::VectorXd values = ramp(n);
  for (double& value : values) value = std::pow(last, value);
  return values;
}

inline double sphere(const Point& x) { return x.squaredNorm(); }
inline double cigar(const Point& x) { return square(x[0]) + 1e6 * x.tail(x.size() - 1).squaredNorm(); }
inline double discus(const Point& x) { return 1e6 * square(x[0]) + x.tail(x.size() - 1).squaredNorm(); }
inline double sharp_ridge(const Point& x) { return square(x[0]) + 100 * x.tail(x.size() - 1).norm(); }

inline Function::Formula weighted_squares(Eigen::VectorXd weights) {
  return [w = std::move(weights)](const Point& x) { return w.dot(x.cwiseAbs2()); };
}

inline double rosenbrock_term(double x, double next) { return 100 * square(x * x - next) + square(x - 1); }

/// Least at (1, ..., 1).
inline double rosenbrock(const Point& x) {
  double sum = 0;
  for (Eigen::Index i = 0; i + 1 < x.size(); ++i) sum += rosenbrock_term(x[i], x[i + 1]);
  return sum;
}

inline double cosine_sum(const Point& x) {
  double sum = 0;
  for (const double entry : x) sum += std::cos(two_pi * entry);
  return sum;
}

inline double rastrigin(const Point& x) { return 10 * (size_of(x) - cosine_sum(x)) + x.squaredNorm(); }

inline double ackley(const Point& x) {
  return -20 * std::expm1(-0.2 * std::sqrt(x.squaredNorm() / size_of(x))) -
         std::numbers::e * std::expm1(cosine_sum(x) / size_of(x) - 1);
}

inline double griewank(const Point& x) {
  double product = 1;
  for (Eigen::Index i = 0; i < x.size(); ++i)
    product *= std::cos(x[i] / std::sqrt(static_cast<double>(i + 1)));
  return 1 - product + x.squaredNorm() / 4000;
}

inline double different_powers(const Point& x) {
  const double step = x.size() > 1 ? 4 / (size_of(x) - 1) : 0;
  double sum = 0;
  for (Eigen::Index i = 0; i < x.size(); ++i)
    sum += std::pow(std::abs(x[i]), 2 + step * static_cast<double>(i));
  return std::sqrt(sum);
}

/// Schwefel's problem 1.2: the squares of the partial sums.
inline double double_sum(const Point& x) {
  double partial = 0;
  double sum = 0;
  for (const double entry : x) {
    partial += entry;
    sum += square(partial);
  }
  return sum;
}

inline constexpr double schwefel_optimum = 420.96874635998205;

/// About 0 where every x[i] is `schwefel_optimum`. The penalty past 500 keeps that minimum global.
inline double schwefel(const Point& x) {
  double sum = 0;
  for (const double entry : x)
    sum += 418.9828872724338 - entry * std::sin(std::sqrt(std::abs(entry))) +
           (std::abs(entry) > 500 ? square(entry) : 0);
  return sum;
}

/// The energy of atoms at x[0..2], x[3..5], ..., in units of the pair well's depth.
inline double lennard_jones(const Point& x) {
  double energy = 0;
  for (Eigen::Index i = 0; i < x.size(); i += 3) {
    for (Eigen::Index j = 0; j < i; j += 3) {
      const double r2 = (x.segment<3>(i) - x.segment<3>(j)).squaredNorm();
      const double attraction = 1 / (r2 * r2 * r2);
      energy += attraction * (attraction - 1);
    }
  }
  return 4 * energy;
}

}  // namespace evenstep::detail::catalogue
