#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

inline Eigen::Index default_population(Eigen::Index dimension) {
  return 4 + static_cast<Eigen::Index>(3 * std::log(static_cast<double>(dimension)));
}

/// The constants of CMA-ES. Equation numbers are those of Hansen, "The CMA Evolution Strategy: A Tutorial"
/// (2016). `speedup` multiplies the learning rates, for a covariance that has fewer parameters than a full
/// one.
struct CmaConstants {
  Eigen::Index lambda;
  Eigen::Index mu;
  Eigen::VectorXd weights;  ///< By rank: mu positive ones that sum to 1, then negative ones or zeros.
  double weight_sum = 0;
  double mu_eff = 0;
  double c_sigma = 0;
  double d_sigma = 0;
  double c_c = 0;
  double c_1 = 0;
  double c_mu = 0;

  CmaConstants(Eigen::Index dimension, Eigen::Index population, Eigen::Index parents, bool active,
               double speedup)
      : lambda(population), mu(parents), weights(population) {
    const auto n = static_cast<double>(dimension);
    const auto size = static_cast<double>(lambda);
    const bool early = !active && mu > 1;
    // (49), with the zero between the last parent and the next point, wherever the user has put that.
    const double zero =
        mu == lambda / 2 && active ? (size + 1) / 2 : static_cast<double>(mu) + (early ? 1 : 0.5);
    for (Eigen::Index i = 0; i < lambda; ++i) weights[i] = std::log(zero / static_cast<double>(i + 1));
    weights.head(mu) /= weights.head(mu).sum();
    mu_eff = 1 / weights.head(mu).squaredNorm();

    c_sigma = (mu_eff + 2) / (n + mu_eff + 5);                               // (55)
    d_sigma = 1 + 2 * std::max(0.0, std::sqrt((mu_eff - 1) / (n + 1)) - 1);  // (55), less c_sigma
    c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n);                       // (56)
    c_1 = std::min(2.0, size / 3) / ((n + 1.3) * (n + 1.3) + mu_eff);        // (57), with Brockhoff's cap
    c_mu =
        2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) * (n + 2) + mu_eff);  // (58), with pycma's offset of 1/4
    if (mu == 1) use_brockhoff_2010(n);
    if (early) use_hansen_kern_2004(n);
    d_sigma += c_sigma;
    c_1 = std::min(c_1 * speedup, 0.5);
    c_mu = std::min(c_mu * speedup, 1 - c_1);
    scale_negative_weights(n, active);
    weight_sum = weights.sum();
  }

  /// Scales the part of d_σ that does not come from c_σ.
  void damp(double factor) { d_sigma += (factor - 1) * (d_sigma - c_sigma); }

 private:
  void use_brockhoff_2010(double n) {
    c_sigma = (mu_eff + 2) / (n + mu_eff + 3);
    d_sigma = 0.3 + 2 * mu_eff / static_cast<double>(lambda);
    c_mu = 0;
  }

  void use_hansen_kern_2004(double n) {
    const double rank_one = 2 / ((n + std::sqrt(2.0)) * (n + std::sqrt(2.0)));
    const double rank_mu = std::min(1.0, (2 * mu_eff - 1) / ((n + 2) * (n + 2) + mu_eff));
    const double c_cov = rank_one / mu_eff + (1 - 1 / mu_eff) * rank_mu;
    c_sigma = (mu_eff + 2) / (n + mu_eff + 3);
    c_c = 4 / (n + 4);
    c_1 = c_cov / mu_eff;
    c_mu = c_cov - c_1;
  }

  /// (50) to (53).
  void scale_negative_weights(double n, bool active) {
    auto negative = weights.tail(lambda - mu);
    const double sum = -negative.sum();
    if (!active || c_mu == 0 || sum <= 0) {
      negative.setZero();
      return;
    }
    const double mu_eff_minus = sum * sum / negative.squaredNorm();
    negative *=
        std::min({1 + c_1 / c_mu, 1 + 2 * mu_eff_minus / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu)}) / sum;
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
