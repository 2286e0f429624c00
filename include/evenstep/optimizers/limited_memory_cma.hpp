#pragma once

#include <evenstep/optimizers/cma/gaussian_optimizer.hpp>
#include <evenstep/optimizers/cma/low_rank_covariance.hpp>
#include <evenstep/samplers/sobol.hpp>

namespace evenstep {

/// LM-MA-ES (Loshchilov, Glasmachers and Beyer 2017). It learns a few long directions, however they are
/// turned, in O(n log n) time for each evaluation and O(n log n) memory.
template <Sampler S = Sobol, detail::Real Scalar = double>
class LimitedMemoryCma : public detail::GaussianOptimizer<S, detail::LowRankCovariance<Scalar>> {
 public:
  explicit LimitedMemoryCma(const Domain& domain, const CmaOptions<S>& options = {})
      : LimitedMemoryCma::GaussianOptimizer(domain, options) {}
};

}  // namespace evenstep
