#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <limits>
#include <string_view>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/linalg/kernels.hpp>
#include <evenstep/optimizers/cma/constants.hpp>
#include <evenstep/optimizers/cma/covariance_update.hpp>
#include <evenstep/optimizers/cma/steps.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A full covariance matrix C with its Cholesky factor A. No eigendecomposition is needed, nor an inverse,
/// since the step size learns from z = A⁻¹y itself (Krause, Arbonès and Igel 2016).
template <Real ScalarType, int Dim>
class FullCovariance {
 public:
  using Scalar = ScalarType;
  using Square = MatrixOf<Scalar, Dim, Dim>;
  using Vector = Eigen::Matrix<Scalar, Dim, 1>;
  static constexpr std::string_view name = "Cma";
  static constexpr int fixed_dimension = Dim;

  static CmaConstants constants(Eigen::Index n, Eigen::Index lambda, Eigen::Index mu, bool active) {
    require(n <= max_full_dimension, "Cma: a full covariance in ", n, " variables is past the limit of ",
            max_full_dimension, "; use SeparableCma or LimitedMemoryCma");
    return {n, lambda, mu, active, 1};
  }

  /// The generations for which one factor serves: over them, C changes by about 1/n.
  static Eigen::Index lag(Eigen::Index n, const CmaConstants& k) {
    const auto generations = static_cast<Eigen::Index>(1 / (static_cast<double>(n) * (k.c_1 + k.c_mu)));
    const Eigen::Index most_steps = held_steps_per_variable * n + held_steps_beyond;
    return std::clamp<Eigen::Index>(generations, 1, std::max<Eigen::Index>(1, most_steps / k.lambda));
  }

  FullCovariance(Eigen::Index n, const CmaConstants& /*constants*/)
      : c_(Square::Identity(n, n)), a_(Square::Identity(n, n)) {}

  /// y = A·z for `count` steps.
  void transform(Steps<Scalar, Dim>& steps, Eigen::Index first, Eigen::Index count) const {
    kernels::multiply_lower<Dim>(a_.rows(), a_.data(), &steps.z(0, first), count, &steps.y(0, first));
  }

  void learn(const Steps<Scalar, Dim>& steps, CovarianceUpdate<Scalar, Dim>& update) {
    update.apply(steps, c_);
    factor();
  }

  void deviations(Vector& out) const { out = c_.diagonal().cwiseSqrt(); }

  void scale_axes(const Vector& factors) {
    for (Eigen::Index j = 0; j < c_.cols(); ++j) {
      c_.col(j).array() *= factors.array() * factors[j];
      a_.col(j).array() *= factors.array();
    }
  }

  /// Whether C keeps losing its positive definiteness to rounding. Floats get there early, and go on.
  [[nodiscard]] bool degenerate() const { return repairs_ > most_repairs && sizeof(Scalar) > sizeof(float); }

  [[nodiscard]] const Square& root() const { return a_; }

  [[nodiscard]] Matrix matrix() const {
    return Matrix(c_.template cast<double>()).template selfadjointView<Eigen::Lower>();
  }

  /// The ratio of the extreme singular values of A, by a few power iterations at each end.
  [[nodiscard]] double axis_ratio() const {
    const Matrix a = a_.template cast<double>();
    const Matrix transposed = a.transpose();
    Eigen::VectorXd longest = a.rowwise().squaredNorm().normalized();
    Eigen::VectorXd shortest = a.diagonal().cwiseAbs2().cwiseInverse().normalized();
    for (int i = 0; i < power_iterations; ++i) {
      longest = product(a, product(transposed, longest)).normalized();
      shortest = solve_factored(a, shortest).normalized();
    }
    return std::max(1.0, product(transposed, longest).norm() / product(transposed, shortest).norm());
  }

  void state(Archive& archive) {
    archive(c_, a_);
    archive.counters(repairs_);
  }

 private:
  /// The steps that wait for one update. More would cost memory, and make the products no faster.
  static constexpr Eigen::Index held_steps_per_variable = 2;
  static constexpr Eigen::Index held_steps_beyond = 16;
  /// From one repair of C to the next. Larger needs fewer factorizations, and blurs the shortest axes more.
  static constexpr Scalar lift_growth = 4;
  static constexpr std::int64_t most_repairs = 10;
  /// They give the axis ratio to a few percent.
  static constexpr int power_iterations = 12;

  /// Where rounding has cost C its positive definiteness, the diagonal is lifted until that is back.
  void factor() {
    Scalar lift = lift_growth * std::numeric_limits<Scalar>::epsilon();
    while (!kernels::cholesky(c_, a_)) {
      ++repairs_;
      if (lift > 1) c_.setIdentity();
      c_.diagonal() = (1 + lift) * c_.diagonal().cwiseAbs();
      lift *= lift_growth;
    }
  }

  Square c_;  // Only the lower triangles count.
  Square a_;
  std::int64_t repairs_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
