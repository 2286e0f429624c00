#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <evenstep/core/space.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/linalg/lattice.hpp>
#include <evenstep/linalg/symmetric_eigen.hpp>
#include <evenstep/optimizers/auto/searches/integers/differences.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct ReducedModelConstants {
  /// A curvature counts as at least this share of the greatest.
  double least_curvature = 1e-10;
  /// Newton's step is at most this long, in first steps. It is offered this many times, each shorter by the
  /// last factor.
  double longest_step = 4;
  int newton_steps = 3;
  double shortening = 0.3;
};

/// A quadratic in the integers alone, which is what is left of one in all variables when the real ones follow
/// to their least value.
class ReducedModel {
 public:
  ReducedModel(const Space& space, const Eigen::VectorXd& centre, const Quadratic& quadratic)
      : space_(space),
        centre_(centre),
        gradient_(quadratic.gradient),
        hessian_(quadratic.hessian),
        reals_(columns([&](Eigen::Index i) { return space.grid[i] == 0 ? 1.0 : 0.0; })),
        inverse_(convex(along(reals_), -1)) {}

  /// Adds changes of the integers that are worth a try, the likeliest first: Newton's step, one along each
  /// short vector of the lattice, and one on each axis. The real variables follow.
  void add_moves(std::vector<Eigen::VectorXd>& moves) const {
    const Matrix all = followed(columns([&](Eigen::Index i) { return unit(i); }));
    // An integer that its slope holds at a bound takes no part in the lattice.
    const Matrix free = followed(columns([&, j = Eigen::Index{0}](Eigen::Index i) mutable {
      if (unit(i) == 0) return 0.0;
      const double room =
          all.col(j++).dot(gradient_) > 0 ? centre_[i] - space_.lower[i] : space_.upper[i] - centre_[i];
      return room > unit(i) / 2 ? unit(i) : 0;
    }));
    const auto add = [&](const Eigen::VectorXd& move) {
      const auto same = [&](const Eigen::VectorXd& other) {
        for (Eigen::Index i = 0; i < move.size(); ++i) {
          if (unit(i) > 0 && std::abs(move[i] - other[i]) > unit(i) / 2) return false;
        }
        return true;
      };
      if (std::isfinite(move.sum()) && std::none_of(moves.begin(), moves.end(), same)) moves.push_back(move);
    };
    const auto add_both_ways = [&](const Matrix& steps) {
      for (Eigen::Index j = 0; j < steps.cols(); ++j) {
        const double downhill = steps.col(j).dot(gradient_) > 0 ? -1 : 1;
        for (const double sign : {downhill, -downhill}) add(sign * steps.col(j));
      }
    };
    if (Matrix lower; free.cols() > 0 && kernels::cholesky(convex(along(free), 1), lower)) {
      const Lattice lattice(lower);
      Eigen::VectorXd target = -solve_lower(lower, overlaps(free, gradient_));
      target *= std::min(1.0, k.longest_step / product(free, solve_transposed(lower, target)).norm());
      for (int step = 0; step < k.newton_steps; ++step, target *= k.shortening)
        add(product(free, lattice.nearest(target)));
      add_both_ways(product(free, lattice.basis()));
    }
    add_both_ways(all);
  }

 private:
  static constexpr ReducedModelConstants k{};

  /// The gap of an integer with an order, or else 0.
  [[nodiscard]] double unit(Eigen::Index i) const {
    return space_.is_category(i) ? 0 : std::max(space_.gap(i, centre_[i]), 0.0);
  }

  /// A step along each axis that has a length.
  template <std::invocable<Eigen::Index> Length>
  [[nodiscard]] Matrix columns(Length length) const {
    Matrix steps = Matrix::Zero(space_.dimension(), space_.dimension());
    Eigen::Index count = 0;
    for (Eigen::Index i = 0; i < steps.rows(); ++i) {
      if ((steps(i, count) = length(i)) > 0) ++count;
    }
    return steps.leftCols(count);
  }

  [[nodiscard]] Matrix along(const Matrix& steps) const { return overlaps(steps, product(hessian_, steps)); }

  [[nodiscard]] Matrix followed(Matrix steps) const {
    if (reals_.cols() > 0)
      steps -= product(reals_, product(inverse_, overlaps(reals_, product(hessian_, steps))));
    return steps;
  }

  /// A power of a symmetric matrix whose eigenvalues are made positive.
  static Matrix convex(const Matrix& a, double power) {
    if (a.size() == 0) return a;
    const SymmetricEigen eigen(a);
    const double least = eigen.greatest() > 0 ? k.least_curvature * eigen.greatest() : 1;
    return product(eigen.convex(least).scaled_vectors(power), eigen.vectors.transpose());
  }

  const Space& space_;
  const Eigen::VectorXd& centre_;
  const Eigen::VectorXd& gradient_;
  const Matrix& hessian_;
  Matrix reals_;
  Matrix inverse_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
