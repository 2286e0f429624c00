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
#include <evenstep/optimizers/cma/diagonal_decoding.hpp>
#include <evenstep/optimizers/cma/rate_control.hpp>
#include <evenstep/optimizers/cma/selection.hpp>
#include <evenstep/optimizers/cma/step_size.hpp>
#include <evenstep/optimizers/cma/steps.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A full covariance matrix C with its Cholesky factor A. No eigendecomposition is needed, nor an inverse,
/// since the step size learns from z = A⁻¹y itself (Krause, Arbonès and Igel 2016).
/// The whole covariance is D·C·D, where the diagonal D holds what decoding has learnt since A was renewed.
template <Real ScalarType, int Dim>
class FullCovariance {
 public:
  using Scalar = ScalarType;
  using Square = MatrixOf<Scalar, Dim, Dim>;
  using Vector = Eigen::Matrix<Scalar, Dim, 1>;
  static constexpr std::string_view name = "Cma";
  static constexpr int fixed_dimension = Dim;

  static CmaConstants constants(Eigen::Index n, Eigen::Index lambda, Eigen::Index mu, bool active,
                                CmaRates rates) {
    require(n <= max_full_dimension, "Cma: a full covariance in ", n, " variables is past the limit of ",
            max_full_dimension, "; use SeparableCma or LimitedMemoryCma");
    CmaConstants k(n, lambda, mu, active, 1, rates);
    if (k.decodes()) {
      // (52) keeps C positive definite for one generation. The fast rates need the same over the whole lag:
      // in a direction where steps have this squared length, a generation may take 1/lag of C. The decay
      // takes c_1 + c_μ, and a negative rate r takes r·length but gives r back, which needs a length above 1.
      const auto generations = static_cast<double>(lag(n, k));
      const double length = std::clamp(static_cast<double>(n), 2.0, most_aligned_length);
      k.limit_negative_rate(std::max(0.0, 1 / generations - k.c_1 - k.c_mu) / (length - 1));
    }
    return k;
  }

  /// The generations for which one factor serves: over them, C changes by about 1/n at the tutorial's rates.
  static Eigen::Index lag(Eigen::Index n, const CmaConstants& k) {
    const auto generations = static_cast<Eigen::Index>(1 / (static_cast<double>(n) * k.textbook_rate));
    const Eigen::Index most_steps = held_steps_per_variable * n + held_steps_beyond;
    return std::clamp<Eigen::Index>(generations, 1, std::max<Eigen::Index>(1, most_steps / k.lambda));
  }

  FullCovariance(Eigen::Index n, const CmaConstants& k)
      : c_(Square::Identity(n, n)),
        a_(Square::Identity(n, n)),
        decoding_(n),
        z_squares_(Vector::Zero(n)),
        decodes_(k.decodes()) {}

  /// y = A·z for `count` steps.
  void transform(Steps<Scalar, Dim>& steps, Eigen::Index first, Eigen::Index count) const {
    kernels::multiply_lower<Dim>(a_.rows(), a_.data(), &steps.z(0, first), count, &steps.y(0, first));
  }

  /// A·z and A⁻¹·y, for a single step.
  [[nodiscard]] Vector transformed(const Vector& z) const { return product(a_, z); }
  [[nodiscard]] Vector whitened(const Vector& y) const { return solve_lower(a_, y); }

  void learn(const Steps<Scalar, Dim>& steps, CovarianceUpdate<Scalar, Dim>& update) {
    update.apply(steps, c_);
    if (decodes_) decoding_.move_into(c_, update.p_c);
    factor();
    if (decodes_) decoding_.damp(c_, a_);
  }

  /// See RateControl.
  [[nodiscard]] double share_of_fast_rates() const { return control_.share(); }

  /// The update of D and of the rates, which comes in every generation.
  void learn_scales(const CmaConstants& k, const Selection& selection, const Steps<Scalar, Dim>& steps,
                    const CumulativeStepSize<Scalar, Dim>& step_size) {
    if (!decodes_) return;
    const auto weight = [&](Eigen::Index rank) { return static_cast<Scalar>(k.weights[rank]); };
    const auto column = [&](Eigen::Index rank) { return steps.column(selection[rank]); };
    kernels::weighted_squares<Dim>(c_.rows(), k.lambda, weight, column, steps.z.data(), z_squares_.data());
    const double z_lengths = static_cast<double>(z_squares_.sum()) / static_cast<double>(c_.rows());
    control_.watch(k, decoding_.adapt(k, selection, steps, step_size, c_) - z_lengths);
  }

  /// The diagonal of D.
  [[nodiscard]] const Vector& scales() const { return decoding_.d(); }

  void deviations(Vector& out) const { out = c_.diagonal().cwiseSqrt().cwiseProduct(decoding_.d()); }

  void scale_axes(const Vector& factors) {
    for (Eigen::Index j = 0; j < c_.cols(); ++j) {
      c_.col(j).array() *= factors.array() * factors[j];
      a_.col(j).array() *= factors.array();
    }
  }

  /// Whether C keeps losing its positive definiteness to rounding. Floats get there early, and go on.
  [[nodiscard]] bool degenerate() const { return repairs_ > most_repairs && sizeof(Scalar) > sizeof(float); }

  /// D·A, the lower factor of the whole covariance.
  [[nodiscard]] Square root() const {
    Square root = a_;
    for (Eigen::Index j = 0; j < root.cols(); ++j) root.col(j).array() *= decoding_.d().array();
    return root;
  }

  /// D·C·D.
  [[nodiscard]] Matrix matrix() const {
    Matrix whole(c_.rows(), c_.cols());
    const Vector& d = decoding_.d();
    for (Eigen::Index j = 0; j < c_.cols(); ++j) {
      for (Eigen::Index i = j; i < c_.rows(); ++i)
        whole(i, j) = whole(j, i) = static_cast<double>(d[i] * d[j] * c_(i, j));
    }
    return whole;
  }

  /// The ratio of the extreme singular values of D·A, by a few power iterations at each end.
  [[nodiscard]] double axis_ratio() const {
    const Matrix a = root().template cast<double>();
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
    if (decodes_) archive(decoding_, control_);
  }

 private:
  /// The steps that wait for one update. More would cost memory, and make the products no faster.
  static constexpr Eigen::Index held_steps_per_variable = 2;
  static constexpr Eigen::Index held_steps_beyond = 16;
  /// After (46) a step has a squared length of n, but the many steps of one update do not have more than this
  /// in any one direction, on average. Larger is safer, and weakens the active update.
  static constexpr double most_aligned_length = 8;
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
  DiagonalDecoding<Scalar, Dim> decoding_;
  RateControl control_;
  Vector z_squares_;  // Scratch.
  bool decodes_;
  std::int64_t repairs_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
