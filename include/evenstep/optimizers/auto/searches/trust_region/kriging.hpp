#pragma once

#include <Eigen/Core>
#include <cmath>
#include <utility>

#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>

namespace evenstep::detail {

/// About how much a quadratic in n variables changes over a unit step, from the norms of its gradient and its
/// Hessian.
inline double typical_change(double gradient, double hessian, Eigen::Index n) {
  return gradient + hessian / std::sqrt(static_cast<double>(n));
}

struct KrigingConstants {
  /// β. A metric that has learnt a function makes it round.
  double beta = 2;
  /// The terms of degree 5 and up act as noise, with the variance ρ³·‖s‖¹⁰ times this.
  double remainder = 1.7;
  /// The share by which the diagonal is lifted, so that equal points do no harm.
  double nugget = 1e-12;
};

/// What points around the origin can tell of any smooth function that is 0 there: universal kriging, with a
/// plane as the trend and a polynomial kernel,
///
///     k(s, t) = d² + ρ·d³ + ρ²·d⁴ + β²·‖s‖²·‖t‖², where d = s·t.
///
/// With ρ = β = 0 that is Powell's quadratic of least Frobenius norm. The higher terms absorb what no
/// quadratic explains, so far points count for less, and no arrangement of points can make the fit singular.
/// Each estimate is a weighted sum of the function's heights at the points, so one of these serves any number
/// of functions. Variances are in units of that of an entry of the Hessian.
///
/// Equation numbers are those of Rasmussen and Williams (2006), whose explicit basis functions are the
/// plane's.
class Kriging {
 public:
  struct Prior {
    /// ρ.
    double roughness;
    /// The standard deviations of the rounding in a height, and of a slope.
    double noise;
    double slope;
  };

  /// Takes the points in columns.
  Kriging(Matrix points, const Prior& prior)
      : points_(std::move(points)),
        rows_(points_.transpose()),
        isotropic_terms_(k.beta * squared_lengths(points_)) {
    eigen_assert(!(prior.roughness < 0 || prior.slope <= 0));
    factor_kernel(prior);
    factor_trend(prior);
  }

  /// The points beyond those of a plane, and how many of them it takes to judge a function by them.
  [[nodiscard]] double freedom() const { return static_cast<double>(points_.cols() - points_.rows()); }
  static constexpr double least_freedom = 3;

  /// One column of weights for the slope along each axis.
  [[nodiscard]] Matrix slope_weights() const {
    return solve_transposed(kernel_, solve_transposed(trend_, planes_.transpose()).transpose());
  }

  /// The slope of the function with these heights: the β̄ of (2.41).
  [[nodiscard]] Eigen::VectorXd gradient(const Eigen::VectorXd& heights) const {
    return solve_transposed(trend_, overlaps(planes_, solve_lower(kernel_, heights)));
  }

  /// The weights for what the function has at s beyond its tangent plane, and for the slopes of that.
  [[nodiscard]] Eigen::VectorXd curvature_weights(const Eigen::VectorXd& s) const {
    return coefficients(curvature_covariances(s));
  }
  [[nodiscard]] Matrix curvature_slope_weights(const Eigen::VectorXd& s) const {
    Matrix slopes = product(2 * k.beta * isotropic_terms_, s.transpose());
    slopes += doubled(product(rows_, s)).transpose();
    return coefficients(slopes);
  }

  [[nodiscard]] Matrix hessian(const Eigen::VectorXd& heights) const {
    const Eigen::VectorXd terms = coefficients(heights);
    Matrix hessian = product(doubled(terms), rows_);
    for (Eigen::Index i = 0; i < hessian.rows(); ++i)
      hessian(i, i) += 2 * k.beta * terms.dot(isotropic_terms_);
    return hessian;
  }

  /// (B⁻¹ + H·K⁻¹·Hᵀ)⁻¹ in (2.41).
  [[nodiscard]] Matrix gradient_covariance() const {
    const Matrix root = solve_lower(trend_, Matrix::Identity(trend_.rows(), trend_.rows()));
    return overlaps(root, root);
  }

