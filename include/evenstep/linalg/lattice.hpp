#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The whole vectors z, with the length ‖Lᵀ·z‖, in a basis of short ones (Lenstra, Lenstra and Lovász 1982).
/// In a narrow valley those lie along the valley, where no single coordinate does.
class Lattice {
 public:
  explicit Lattice(const Matrix& lower)
      : basis_(Matrix::Identity(lower.rows(), lower.rows())), r_(lower.transpose()), turn_(basis_) {
    const Eigen::Index n = r_.cols();
    for (Eigen::Index j = 1, rounds = rounds_per_pair * n * n; j < n && rounds > 0; --rounds) {
      for (Eigen::Index i = j; i-- > 0;) {
        const double multiple = std::round(r_(i, j) / r_(i, i));
        r_.col(j) -= multiple * r_.col(i);
        basis_.col(j) -= multiple * basis_.col(i);
      }
      const bool shorter = std::hypot(r_(j - 1, j), r_(j, j)) < lovasz_factor * std::abs(r_(j - 1, j - 1));
      if (shorter) exchange(j);
      j = shorter ? std::max<Eigen::Index>(j - 1, 1) : j + 1;
    }
  }

  /// In columns.
  [[nodiscard]] const Matrix& basis() const { return basis_; }

  /// A whole z that brings Lᵀ·z near the target, by Babai's (1986) nearest planes.
  [[nodiscard]] Eigen::VectorXd nearest(const Eigen::VectorXd& target) const {
    Eigen::VectorXd rest = product(turn_, target);
    Eigen::VectorXd multiples(rest.size());
    for (Eigen::Index j = rest.size(); j-- > 0;) {
      multiples[j] = std::round(rest[j] / r_(j, j));
      rest -= multiples[j] * r_.col(j);
    }
    return product(basis_, multiples);
  }

 private:
  /// Nearer to 1 gives shorter vectors, in more rounds.
  static constexpr double lovasz_factor = 0.95;
  /// Bounds the time.
  static constexpr Eigen::Index rounds_per_pair = 10;

  /// Swaps a vector with the one before it. A rotation makes R triangular again.
  void exchange(Eigen::Index j) {
    for (Eigen::Index i = 0; i < r_.rows(); ++i) {
      std::swap(r_(i, j), r_(i, j - 1));
      std::swap(basis_(i, j), basis_(i, j - 1));
    }
    const double length = std::hypot(r_(j - 1, j - 1), r_(j, j - 1));
    const double c = r_(j - 1, j - 1) / length;
    const double s = r_(j, j - 1) / length;
    for (Matrix* m : {&r_, &turn_}) {
      for (Eigen::Index i = 0; i < m->cols(); ++i) {
        const double above = (*m)(j - 1, i);
        (*m)(j - 1, i) = c * above + s * (*m)(j, i);
        (*m)(j, i) = c * (*m)(j, i) - s * above;
      }
    }
  }

  Matrix basis_;
  Matrix r_;  // turn·Lᵀ·basis, which is upper triangular.
  Matrix turn_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
