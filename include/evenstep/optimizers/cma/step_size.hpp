#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/cma/constants.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Cumulative step-size adaptation: steps that add up to a longer path than chance would give were too short.
template <Real Scalar, int Dim>
class CumulativeStepSize {
 public:
  using Vector = Eigen::Matrix<Scalar, Dim, 1>;
  /// Of ln σ in one generation.
  static constexpr double most_change = 1;

  CumulativeStepSize(Eigen::Index dimension, const CmaConstants& k, bool corrects_bias)
      : p_sigma_(Vector::Zero(dimension)), corrects_bias_(corrects_bias) {
    if (corrects_bias) mean_path_.setZero(dimension);
    const auto n = static_cast<double>(dimension);
    chi_ = std::sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
    stall_length_ = (1.4 + 2 / (n + 1)) * chi_;  // The tutorial's threshold for h_σ.
    tune(k);
  }

  void tune(const CmaConstants& k) {
    keep_ = 1 - k.c_sigma;
    gain_ = std::sqrt(k.c_sigma * (2 - k.c_sigma) * k.mu_eff);
    rate_ = k.c_sigma / k.d_sigma;
    selection_variance_ = 1 / k.mu_eff - 1 / static_cast<double>(k.lambda);
  }

  /// (43) and (44). Takes the parents' mean z and the whole generation's z; returns the change of ln σ.
  template <Dense Generation>
  double adapt(const Vector& mean_z, const Generation& z) {
    p_sigma_ = static_cast<Scalar>(keep_) * p_sigma_ + static_cast<Scalar>(gain_) * mean_z;
    length_ = std::sqrt(static_cast<double>(p_sigma_.squaredNorm()));
    filled_ = 1 - keep_ * keep_ * (1 - filled_);
    return std::min(most_change, length_ * (rate_ / (corrects_bias_ ? chance_length(z) : chi_)) - rate_);
  }

  [[nodiscard]] const Vector& p_sigma() const { return p_sigma_; }

  /// h_σ. False while the step size grows fast: the covariance should not stretch along with it.
  [[nodiscard]] bool h_sigma() const { return length_ * length_ < stall_length_ * stall_length_ * filled_; }

  /// The change of ln σ that gets a search off a plateau.
  [[nodiscard]] double escape() const { return plateau_change + rate_; }

  void forget() {
    p_sigma_.setZero();
    mean_path_.setZero();
    filled_ = variance_ = 0;
  }

  void state(Archive& archive) {
    archive.expect("bias_correction", corrects_bias_);
    archive(p_sigma_, filled_, mean_path_, variance_);
  }

 private:
  /// On a plateau. Larger finds its edge sooner, and overshoots it further.
  static constexpr double plateau_change = 0.2;
  /// Keeps the chance length above 0 where all points coincide.
  static constexpr double least_squares = 1e-12;

  /// The length that the path would have if parents were picked at random from the very points that were
  /// drawn. Evenly spread points cancel more than independent ones do, so it is shorter than χ.
  template <Dense Generation>
  double chance_length(const Generation& z) {
    const auto count = static_cast<double>(z.cols());
    double scatter = 0;
    for (Eigen::Index i = 0; i < z.rows(); ++i) {
      const auto mean = static_cast<double>(z.row(i).mean());
      mean_path_[i] = keep_ * mean_path_[i] + gain_ * mean;
      scatter += static_cast<double>(z.row(i).squaredNorm()) - count * mean * mean;
    }
    variance_ = keep_ * keep_ * variance_ + gain_ * gain_ * selection_variance_ * scatter / (count - 1);
    const double squares = std::max(mean_path_.squaredNorm() + variance_, least_squares);
    return chi_ * std::sqrt(squares / (static_cast<double>(z.rows()) * filled_));
  }

  Vector p_sigma_;
  double length_ = 0;
  double filled_ = 0;  // The share of its final variance that the path has reached.
  double chi_ = 0;     // The mean length of a standard normal point.
  double stall_length_ = 0;
  double keep_ = 0;
  double gain_ = 0;
  double rate_ = 0;
  bool corrects_bias_;
  Eigen::VectorXd mean_path_;
  double variance_ = 0;
  double selection_variance_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
