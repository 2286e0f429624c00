#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/kernels.hpp>
#include <evenstep/optimizers/cma/constants.hpp>
#include <evenstep/optimizers/cma/selection.hpp>
#include <evenstep/optimizers/cma/step_size.hpp>
#include <evenstep/optimizers/cma/steps.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Diagonal decoding (Akimoto and Hansen 2020): x = m + σ·D·y, where y has the covariance C. D has n
/// parameters rather than n²/2, so it learns the scale of each variable far sooner than C. In each generation
///
///     Δ_j = h_σ·c_1,D·p_σ,j² + c_μ,D·Σw_i·y_i,j²/C_jj
///     D_j ← D_j·exp(β·(Δ_j − mean Δ)/2)
///
/// The paper has z = C^(−1/2)·y and a path of its own here, which need an eigendecomposition. Where C has
/// little correlation, which is where D learns, they are close to y_j/√C_jj and p_σ. The z of a Cholesky
/// factor is no substitute: it lays each correlation on the last variables. The mean of Δ is left to σ.
template <Real Scalar, int Dim>
class DiagonalDecoding {
 public:
  using Vector = Eigen::Matrix<Scalar, Dim, 1>;
  using Square = MatrixOf<Scalar, Dim, Dim>;

  explicit DiagonalDecoding(Eigen::Index n)
      : d_(Vector::Ones(n)),
        short_axis_(Vector::Constant(n, 1 / std::sqrt(static_cast<Scalar>(n)))),
        scratch_(d_) {}

  [[nodiscard]] const Vector& d() const { return d_; }

  /// Returns Σw_i·‖D·y_i‖²/trace(D·C·D), which falls out of the same sums.
  double adapt(const CmaConstants& k, const Selection& selection, const Steps<Scalar, Dim>& steps,
               const CumulativeStepSize<Scalar, Dim>& step_size, const Square& c) {
    const Eigen::Index n = d_.size();
    const auto weight = [&](Eigen::Index rank) { return static_cast<Scalar>(k.weights[rank]); };
    const auto column = [&](Eigen::Index rank) { return steps.column(selection[rank]); };
    Vector& delta = scratch_;
    kernels::weighted_squares<Dim>(n, k.lambda, weight, column, steps.y.data(), delta.data());

    const auto rank_one = static_cast<Scalar>(step_size.h_sigma() ? beta_ * k.c_1_d : 0);
    const auto rank_mu = static_cast<Scalar>(beta_ * k.c_mu_d);
    const Vector& p_sigma = step_size.p_sigma();
    Scalar sum = 0;
    Scalar lengths = 0;
    Scalar trace = 0;
    for (Eigen::Index j = 0; j < n; ++j) {
      lengths += d_[j] * d_[j] * delta[j];
      trace += d_[j] * d_[j] * c(j, j);
      delta[j] = rank_one * p_sigma[j] * p_sigma[j] + rank_mu * delta[j] / c(j, j);
      sum += delta[j];
    }
    const Scalar mean = sum / static_cast<Scalar>(n);
    for (Eigen::Index j = 0; j < n; ++j) {
      const Scalar x = std::min(std::max(delta[j] - mean, -most_delta), most_delta) / 2;
      d_[j] *= 1 + x + x * x / 2;  // exp(x), to second order.
    }
    return static_cast<double>(lengths / trace);
  }

  /// C ← D·C·D and p_c ← D·p_c, so that D can start again from 1. The distribution stays as it is.
  void move_into(Square& c, Vector& p_c) {
    const Eigen::Index n = d_.size();
    kernels::scale_lower<Dim>(n, d_.data(), c.data());
    for (Eigen::Index j = 0; j < n; ++j) p_c[j] *= std::exchange(d_[j], Scalar(1));
  }

  /// Sets β, given C = A·Aᵀ. Where variables are strongly correlated, a small change of one scale turns a
  /// short axis out of its valley, so D must slow down. The measure is κ, the inverse of the least eigenvalue
  /// of C's correlation matrix. That matrix changes slowly, so a step of inverse iteration now and then
  /// follows it.
  void damp(const Square& c, const Square& a) {
    if (--countdown_ > 0) return;
    countdown_ = renewals_per_step;
    const Eigen::Index n = d_.size();
    Vector& deviations = scratch_;
    for (Eigen::Index j = 0; j < n; ++j) {
      deviations[j] = std::sqrt(c(j, j));
      short_axis_[j] *= deviations[j];
    }
    kernels::solve_factored<Dim>(n, a.data(), short_axis_.data());
    Scalar squares = 0;
    for (Eigen::Index j = 0; j < n; ++j) {
      short_axis_[j] *= deviations[j];
      squares += short_axis_[j] * short_axis_[j];
    }
    if (!std::isnormal(squares)) {
      short_axis_.setConstant(1 / std::sqrt(static_cast<Scalar>(n)));
      beta_ = 0;
      return;
    }
    const Scalar kappa = std::sqrt(squares);
    for (Eigen::Index j = 0; j < n; ++j) short_axis_[j] *= 1 / kappa;
    beta_ = 1 / (1 + damping_slope * std::max(0.0, static_cast<double>(kappa) - harmless_kappa));
  }

  void state(Archive& archive) {
    archive(d_, short_axis_, beta_);
    archive.within(countdown_, 1, renewals_per_step);
  }

 private:
  /// Up to this κ, D learns at its full rate. Chance alone takes κ near it, so a lower one slows the learning
  /// of scales; a higher one costs evaluations on turned valleys.
  static constexpr double harmless_kappa = 4;
  /// How fast β falls beyond that.
  static constexpr double damping_slope = 4;
  /// For each step of inverse iteration, which in a few variables takes a tenth of the time.
  static constexpr int renewals_per_step = 3;
  /// Of the logarithm of a variance, in one generation.
  static constexpr Scalar most_delta = 1;

  Vector d_;
  Vector short_axis_;  // The eigenvector that belongs to κ, as far as it is known.
  Vector scratch_;
  double beta_ = 1;
  int countdown_ = 1;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
