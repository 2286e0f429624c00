#pragma once

#include <Eigen/Core>
#include <memory>

#include <evenstep/core/linkage.hpp>
#include <evenstep/shell/ranking_optimizer.hpp>
#include <evenstep/shell/ranking_shell.hpp>

namespace evenstep::detail {

inline const RankingShell& shell_of(const RankingOptimizer& optimizer) {
  return static_cast<const RankingShell&>(state_of(optimizer));
}

EVENSTEP_INLINE RankingOptimizer::RankingOptimizer(const Domain& domain, const Traits& traits,
                                                   double equality_tolerance, const Maker& make)
    : AnyOptimizer(std::make_unique<RankingShell>(domain, traits, equality_tolerance, make)) {}

EVENSTEP_INLINE const AnyAlgorithm& RankingOptimizer::any_algorithm() const {
  return shell_of(*this).algorithm();
}

EVENSTEP_INLINE double RankingOptimizer::unit() const { return shell_of(*this).mapping().unit(); }

EVENSTEP_INLINE Eigen::VectorXd RankingOptimizer::mean_in_domain(const Eigen::VectorXd& mean) const {
  return shell_of(*this).mapping().to_domain(mean);
}

EVENSTEP_INLINE Matrix RankingOptimizer::points_in_domain(const Matrix& proposals) const {
  Matrix points(domain().dimension(), proposals.cols());
  shell_of(*this).mapping().to_domain(proposals.data(), proposals.cols(), points.data());
  return points;
}

EVENSTEP_INLINE Matrix RankingOptimizer::covariance_in_domain(const Matrix& covariance) const {
  return shell_of(*this).mapping().covariance_in_domain(covariance);
}

EVENSTEP_INLINE Eigen::VectorXd RankingOptimizer::deviations_in_domain(
    const Eigen::VectorXd& deviations) const {
  return shell_of(*this).mapping().deviations_in_domain(deviations);
}

}  // namespace evenstep::detail
