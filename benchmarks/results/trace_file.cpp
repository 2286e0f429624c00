#include "results/trace_file.hpp"

#include <fmt/format.h>

#include <limits>

#include <evenstep/core/names.hpp>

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
  for (const std::string& heading : csv.headings()) {
    const std::string key = name_key(heading);
    const std::string number = key.starts_with("mean") ? key.substr(4) : "";
    const bool numbered = !number.empty() && detail::leading_digits(number) == number.size();
    if (!numbered && !lower_case(heading).starts_with("mean_")) continue;
    variables.push_back(numbered ? fmt::format("x[{}]", number) : detail::on_one_line(heading.substr(5)));
    mean.push_back(column(heading));
  }
}

}  // namespace evenstep::bench
