#pragma once

#include <Eigen/Core>
#include <algorithm>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The s with lower <= s <= upper that minimizes g·s + sᵀ·H·s/2, for a positive definite H and a box that
/// holds 0. It is a primal active-set method, so where it is cut short it still has a descent.
inline Eigen::VectorXd least_in_box(const Matrix& hessian, const Eigen::VectorXd& gradient,
                                    const Eigen::VectorXd& lower, const Eigen::VectorXd& upper) {
  constexpr Eigen::Index most_rounds = 50;
  const Eigen::Index n = gradient.size();
  Eigen::VectorXd s = Eigen::VectorXd::Zero(n);
  Eigen::VectorX<bool> held = Eigen::VectorX<bool>::Constant(n, false);
  bool least_on_face = true;
  for (Eigen::Index round = 0; round < most_rounds; ++round) {
    Eigen::VectorXd slope = gradient + product(hessian, s).col(0);
    bool released = round == 0;
    Matrix face = hessian;
    for (Eigen::Index i = 0; i < n; ++i) {
      const bool presses = slope[i] > 0 ? s[i] <= lower[i] : s[i] >= upper[i];
      released = released || (held[i] && !presses);
      if (least_on_face) held[i] = presses;
      if (!held[i]) continue;
      for (Eigen::Index j = 0; j < n; ++j) face(i, j) = face(j, i) = i == j ? 1 : 0;
      slope[i] = 0;
    }
    Matrix factor;
    if ((least_on_face && !released) || !kernels::cholesky(face, factor)) break;
    const Eigen::VectorXd direction = -solve_factored(factor, slope);
    double share = 1;
    Eigen::Index blocking = n;
    for (Eigen::Index i = 0; i < n; ++i) {
      const double room = (direction[i] > 0 ? upper[i] : lower[i]) - s[i];
      if (direction[i] == 0 || !(room / direction[i] < share)) continue;
      share = room / direction[i];
      blocking = i;
    }
    for (Eigen::Index i = 0; i < n; ++i) s[i] = std::clamp(s[i] + share * direction[i], lower[i], upper[i]);
    least_on_face = blocking == n;
    if (least_on_face) continue;
    s[blocking] = direction[blocking] > 0 ? upper[blocking] : lower[blocking];
    held[blocking] = true;
  }
  return s;
}

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
