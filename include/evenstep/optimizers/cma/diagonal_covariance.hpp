#pragma once

#include <Eigen/Core>
#include <string_view>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/cma/constants.hpp>
#include <evenstep/optimizers/cma/covariance_update.hpp>
#include <evenstep/optimizers/cma/steps.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A diagonal covariance (Ros and Hansen 2008). It has n parameters rather than n²/2, so it may learn faster.
template <Real ScalarType>
class DiagonalCovariance {
 public:
  using Scalar = ScalarType;
  using Vector = Eigen::VectorX<Scalar>;
  static constexpr std::string_view name = "SeparableCma";
  static constexpr int fixed_dimension = Eigen::Dynamic;

  static CmaConstants constants(Eigen::Index n, Eigen::Index lambda, Eigen::Index mu, bool active,
                                CmaRates /*rates*/) {
    return {n, lambda, mu, active, (static_cast<double>(n) + 2) / 3};
  }

  static Eigen::Index lag(Eigen::Index /*n*/, const CmaConstants& /*constants*/) { return 1; }

  DiagonalCovariance(Eigen::Index n, const CmaConstants& /*constants*/)
      : deviations_(Vector::Ones(n)), change_(n) {}

  void transform(Steps<Scalar, Eigen::Dynamic>& steps, Eigen::Index first, Eigen::Index count) const {
    steps.y.middleCols(first, count).noalias() = deviations_.asDiagonal() * steps.z.middleCols(first, count);
  }

  /// The same and its inverse, for a single step.
  [[nodiscard]] Vector transformed(const Vector& z) const { return z.cwiseProduct(deviations_); }
  [[nodiscard]] Vector whitened(const Vector& y) const { return y.cwiseQuotient(deviations_); }

  /// The diagonal of (47), as a relative change. It goes through an exponential, which keeps each variance
  /// positive whatever the negative weights are (Akimoto and Hansen 2020).
  void learn(const Steps<Scalar, Eigen::Dynamic>& steps, CovarianceUpdate<Scalar, Eigen::Dynamic>& update) {
    update.normalize_negative_weights(steps);
    const Eigen::Index path = steps.z.cols();
    change_ = update.weights[path] * steps.y.col(path).cwiseQuotient(deviations_).cwiseAbs2();
    for (Eigen::Index k = 0; k < path; ++k) change_ += update.weights[k] * steps.z.col(k).cwiseAbs2();
    deviations_.array() *= ((change_.array() + (update.decay - 1)).min(1).max(-1) / 2).exp();
  }

  void deviations(Vector& out) const { out = deviations_; }
  void scale_axes(const Vector& factors) { deviations_.array() *= factors.array(); }
  [[nodiscard]] static bool degenerate() { return false; }
  [[nodiscard]] double axis_ratio() const {
    return static_cast<double>(deviations_.maxCoeff() / deviations_.minCoeff());
  }

  void state(Archive& archive) { archive(deviations_); }

 private:
  Vector deviations_;
  Vector change_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
