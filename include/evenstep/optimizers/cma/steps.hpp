#pragma once

#include <Eigen/Core>
#include <cmath>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/vector_argument.hpp>
#include <evenstep/optimizers/cma/constants.hpp>

namespace evenstep::detail {

/// The steps of the few generations between two updates of the covariance. They are drawn in one product, and
/// learnt from in another.
template <Real Scalar, int Dim>
struct Steps {
  using Vector = Eigen::Matrix<Scalar, Dim, 1>;
  using Matrix = MatrixOf<Scalar, Dim>;

  Matrix z;       ///< Standard normal points, a generation after a generation.
  Matrix y;       ///< A·z, where C = A·Aᵀ. After them comes the p_c of each generation.
  Vector mean_z;  ///< The weighted means over the parents of the latest generation.
  Vector mean_y;
  Scalar mean_gain;  ///< √μ_eff, which gives them unit variance under random selection.
  Eigen::Index lambda;
  Eigen::Index generation = 0;  ///< The present one, among these.

  Steps(Eigen::Index dimension, const CmaConstants& k, Eigen::Index generations)
      : z(Matrix::Zero(dimension, k.lambda * generations)),
        y(Matrix::Zero(dimension, (k.lambda + 1) * generations)),
        mean_z(Vector::Zero(dimension)),
        mean_y(Vector::Zero(dimension)),
        mean_gain(static_cast<Scalar>(std::sqrt(k.mu_eff))),
        lambda(k.lambda) {}

  [[nodiscard]] Eigen::Index generations() const { return y.cols() - z.cols(); }
  /// Where z and y have an offspring of the present generation.
  [[nodiscard]] Eigen::Index column(Eigen::Index offspring) const { return generation * lambda + offspring; }
  /// Where y has the present generation's p_c.
  [[nodiscard]] Eigen::Index path_column() const { return z.cols() + generation; }
};

}  // namespace evenstep::detail
