#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>

#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/vector_argument.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A bounded set {θ : aᵢ·θ < bᵢ}. It should be about 1 wide, and near the origin.
template <Real Scalar>
class Polytope {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Matrix = MatrixOf<Scalar>;

  /// The polytope seen from its analytic centre, in coordinates that make it round: θ = centre + U⁻¹ v.
  struct Rounded {
    Vector centre;
    Matrix upper;    ///< U.
    Matrix normals;  ///< One of length 1 in each column.
    Vector distances;

    [[nodiscard]] Matrix restore(Matrix v) const {
      upper.template triangularView<Eigen::Upper>().solveInPlace(v);
      return v.colwise() + centre;
    }
  };

  Polytope(Eigen::Index dimension, Eigen::Index most_faces) : a_(dimension, most_faces), b_(most_faces) {}

  /// Adds a·θ < b. A face without a direction says nothing, and is left out.
  void add(const Vector& a, Scalar b) {
    const Scalar length = a.norm();
    if (!(length > 0 && std::isfinite(length) && std::isfinite(b / length))) return;
    a_.col(faces_) = a / length;
    b_[faces_++] = b / length;
  }

  /// Adds lower < θ[i] < upper.
  void bound(Eigen::Index i, Scalar lower, Scalar upper) {
    add(Vector::Unit(a_.rows(), i), upper);
    add(-Vector::Unit(a_.rows(), i), -lower);
  }

  /// The first point inside on the way from the origin to a point inside.
  [[nodiscard]] Vector entry_toward(const Vector& inside) const {
    Scalar share = 0;
    for (Eigen::Index i = 0; i < faces_; ++i) {
      if (b_[i] < 0) share = std::max(share, b_[i] / a_.col(i).dot(inside));
    }
    return share * inside;
  }

  /// Nothing if the polytope is empty, or too thin to find. The centre maximizes Σ ln sᵢ over the slacks
  /// s = b - Aᵀθ. This is Newton's method on A y = 0, Aᵀθ + s = b and yᵢ sᵢ = 1, from a start outside.
  [[nodiscard]] std::optional<Rounded> rounded() const {
    const Matrix a = a_.leftCols(faces_);
    const Vector b = b_.head(faces_);
    Vector theta = Vector::Zero(a.rows());
    Vector s = b.cwiseAbs().cwiseMax(Scalar(0.1));
    Vector y = s.cwiseInverse();
    Scalar dual_residual = 1;
    for (int iteration = 0; iteration < 40; ++iteration) {
      const Vector weight = y.cwiseQuotient(s);
      const Eigen::LLT<Matrix> hessian = factor(a, weight);
      if (hessian.info() != Eigen::Success) break;
      const Vector outside = b - a.transpose() * theta - s;
      const Vector d_theta = hessian.solve(a * (weight.cwiseProduct(outside) - s.cwiseInverse()));
      const Vector d_s = outside - a.transpose() * d_theta;
      const Vector d_y = s.cwiseInverse() - y - weight.cwiseProduct(d_s);
      const Scalar primal = step_length(s, d_s);
      const Scalar dual = step_length(y, d_y);
      theta += primal * d_theta;
      s += primal * d_s;
      y += dual * d_y;
      dual_residual *= 1 - dual;
      if (dual_residual == 0 && b.dot(y) < 0) break;  // Farkas: y proves that there is no point.
      const bool centred = primal == 1 && dual == 1 && d_s.cwiseQuotient(s).cwiseAbs().maxCoeff() < 0.2;
      if (centred) return seen_from(theta, a, s, hessian);
    }
    return std::nullopt;
  }

 private:
  static Eigen::LLT<Matrix> factor(const Matrix& a, const Vector& weight) {
    Matrix hessian = Matrix::Zero(a.rows(), a.rows());
    hessian.template selfadjointView<Eigen::Lower>().rankUpdate(a * weight.cwiseSqrt().asDiagonal());
    return Eigen::LLT<Matrix>(hessian);
  }

  /// The share of a step, up to all of it, that keeps every entry well above zero.
  static Scalar step_length(const Vector& value, const Vector& step) {
    return Scalar(0.9) / std::max(Scalar(0.9), -step.cwiseQuotient(value).minCoeff());
  }

  static std::optional<Rounded> seen_from(const Vector& centre, const Matrix& a, const Vector& slacks,
                                          const Eigen::LLT<Matrix>& hessian) {
    const Matrix normals = hessian.matrixL().solve(a);
    const Vector shrink = normals.colwise().norm().cwiseInverse();
    if (!centre.allFinite() || !shrink.allFinite()) return std::nullopt;
    return Rounded{centre, hessian.matrixU(), normals * shrink.asDiagonal(), slacks.cwiseProduct(shrink)};
  }

  Matrix a_;
  Vector b_;
  Eigen::Index faces_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
