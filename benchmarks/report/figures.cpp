#include "report/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "results/suite_runs.hpp"

namespace evenstep::bench {
namespace {

/// Up to `count` whole numbers from 1 to `budget`, evenly spaced on a log scale.
Sample evaluation_grid(std::int64_t budget, int count) {
  Sample grid;
  for (int i = 0; i < count; ++i) grid.push_back(std::round(std::pow(budget, i / (count - 1.0))));
  grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
  return grid;
}

Axis dimension_axis(const Study& study) {
  return {"dimension n", true, Sample(study.dimensions.begin(), study.dimensions.end())};
}

/// About 500 of the values, evenly spaced, with the last among them.
Sample thinned(const Sample& values) {
  Sample kept;
  const std::size_t stride = values.size() / 500 + 1;
  for (std::size_t i = (values.size() - 1) % stride; i < values.size(); i += stride)
    kept.push_back(values[i]);
  return kept;
}

}  // namespace

Chart ecdf_chart(const Study& study, int dimension) {
  const auto problems = study.shared_problems(dimension);
  const int n = problems.back()->dimension;
  const std::string from =
      dimension == Study::every_dimension ? fmt::format("{} to ", problems.front()->dimension) : "";
  Chart chart{.title = fmt::format("{}, n = {}{}",
                                   problems.size() == 1 ? problems.front()->function
                                                        : fmt::format("{} functions", problems.size()),
                                   from, n),
              .x = {"evaluations / n", true},
              .y = {"share of targets reached", false, {0, 0.2, 0.4, 0.6, 0.8, 1}},
              .legend = study.optimizers,
              .width = 560,
              .height = 340};
  for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
    Series& series = chart.series.emplace_back(Series{i});
    for (const double evaluations : evaluation_grid(std::llround(study.largest_budget(dimension) * n), 100)) {
      series.x.push_back(evaluations / n);
      series.y.push_back(study.share_after(i, dimension, evaluations / n));
    }
  }
  return chart;
}

std::vector<Chart> profile_charts(const Study& study) {
  std::vector<Chart> charts;
  for (const SuiteRuns& runs : suite_runs(study, Measure::data_profile)) {
    for (const double tau : profile_tolerances) {
      if (runs.half != "both" || tau < runs.target() || runs.largest_factor(1) < 2) continue;
      Chart chart{.title = fmt::format("{}, τ = {:.0e}", runs.suite, tau),
                  .x = {"evaluations / (n + 1)", true},
                  .y = {"share of trials solved", false, {0, 0.2, 0.4, 0.6, 0.8, 1}},
                  .legend = study.optimizers,
                  .width = 560,
                  .height = 340};
      for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
        Series& series = chart.series.emplace_back(
            Series{i, evaluation_grid(static_cast<std::int64_t>(runs.largest_factor(1)), 100)});
        for (const double factor : series.x) series.y.push_back(runs.solved(i, tau, factor, 1));
      }
      charts.push_back(chart);
    }
  }
  return charts;
}

Chart convergence_chart(const ProblemRuns& problem) {
  Chart chart{problem.function, {"evaluations", true}, {"error", true}};
  for (std::size_t i = 0; i < problem.runs.size(); ++i) {
    if (problem.runs[i].size() == 0) continue;
    Series& series = chart.series.emplace_back(Series{i, evaluation_grid(problem.budget, 60)});
    for (const double evaluations : series.x) {
      const Sample errors = problem.runs[i].errors_after(evaluations);
      series.low.push_back(quantile(errors, 0.25));
      series.y.push_back(median(errors));
      series.high.push_back(quantile(errors, 0.75));
    }
  }
  return chart;
}

Chart score_scaling_chart(const Study& study) {
  Chart chart{"All functions", dimension_axis(study), {"score"}};
  for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
    Series& series = chart.series.emplace_back(Series{i, chart.x.ticks});
    for (const int dimension : study.dimensions) {
      const auto [score, error] = study.score(i, dimension);
      series.low.push_back(score - 2 * error);
      series.y.push_back(score);
      series.high.push_back(score + 2 * error);
    }
  }
  return chart;
}

Chart runtime_scaling_chart(const Study& study, const std::string& function) {
  Chart chart{function, dimension_axis(study), {"ERT / n", true}};
  for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
    Series series{i};
    for (const ProblemRuns& problem : study.problems) {
      if (problem.function != function || !problem.is_complete()) continue;
      series.x.push_back(problem.dimension);
      series.y.push_back(problem.runs[i].expected_running_time() / problem.dimension);
    }
    if (std::any_of(series.y.begin(), series.y.end(), [](double y) { return std::isfinite(y); })) {
      chart.series.push_back(series);
    }
  }
  return chart;
}

std::vector<Chart> trace_charts(const TraceFile& trace) {
  double best = std::numeric_limits<double>::infinity();
  for (const double value : trace.best_value) best = std::fmin(best, value);
  // A value that ends far below where it began reads well on a log scale. Any other is shown above its least.
  const bool as_it_is = best > 0 && trace.best_value.front() > 100 * best;
  Sample values = trace.best_value;
  for (double& value : values) value -= as_it_is ? 0 : best;

  std::vector<Chart> charts;
  const auto add = [&](const std::string& title, const Axis& axis, const std::vector<Sample>& columns,
                       const std::vector<std::string>& names = {}) {
    Chart chart{.title = title, .x = {"evaluations"}, .y = axis, .width = 560, .height = 300};
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const Sample& column = columns[i];
      if (std::all_of(column.begin(), column.end(), [](double value) { return std::isnan(value); })) continue;
      if (i < names.size() && columns.size() <= 10) chart.legend.push_back(names[i]);
      chart.series.push_back({chart.series.size(), thinned(trace.evaluations), thinned(column)});
    }
    if (!chart.series.empty()) charts.push_back(chart);
  };
  add(fmt::format("Best value, down to {:.7g}", best), {as_it_is ? "value" : "value above the last", true},
      {values});
  add("Step size", {"sigma", true}, {trace.sigma});
  add("Axis ratio", {"longest / shortest axis", true}, {trace.axis_ratio});
  const std::size_t shown = std::min<std::size_t>(trace.mean.size(), 50);
  add(shown < trace.mean.size() ? fmt::format("Mean, first {} variables", shown) : "Mean", {"coordinate"},
      {trace.mean.begin(), trace.mean.begin() + static_cast<std::ptrdiff_t>(shown)}, trace.variables);
  return charts;
}

}  // namespace evenstep::bench
