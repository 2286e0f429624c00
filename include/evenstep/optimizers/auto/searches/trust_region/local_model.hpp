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

/// Variances are in units of that of a change in an entry of the Hessian.
struct LocalModelConstants {
  /// Of a change in the gradient. More trusts the old gradient less.
  double slope_variance = 50;
  /// The old Hessian may be off by a common factor, with this standard deviation.
  double factor_deviation = 0.6;
  /// The roughness is the variance of the cubic terms. It starts at the first of these, and is learnt in
  /// steps of this factor between the other two. More forgets far points sooner.
  double first_roughness = 0.004;
  double roughness_step = 2;
  double least_roughness = 1e-5;
  double most_roughness = 0.025;
  /// The weights of the terms of degree 4, and of those above, which act as noise.
  double quartic_weight = 0.65;
  double noise_weight = 1.7;
  /// A height this many times the model's scale is as uncertain as the Hessian.
  double outlier_height = 50;
  /// The roughness is tried anew every 1 + n/this fits, as that doubles the cost of one.
  double variables_per_trial = 6;
  /// The share by which the diagonal is lifted, so that equal points do no harm.
  double nugget = 1e-11;
};

/// The slope and the curvature of the objective at the origin, from the values of points around it.
///
/// Each fit changes the model as little as the points allow, as in Powell's NEWUOA. But it does not
/// interpolate: it is a Gaussian process on a polynomial kernel, whose terms of degree 3 and up absorb what
/// no quadratic explains. Far points thus count for less, and no arrangement of points can make the fit
/// singular.
class LocalModel {
 public:
  Eigen::VectorXd gradient;
  Matrix hessian;
  /// The standard deviation of each value.
  double noise = 0;

  explicit LocalModel(Eigen::Index n) : gradient(Eigen::VectorXd::Zero(n)), hessian(Matrix::Zero(n, n)) {}

  [[nodiscard]] double operator()(const Eigen::VectorXd& s) const {
    const Eigen::VectorXd bend = product(hessian, s);
    return s.dot(gradient) + s.dot(bend) / 2;
  }

  /// The gradient at each point.
  [[nodiscard]] Matrix slopes(const Matrix& points) const {
    return product(hessian, points).colwise() + gradient;
  }

  /// Takes points, in columns, with their heights above the origin.
  void fit(const Matrix& points, const Eigen::VectorXd& heights) {
    fit(points, heights, Matrix(0, points.cols()));
  }

  /// Also estimates parameters of the caller's, which are standard normal a priori. Each has a row of
  /// `effects`, with the derivatives of the heights by it.
  Eigen::VectorXd fit(const Matrix& points, const Eigen::VectorXd& heights, Matrix effects) {
    const Matrix rows = points.transpose();
    const double scale = scale_for(heights);
    effects /= scale;
    const Evidence evidence = weigh(points, rows, heights, effects, scale);
    double cost = factor(evidence, roughness_, kernel_);
    const auto n = static_cast<double>(points.rows());
    if (++fits_ % static_cast<std::int64_t>(1 + n / k.variables_per_trial) == 0)
      cost = try_roughness(evidence, cost);
    if (!(cost < infinity)) {
      kernel_ = Matrix::Identity(rows.rows(), rows.rows());
      return Eigen::VectorXd::Zero(effects.rows());
    }
    const Eigen::VectorXd weights = solve_factored(kernel_, evidence.misfit);
    Matrix weighted = points;
    for (Eigen::Index j = 0; j < points.cols(); ++j) weighted.col(j) *= 2 * scale * weights[j];
    gradient += (k.slope_variance * scale) * product(points, weights);
    hessian *= 1 + k.factor_deviation * weights.dot(evidence.common_factor);
    hessian += product(weighted, rows);
    return product(effects, weights);
  }

  /// Of these heights, before a fit to them, up to a constant.
  [[nodiscard]] double negative_log_likelihood(const Matrix& points, const Eigen::VectorXd& heights) const {
    Matrix kernel;
    return factor(weigh(points, points.transpose(), heights, Matrix(0, points.cols()), scale_for(heights)),
                  roughness_, kernel);
  }

  /// After the fit to these points.
  [[nodiscard]] Matrix gradient_covariance(const Matrix& points) const {
    const Matrix known = solve_lower(kernel_, points.transpose());
    Matrix covariance = product(known.transpose(), known);
    covariance *= -k.slope_variance * k.slope_variance;
    for (Eigen::Index i = 0; i < covariance.rows(); ++i) covariance(i, i) += k.slope_variance;
    return covariance;
  }

