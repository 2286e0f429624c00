#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string_view>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/kernels.hpp>
#include <evenstep/optimizers/cma/constants.hpp>
#include <evenstep/optimizers/cma/covariance_update.hpp>
#include <evenstep/optimizers/cma/steps.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The transformation of LM-MA-ES (Loshchilov, Glasmachers and Beyer 2017, algorithm 1). It keeps
/// m = 4 + ⌊3 ln n⌋ paths of the selected z, each with a longer memory than the one before, and stretches a
/// step along each in turn:  d ← (1 − c_j)·d + c_j·m_j·(m_jᵀd).
template <Real ScalarType>
class LowRankCovariance {
 public:
  using Scalar = ScalarType;
  using Vector = Eigen::VectorX<Scalar>;
  using Matrix = MatrixOf<Scalar>;
  static constexpr std::string_view name = "LimitedMemoryCma";
  static constexpr int fixed_dimension = Eigen::Dynamic;

  /// The paper's c_σ = 2λ/n is meant for large n. Where it would pass 1/4, the usual one takes over.
  static CmaConstants constants(Eigen::Index n, Eigen::Index lambda, Eigen::Index mu, bool active,
                                CmaRates /*rates*/) {
    CmaConstants k(n, lambda, mu, active, 0);
    const double c_sigma = std::min(most_c_sigma, 2 * static_cast<double>(lambda) / static_cast<double>(n));
    k.c_sigma = std::max(k.c_sigma, c_sigma);
    return k;
  }

  static Eigen::Index lag(Eigen::Index /*n*/, const CmaConstants& /*constants*/) { return 1; }

  LowRankCovariance(Eigen::Index n, const CmaConstants& k)
      : paths_(Matrix::Zero(n, default_population(n))),
        scales_(Vector::Ones(n)),
        keeps_(paths_.cols()),
        gains_(paths_.cols()),
        stretches_(paths_.cols()),
        gram_(Matrix::Zero(paths_.cols(), paths_.cols())),
        overlaps_(paths_.cols(), k.lambda) {
    const auto size = static_cast<double>(std::max(n, 2 * k.lambda));
    for (Eigen::Index j = 0; j < paths_.cols(); ++j) {
      const double c_c = static_cast<double>(k.lambda) / (std::pow(memory_ratio, j) * size);
      const double c_d = 1 / (std::pow(stretch_ratio, j) * size);
      keeps_[j] = static_cast<Scalar>(1 - c_c);
      gains_[j] = static_cast<Scalar>(std::sqrt(c_c * (2 - c_c)));
      stretches_[j] = static_cast<Scalar>(c_d / (1 - c_d));
      shrink_ *= static_cast<Scalar>(1 - c_d);
    }
  }

  /// All m stretches in two products. Without the factors 1 − c_j, d = z + Σ t_j·m_j, where
  /// t_j = c_j/(1 − c_j) · (m_jᵀz + Σ_{i<j} m_jᵀm_i·t_i).
  void transform(Steps<Scalar, Eigen::Dynamic>& steps, Eigen::Index first, Eigen::Index count) {
    const Eigen::Index n = paths_.rows();
    const Eigen::Index m = paths_.cols();
    const Scalar* const z = &steps.z(0, first);
    Scalar* const y = &steps.y(0, first);
    overlaps_.resize(m, count);
    kernels::multiply_transposed(m, n, count, paths_.data(), z, overlaps_.data());
    for (Eigen::Index k = 0; k < count; ++k) {
      Scalar* const t = &overlaps_(0, k);
      for (Eigen::Index j = 0; j < m; ++j)
        kernels::add_multiple(j + 1, m, t[j] *= stretches_[j], &gram_(0, j), t);
    }
    std::copy_n(z, n * count, y);
    kernels::add_product(n, m, count, paths_.data(), overlaps_.data(), m, y);
    for (Eigen::Index k = 0; k < count; ++k) steps.y.col(first + k).array() *= shrink_ * scales_.array();
  }

  void learn(const Steps<Scalar, Eigen::Dynamic>& steps,
             const CovarianceUpdate<Scalar, Eigen::Dynamic>& /*update*/) {
    for (Eigen::Index j = 0; j < paths_.cols(); ++j) {
      paths_.col(j) = keeps_[j] * paths_.col(j) + (gains_[j] * steps.mean_gain) * steps.mean_z;
    }
    kernels::multiply_transposed(paths_.cols(), paths_.rows(), paths_.cols(), paths_.data(), paths_.data(),
                                 gram_.data());
  }

  /// The stretches reach few directions, so they are left out of the deviation of each variable.
  void deviations(Vector& out) const { out = scales_; }
  void scale_axes(const Vector& factors) { scales_.array() *= factors.array(); }
  [[nodiscard]] static bool degenerate() { return false; }
  [[nodiscard]] static double axis_ratio() { return not_a_number; }

  void state(Archive& archive) { archive(paths_, scales_, gram_); }

 private:
  static constexpr double most_c_sigma = 0.25;
  /// From one path to the next, the paper's c_c and c_d fall by these factors.
  static constexpr double memory_ratio = 4;
  static constexpr double stretch_ratio = 1.5;

  Matrix paths_;
  Vector scales_;  // Only the limits on the spread change these.
  Vector keeps_;
  Vector gains_;
  Vector stretches_;
  Scalar shrink_ = 1;
  Matrix gram_;
  Matrix overlaps_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
