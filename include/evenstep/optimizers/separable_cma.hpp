#pragma once

#include <Eigen/Core>

#include <evenstep/optimizers/cma/diagonal_covariance.hpp>
#include <evenstep/optimizers/cma/gaussian_optimizer.hpp>
#include <evenstep/samplers/sobol.hpp>

namespace evenstep {

/// CMA-ES with a diagonal covariance (Ros and Hansen 2008). It learns the scale of each variable, but not how
/// variables depend on each other, in O(n) time for each evaluation.
template <Sampler S = Sobol, detail::Real Scalar = double>
class SeparableCma : public detail::GaussianOptimizer<S, detail::DiagonalCovariance<Scalar>> {
 public:
  explicit SeparableCma(const Domain& domain, const CmaOptions<S>& options = {})
      : SeparableCma::GaussianOptimizer(domain, options) {}

  /// The standard deviation of each variable, in the user's units.
  [[nodiscard]] Eigen::VectorXd deviations() const {
    Eigen::VectorX<Scalar> axes;
    this->algorithm().covariance().deviations(axes);
    return this->deviations_in_domain(this->algorithm().sigma() * axes.template cast<double>());
  }
};

}  // namespace evenstep