  /// The same once the values of further points are known, each of which tells of the slope toward it.
  [[nodiscard]] Matrix gradient_covariance(const Matrix& points, const Matrix& further) const {
    Matrix covariance = gradient_covariance(points);
    for (Eigen::Index j = 0; j < further.cols(); ++j) {
      const Matrix shared = product(covariance, further.col(j));
      const double curvature_variance = std::pow(further.col(j).squaredNorm(), 2);
      covariance -= product(shared, shared.transpose()) /
                    (further.col(j).dot(shared.col(0)) + curvature_variance + tiny);
    }
    return covariance;
  }

  void state(Archive& archive) {
    archive(gradient, hessian, roughness_, roughness_step_);
    archive.counters(fits_);
  }

 private:
  static constexpr LocalModelConstants k{};

  /// What the points say, in units of the model's scale.
  struct Evidence {
    Matrix products;                // Of the points with each other.
    Matrix shared;                  // The covariance that the caller's parameters give them.
    Eigen::VectorXd common_factor;  // The deviation that the Hessian's common factor gives each.
    Eigen::VectorXd outliers;       // The variance that each has for its height.
    Eigen::VectorXd misfit;
  };

  /// A model that knows nothing yet goes by the heights.
  [[nodiscard]] double scale_for(const Eigen::VectorXd& heights) const {
    const double own = gradient.norm() + hessian.norm() / std::sqrt(static_cast<double>(gradient.size()));
    return (own > 0 || heights.size() == 0 ? own : std::abs(heights[heights.size() / 2])) + tiny;
  }

  [[nodiscard]] Evidence weigh(const Matrix& points, const Matrix& rows, const Eigen::VectorXd& heights,
                               const Matrix& effects, double scale) const {
    const Matrix bends = product(hessian, points);
    const Eigen::VectorXd rises = product(rows, gradient);
    Evidence evidence{product(rows, points), product(effects.transpose(), effects), heights, heights,
                      heights};
    for (Eigen::Index j = 0; j < points.cols(); ++j) {
      const double quadratic_part = points.col(j).dot(bends.col(j)) / 2;
      const double height = heights[j] / (k.outlier_height * scale);
      evidence.common_factor[j] = k.factor_deviation * quadratic_part / scale;
      evidence.outliers[j] = (height * height) * (height * height) + (noise / scale) * (noise / scale);
      evidence.misfit[j] = (heights[j] - quadratic_part - rises[j]) / scale;
    }
    return evidence;
  }

  /// The roughness takes a step, which it keeps if that makes the values likelier.
  double try_roughness(const Evidence& evidence, double cost) {
    const double other = std::clamp(roughness_ * roughness_step_, k.least_roughness, k.most_roughness);
    const double other_cost = factor(evidence, other, trial_);
    if (!(other_cost < cost)) {
      roughness_step_ = 1 / roughness_step_;
      return cost;
    }
    kernel_.swap(trial_);
    roughness_ = other;
    return other_cost;
  }

  /// Leaves the Cholesky factor of the points' covariance in `kernel`. Returns the negative log likelihood.
  static double factor(const Evidence& evidence, double roughness, Matrix& kernel) {
    const Eigen::Index count = evidence.misfit.size();
    Matrix covariance = Matrix::Zero(count, count);
    for (Eigen::Index j = 0; j < count; ++j) {
      const auto d = evidence.products.col(j).tail(count - j).array();
      covariance.col(j).tail(count - j) =
          d * (k.slope_variance + d * (1 + roughness * d * (1 + k.quartic_weight * roughness * d))) +
          evidence.common_factor[j] * evidence.common_factor.tail(count - j).array() +
          evidence.shared.col(j).tail(count - j).array();
      const double rough = roughness * d[0];
      covariance(j, j) += k.noise_weight * d[0] * d[0] * rough * rough * rough + k.nugget * covariance(j, j) +
                          evidence.outliers[j];
    }
    if (!kernels::cholesky(covariance, kernel)) return infinity;
    double cost =
        static_cast<double>(count) / 2 * std::log(solve_lower(kernel, evidence.misfit).squaredNorm() + tiny);
    for (Eigen::Index j = 0; j < count; ++j) cost += std::log(kernel(j, j));
    return cost;
  }

  double roughness_ = k.first_roughness;
  double roughness_step_ = k.roughness_step;
  std::int64_t fits_ = 0;
  Matrix kernel_;
  Matrix trial_;
};

}  // namespace evenstep::detail
