#pragma once

#include <Eigen/Core>

#include <evenstep/optimizers/cma/full_covariance.hpp>
#include <evenstep/optimizers/cma/gaussian_optimizer.hpp>
#include <evenstep/samplers/sobol.hpp>

namespace evenstep {

/// Active CMA-ES with a full covariance (Hansen 2016), faster learning rates and diagonal decoding (Akimoto
/// and Hansen 2020). Its Sobol points are those of the DCMA of Teytaud (2008). `Scalar` is the type of its
/// matrices; `Dim` fixes the number of variables at compile time.
template <Sampler S = Sobol, detail::Real Scalar = double, int Dim = Eigen::Dynamic>
class Cma : public detail::GaussianOptimizer<S, detail::FullCovariance<Scalar, Dim>> {
 public:
  explicit Cma(const Domain& domain, const CmaOptions<S>& options = {})
      : Cma::GaussianOptimizer(domain, options) {}

  /// Away from the bounds, points are drawn from N(mean, sigma²·covariance), in the user's units.
  [[nodiscard]] Eigen::MatrixXd covariance() const {
    return this->covariance_in_domain(this->algorithm().covariance().matrix());
  }
};

}  // namespace evenstep
