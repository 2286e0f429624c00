#pragma once

#include <Eigen/Core>
#include <functional>

#include <evenstep/core/domain.hpp>
#include <evenstep/fit/error_table.hpp>
#include <evenstep/fit/least_squares.hpp>

namespace evenstep {
namespace detail {

Uncertainty analyse_errors(const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& residuals,
                           const Domain& domain, const VectorArgument& x);

}  // namespace detail

/// The errors of the parameters x that fit best. It takes the residuals to be independent, with one variance,
/// and the model to be nearly linear within the intervals. It calls `residuals` about 4n + 1 times, within
/// the domain.
template <Residuals R>
Uncertainty uncertainty(R&& residuals, const Domain& domain, const VectorArgument& x) {
  const auto function = [&](const Eigen::VectorXd& at) -> Eigen::VectorXd {
    return detail::residuals_at(residuals, at);
  };
  return detail::analyse_errors(function, domain, x);
}

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/fit/uncertainty_inl.hpp>
#endif
