#include "results/result_file.hpp"

#include <fmt/format.h>

#include <cmath>

#include <evenstep/storage/decimal.hpp>

#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

constexpr std::string_view results_format = "evenstep-results-1";

std::string finite_cell(double value) { return std::isfinite(value) ? fmt::format("{}", value) : ""; }

std::vector<Improvement> read_history(const Csv& csv, std::size_t row, std::int64_t evaluations) {
  std::vector<Improvement> history;
  for (const std::string& entry : split(csv.text(row, "history"), " \n")) {
    const auto parts = split(entry, "=");
    const auto evaluation = parts.size() == 2 ? to_number(parts[0]) : std::nullopt;
    const auto error = parts.size() == 2 ? detail::parse_decimal(parts[1]) : std::nullopt;
    if (!evaluation || !error || !std::isfinite(*error) ||
        !(*evaluation >= 1 && *evaluation <= static_cast<double>(evaluations))) {
      csv.fail(row, "history", fmt::format("has {}, not evaluation=error within the trial", quote(entry)));
    }
    const Improvement step{static_cast<std::int64_t>(*evaluation), *error};
    if (!history.empty() &&
        (step.evaluation <= history.back().evaluation || step.error > history.back().error)) {
      csv.fail(row, "history", fmt::format("is out of order at {}", quote(entry)));
    }
    history.push_back(step);
  }
  // Spreadsheets cut long cells. They also round numbers, so the count is compared and not the error.
  if (csv.count(row, "improvements", 0, max_budget) != static_cast<std::int64_t>(history.size())) {
    csv.fail(row, "improvements",
             fmt::format("differs from the {} in the history; was it cut?", history.size()));
  }
  return history;
}

Trial read_trial(const Csv& csv, std::size_t row) {
  if (lower_case(csv.text(row, "format")) != results_format) {
    csv.fail(row, "format", fmt::format("is not {}, the one that this version reads", results_format));
  }
  Trial trial;
  trial.label = csv.required_text(row, "label");
  trial.optimizer = csv.required_text(row, "optimizer");
  trial.function = csv.required_text(row, "function");
  trial.dimension = static_cast<int>(csv.count(row, "dimension", 1, max_dimension));
  trial.instance = static_cast<int>(csv.count(row, "instance", 1, max_instance));
  trial.repeat = static_cast<int>(csv.count(row, "trial", 1, max_trials));
  trial.seed = csv.count(row, "seed", 0, max_seed);
  trial.budget = csv.count(row, "budget", 1, max_budget);
  trial.target = csv.number(row, "target");
  if (!(trial.target > 0 && std::isfinite(trial.target))) {
    csv.fail(row, "target", "must be above zero; was it rounded? Format the column as scientific");
  }
  trial.optimum = csv.optional_number(row, "optimum");
  trial.evaluations = csv.count(row, "evaluations", 1, trial.budget);
  trial.history = read_history(csv, row, trial.evaluations);
  trial.version = csv.required_text(row, "version");
  trial.command = csv.required_text(row, "command");
  return trial;
}

}  // namespace

std::string results_header() {
  return "format,label,optimizer,function,dimension,instance,trial,seed,budget,target,optimum,evaluations,"
         "evaluations_to_target,error,improvements,history,version,command\n";
}

std::string results_row(const Trial& trial) {
  std::string history;
  for (const Improvement& step : trial.history) {
    history += fmt::format("{}{}={}", history.empty() ? "" : " ", step.evaluation, step.error);
  }
  return fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{}\n", results_format,
                     csv_text(trial.label), csv_text(trial.optimizer), csv_text(trial.function),
                     trial.dimension, trial.instance, trial.repeat, trial.seed, trial.budget, trial.target,
                     trial.optimum ? finite_cell(*trial.optimum) : "", trial.evaluations,
                     trial.optimum ? finite_cell(trial.evaluations_to(trial.target)) : "",
                     finite_cell(trial.final_error()), trial.history.size(), history, csv_text(trial.version),
                     csv_text(trial.command));
}

std::vector<Trial> read_results(const Csv& csv) {
  std::vector<Trial> trials;
  trials.reserve(csv.size());
  for (std::size_t row = 0; row < csv.size(); ++row) trials.push_back(read_trial(csv, row));
  return trials;
}

}  // namespace evenstep::bench
