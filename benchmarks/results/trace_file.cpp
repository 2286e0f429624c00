#include "results/trace_file.hpp"

#include <fmt/format.h>

#include <limits>

#include "results/trial.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {

TraceFile::TraceFile(const Csv& csv) : name(csv.name()) {
  const auto column = [&](const std::string& title) {
    Sample values;
    for (std::size_t row = 0; row < csv.size(); ++row) {
      values.push_back(csv.optional_number(row, title).value_or(std::numeric_limits<double>::quiet_NaN()));
    }
    return values;
  };
  for (std::size_t row = 0; row < csv.size(); ++row) {
    if (lower_case(csv.text(row, "format")) != "evenstep-trace-1") {
      csv.fail(row, "format", "is not evenstep-trace-1, the one that this version reads");
    }
    evaluations.push_back(static_cast<double>(csv.count(row, "evaluations", 0, 1000 * max_budget)));
  }
  best_value = column("best_value");
  sigma = column("sigma");
  axis_ratio = column("axis_ratio");
  while (csv.has(fmt::format("mean_{}", mean.size())))
    mean.push_back(column(fmt::format("mean_{}", mean.size())));
}

}  // namespace evenstep::bench
