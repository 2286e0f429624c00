#include "study/journal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "results/result_file.hpp"
#include "text/files.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

/// The rows of the trials that have run.
std::string results_text(const std::vector<Trial>& trials) {
  std::string text = results_header();
  for (const Trial& trial : trials) text += trial.evaluations > 0 ? results_row(trial) : "";
  return text;
}

/// Moves the trials of a file into their places, or throws and moves none.
void take_over(const std::filesystem::path& path, const std::string& content, std::vector<Trial>& trials) {
  std::map<Trial::Key, Trial*> places;
  for (Trial& trial : trials) places[trial.key()] = &trial;
  std::vector<Trial> saved = read_results(Csv(path.string(), content, "format"));
  for (const Trial& trial : saved) {
    if (!places.contains(trial.key()) || trial.version != trials.front().version) {
      throw std::runtime_error(fmt::format("{} holds another study, by version {} with `{}`", path.string(),
                                           trial.version, trial.command));
    }
  }
  for (Trial& trial : saved) {
    Trial& place = *places[trial.key()];
    trial.command = place.command;
    place = std::move(trial);
  }
}

}  // namespace

std::filesystem::path Journal::default_folder(const Plan& plan) {
  std::string name;
  for (const Solver& solver : plan.solvers()) {
    if (name.size() < 40) name += solver.spelling.substr(0, solver.spelling.find(':')) + "_";
  }
  name += fmt::format("{:06x}", stable_hash(plan.command() + plan.trials().front().version) >> 40U);
  for (int number = 1;; ++number) {
    auto folder =
        std::filesystem::path("evenstep-results") / (number == 1 ? name : fmt::format("{}_{}", name, number));
    if (!std::filesystem::exists(Journal(folder).finished_file())) return folder;
  }
}

void Journal::open(std::vector<Trial>& trials, bool overwrite) {
  try {
    if (!overwrite && std::filesystem::exists(finished_)) take_over(finished_, read_file(finished_), trials);
    if (is_open()) {
      const std::string content = read_file(unfinished_);
      // A kill can leave half a row at the end.
      take_over(unfinished_, content.substr(0, content.rfind('\n') + 1), trials);
    }
  } catch (const std::runtime_error& error) {
    if (!overwrite) {
      throw std::runtime_error(fmt::format("{}; choose another --output, or pass --overwrite", error.what()));
    }
  }
  if (std::any_of(trials.begin(), trials.end(), [](const Trial& trial) { return trial.evaluations == 0; })) {
    write_file(unfinished_, results_text(trials));
  }
}

void Journal::add(const Trial& trial) {
  const std::string row = results_row(trial);
  const std::scoped_lock lock(mutex_);
  append_to_file(unfinished_, row);
}

void Journal::close(const std::vector<Trial>& trials) {
  write_file(finished_, results_text(trials));
  std::filesystem::remove(unfinished_);
}

}  // namespace evenstep::bench
