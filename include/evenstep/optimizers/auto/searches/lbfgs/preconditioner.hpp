#pragma once

#include <Eigen/Core>
#include <cmath>

#include <evenstep/core/archive.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct PreconditionerConstants {
  /// The log of the factor by which the stencil's curvatures must fit the pairs better than equal ones do.
  double least_evidence = 6;
  /// Each pair counts this much less than the next.
  double memory = 0.9;
};

/// The diagonal Hessian from which L-BFGS starts each direction. A stencil's curvatures undo a bad scaling,
/// but where its points lie beyond a ridge or beside a pole, they are wrong by orders of magnitude. So the
/// pairs decide between those and equal ones.
class Preconditioner {
 public:
  Eigen::VectorXd measured;

  explicit Preconditioner(Eigen::Index n) : measured(Eigen::VectorXd::Zero(n)) {}

  /// Up to a common factor, once there is a pair.
  [[nodiscard]] double operator[](Eigen::Index i) const { return equal_ ? 1 : measured[i]; }

  /// Takes a step and its change of gradient. For the true Hessian H, sᵀHs·yᵀH⁻¹y is least.
  void learn(const Eigen::VectorXd& s, const Eigen::VectorXd& y) {
    double up = 0;
    double down = 0;
    for (Eigen::Index i = 0; i < s.size(); ++i) {
      up += s[i] * s[i] * measured[i];
      down += y[i] * y[i] / measured[i];
    }
    evidence_ = k.memory * evidence_ + std::log(s.squaredNorm() / up * (y.squaredNorm() / down));
    equal_ = evidence_ < k.least_evidence;
  }

  void state(Archive& archive) { archive(measured, evidence_, equal_); }

 private:
  static constexpr PreconditionerConstants k{};

  double evidence_ = 0;
  bool equal_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
