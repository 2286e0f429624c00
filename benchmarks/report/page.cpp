#include "report/page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "report/figures.hpp"
#include "report/tables.hpp"
#include "report/wall_time.hpp"

namespace evenstep::bench {
namespace {

constexpr std::string_view page_start = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>evenstep-bench report</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 1140px; margin: 2em auto;
       padding: 0 1em }
h2 { margin: 1.6em 0 .4em; border-bottom: 1px solid #ccc }
p { color: #444; max-width: 58em }
svg { max-width: 100%; height: auto; vertical-align: top }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .2em 1em }
dt { color: #555 } dd { margin: 0; overflow-wrap: anywhere }
.table { overflow-x: auto; margin-bottom: 1em }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: .2em .6em; text-align: left; white-space: pre }
th { border-bottom: 1px solid #666 } tr:nth-child(even) { background: #f4f4f4 }
.number { text-align: right }
.legend { position: sticky; top: 0; background: #fff; padding: .4em 0 }
.legend span { display: inline-block; margin-right: 1.5em } .legend svg { vertical-align: middle }
</style></head><body>
<h1>evenstep-bench report</h1>
)";

std::string html_section(const std::string& title, const std::string& note, const std::string& content) {
  return fmt::format("<section><h2>{}</h2>\n<p>{}</p>\n{}</section>\n", escape_html(title), escape_html(note),
                     content);
}

std::string table_section(const Section& section) {
  return html_section(section.title, fmt::format("{}", fmt::join(section.notes, " ")), section.table.html());
}

std::string provenance(const Study& study) {
  std::string html = "<dl>";
  for (const auto& [term, values] :
       {std::pair("Command", &study.commands), std::pair("Version", &study.versions),
        std::pair("Seed", &study.seeds)}) {
    for (const std::string& value : *values) {
      html += fmt::format("<dt>{}</dt><dd><code>{}</code></dd>\n", term, escape_html(value));
    }
  }
  return html + "</dl>\n";
}

std::string shared_legend(const Study& study) {
  std::string html = "<div class=\"legend\">";
  for (std::size_t i = 0; i < study.optimizers.size(); ++i) {
    html += fmt::format("<span>{} {}</span>", style_swatch(i), escape_html(study.optimizers[i]));
  }
  return html + "</div>\n";
}

std::string ecdf_section(const Study& study) {
  std::string charts;
  for (const int dimension : study.groups()) charts += ecdf_chart(study, dimension).svg();
  return html_section("Runtime ECDF",
                      "The share of all pairs of trial and target reached within a number of evaluations. "
                      "Higher and further left is better.",
                      charts);
}

std::string suites_html(const Study& study) {
  std::string html;
  for (const Section& section : suite_sections(study)) html += table_section(section);
  for (const Chart& chart : profile_charts(study)) html += chart.svg();
  return html;
}

std::string convergence_section(const Study& study) {
  std::string charts = shared_legend(study);
  int dimension = 0;
  for (const ProblemRuns& problem : study.problems) {
    if (std::exchange(dimension, problem.dimension) != problem.dimension) {
      charts += fmt::format("<h3>n = {}</h3>\n", dimension);
    }
    charts += convergence_chart(problem).svg();
  }
  return html_section(
      "Convergence",
      "The median error of the best point so far, down to the target. A band holds the middle half "
      "of the trials.",
      charts);
}

std::string scaling_section(const Study& study) {
  std::string charts = shared_legend(study) + score_scaling_chart(study).svg();
  if (study.groups().size() < 2) {
    return html_section("Scaling with dimension",
                        "Each function ran in one dimension. Where it takes several, pass --dimensions "
                        "2,5,10 to see a trend.",
                        study.dimensions.size() < 2 ? charts : "");
  }
  for (const std::string& function : study.functions) {
    if (const Chart chart = runtime_scaling_chart(study, function); !chart.series.empty())
      charts += chart.svg();
  }
  return html_section(
      "Scaling with dimension",
      "First the score, within two standard errors. Then the expected running time per dimension, "
      "where some trial reached the target. A level line means linear growth.",
      charts);
}

std::string sampler_section(const std::vector<SamplerPoints>& samplers) {
  std::string charts;
  for (const auto& [name, normal, x, y] : samplers) {
    charts += scatter_svg(name, x, y, normal ? -3.5 : 0, normal ? 3.5 : 1);
  }
  return html_section(
      "Samplers",
      "The first points of each sampler in two dimensions: uniform ones for a sequence, normal ones "
      "for an adaptor.",
      charts);
}

std::string trace_section(const TraceFile& trace) {
  std::string charts;
  for (const Chart& chart : trace_charts(trace)) charts += chart.svg();
  return html_section(
      "Trace " + trace.name,
      "A step size that grows for long means that the first step was too small. An axis ratio above "
      "1e6 means that the variables should be rescaled. A jump in both is a restart.",
      charts);
}

}  // namespace

std::string html_page(const Study& study, const std::vector<TraceFile>& traces,
                      const std::vector<SamplerPoints>& samplers) {
  std::string html(page_start);
  if (!study.problems.empty()) {
    html += provenance(study) + table_section(summary_section(study, true)) + suites_html(study) +
            ecdf_section(study) + convergence_section(study) + scaling_section(study) +
            table_section(comparison_section(study)) + sampler_section(samplers);
  }
  for (const TraceFile& trace : traces) html += trace_section(trace);
  return html + "</body></html>\n";
}

std::string html_page(const TimedStudy& timed) {
  std::string charts;
  for (const int dimension : timed.study.groups()) charts += wall_time_chart(timed, dimension).svg();
  return std::string(page_start) + provenance(timed.study) +
         html_section(
             "Progress against wall time",
             "The share of all pairs of trial and target reached within a simulated time. Higher and "
             "further left is better. A line ends where the last trial does.",
             charts) +
         table_section(workers_section(timed)) + table_section(wall_time_section(timed)) +
         ecdf_section(timed.study) + "</body></html>\n";
}

}  // namespace evenstep::bench
