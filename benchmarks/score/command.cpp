#include "score/command.hpp"

#include <iostream>
#include <memory>
#include <string>

#include "cli/commands.hpp"
#include "score/score.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

constexpr int status_after_loss = 3;

struct ScoreCommand {
  ScoreArguments arguments{};
  std::string file{};
  std::string threads{};
};

void run_score_command(ScoreCommand command) {
  command.arguments.file = command.file;
  command.arguments.threads = trial_threads(command.threads, false);
  const int losses = run_score(command.arguments, score_suites(), std::cout);
  if (losses > 0 && !command.arguments.store) {
    throw CLI::RuntimeError("the figures marked LOSS are worse than the stored ones", status_after_loss);
  }
}

}  // namespace

void add_score_command(CLI::App& app) {
  auto values = std::make_shared<ScoreCommand>();
  CLI::App& command =
      *app.add_subcommand("score", "Run the suites that judge Auto, beside the stored figures");
  const auto option = [&](const std::string& flags, std::string& field, const std::string& help) {
    command.add_option(flags, field, help)->type_name("VALUE");
  };
  std::string names;
  for (const ScoreSuite& suite : score_suites())
    names += (names.empty() ? "" : ",") + first_spelling(suite.names);

  ScoreChoices& choices = values->arguments.choices;
  option("optimizer", choices.optimizer, "With any options: auto:surrogate=off [auto]");
  option("--suites,--suite,--only", values->arguments.suites, "Some of " + names + " [all]");
  option("-i,--instances", choices.instances, "Two or more; the slow studies take the first few [6-15]");
  option("--seed", choices.seed, "Chooses the starts and the optimizer's seeds [0]");
  option("--nist", choices.nist, "The folder of NIST's .dat files, without which that suite is left out");
  option("-j,--threads", values->threads, "Trials at a time [all cores]");
  option("--file", values->file, "The stored figures [benchmarks/score/figures.csv]");
  command.add_flag("--store", values->arguments.store, "Replace the stored figures of the suites that run");
  command.footer("The exit status is 3 after a real loss, unless it is stored.");
  command.callback([values] { run_score_command(*values); });
}

}  // namespace evenstep::bench
