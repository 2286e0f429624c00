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
class SlowCma {
 public:
  using Vector = Eigen::VectorXd;
  using Matrix = Eigen::MatrixXd;

  Vector m;
  double sigma;
  Matrix c;
  int stalls = 0;  ///< The generations in which h_σ was 0.

  /// The factor of C is renewed every `lag` generations.
  SlowCma(const Vector& start, double step, int lambda, int lag)
      : m(start),
        sigma(step),
        c(Matrix::Identity(m.size(), m.size())),
        n_(static_cast<double>(m.size())),
        mu_(lambda / 2),
        lag_(lag),
        w_(lambda),
        a_(c),
        p_sigma_(Vector::Zero(m.size())),
        p_c_(p_sigma_) {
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

    const double alpha_mu = 1 + c_1_ / c_mu_;                          // (50)
    const double alpha_mu_eff = 1 + 2 * mu_eff_minus / (mu_eff_ + 2);  // (51)
    const double alpha_posdef = (1 - c_1_ - c_mu_) / (n_ * c_mu_);     // (52)
    positive /= positive.sum();                                        // (53)
    negative *= std::min({alpha_mu, alpha_mu_eff, alpha_posdef}) / -negative.sum();
  }

  /// (38) to (40), from standard normal points.
  [[nodiscard]] Matrix sample(const Matrix& z) const { return (sigma * a_.lazyProduct(z)).colwise() + m; }

  void update(const Matrix& x, const Vector& values) {
    std::vector<int> order(static_cast<std::size_t>(x.cols()));
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int i, int j) { return values[i] < values[j]; });
    Matrix y(x.rows(), x.cols());
    for (Eigen::Index rank = 0; const int i : order) y.col(rank++) = (x.col(i) - m) / sigma;
    ++g_;

    Vector y_w = Vector::Zero(m.size());
    for (int i = 0; i < mu_; ++i) y_w += w_[i] * y.col(i);  // (41)
    m += sigma * y_w;                                       // (42)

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
    c = (1 + c_1_ * delta - c_1_ - c_mu_ * w_.sum()) * c + c_1_ * outer(p_c_);                 // (47)
    for (int i = 0; i < w_.size(); ++i) c += c_mu_ * w_circle[i] * outer(y.col(i));

    if (g_ % lag_ == 0) a_ = c.llt().matrixL();
  }

 private:
  static double square(double x) { return x * x; }
  static Matrix outer(const Vector& v) { return v * v.transpose(); }
  [[nodiscard]] Vector whiten(const Vector& y) const { return a_.triangularView<Eigen::Lower>().solve(y); }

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
  Matrix a_;
  Vector p_sigma_;
  Vector p_c_;
};

}  // namespace support
