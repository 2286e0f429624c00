#pragma once

#include <string>
#include <vector>

#include "statistics/statistics.hpp"
#include "text/csv.hpp"

namespace evenstep::bench {

/// The columns of a file written by evenstep::Trace. An empty cell is NaN.
struct TraceFile {
  explicit TraceFile(const Csv& csv);

  std::string name;
  Sample evaluations, best_value, sigma, axis_ratio;
  std::vector<Sample> mean;            ///< One for each variable.
  std::vector<std::string> variables;  ///< Their names, or x[0] onward.
};

}  // namespace evenstep::bench
