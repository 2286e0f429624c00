#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include <evenstep/core/limits.hpp>
#include <evenstep/linalg/dense.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Finds the smooth h behind a constraint that was written as g = |h| - ε, whose kink lies just where the
/// search must go. A point on the far side of the kink is *mirrored*: the model gets -g - 2ε for it, and must
/// stay between -2ε and 0. The sides and ε are those that make the values smoothest.
class Band {
 public:
  /// Takes g and the side, 1 or -1, of each point from the oldest on. Column j of `innovations` is what a
  /// unit value at point j adds to the roughness. `freedom` is the number of points beyond those of a plane.
  Band(const Matrix& innovations, const Eigen::VectorXd& g, const Eigen::VectorXd& sides, double half_width,
       Eigen::Index freedom)
      : innovations_(innovations), g_(g), sides_(sides), half_width_(std::max(half_width, -g.minCoeff())) {
    // Sides that were chosen on few points can be a trap, so the search also begins from no mirroring.
    const double continued = descend();
    const Eigen::VectorXd continued_sides = std::exchange(sides_, Eigen::VectorXd::Ones(g.size()));
    const double plain = misfit().squaredNorm();
    if (sides.minCoeff() > 0 || continued < descend()) sides_ = continued_sides;
    if (sides_.minCoeff() < 0) fit_width();
    const double odds = std::log(plain / (misfit().squaredNorm() + tiny));
    evident_ = odds > least_odds + evidence / static_cast<double>(freedom);
  }

  /// Whether the constraint is a band. If not, the sides are only the best guess.
  [[nodiscard]] bool evident() const { return evident_; }
  [[nodiscard]] const Eigen::VectorXd& sides() const { return sides_; }
  [[nodiscard]] double half_width() const { return half_width_; }

 private:
  /// Mirroring must lower the roughness by a factor whose logarithm is the first number, and the second over
  /// the degrees of freedom. With few of those, some choice of sides fits any values well.
  static constexpr double least_odds = 2;
  static constexpr double evidence = 15;
  /// It changes sides this many times at most, each to below this share of the roughness.
  static constexpr int most_rounds = 10;
  static constexpr double least_improvement = 0.99;

  [[nodiscard]] Eigen::VectorXd h() const { return sides_.array() * (g_.array() + half_width_); }
  [[nodiscard]] Eigen::VectorXd misfit() const { return product(innovations_, h()); }

  /// Returns the roughness that it ends with.
  double descend() {
    for (int round = 0; round < most_rounds && improve(); ++round) continue;
    return misfit().squaredNorm();
  }

  /// Mirrors one point, or all from one on, if that helps. A wrong side misleads the points after it.
  bool improve() {
    const Eigen::VectorXd values = h();
    Eigen::VectorXd rest = misfit();
    const Eigen::VectorXd now = rest;
    double least = least_improvement * now.squaredNorm();
    Eigen::Index first = 0;
    Eigen::Index count = 0;
    const auto consider = [&](double roughness, Eigen::Index from, Eigen::Index how_many) {
      if (!(roughness < least)) return;
      least = roughness;
      first = from;
      count = how_many;
    };
    for (Eigen::Index j = values.size(); j-- > 0;) {
      const Eigen::VectorXd change = 2 * values[j] * innovations_.col(j);
      rest -= change;
      consider((now - change).squaredNorm(), j, 1);
      consider(rest.squaredNorm(), j, values.size() - j);
    }
    sides_.segment(first, count) *= -1;
    return count > 0;
  }

  void fit_width() {
    const Eigen::VectorXd jump = product(innovations_, sides_);
    const double best = half_width_ - jump.dot(misfit()) / (jump.squaredNorm() + tiny);
    half_width_ = std::max({0.0, best, -g_.minCoeff()});
  }

  const Matrix& innovations_;
  const Eigen::VectorXd& g_;
  Eigen::VectorXd sides_;
  double half_width_;
  bool evident_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
