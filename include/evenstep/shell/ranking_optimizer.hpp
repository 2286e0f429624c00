#pragma once

#include <Eigen/Core>
#include <concepts>
#include <functional>
#include <memory>

#include <evenstep/shell/any_algorithm.hpp>
#include <evenstep/shell/any_optimizer.hpp>

namespace evenstep::detail {

/// The optimizer of any algorithm that sees only the order of values.
class RankingOptimizer : public AnyOptimizer {
 protected:
  using Maker = std::function<std::unique_ptr<AnyAlgorithm>(const Space&)>;

  RankingOptimizer(const Domain& domain, const Traits& traits, double equality_tolerance, const Maker& make);

  [[nodiscard]] const AnyAlgorithm& any_algorithm() const;

  // From the algorithm's Space to the user's units; see Mapping.
  [[nodiscard]] double unit() const;
  [[nodiscard]] Eigen::VectorXd mean_in_domain(const Eigen::VectorXd& mean) const;
  [[nodiscard]] Matrix points_in_domain(const Matrix& proposals) const;
  [[nodiscard]] Matrix covariance_in_domain(const Matrix& covariance) const;
  [[nodiscard]] Eigen::VectorXd deviations_in_domain(const Eigen::VectorXd& deviations) const;
};

/// The option of that name, also where it is among those of an inner optimizer.
template <std::copyable Options>
double equality_tolerance_of(const Options& options) {
  if constexpr (requires { options.optimizer; }) {
    return equality_tolerance_of(options.optimizer);
  } else if constexpr (requires { options.equality_tolerance; }) {
    return options.equality_tolerance;
  } else {
    return usual_equality_tolerance;
  }
}

/// The base of the public class of algorithm A.
template <RankingAlgorithm A>
class OptimizerOf : public RankingOptimizer {
 public:
  using Algorithm = A;
  using Options = typename A::Options;

  explicit OptimizerOf(const Domain& domain, const Options& options = {});

 protected:
  [[nodiscard]] const A& algorithm() const {
    return static_cast<const AlgorithmHolder<A>&>(any_algorithm()).algorithm();
  }
};

// This alone instantiates the algorithm. It is not inline, so that `extern template` can leave that to
// another file.
template <RankingAlgorithm A>
OptimizerOf<A>::OptimizerOf(const Domain& domain, const Options& options)
    : RankingOptimizer(domain, A::traits, equality_tolerance_of(options),
                       [options](const Space& space) -> std::unique_ptr<AnyAlgorithm> {
                         return std::make_unique<AlgorithmHolder<A>>(space, options);
                       }) {}

}  // namespace evenstep::detail

#ifndef EVENSTEP_COMPILED
#include <evenstep/shell/ranking_optimizer_inl.hpp>
#endif
