#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

inline Eigen::Index default_population(Eigen::Index dimension) {
  return 4 + static_cast<Eigen::Index>(3 * std::log(static_cast<double>(dimension)));
}

/// Whose learning rates a full covariance has.
enum class CmaRates : std::uint8_t { textbook, fast, fast_for_pairs };

/// The fast rates, as factors on those of Akimoto and Hansen (2020). docs/optimizers/cma.md has what they
/// gain.
struct RateFactors {
  /// Larger learns a long axis sooner. It also lets C do σ's work, which stalls on asymmetric functions.
  double c_1;
  /// Larger learns short axes sooner, and leaves more noise in C, which the sphere pays for.
  double c_mu;
  /// Larger shortens the path, which makes a large c_1 safer and a long axis harder to see.
  double c_c;
  /// On the tutorial's. Smaller wins back on the sphere what the noise costs, and searches less widely.
  double d_sigma;
  /// Those of diagonal decoding. Larger learns scales sooner, and costs more on turned valleys.
  double c_1_d;
  double c_mu_d;
};

/// Sobol, Halton, pseudo-random and orthogonal points do best at about the same rates.
inline constexpr RateFactors fast_factors{
    .c_1 = 1.5, .c_mu = 2.25, .c_c = 3, .d_sigma = 0.9, .c_1_d = 0.5, .c_mu_d = 1};
/// With mirrored pairs and pairwise selection, C bears rates that are a third higher.
inline constexpr RateFactors pair_factors{
    .c_1 = 2, .c_mu = 3, .c_c = 3, .d_sigma = 0.9, .c_1_d = 0.5, .c_mu_d = 1};

/// With fewer variables the fast rates save about a tenth of the evaluations, and cost a quarter more time.
inline constexpr Eigen::Index least_fast_dimension = 4;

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
  double c_1_d = 0;  ///< The rates of diagonal decoding, or 0 where there is none.
  double c_mu_d = 0;
  double textbook_rate =
      0;  ///< c_1 + c_μ without the fast rates, which sets how often the factor is renewed.

  /// The two ends between which `share_rates` moves the four rates above.
  struct Rates {
    double c_1 = 0;
    double c_mu = 0;
    double c_1_d = 0;
    double c_mu_d = 0;
  };
  Rates slow;
  Rates fast;

  CmaConstants(Eigen::Index dimension, Eigen::Index population, Eigen::Index parents, bool active,
               double speedup, CmaRates rates = CmaRates::textbook)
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
    textbook_rate = std::min(c_1 + c_mu, 1.0);
    slow = {c_1, std::min(c_mu, 1 - c_1)};
    if (rates != CmaRates::textbook && active && mu > 1 && dimension >= least_fast_dimension) {
      use_fast_rates(dimension, rates == CmaRates::fast_for_pairs ? pair_factors : fast_factors);
    }
    d_sigma += c_sigma;
    c_1 = std::min(c_1 * speedup, 0.5);
    c_mu = std::min(c_mu * speedup, 1 - c_1);
    fast = {c_1, c_mu, c_1_d, c_mu_d};
    scale_negative_weights(n, active);
    weight_sum = weights.sum();
  }

  /// Scales the part of d_σ that does not come from c_σ.
  void damp(double factor) { d_sigma += (factor - 1) * (d_sigma - c_sigma); }

  [[nodiscard]] bool decodes() const { return fast.c_mu_d > 0; }

  void share_rates(double share) {
    c_1 = slow.c_1 + share * (fast.c_1 - slow.c_1);
    c_mu = slow.c_mu + share * (fast.c_mu - slow.c_mu);
    c_1_d = share * fast.c_1_d;
    c_mu_d = share * fast.c_mu_d;
  }

  /// Holds c_μ times the sum of the negative weights to at most this size.
  void limit_negative_rate(double most) {
    auto negative = weights.tail(lambda - mu);
    const double rate = -c_mu * negative.sum();
    if (rate > most) negative *= most / rate;
    weight_sum = weights.sum();
  }

 private:
  /// A large population is there for many minima, where a C that learns fast settles too soon; a small one
  /// gives C more noise. So the rates fade into the tutorial's on both sides of the default population.
  void use_fast_rates(Eigen::Index dimension, const RateFactors& factor) {
    const auto n = static_cast<double>(dimension);
    const auto size = static_cast<double>(lambda);
    const auto usual = static_cast<double>(default_population(dimension));
    const double share = std::min(size / usual, usual / size);

    // The paper's c_1, for a matrix with m parameters.
    const double power = std::pow(n + 1, 0.75);
    const auto rank_one = [&](double m) { return 1 / (2 * (m / n + 1) * power + mu_eff / 2); };
    const double full = rank_one(n * (n + 1) / 2);
    const double mu_prime = mu_eff + 1 / mu_eff - 2 + size / (2 * size + 10);

    c_1 += share * (factor.c_1 * full - c_1);
    c_mu += share * (factor.c_mu * mu_prime * full - c_mu);
    c_c += share * (std::min(1.0, factor.c_c * std::sqrt(mu_eff * full) / 2) - c_c);
    d_sigma += share * (factor.d_sigma * d_sigma - d_sigma);
    c_1_d = share * factor.c_1_d * rank_one(n);
    c_mu_d = share * factor.c_mu_d * mu_prime * rank_one(n);
  }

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
