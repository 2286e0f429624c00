#include "papers/command.hpp"

#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "papers/sheet.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

struct Paper {
  std::string names;
  std::string citation;
  std::vector<papers::Experiment> (*experiments)();
};

std::vector<Paper> all_papers() {
  return {
      {"kimura|mgg", "Kimura and Matsumura (2006), genetic algorithms with low-discrepancy sequences",
       papers::kimura},
      {"iemna|emna|teytaud-2009", "Teytaud and Teytaud (2009), bias and variance in continuous EDA",
       papers::iemna},
      {"brockhoff|mirrored", "Brockhoff et al. (2010), mirrored sampling and sequential selection",
       papers::brockhoff},
      {"dcma|teytaud-2008", "Teytaud (2008), quasi-random mutations in CMA-ES", papers::dcma},
      {"gelly|breda|beda", "Gelly, Ruette and Teytaud (2007), comparison-based and billiard algorithms",
       papers::gelly},
  };
}

struct PaperArguments {
  std::string name;
  std::string only;
  bool full = false;
  std::string trials;
  std::string threads = "0";
  std::string seed = "0";
};

void run_paper(const PaperArguments& arguments) {
  const std::vector<Paper> known = all_papers();
  const Paper& paper = find_entry("paper", arguments.name, known);
  papers::Effort effort{.full = arguments.full};
  if (!arguments.trials.empty()) effort.trials = parse_count("--trials", arguments.trials, 2, 1'000'000);
  effort.threads = static_cast<unsigned>(parse_count("--threads", arguments.threads, 0, 1024));
  effort.seed = static_cast<std::uint64_t>(parse_count("--seed", arguments.seed, 0, 1'000'000'000));

  const std::vector<papers::Experiment> all = paper.experiments();
  std::vector<papers::Experiment> chosen;
  for (const std::string& name : split(arguments.only, ","))
    chosen.push_back(find_entry("--only", name, all));

  std::cout
      << paper.citation << "\n"
      << "Expected: the paper's figure (its standard error) +-tolerance. A * marks one that the paper does\n"
         "not print, from an independent implementation. \"Within error\" misses the tolerance by less than\n"
         "three standard errors.\n\n";
  for (const papers::Experiment& experiment : chosen.empty() ? all : chosen) {
    std::cout << '[' << first_spelling(experiment.names) << "] " << experiment.title << '\n' << std::flush;
    papers::Sheet sheet(effort);
    experiment.run(sheet);
    sheet.print(std::cout);
  }
}

}  // namespace

void add_paper_command(CLI::App& app) {
  const auto arguments = std::make_shared<PaperArguments>();
  CLI::App* command = app.add_subcommand("paper", "Run a paper's experiments again, and compare the figures");
  command->add_option("name", arguments->name, "The paper: one of those below")->required();
  command->add_flag("--full", arguments->full, "Use the paper's trial counts and all its dimensions");
  command->add_option("--only", arguments->only, "Run only these experiments, separated by commas");
  command->add_option("-t,--trials", arguments->trials, "Trials for each figure");
  command->add_option("-j,--threads", arguments->threads, "Threads; 0, the default, is all cores");
  command->add_option("--seed", arguments->seed, "Chooses another set of trials");

  std::string footer;
  for (const Paper& paper : all_papers()) {
    footer += first_spelling(paper.names) + ": " + paper.citation + "\n  experiments:";
    for (const papers::Experiment& experiment : paper.experiments())
      footer += ' ' + first_spelling(experiment.names);
    footer += '\n';
  }
  command->footer(footer);
  command->callback([arguments] { run_paper(*arguments); });
}

}  // namespace evenstep::bench
