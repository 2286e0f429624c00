#include <fmt/format.h>

#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "registry/samplers.hpp"
#include "report/figures.hpp"
#include "report/page.hpp"
#include "report/tables.hpp"
#include "results/coco.hpp"
#include "results/result_file.hpp"
#include "study/journal.hpp"
#include "text/files.hpp"

namespace evenstep::bench {
namespace {

struct ReportCommand {
  std::vector<std::string> files{};
  std::string output = "report.html";
  std::string coco{};
  bool overwrite = false;
};

/// A file, or the results in a study's folder.
Csv read_csv(std::filesystem::path path) {
  if (std::filesystem::is_directory(path)) {
    const Journal journal(path);
    path = journal.is_open() ? journal.unfinished_file() : journal.finished_file();
    if (journal.is_open()) std::cerr << "This study is unfinished; reading " << path.string() << ".\n";
  }
  Csv csv(path.string(), read_file(path), "format");
  if (csv.size() == 0) throw std::runtime_error(fmt::format("{} has a header but no rows", path.string()));
  return csv;
}

void run_report(const ReportCommand& command) {
  const std::filesystem::path output = command.output;
  const std::string extension = lower_case(output.extension().string());
  if (extension != ".html" && extension != ".htm" && extension != ".svg") {
    throw std::invalid_argument(fmt::format("--output: {} must end in .html or .svg", quote(command.output)));
  }
  std::vector<Trial> trials;
  std::vector<TraceFile> traces;
  for (const std::string& file : command.files) {
    const Csv csv = read_csv(file);
    if (lower_case(csv.text(0, "format")).starts_with("evenstep-trace")) {
      traces.emplace_back(csv);
    } else {
      for (Trial& trial : read_results(csv)) trials.push_back(std::move(trial));
    }
  }
  if (!command.coco.empty()) require_bbob_trials(trials);
  const Study study(trials);
  if (extension == ".svg" && study.dimensions.empty()) {
    throw std::invalid_argument("--output: an .svg file shows a runtime ECDF, and these files have none");
  }
  if (!command.overwrite) {
    refuse_existing(output);
    if (!command.coco.empty()) refuse_existing(command.coco);
  }

  write_file(output, extension == ".svg" ? ecdf_chart(study, study.groups().back()).svg()
                                         : html_page(study, traces, sampler_gallery()));
  if (!command.coco.empty()) write_coco_logs(command.coco, trials);
  if (!trials.empty()) {
    std::cout << comparison_section(study).text() << '\n' << summary_section(study, true).text() << '\n';
    for (const Section& section : suite_sections(study)) std::cout << section.text() << '\n';
  }
  for (const TraceFile& trace : traces) {
    std::cout << fmt::format("Trace: {} evaluations in {} variables, best value {:.6g}\n",
                             format_count(trace.evaluations.back()), trace.mean.size(),
                             trace.best_value.back());
  }
  std::cout << "Report: " << output.string() << '\n';
}

}  // namespace

void add_report_command(CLI::App& app) {
  auto values = std::make_shared<ReportCommand>();
  CLI::App& command = *app.add_subcommand("report", "Build the page from saved results or traces");
  command.add_option("files", values->files, "CSV files of results or traces, or folders of results")
      ->required();
  command.add_option("-o,--output,--out", values->output,
                     "An .html page, or the runtime ECDF as .svg [report.html]");
  command.add_option("--coco", values->coco, "Also write COCO's logs to this folder");
  command.add_flag("--overwrite", values->overwrite, "Replace what is there");
  command.callback([values] { run_report(*values); });
}

}  // namespace evenstep::bench
