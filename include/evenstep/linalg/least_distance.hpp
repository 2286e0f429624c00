#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The point of least norm among those with normalsᵀ·point <= offsets, by the dual active-set method of
/// Goldfarb and Idnani (1983). Any strictly convex quadratic program takes this form in the coordinates that
/// make its Hessian the identity.
///
/// A constraint is a column of any length. It may be zero, repeat others or oppose them, so an equality is
/// two of them. An offset of +infinity means no limit.
class LeastDistance {
 public:
  Eigen::VectorXd point;
  /// point = -normals·multipliers. Each is at least 0, and 0 unless its constraint is active.
  Eigen::VectorXd multipliers;
  /// A constraint that cannot be met together with the active ones. The point then meets only those.
  std::optional<Eigen::Index> conflict;

  LeastDistance(const Matrix& normals, const Eigen::VectorXd& offsets)
      : point(Eigen::VectorXd::Zero(normals.rows())),
        multipliers(Eigen::VectorXd::Zero(normals.cols())),
        lengths_(squared_lengths(normals).cwiseSqrt()),
        q_(normals.rows(), std::min(normals.rows(), normals.cols())),
        r_(q_.cols(), q_.cols()),
        met_(static_cast<std::size_t>(normals.cols())) {
    for (Eigen::Index rounds = rounds_per_size * (normals.rows() + normals.cols()); !conflict; --rounds) {
      const std::optional<Eigen::Index> worst = most_violated(normals, offsets);
      if (!worst) return;
      if (rounds == 0 || !enforce(*worst, normals.col(*worst), offsets[*worst])) conflict = worst;
    }
  }

 private:
  /// A violation below this share of the point's norm is rounding. For a constraint that the active ones
  /// imply, theirs adds up.
  static constexpr double rounding = 1e-14;
  /// A normal lies in the span of the active ones if no more than this share of it is left outside.
  static constexpr double dependence = 1e-11;
  /// The method ends after finitely many rounds, but rounding could make it cycle.
  static constexpr Eigen::Index rounds_per_size = 10;

  [[nodiscard]] Eigen::Index count() const { return std::ssize(active_); }
  [[nodiscard]] Eigen::Index active(Eigen::Index k) const { return active_[static_cast<std::size_t>(k)]; }

  [[nodiscard]] std::optional<Eigen::Index> most_violated(const Matrix& normals,
                                                          const Eigen::VectorXd& offsets) const {
    std::optional<Eigen::Index> worst;
    double most = rounding * point.norm();
    for (Eigen::Index i = 0; i < normals.cols(); ++i) {
      if (met_[static_cast<std::size_t>(i)] != 0) continue;
      const double distance = (normals.col(i).dot(point) - offsets[i]) / (lengths_[i] + tiny);
      if (!(distance > most)) continue;
      most = distance;
      worst = i;
    }
    return worst;
  }

  /// Moves along the active constraints until constraint i is met, and drops each whose multiplier falls to 0
  /// on the way. Says whether that can be done.
  bool enforce(Eigen::Index i, const Eigen::VectorXd& normal, double offset) {
    while (true) {
      Eigen::VectorXd outside = normal;
      const Eigen::VectorXd inside = take_span(q_, count(), outside);
      const Eigen::VectorXd shares = solve_r(inside);
      const double excess = normal.dot(point) - offset;
      const bool independent = count() < q_.cols() && outside.norm() > dependence * lengths_[i];
      if (!independent && multipliers[i] == 0 && excess <= implied_rounding(i, shares)) {
        met_[static_cast<std::size_t>(i)] = 1;
        return true;
      }
      double step = independent ? std::max(excess, 0.0) / outside.squaredNorm() : infinity;
      std::optional<Eigen::Index> blocking;
      for (Eigen::Index k = 0; k < count(); ++k) {
        const bool falls = shares[k] * lengths_[active(k)] > dependence * lengths_[i];
        if (!falls || !(multipliers[active(k)] / shares[k] < step)) continue;
        step = multipliers[active(k)] / shares[k];
        blocking = k;
      }
      if (!(step < infinity)) return false;
      if (independent) point -= step * outside;
      multipliers[i] += step;
      for (Eigen::Index k = 0; k < count(); ++k)
        multipliers[active(k)] = std::max(multipliers[active(k)] - step * shares[k], 0.0);
      if (!blocking) {
        add(i, inside, outside);
        return true;
      }
      drop(*blocking);
    }
  }

  /// Of constraint i, whose normal has these shares of the active ones.
  [[nodiscard]] double implied_rounding(Eigen::Index i, const Eigen::VectorXd& shares) const {
    double length = lengths_[i];
    for (Eigen::Index k = 0; k < count(); ++k) length += std::abs(shares[k]) * lengths_[active(k)];
    return rounding * length * point.norm();
  }

  [[nodiscard]] Eigen::VectorXd solve_r(Eigen::VectorXd b) const {
    for (Eigen::Index k = count(); k-- > 0;)
      kernels::add_multiple(0, k, -(b[k] /= r_(k, k)), &r_(0, k), b.data());
    return b;
  }

  void add(Eigen::Index i, const Eigen::VectorXd& inside, const Eigen::VectorXd& outside) {
    const Eigen::Index k = count();
    std::copy_n(inside.data(), k, &r_(0, k));
    r_(k, k) = outside.norm();
    q_.col(k) = outside / r_(k, k);
    active_.push_back(i);
    met_[static_cast<std::size_t>(i)] = 1;
  }

  /// Givens rotations make R triangular again.
  void drop(Eigen::Index place) {
    multipliers[active(place)] = 0;
    active_.erase(active_.begin() + place);
    std::fill(met_.begin(), met_.end(), 0);
    for (const Eigen::Index i : active_) met_[static_cast<std::size_t>(i)] = 1;
    for (Eigen::Index k = place; k < count(); ++k) std::copy_n(&r_(0, k + 1), k + 2, &r_(0, k));
    for (Eigen::Index k = place; k < count(); ++k) {
      const double length = std::hypot(r_(k, k), r_(k + 1, k));
      const auto rotate = [c = r_(k, k) / length, s = r_(k + 1, k) / length](double& a, double& b) {
        const double first = c * a + s * b;
        b = c * b - s * a;
        a = first;
      };
      for (Eigen::Index j = k; j < count(); ++j) rotate(r_(k, j), r_(k + 1, j));
      for (Eigen::Index i = 0; i < q_.rows(); ++i) rotate(q_(i, k), q_(i, k + 1));
    }
  }

  Eigen::VectorXd lengths_;
  Matrix q_;  // The active normals are Q·R.
  Matrix r_;
  std::vector<Eigen::Index> active_;
  std::vector<char> met_;  // Active, or implied by those that are.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
