#include "report/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "results/significance.hpp"
#include "results/suite_runs.hpp"

namespace evenstep::bench {
namespace {

using Cells = std::function<Table::Row(const ProblemRuns&, std::size_t optimizer)>;

Table::Row joined(Table::Row row, const Table::Row& more) {
  row.insert(row.end(), more.begin(), more.end());
  return row;
}

std::string error_cell(double error) { return std::isfinite(error) ? fmt::format("{:.1e}", error) : "-"; }

std::string p_cell(const TestResult& test) {
  const std::string p = test.p < 0.001 ? "<0.001" : fmt::format("{:.3f}", test.p);
  return p + (test.p >= 0.05 ? "  " : test.direction > 0 ? " +" : " -");
}

/// The median and its confidence interval.
Table::Row median_cells(const Sample& sample, std::string (*cell)(double)) {
  const auto [low, high] = median_interval(sample);
  const bool informative = std::isfinite(low) && low < high;
  return {cell(median(sample)), informative ? fmt::format("[{}, {}]", cell(low), cell(high)) : ""};
}

Section problem_section(const Study& study, const Table::Row& columns, const Cells& cells,
                        std::vector<std::string> notes) {
  Table table(joined({"function", "n", "optimizer", "solved", "ERT"}, columns));
  for (const ProblemRuns& problem : study.problems) {
    for (std::size_t i = 0; i < problem.runs.size(); ++i) {
      const Runs& runs = problem.runs[i];
      if (runs.size() == 0) continue;
      table.add(joined(
          {problem.function, std::to_string(problem.dimension), study.optimizers[i],
           fmt::format("{}/{}", runs.successes(), runs.size()), format_count(runs.expected_running_time())},
          cells(problem, i)));
    }
    if (!problem.optimum_known) {
      notes.push_back(
          fmt::format("The optimum of {} is unknown, so errors count from the best value of any trial.",
                      problem.function));
    }
  }
  notes.insert(notes.begin(),
               "solved: trials whose error reached the target. ERT: evaluations spent per success.");
  return {"Each function", table, notes};
}

Sample final_errors(const ProblemRuns& problem, std::size_t optimizer) {
  return problem.runs[optimizer].errors_after(static_cast<double>(problem.budget));
}

std::string verdict_cell(const Study& study, const Significances& tests, std::size_t optimizer,
                         int dimension) {
  int better = 0;
  int worse = 0;
  const auto problems = study.shared_problems(dimension);
  for (const ProblemRuns* problem : problems) {
    const int verdict = tests.at({problem, optimizer}).verdict();
    better += verdict > 0 ? 1 : 0;
    worse += verdict < 0 ? 1 : 0;
  }
  return fmt::format("better on {}, worse on {} of {}", better, worse, problems.size());
}

/// A cell for each factor, as SuiteRuns::solved has it.
Table::Row solved_cells(const SuiteRuns& runs, std::size_t optimizer, double error, const Sample& factors,
                        int offset) {
  Table::Row row;
  for (const double factor : factors) {
    const bool was_run = factor <= runs.largest_factor(offset) && error >= runs.target();
    row.push_back(was_run ? fmt::format("{:.0f}%", 100 * runs.solved(optimizer, error, factor, offset))
                          : "-");
  }
  return row;
}

Table::Row ratio_cells(Sample ratios) {
  for (double& ratio : ratios) ratio = std::log(ratio);
  return {ratios.empty() ? "-" : fmt::format("{:.2f}", std::exp(mean(ratios))),
          std::to_string(ratios.size())};
}

Section solved_section(const Study& study, const std::vector<SuiteRuns>& suites) {
  Table table({"suite", "half", "functions", "optimizer", "100n", "1,000n", "10,000n", "evaluations", "on"});
  for (const SuiteRuns& runs : suites) {
    for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
      const Table::Row row =
          joined({runs.suite, runs.half, std::to_string(runs.problems.size()), study.optimizers[i]},
                 solved_cells(runs, i, runs.target(), {100, 1000, 10'000}, 0));
      table.add(joined(row, ratio_cells(runs.ratios(i))));
    }
  }
  return {"Solved",
          table,
          {"A column such as 100n: the trials that were feasible and reached the target in 100n evaluations.",
           fmt::format("evaluations: the median over that of {}, as a geometric mean on the instances where "
                       "both have one.",
                       study.optimizers.front()),
           "The odd half is the 1st, 3rd, ... function of a suite. In these suites errors are relative."}};
}

Section profile_section(const Study& study, const std::vector<SuiteRuns>& suites) {
  Table table({"suite", "half", "tau", "optimizer", "10(n+1)", "25(n+1)", "100(n+1)", "500(n+1)"});
  for (const SuiteRuns& runs : suites) {
    for (const double tau : profile_tolerances) {
      for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
        table.add(joined({runs.suite, runs.half, fmt::format("{:.0e}", tau), study.optimizers[i]},
                         solved_cells(runs, i, tau, {10, 25, 100, 500}, 1)));
      }
    }
  }
  return {"Data profiles",
          table,
          {"The trials that cut the error at the start to tau times itself, within so many evaluations."}};
}

}  // namespace

std::string Section::text() const {
  return fmt::format("{}\n\n{}\n{}\n", title, table.text(), fmt::join(notes, "\n"));
}

Section runs_section(const Study& study) {
  const auto cells = [](const ProblemRuns& problem, std::size_t i) -> Table::Row {
    const Sample evaluations = problem.runs[i].evaluations();
    Sample solved = evaluations;
    std::erase_if(solved, [](double count) { return !std::isfinite(count); });
    return {solved.empty() ? "-" : format_count(mean(solved)), format_count(standard_error(solved)),
            format_count(median(evaluations)), error_cell(median(final_errors(problem, i)))};
  };
  return problem_section(study, {"mean", "s.e.", "median", "error"}, cells,
                         {"mean, s.e.: evaluations of the solved trials. median: evaluations of all trials.",
                          "error: the median at the end, no lower than the target."});
}

Section comparison_section(const Study& study) {
  const Significances tests = test_against_first(study);
  const auto cells = [&](const ProblemRuns& problem, std::size_t i) {
    Table::Row row = joined(median_cells(problem.runs[i].evaluations(), format_count),
                            median_cells(final_errors(problem, i), error_cell));
    if (const auto found = tests.find({&problem, i}); found != tests.end()) {
      row = joined(
          row, {p_cell(found->second.rank_sum), p_cell(found->second.welch), p_cell(found->second.fisher)});
    }
    return row;
  };
  Table::Row columns = {"median", "95% interval", "error", "95% interval"};
  std::vector<std::string> notes = {
      "median: evaluations to the target. error: the median at the end. An interval needs six trials."};
  if (!tests.empty()) {
    columns = joined(columns, {"rank-sum", "Welch", "Fisher"});
    notes.push_back(
        fmt::format("p-values are against {} (+ better, - worse), Holm-corrected for {} comparison{}.",
                    study.optimizers.front(), tests.size(), tests.size() == 1 ? "" : "s"));
    notes.emplace_back(
        "Rank-sum orders trials by evaluations, then error. Welch tests scores, Fisher solved trials.");
  }
  return problem_section(study, columns, cells, notes);
}

Sample budget_factors(const Study& study) {
  const double largest = study.largest_budget(Study::every_dimension);
  Sample factors;
  for (int decade = 1; std::pow(10.0, decade) < largest; ++decade) factors.push_back(std::pow(10.0, decade));
  factors.push_back(largest);
  return factors;
}

std::string factor_heading(double factor) {
  return (factor == std::floor(factor) ? format_count(factor) : fmt::format("{:.1f}", factor)) + "n";
}

Section summary_section(const Study& study, bool with_verdicts) {
  const Sample factors = budget_factors(study);
  const Significances tests = with_verdicts ? test_against_first(study) : Significances();
  Table::Row header = {"n", "optimizer"};
  for (const double factor : factors) header.push_back(factor_heading(factor));
  header = joined(header, {"solved", "score", "s.e."});
  if (!tests.empty()) header.push_back("against " + study.optimizers.front());

  Table table(header);
  for (const int n : study.groups()) {
    for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
      Table::Row row = {n == Study::every_dimension ? "all" : std::to_string(n), study.optimizers[i]};
      for (const double factor : factors) {
        const bool in_budget = factor <= study.largest_budget(n);
        row.push_back(in_budget ? fmt::format("{:.3f}", study.share_after(i, n, factor)) : "-");
      }
      Sample rates;
      for (const ProblemRuns* problem : study.shared_problems(n)) {
        rates.push_back(1.0 * problem->runs[i].successes() / problem->runs[i].size());
      }
      const auto [score, error] = study.score(i, n);
      row = joined(row, {fmt::format("{:.0f}%", 100 * mean(rates)), fmt::format("{:.3f}", score),
                         std::isnan(error) ? "-" : fmt::format("{:.3f}", error)});
      if (!tests.empty() && i > 0) row.push_back(verdict_cell(study, tests, i, n));
      table.add(row);
    }
  }

  const Sample targets = targets_down_to(study.problems.front().target);
  std::vector<std::string> notes = {
      fmt::format(
          "A column such as 10n: the share of {} errors, from {:g} down to {:g}, reached in 10n evaluations.",
          targets.size(), targets.front(), targets.back()),
      "The score is that share averaged over the budget on a log scale. Higher is better."};
  if (!std::all_of(study.problems.begin(), study.problems.end(), std::mem_fn(&ProblemRuns::is_complete))) {
    notes.emplace_back("Functions on which some optimizer did not run are left out here.");
  }
  return {"All functions", table, notes};
}

std::vector<Section> suite_sections(const Study& study) {
  std::vector<Section> sections;
  if (const auto runs = suite_runs(study, Measure::solved); !runs.empty())
    sections.push_back(solved_section(study, runs));
  if (const auto runs = suite_runs(study, Measure::data_profile); !runs.empty())
    sections.push_back(profile_section(study, runs));
  return sections;
}

}  // namespace evenstep::bench
