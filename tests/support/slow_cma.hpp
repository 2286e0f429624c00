#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

namespace support {

/// CMA-ES as in figure 6 and table 1 of Hansen, "The CMA Evolution Strategy: A Tutorial" (2016), with its
/// equation numbers. It shares no code with the library. It departs from the tutorial where `Cma` does: the
/// Cholesky factor stands for B·D, c_μ has pycma's offset of 1/4, and σ grows by at most e in a generation.
/// Unless `textbook` is set, it adds the rates and the decoding that docs/optimizers/cma.md describes.
class SlowCma {
 public:
  using Vector = Eigen::VectorXd;
  using Matrix = Eigen::MatrixXd;

  Vector m;
  double sigma;
  Matrix c;
  Vector d;  ///< The covariance is D·C·D.
  double beta = 1;
  double share = 1;  ///< Of the fast rates.
  int stalls = 0;    ///< The generations in which h_σ was 0.

  /// The factor of C is renewed every `lag` generations.
  SlowCma(const Vector& start, double step, int lambda, int lag, bool textbook)
      : m(start),
        sigma(step),
        c(Matrix::Identity(m.size(), m.size())),
        d(Vector::Ones(m.size())),
        textbook_(textbook),
        n_(static_cast<double>(m.size())),
        mu_(lambda / 2),
        lag_(lag),
        w_(lambda),
        a_(c),
        p_sigma_(Vector::Zero(m.size())),
        p_c_(p_sigma_),
        short_axis_(d.normalized()) {
    for (int i = 0; i < lambda; ++i) w_[i] = std::log((lambda + 1) / 2.0) - std::log(i + 1);  // (49)
    auto positive = w_.head(mu_);
    auto negative = w_.tail(lambda - mu_);
    mu_eff_ = square(positive.sum()) / positive.squaredNorm();
    const double mu_eff_minus = square(negative.sum()) / negative.squaredNorm();

    c_sigma_ = (mu_eff_ + 2) / (n_ + mu_eff_ + 5);                                                    // (55)
    d_sigma_ = 1 + 2 * std::max(0.0, std::sqrt((mu_eff_ - 1) / (n_ + 1)) - 1) + c_sigma_;             // (55)
    c_c_ = (4 + mu_eff_ / n_) / (n_ + 4 + 2 * mu_eff_ / n_);                                          // (56)
    c_1_ = 2 / (square(n_ + 1.3) + mu_eff_);                                                          // (57)
    c_mu_ = std::min(1 - c_1_, 2 * (0.25 + mu_eff_ - 2 + 1 / mu_eff_) / (square(n_ + 2) + mu_eff_));  // (58)
    slow_c_1_ = c_1_;
    slow_c_mu_ = c_mu_;
    if (!textbook) use_fast_rates(lambda);

    const double alpha_mu = 1 + c_1_ / c_mu_;                          // (50)
    const double alpha_mu_eff = 1 + 2 * mu_eff_minus / (mu_eff_ + 2);  // (51)
    const double alpha_posdef = (1 - c_1_ - c_mu_) / (n_ * c_mu_);     // (52)
    positive /= positive.sum();                                        // (53)
    negative *= std::min({alpha_mu, alpha_mu_eff, alpha_posdef}) / -negative.sum();
    const double alpha_lag = (1.0 / lag - c_1_ - c_mu_) / ((std::clamp(n_, 2.0, 8.0) - 1) * c_mu_);
    if (!textbook) negative *= std::min(1.0, alpha_lag / -negative.sum());
  }

  /// (38) to (40), from standard normal points.
  [[nodiscard]] Matrix sample(const Matrix& z) const {
    return (sigma * d.asDiagonal() * Matrix(a_.lazyProduct(z))).colwise() + m;
  }

  void update(const Matrix& x, const Vector& values) {
    std::vector<int> order(static_cast<std::size_t>(x.cols()));
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int i, int j) { return values[i] < values[j]; });
    Matrix y(x.rows(), x.cols());
    for (Eigen::Index rank = 0; const int i : order) y.col(rank++) = (x.col(i) - m).cwiseQuotient(sigma * d);
    ++g_;

    Vector y_w = Vector::Zero(m.size());
    for (int i = 0; i < mu_; ++i) y_w += w_[i] * y.col(i);  // (41)
    m += sigma * d.cwiseProduct(y_w);                       // (42)

    const double chi = std::sqrt(n_) * (1 - 1 / (4 * n_) + 1 / (21 * n_ * n_));
    p_sigma_ =
        (1 - c_sigma_) * p_sigma_ + std::sqrt(c_sigma_ * (2 - c_sigma_) * mu_eff_) * whiten(y_w);  // (43)
    sigma *= std::exp(std::min(1.0, c_sigma_ / d_sigma_ * (p_sigma_.norm() / chi - 1)));           // (44)

