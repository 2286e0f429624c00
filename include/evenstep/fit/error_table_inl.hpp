#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <iomanip>
#include <ostream>

#include <evenstep/core/linkage.hpp>
#include <evenstep/core/names.hpp>
#include <evenstep/fit/error_table.hpp>

namespace evenstep {

EVENSTEP_INLINE std::ostream& operator<<(std::ostream& out, const Uncertainty& u) {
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
