#include "report/wall_time.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace evenstep::bench {
namespace {

constexpr int tenths = 10;

std::string group_name(int dimension) {
  return dimension == Study::every_dimension ? "all" : std::to_string(dimension);
}

Sample times_to_tenths(const TimeProfile& progress) {
  Sample times;
  for (int i = 1; i <= tenths; ++i) times.push_back(progress.time_to(1.0 * i / tenths));
  return times;
}

}  // namespace

Section workers_section(const TimedStudy& timed) {
  const Study& study = timed.study;
  const Sample factors = budget_factors(study);
  Table::Row header = {"n", "optimizer"};
  for (const double factor : factors) header.push_back(factor_heading(factor));
  header.emplace_back("busy");
  Table table(header);
  for (const int n : study.groups()) {
    for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
      Table::Row row = {group_name(n), study.optimizers[i]};
      for (const double factor : factors) {
        const bool in_budget = factor <= study.largest_budget(n);
        row.push_back(in_budget ? fmt::format("{:.3f}", study.share_after(i, n, factor)) : "-");
      }
      row.push_back(fmt::format("{:.1f}%", 100 * timed.busy_share(i, n)));
      table.add(row);
    }
  }
  return {"By evaluations",
          table,
          {"A column such as 10n: the share of targets reached when 10n evaluations have ended.",
           "Busy is the share of the workers' time that went into evaluations."}};
}

Section wall_time_section(const TimedStudy& timed) {
  const Study& study = timed.study;
  Table::Row header = {"n", "optimizer"};
  for (int i = 1; i <= tenths; ++i) header.push_back(fmt::format("{:.1f}", 1.0 * i / tenths));
  Table table(header);
  for (const int n : study.groups()) {
    Sample before;
    for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
      const Sample times = times_to_tenths(timed.progress(i, n));
      Table::Row row = {group_name(n), study.optimizers[i]};
      for (const double time : times)
        row.push_back(time < 100 ? fmt::format("{:.2f}", time) : format_count(time));
      table.add(row);
      if (timed.paired && i % 2 == 1) {
        row = {group_name(n), "  ratio"};
        for (std::size_t k = 0; k < times.size(); ++k) {
          row.push_back(std::isfinite(before[k] + times[k]) ? fmt::format("{:.2f}", before[k] / times[k])
                                                            : "-");
        }
        table.add(row);
      }
      before = times;
    }
  }
  std::vector<std::string> notes = {
      "The time to each share of the targets, in median evaluations. A dash was not reached within the "
      "budget."};
  if (timed.paired) notes.emplace_back("The ratio is the time without waiting over the time with it.");
  return {"By wall time", table, notes};
}

Chart wall_time_chart(const TimedStudy& timed, int dimension) {
  Chart chart{
      .title = dimension == Study::every_dimension ? "All functions" : fmt::format("n = {}", dimension),
      .x = {"wall time / median evaluation", true},
      .y = {"share of targets reached", false, {0, 0.2, 0.4, 0.6, 0.8, 1}},
      .legend = timed.study.optimizers,
      .width = 560,
      .height = 340};
  constexpr int points = 100;
  for (std::size_t i = 0; i < timed.study.optimizers.size(); ++i) {
    const TimeProfile progress = timed.progress(i, dimension);
    const double last = timed.end(i, dimension);
    const double first = std::min(1.0, last / 10);
    Series& series = chart.series.emplace_back(Series{i});
    for (int k = points; k >= 0; --k) {
      series.x.push_back(last * std::pow(first / last, 1.0 * k / points));
      series.y.push_back(progress.share_at(series.x.back()));
    }
  }
  return chart;
}

}  // namespace evenstep::bench
