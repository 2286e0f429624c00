#pragma once

#include <Eigen/Core>
#include <functional>

#include <evenstep/core/linkage.hpp>
#include <evenstep/fit/error_analysis.hpp>
#include <evenstep/fit/uncertainty.hpp>

namespace evenstep::detail {

EVENSTEP_INLINE Uncertainty
analyse_errors(const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& residuals, const Domain& domain,
               const VectorArgument& x) {
  return ErrorAnalysis(residuals, domain, x).run();
}

}  // namespace evenstep::detail
