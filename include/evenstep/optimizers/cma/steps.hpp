#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/vector_argument.hpp>
#include <evenstep/optimizers/cma/constants.hpp>
#include <evenstep/samplers/sampler.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The steps of the few generations between two updates of the covariance. They are drawn in one product, and
/// learnt from in another: C ← decay·C + Σ weight·y·yᵀ.
template <Real Scalar, int Dim>
struct Steps {
  using Vector = Eigen::Matrix<Scalar, Dim, 1>;
  using Matrix = MatrixOf<Scalar, Dim>;

  Matrix z;  ///< Standard normal points, a generation after a generation.
  Matrix y;  ///< A·z, where C = A·Aᵀ. After them comes the evolution path of each generation.
  Eigen::VectorX<Scalar> weights;
  Scalar decay = 1;
  Vector mean_z;  ///< The weighted means over the parents of the latest generation.
  Vector mean_y;
  Scalar mean_gain;       ///< √μ_eff, which gives them unit variance under random selection.
  Matrix ahead;           ///< Several z, where one has too few numbers for a sampler to work at its pace.
  Eigen::Index left = 0;  ///< How many of them are unused.

  Steps(Eigen::Index dimension, const CmaConstants& k, Eigen::Index generations)
      : z(Matrix::Zero(dimension, k.lambda * generations)),
        y(Matrix::Zero(dimension, (k.lambda + 1) * generations)),
        weights(Eigen::VectorX<Scalar>::Zero(y.cols())),
        mean_z(Vector::Zero(dimension)),
        mean_y(Vector::Zero(dimension)),
        mean_gain(static_cast<Scalar>(std::sqrt(k.mu_eff))),
        ahead(Matrix::Zero(dimension, z.size() < 128 ? 256 / z.size() * z.cols() : 0)) {}

  /// Fills z with the sampler's next points.
  template <Sampler S>
  void draw(S& sampler) {
    if (ahead.cols() == 0) return sampler.normal(z);
    if (left == 0) {
      sampler.normal(ahead);
      left = ahead.cols() / z.cols();
    }
    z = ahead.rightCols(z.cols() * left--).leftCols(z.cols());
  }

  [[nodiscard]] Eigen::Index generations() const { return y.cols() - z.cols(); }

  /// (46): a negative weight acts on a step of typical length, so that the covariance stays positive
  /// definite.
  void normalize_negative_weights() {
    const auto n = static_cast<Scalar>(z.rows());
    for (Eigen::Index k = 0; k < z.cols(); ++k) {
      const Scalar factor = n / (z.col(k).squaredNorm() + Scalar(1e-8));
      weights[k] = std::max(weights[k], Scalar(0)) + std::min(weights[k], Scalar(0)) * factor;
    }
  }

  void state(Archive& archive) {
    archive(z, y, weights, decay, ahead);
    archive.within(left, 0, ahead.cols() / z.cols());
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
