#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <utility>

#include <evenstep/linalg/least_distance.hpp>
#include <evenstep/linalg/symmetric_eigen.hpp>

#include <evenstep/core/hide_macros.inc>

// Quadratic programs within a ball. The ball is met as in Levenberg and Marquardt's method: shift·‖s‖²/2 is
// added to the objective, with the least shift that keeps the solution inside.
namespace evenstep::detail {

struct BallSolution {
  /// The share by which the length of a solution may miss the radius.
  static constexpr double slack = 0.05;

  Eigen::VectorXd s{};
  Eigen::VectorXd multipliers{};
  double shift = 0;
  bool solved = false;

  [[nodiscard]] bool within(double radius) const { return solved && s.norm() <= (1 + slack) * radius; }
  [[nodiscard]] bool reaches(double radius) const { return s.norm() >= (1 - slack) * radius; }
};

/// The points s with normalsᵀ·s <= offsets.
struct Halfspaces {
  Matrix normals;
  Eigen::VectorXd offsets;

  [[nodiscard]] bool contains(const Eigen::VectorXd& s) const {
    return (overlaps(normals, s).col(0).array() <= offsets.array()).all();
  }

  /// Its point nearest to s.
  [[nodiscard]] Eigen::VectorXd nearest(const Eigen::VectorXd& s) const {
    const Eigen::VectorXd heights = overlaps(normals, s);
    return s + LeastDistance(normals, offsets - heights).point;
  }

  /// Its point nearest to s, or that nearest to -s if that is clearly longer.
  [[nodiscard]] Eigen::VectorXd longer_side(const Eigen::VectorXd& s) const {
    const Eigen::VectorXd ahead = nearest(s);
    const Eigen::VectorXd back = nearest(-s);
    return back.norm() > (1 + BallSolution::slack) * ahead.norm() ? back : ahead;
  }
};

/// Bisects the logarithm of the shift between `least` and `most`, after a try of `guess`.
template <std::invocable<double> Solve>
BallSolution solve_within(const Solve& solve, double radius, double least, double most, double guess) {
  most = std::min(most, 1 / tiny);
  BallSolution best;
  const auto settles = [&](double shift) {
    BallSolution trial = solve(shift);
    (trial.within(radius) ? most : least) = shift;
    if (trial.within(radius)) best = std::move(trial);
    return (best.solved && best.reaches(radius)) || !(most > (1 + BallSolution::slack) * least);
  };
  bool settled = guess > least && guess < most && settles(guess);
  if (!settled && (least != guess || guess == 0)) settled = settles(least);
  while (!settled) settled = settles(std::sqrt(least) * std::sqrt(most));
  return best.solved ? best : solve(most);
}

/// The least point of g·s + sᵀH·s/2 in a polyhedron and the unit ball. H has no negative eigenvalue, and its
/// eigenvalues may be in any order.
inline BallSolution least_in_halfspaces(const SymmetricEigen& hessian, const Eigen::VectorXd& gradient,
                                        const Halfspaces& limits, double likely_shift = 0) {
  eigen_assert(!(hessian.values.minCoeff() < 0) && limits.normals.rows() == gradient.size());
  const Eigen::Index n = gradient.size();
  const Eigen::VectorXd slopes = overlaps(hessian.vectors, gradient);
  const Matrix normals = product(hessian.vectors.transpose(), limits.normals);
  const auto solve = [&](double shift) {
    Eigen::VectorXd axes(n);
    Eigen::VectorXd free(n);
    Matrix scaled = normals;
    for (Eigen::Index i = 0; i < n; ++i) {
      axes[i] = 1 / std::sqrt(hessian.values[i] + shift);
      free[i] = -slopes[i] * axes[i];
      for (Eigen::Index j = 0; j < scaled.cols(); ++j) scaled(i, j) *= axes[i];
    }
    const Eigen::VectorXd heights = overlaps(scaled, free);
    LeastDistance least(scaled, limits.offsets - heights);
    for (Eigen::Index i = 0; i < n; ++i) least.point[i] = (least.point[i] + free[i]) * axes[i];
    return BallSolution{product(hessian.vectors, least.point), least.multipliers, shift, !least.conflict};
  };
  const double size = gradient.norm() + hessian.values.maxCoeff();
  if (!(size > 1e20 * tiny)) return solve(1);
  // The solver begins at the free minimum, so one that is too far away would cost all the digits of the step.
  constexpr double farthest = 1e9;
  return solve_within(solve, 1, gradient.norm() / farthest + 0x1p-53 * size, 1e3 * size, likely_shift);
}

/// The point within `radius` that has the least sum of squared violations of the first `soft` limits, and
/// keeps the others, as the origin must.
inline Eigen::VectorXd least_violation(const Halfspaces& limits, Eigen::Index soft, double radius) {
  eigen_assert(soft <= limits.offsets.size() && radius > 0);
  const Eigen::Index n = limits.normals.rows();
  if (const LeastDistance least(limits.normals, limits.offsets);
      !least.conflict && least.point.norm() <= radius)
    return least.point;
  // Each soft limit gets a variable of its own, which takes up its violation.
  Matrix normals = Matrix::Zero(n + soft, limits.normals.cols());
  for (Eigen::Index j = 0; j < normals.cols(); ++j)
    std::copy_n(limits.normals.col(j).data(), n, &normals(0, j));
  const auto solve = [&](double shift) {
    for (Eigen::Index i = 0; i < soft; ++i) normals(n + i, i) = -std::sqrt(shift);
    const LeastDistance least(normals, limits.offsets);
    return BallSolution{least.point.head(n), {}, shift, !least.conflict};
  };
  double violation = 1;
  for (Eigen::Index i = 0; i < soft; ++i) violation += std::max(-limits.offsets[i], 0.0);
  constexpr double least_shift = 1e-10;
  return solve_within(solve, radius, least_shift, 10 * violation / radius, 0).s;
}

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
