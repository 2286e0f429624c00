#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <cmath>
#include <concepts>
#include <string_view>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/billiard/polytope.hpp>
#include <evenstep/shell/algorithm.hpp>

namespace evenstep::detail {

/// The family uᵀA u + bᵀu, with A diagonal unless `Full`. Only the order of values counts, so trace A = n.
/// θ holds b, then all but the last diagonal entry of A - I, then the entries below the diagonal.
/// The axes u = L⁻¹x are adapted until A is near I, where the prior is centred.
template <Real Scalar, bool Full>
class QuadraticModel {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Matrix = MatrixOf<Scalar>;
  static constexpr std::string_view name = Full ? "Quadratics" : "DiagonalQuadratics";
  static constexpr BoundRule bounds = BoundRule::fold;

  explicit QuadraticModel(const Space& space) : n_(space.dimension()), frame_(Matrix::Identity(n_, n_)) {}

  template <std::signed_integral Integer>
  static Integer parameters(Integer n) {
    return 2 * n - 1 + (Full ? n * (n - 1) / 2 : 0);
  }
  static Eigen::Index window(Eigen::Index n) { return (Full ? 2 : 4) * parameters(n) + 4; }
  static Eigen::Index prior_faces(Eigen::Index n) { return 2 * parameters(n); }
  static Eigen::Index usual_bounces(Eigen::Index n) { return 2 * parameters(n) + 20; }

  [[nodiscard]] Matrix whiten(const Matrix& offsets) const {
    return frame_.template triangularView<Eigen::Lower>().solve(offsets);
  }
  [[nodiscard]] Vector unwhiten(const Vector& u) const { return frame_ * u; }
  [[nodiscard]] Vector deviations() const { return frame_.rowwise().norm(); }

  /// |bᵢ| < 3, and a linear stand-in for "A is positive definite": Aᵢᵢ > 0 and |Aᵢⱼ| < (Aᵢᵢ + Aⱼⱼ)/(2√n),
  /// which is the size of the entries of a typical such matrix.
  void prior(Polytope<Scalar>& polytope, const Vector& /*best*/, Scalar /*scale*/) const {
    const Scalar coupling = 1 / std::sqrt(static_cast<Scalar>(n_));
    Eigen::Index entry = 2 * n_ - 1;
    for (Eigen::Index i = 0; i < n_; ++i) {
      polytope.bound(i, -3, 3);
      polytope.add(-diagonal_entry(i), 1);
      for (Eigen::Index j = 0; Full && j < i; ++j, ++entry) {
        const Vector mean = coupling * (diagonal_entry(i) + diagonal_entry(j)) / 2;
        polytope.add(Vector::Unit(mean.size(), entry) - mean, coupling);
        polytope.add(-Vector::Unit(mean.size(), entry) - mean, coupling);
      }
    }
  }

  void prefer(Polytope<Scalar>& polytope, const Vector& better, const Vector& worse) const {
    polytope.add(features(better) - features(worse), worse.squaredNorm() - better.squaredNorm());
  }

  /// The trust-region step u = -(2A + μI)⁻¹b, with the least μ >= 0 that keeps it within the radius.
  [[nodiscard]] Vector minimizer(const Vector& theta, Scalar radius, bool /*trusted*/) const {
    const Eigen::SelfAdjointEigenSolver<Matrix> a(curvature(theta));
    const Vector b = a.eigenvectors().transpose() * theta.head(n_);
    const Vector twice = 2 * a.eigenvalues().cwiseMax(Scalar(1e-6));
    Scalar low = 0;
    Scalar high = b.norm() / radius;
    const auto step = [&](Scalar mu) -> Vector { return -b.array() / (twice.array() + mu); };
    for (int halving = 0; halving < 30; ++halving) {
      const Scalar middle = (low + high) / 2;
      (step(middle).norm() > radius ? low : high) = middle;
    }
    return a.eigenvectors() * step(low > 0 ? high : 0);
  }

  static void contradict() {}

  /// L <- L·A^(-0.15), as a triangular factor of determinant 1.
  void learn(const Vector& centre) {
    const Eigen::SelfAdjointEigenSolver<Matrix> a(curvature(centre));
    Vector logs = a.eigenvalues().cwiseMax(Scalar(0.05)).array().log();
    logs = -2 * Scalar(0.15) * (logs.array() - logs.mean());
    const Matrix stretch =
        a.eigenvectors() * logs.array().exp().matrix().asDiagonal() * a.eigenvectors().transpose();
    const Matrix next = frame_ * Matrix(Eigen::LLT<Matrix>(stretch).matrixL());
    // Thinner axes than this would hold nothing but rounding.
    if (next.norm() < 1e12 * next.diagonal().minCoeff()) frame_ = next;
  }

  void state(Archive& archive) { archive(frame_); }

 private:
  /// The vector whose product with θ is Aᵢᵢ - 1.
  [[nodiscard]] Vector diagonal_entry(Eigen::Index i) const {
    Vector entry = Vector::Zero(parameters(n_));
    if (i < n_ - 1) {
      entry[n_ + i] = 1;
    } else {
      entry.segment(n_, n_ - 1).setConstant(-1);
    }
    return entry;
  }

  /// The vector whose product with θ is the model's value at u, less ‖u‖².
  [[nodiscard]] Vector features(const Vector& u) const {
    Vector phi(parameters(n_));
    phi.head(n_) = u;
    phi.segment(n_, n_ - 1) = u.head(n_ - 1).array().square() - u[n_ - 1] * u[n_ - 1];
    for (Eigen::Index i = 1, entry = 2 * n_ - 1; Full && i < n_; entry += i++) {
      phi.segment(entry, i) = 2 * u[i] * u.head(i);
    }
    return phi;
  }

  /// The lower triangle of A.
  [[nodiscard]] Matrix curvature(const Vector& theta) const {
    Matrix a = Matrix::Identity(n_, n_);
    a.diagonal().head(n_ - 1) += theta.segment(n_, n_ - 1);
    a(n_ - 1, n_ - 1) -= theta.segment(n_, n_ - 1).sum();
    for (Eigen::Index i = 1, entry = 2 * n_ - 1; Full && i < n_; entry += i++) {
      a.row(i).head(i) = theta.segment(entry, i).transpose();
    }
    return a;
  }

  Eigen::Index n_;
  Matrix frame_;
};

}  // namespace evenstep::detail
