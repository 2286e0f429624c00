#pragma once

#include <Eigen/Core>

#include <evenstep/optimizers/cma/strategy.hpp>
#include <evenstep/shell/ranking_optimizer.hpp>

namespace evenstep::detail {

/// What Cma, SeparableCma and LimitedMemoryCma show of their distribution, in the user's units.
template <Sampler S, Covariance C>
class GaussianOptimizer : public OptimizerOf<CmaStrategy<S, C>> {
 public:
  [[nodiscard]] Eigen::VectorXd mean() const { return this->mean_in_domain(this->algorithm().mean()); }
  /// The step size. It starts as the largest of the domain's steps.
  [[nodiscard]] double sigma() const { return this->algorithm().sigma() * this->unit(); }

 protected:
  using OptimizerOf<CmaStrategy<S, C>>::OptimizerOf;
};

}  // namespace evenstep::detail