  /// What no plane explains of each column of heights, in units that make it independent standard normals.
  [[nodiscard]] Matrix innovations(const Matrix& heights) const {
    eigen_assert(heights.rows() == points_.cols());
    Matrix whitened = solve_lower(kernel_, heights);
    whitened -= product(planes_, overlaps(planes_, whitened));
    return whitened;
  }

  /// Restricted, (2.45), and at the likeliest scale of the function.
  [[nodiscard]] double negative_log_likelihood(const Eigen::VectorXd& heights) const {
    double sum = freedom() / 2 * std::log(squared_lengths(innovations(heights))[0] + tiny);
    for (const Matrix* factor : {&kernel_, &trend_}) {
      for (Eigen::Index j = 0; j < factor->rows(); ++j) sum += std::log((*factor)(j, j));
    }
    return sum;
  }

 private:
  static constexpr KrigingConstants k{};

  void factor_kernel(const Prior& prior) {
    Matrix covariance = product(rows_, points_);
    kernel_ = Matrix::Zero(covariance.rows(), covariance.rows());
    for (Eigen::Index j = 0; j < covariance.cols(); ++j) {
      const double square = covariance(j, j);
      const double rough = prior.roughness * square;
      for (double& d : covariance.col(j).tail(covariance.rows() - j))
        d *= d * (1 + prior.roughness * d * (1 + prior.roughness * d));
      kernels::add_multiple(j, isotropic_terms_.size(), isotropic_terms_[j], isotropic_terms_.data(),
                            &covariance(0, j));
      covariance(j, j) += k.nugget * covariance(j, j) + prior.noise * prior.noise +
                          k.remainder * square * square * rough * rough * rough;
    }
    if (covariance.size() == 0 || kernels::cholesky(covariance, kernel_)) return;
    kernel_.setZero();
    for (Eigen::Index j = 0; j < covariance.cols(); ++j) kernel_(j, j) = std::sqrt(covariance(j, j));
  }

  /// Generalized least squares by QR, since the points' weights span many decades. The prior adds a row for
  /// each slope.
  void factor_trend(const Prior& prior) {
    const Eigen::Index n = points_.rows();
    const Eigen::Index count = points_.cols();
    const Matrix whitened = solve_lower(kernel_, rows_);
    Matrix q(count + n, n);
    trend_ = Matrix::Zero(n, n);
    for (Eigen::Index j = 0; j < n; ++j) {
      Eigen::VectorXd v = Eigen::VectorXd::Zero(count + n);
      std::copy_n(whitened.data() + j * count, count, v.data());
      v[count + j] = 1 / prior.slope;
      for (Eigen::Index i = 0; const double coordinate : take_span(q, j, v)) trend_(j, i++) = coordinate;
      trend_(j, j) = v.norm();
      q.col(j) = v / trend_(j, j);
    }
    planes_ = q.topRows(count);
  }

  /// Of a function's quadratic part at s with its height at each point.
  [[nodiscard]] Eigen::VectorXd curvature_covariances(const Eigen::VectorXd& s) const {
    Eigen::VectorXd squares = product(rows_, s);
    for (double& entry : squares) entry *= entry;
    return squares + k.beta * s.squaredNorm() * isotropic_terms_;
  }

  /// Of the kernel's term at each point, in the function with these heights.
  [[nodiscard]] Matrix coefficients(const Matrix& heights) const {
    return solve_transposed(kernel_, innovations(heights));
  }

  /// Each point times twice its factor.
  [[nodiscard]] Matrix doubled(const Eigen::VectorXd& factors) const {
    Matrix result = points_;
    for (Eigen::Index j = 0; j < result.cols(); ++j) result.col(j) *= 2 * factors[j];
    return result;
  }

  Matrix points_;
  Matrix rows_;
  Eigen::VectorXd isotropic_terms_;  // β·‖s‖² at each point.
  Matrix kernel_;                    // The Cholesky factor L of the points' covariance.
  Matrix planes_;  // L⁻¹·rows = planes·trendᵀ, with orthonormal columns and a lower triangle.
  Matrix trend_;
};

}  // namespace evenstep::detail
