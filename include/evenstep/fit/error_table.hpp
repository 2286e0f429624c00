#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/core/limits.hpp>

namespace evenstep {

/// What the data say of a parameter. Only one that is `determined` has numbers.
enum class Estimate {
  determined,
  /// The residuals do not change with it, or other parameters can make up for any change.
  undetermined,
  /// The errors of the others are those with this one held there.
  on_bound,
  /// By its bounds, or as an integer. It is held too.
  fixed,
};

constexpr std::string_view describe(Estimate estimate) {
  switch (estimate) {
    case Estimate::determined:
      return "determined";
    case Estimate::undetermined:
      return "not determined by the data";
    case Estimate::on_bound:
      return "on a bound";
    default:
      return "held fixed";
  }
}

/// The errors of a fit's parameters. All entries that belong to one that is not `determined` are NaN.
struct Uncertainty {
  Eigen::VectorXd x{};
  std::vector<Estimate> estimates{};
  Eigen::VectorXd standard_errors{};
  Eigen::MatrixXd covariance{};
  Eigen::MatrixXd correlations{};
  /// The 95% intervals, from Student's t, cut to the bounds. That of a logarithmic parameter is symmetric in
  /// its logarithm.
  Eigen::VectorXd lower{};
  Eigen::VectorXd upper{};
  /// The residuals, less the combinations of parameters that they determine.
  Eigen::Index degrees_of_freedom = 0;
  /// The root of the sum of squares over the degrees of freedom: the estimate of a measurement's error.
  double residual_deviation = detail::not_a_number;
  /// False if a step from x would still fit clearly better. The numbers are then not those of the best fit.
  bool at_minimum = false;
  /// True if noise, rounding or failures spoil a derivative. The errors may then be far too small.
  bool rough = false;
  /// The calls of the function that this took.
  std::int64_t evaluations = 0;
  /// Those of `Domain::with_names`; empty if there are none.
  std::vector<std::string> names{};
};

/// Prints a table, with the stream's precision.
std::ostream& operator<<(std::ostream& out, const Uncertainty& u);

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/fit/error_table_inl.hpp>
#endif
