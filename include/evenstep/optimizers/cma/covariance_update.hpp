#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/kernels.hpp>
#include <evenstep/optimizers/cma/constants.hpp>
#include <evenstep/optimizers/cma/selection.hpp>
#include <evenstep/optimizers/cma/steps.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The update of the covariance, (45) to (47) in Hansen's tutorial (2016). In each generation
///
///     p_c ← (1 − c_c)·p_c + h_σ·√(c_c·(2 − c_c)·μ_eff)·⟨y⟩                       (45)
///     w°_i = w_i, or w_i·n/‖z_i‖² where w_i < 0                                  (46)
///     C ← (1 + c_1·δ(h_σ) − c_1 − c_μ·Σw_i)·C + c_1·p_c·p_cᵀ + c_μ·Σw°_i·y_i·y_iᵀ  (47)
///
/// C is needed only when its factor is renewed. So `add_generation` notes the terms of (47), and `apply` adds
/// those of several generations in one product: C ← decay·C + Σ weights[k]·y_k·y_kᵀ, over the columns of
/// Steps::y.
template <Real Scalar, int Dim>
struct CovarianceUpdate {
  using Vector = Eigen::Matrix<Scalar, Dim, 1>;

  Vector p_c;
  Eigen::VectorX<Scalar> weights;
  Scalar decay = 1;

  explicit CovarianceUpdate(const Steps<Scalar, Dim>& steps) : p_c(Vector::Zero(steps.y.rows())) {
    clear(steps);
  }

  void add_generation(const CmaConstants& k, const Selection& selection, bool h_sigma,
                      Steps<Scalar, Dim>& steps) {
    // (45)
    const double variance = k.c_c * (2 - k.c_c);
    const double gain = h_sigma ? std::sqrt(variance * k.mu_eff) : 0;
    p_c = static_cast<Scalar>(1 - k.c_c) * p_c + static_cast<Scalar>(gain) * steps.mean_y;

    // (47): the factor on C, which the terms of earlier generations are part of.
    const double delta = h_sigma ? 0 : variance;
    const auto kept = static_cast<Scalar>(std::max(0.0, 1 - k.c_1 * (1 - delta) - k.c_mu * k.weight_sum));
    decay *= kept;
    if (steps.generation > 0) weights *= kept;

    // (47): rank one.
    steps.y.col(steps.path_column()) = p_c;
    weights[steps.path_column()] = static_cast<Scalar>(k.c_1);

    // (47): rank μ.
    for (Eigen::Index rank = 0; k.c_mu > 0 && rank < k.lambda; ++rank) {
      weights[steps.column(selection[rank])] = static_cast<Scalar>(k.c_mu * k.weights[rank]);
    }
  }

  /// (46): a negative weight acts on a step of typical length, so that C stays positive definite.
  void normalize_negative_weights(const Steps<Scalar, Dim>& steps) {
    const auto n = static_cast<Scalar>(steps.z.rows());
    for (Eigen::Index k = 0; k < steps.z.cols(); ++k) {
      const Scalar factor = n / (steps.z.col(k).squaredNorm() + least_squared_length);
      weights[k] = std::max(weights[k], Scalar(0)) + std::min(weights[k], Scalar(0)) * factor;
    }
  }

  /// (46) and (47), on the lower triangle of C.
  void apply(const Steps<Scalar, Dim>& steps, MatrixOf<Scalar, Dim, Dim>& c) {
    normalize_negative_weights(steps);
    kernels::update_lower<Dim>(c.rows(), c.rows(), decay, c.data(), steps.y.data(), steps.y.cols(),
                               weights.data());
  }

  /// Drops the terms that were noted, and keeps p_c.
  void clear(const Steps<Scalar, Dim>& steps) {
    weights.setZero(steps.y.cols());
    decay = 1;
  }

 private:
  /// Keeps (46) finite for the start itself, whose z is 0.
  static constexpr auto least_squared_length = static_cast<Scalar>(1e-8);
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