    const double filled = 1 - std::pow(1 - c_sigma_, 2 * g_);
    const double h_sigma = p_sigma_.norm() / std::sqrt(filled) < (1.4 + 2 / (n_ + 1)) * chi ? 1 : 0;
    const double delta = (1 - h_sigma) * c_c_ * (2 - c_c_);
    if (h_sigma == 0) ++stalls;
    p_c_ = (1 - c_c_) * p_c_ + h_sigma * std::sqrt(c_c_ * (2 - c_c_) * mu_eff_) * y_w;  // (45)

    Vector w_circle = w_;
    for (int i = mu_; i < w_.size(); ++i) w_circle[i] *= n_ / whiten(y.col(i)).squaredNorm();  // (46)
    share = std::clamp((trend_ - 0.01) / 0.03, 0.0, 1.0);
    const double c_1 = std::lerp(slow_c_1_, c_1_, share);
    const double c_mu = std::lerp(slow_c_mu_, c_mu_, share);
    c = (1 + c_1 * delta - c_1 - c_mu * w_.sum()) * c + c_1 * outer(p_c_);  // (47)
    for (int i = 0; i < w_.size(); ++i) c += c_mu * w_circle[i] * outer(y.col(i));

    if (!textbook_) adapt_d(y, h_sigma);
    if (g_ % lag_ == 0) renew_factor();
  }

 private:
  void use_fast_rates(int lambda) {
    const double usual = 4 + std::floor(3 * std::log(n_));
    const double s = std::min(lambda / usual, usual / lambda);
    const auto paper_c_1 = [&](double parameters) {
      return 1 / (2 * (parameters / n_ + 1) * std::pow(n_ + 1, 0.75) + mu_eff_ / 2);
    };
    const double full = paper_c_1(n_ * (n_ + 1) / 2);
    const double mu_prime = mu_eff_ + 1 / mu_eff_ - 2 + lambda / (2.0 * lambda + 10);
    c_1_ = (1 - s) * c_1_ + s * 1.5 * full;
    c_mu_ = (1 - s) * c_mu_ + s * 2.25 * mu_prime * full;
    c_c_ = (1 - s) * c_c_ + s * std::min(1.0, 3 * std::sqrt(mu_eff_ * full) / 2);
    d_sigma_ = (1 - 0.1 * s) * (d_sigma_ - c_sigma_) + c_sigma_;
    c_1_d_ = s * 0.5 * paper_c_1(n_);
    c_mu_d_ = s * mu_prime * paper_c_1(n_);
  }

  void adapt_d(const Matrix& y, double h_sigma) {
    const Vector variances = a_.rowwise().squaredNorm();
    double g = 0;
    for (int i = 0; i < w_.size(); ++i) {
      g += w_[i] * (d.cwiseProduct(y.col(i)).squaredNorm() / d.cwiseAbs2().dot(variances) -
                    whiten(y.col(i)).squaredNorm() / n_);
    }
    trend_ += c_mu_ / 4 * ((g > 1e-12 ? 1 : -1) - trend_);
    Vector delta = h_sigma * c_1_d_ * p_sigma_.cwiseAbs2();
    for (int i = 0; i < w_.size(); ++i)
      delta += c_mu_d_ * w_[i] * y.col(i).cwiseAbs2().cwiseQuotient(variances);
    const Eigen::ArrayXd x = (share * beta * (delta.array() - delta.mean())).min(1).max(-1) / 2;
    d.array() *= 1 + x + x.square() / 2;
  }

  void renew_factor() {
    c = d.asDiagonal() * c * d.asDiagonal();
    p_c_ = d.cwiseProduct(p_c_);
    d.setOnes();
    a_ = c.llt().matrixL();

    if (g_ / lag_ % 3 != 1) return;
    const Vector scales = c.diagonal().cwiseSqrt().cwiseInverse();
    const Matrix correlation = scales.asDiagonal() * c * scales.asDiagonal();
    const Vector image = correlation.llt().solve(short_axis_);
    short_axis_ = image.normalized();
    beta = 1 / (1 + 4 * std::max(0.0, image.norm() - 4));
  }

  static double square(double x) { return x * x; }
  static Matrix outer(const Vector& v) { return v * v.transpose(); }
  [[nodiscard]] Vector whiten(const Vector& y) const { return a_.triangularView<Eigen::Lower>().solve(y); }

  bool textbook_;
  double n_;
  int mu_;
  int lag_;
  int g_ = 0;
  Vector w_;
  double mu_eff_;
  double c_sigma_;
  double d_sigma_;
  double c_c_;
  double c_1_;
  double c_mu_;
  double slow_c_1_;
  double slow_c_mu_;
  double trend_ = 0.04;
  double c_1_d_ = 0;
  double c_mu_d_ = 0;
  Matrix a_;
  Vector p_sigma_;
  Vector p_c_;
  Vector short_axis_;
};

}  // namespace support
