#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>

namespace evenstep::detail {

/// The slope and the curvature of the objective at the origin, from the values of points around it.
///
/// Each fit changes the model as little as the points allow, as in Powell's NEWUOA. But it does not
/// interpolate: it takes the points to lie on a random polynomial, whose terms of degree 3 and up absorb what
/// no quadratic explains. Far points thus count for less, and no arrangement of points can make the fit
/// singular.
template <Deferred = void>
class LocalModel {
 public:
  Eigen::VectorXd gradient;
  Matrix hessian;

  explicit LocalModel(Eigen::Index n) : gradient(Eigen::VectorXd::Zero(n)), hessian(Matrix::Zero(n, n)) {}

  [[nodiscard]] double operator()(const Eigen::VectorXd& s) const {
    return s.dot(gradient + product(hessian, s) / 2);
  }

  /// Takes points, in columns, with their heights above the origin.
  void fit(const Matrix& points, const Eigen::VectorXd& heights) {
    const Eigen::VectorXd bowl = points.cwiseProduct(product(hessian, points)).colwise().sum() / 2;
    const Matrix rows = points.transpose();
    const Eigen::VectorXd misfit = heights - bowl - product(rows, gradient);
    const double scale =
        gradient.norm() + hessian.norm() / std::sqrt(static_cast<double>(points.rows())) + 1e-300;
    const Evidence evidence{product(rows, points), bowl_deviation * bowl / scale,
                            (0.02 * heights / scale).array().square().square(), misfit / scale};

    // Now and then the roughness takes a trial step, which it keeps if that makes the values likelier.
    double surprise = factor(evidence, roughness_, kernel_);
    if (++fits_ % (1 + points.rows() / 6) == 0) {
      const double other = std::clamp(roughness_ * roughness_step_, 1e-5, 0.025);
      if (factor(evidence, other, trial_) < surprise) {
        kernel_.swap(trial_);
        roughness_ = other;
        surprise = 0;
      } else {
        roughness_step_ = 1 / roughness_step_;
      }
    }
    if (!(surprise < infinity)) {
      kernel_.setIdentity(rows.rows(), rows.rows());
      return;
    }
    const Eigen::VectorXd weights = solve_factored(kernel_, evidence.misfit);
    gradient += (slope_variance * scale) * product(points, weights);
    hessian *= 1 + bowl_deviation * weights.dot(evidence.bowl);
    hessian += 2 * scale * product(points * weights.asDiagonal(), rows);
  }

  /// The covariance of the gradient after the fit to these points, in units of that of a Hessian's entry.
  [[nodiscard]] Matrix doubt(const Matrix& points) const {
    const Matrix known = slope_variance * solve_lower(kernel_, points.transpose());
    return slope_variance * Matrix::Identity(points.rows(), points.rows()) -
           product(known.transpose(), known);
  }

  void state(Archive& archive) {
    archive(gradient, hessian, roughness_, roughness_step_);
    archive.counters(fits_);
  }

 private:
  // In units of the variance of a change in the Hessian.
  static constexpr double slope_variance = 50;
  static constexpr double bowl_deviation = 0.6;

  struct Evidence {
    Matrix products;
    Eigen::VectorXd bowl;      // The old Hessian may be off by a common factor.
    Eigen::VectorXd outliers;  // A height far beyond the model's scale says little.
    Eigen::VectorXd misfit;
  };

  /// Leaves the Cholesky factor of the points' covariance in `kernel`. Returns minus the log of the
  /// likelihood.
  static double factor(const Evidence& evidence, double roughness, Matrix& kernel) {
    const Eigen::Index count = evidence.misfit.size();
    Matrix covariance = Matrix::Zero(count, count);
    for (Eigen::Index j = 0; j < count; ++j) {
      const auto d = evidence.products.col(j).tail(count - j).array();
      covariance.col(j).tail(count - j) =
          d * (slope_variance + d * (1 + roughness * d * (1 + 0.65 * roughness * d))) +
          evidence.bowl[j] * evidence.bowl.tail(count - j).array();
      const double rough = roughness * d[0];
      covariance(j, j) +=
          1.7 * d[0] * d[0] * rough * rough * rough + 1e-11 * covariance(j, j) + evidence.outliers[j];
    }
    if (!kernels::cholesky(covariance, kernel)) return infinity;
    const double squares = solve_lower(kernel, evidence.misfit).squaredNorm();
    return kernel.diagonal().array().log().sum() +
           static_cast<double>(count) / 2 * std::log(squares + 1e-300);
  }

  double roughness_ = 0.004;  // The variance of the cubic terms over that of the quadratic ones.
  double roughness_step_ = 2;
  std::int64_t fits_ = 0;
  Matrix kernel_;
  Matrix trial_;
};

}  // namespace evenstep::detail
