#pragma once

#include <cmath>
#include <cstddef>
#include <ostream>
#include <string>

#include <evenstep/core/errors.hpp>
#include <evenstep/core/linkage.hpp>
#include <evenstep/run/trace.hpp>
#include <evenstep/storage/csv_text.hpp>

namespace evenstep {

EVENSTEP_INLINE Trace::Trace(std::ostream& out) : out_(&out) {
  detail::require(out.good(), "Trace: the stream cannot be written; check the path of its file");
}

EVENSTEP_INLINE void Trace::operator()(const Iteration& iteration) {
  std::string row;
  if (!has_header_) {
    row = "format,iteration,evaluations,restarts,best_value,sigma,axis_ratio";
    for (std::size_t i = 0; i < static_cast<std::size_t>(iteration.mean.size()); ++i)
      row += ',' + detail::csv_text("mean_" +
                                    (i < iteration.names.size() ? iteration.names[i] : std::to_string(i)));
    row += '\n';
    has_header_ = true;
  }
  row += detail::text("evenstep-trace-1,", iteration.iterations, ",", iteration.evaluations, ",",
                      iteration.restarts);
  const auto add = [&](double value) {
    row += ',';
    if (std::isfinite(value)) detail::append(row, value);
  };
  for (const double value : {iteration.best_value, iteration.sigma, iteration.axis_ratio}) add(value);
  for (const double value : iteration.mean) add(value);
  *out_ << row << '\n' << std::flush;
}

}  // namespace evenstep
