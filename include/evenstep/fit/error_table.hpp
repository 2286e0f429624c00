#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <iomanip>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/core/limits.hpp>
#include <evenstep/core/names.hpp>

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
inline std::ostream& operator<<(std::ostream& out, const Uncertainty& u) {
  const auto width = static_cast<int>(out.precision() < 6 ? 16 : out.precision() + 10);
  const std::ios::fmtflags flags = out.flags();
  detail::Names labels{"parameter"};
  for (std::size_t i = 0; i < u.estimates.size(); ++i)
    labels.push_back(i < u.names.size() ? u.names[i] : detail::text("x_", i));
  labels = detail::padded(labels, 12);
  out << std::left << labels.front() << std::setw(width) << "value" << std::setw(width) << "standard error"
      << "95% interval\n";
  for (Eigen::Index i = 0; const Estimate estimate : u.estimates) {
    out << labels[static_cast<std::size_t>(i) + 1] << std::setw(width) << u.x[i];
    if (estimate == Estimate::determined) {
      out << std::setw(width) << u.standard_errors[i] << u.lower[i] << " to " << u.upper[i] << '\n';
    } else {
      out << describe(estimate) << '\n';
    }
    ++i;
  }
  out.flags(flags);
  out << "residual deviation " << u.residual_deviation << ", with " << u.degrees_of_freedom
      << " degrees of freedom\n";
  if (!u.at_minimum) out << "Not at a minimum: the fit can still improve, so these numbers do not hold.\n";
  if (u.rough) out << "The residuals are too rough to differentiate, so these errors may be far too small.\n";
  return out;
}

}  // namespace evenstep
