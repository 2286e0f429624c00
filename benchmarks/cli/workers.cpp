#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <iostream>
#include <memory>
#include <stdexcept>

#include "cli/commands.hpp"
#include "report/page.hpp"
#include "report/wall_time.hpp"
#include "study/parallel.hpp"
#include "study/plan.hpp"
#include "text/files.hpp"

namespace evenstep::bench {
namespace {

constexpr int max_workers = 4096;
constexpr double max_time_sigma = 10;

struct WorkersCommand {
  StudyArguments study;
  std::string workers = "8";
  std::string sigma = "1";
  std::string threads{};
  std::string output{};
  bool no_waiting = false;
  bool overwrite = false;
};

/// Runs each trial of the plan in each of the ways.
TimedStudy simulate(const Plan& plan, const std::vector<SimulatedWorkers::Options>& ways,
                    const std::string& command, unsigned threads) {
  std::vector<Trial> trials(plan.trials().size() * ways.size());
  std::vector<Timeline> timelines(trials.size());
  run_jobs(trials.size(), threads, [&](std::size_t i) {
    const SimulatedWorkers::Options& way = ways[i % ways.size()];
    SimulatedWorkers workers(way);
    trials[i] = plan.run(plan.trials()[i / ways.size()], &workers);
    trials[i].label += fmt::format(" on {}{}", way.count, way.waiting ? ", waiting" : "");
    trials[i].command = command;
    timelines[i] = workers.timeline(trials[i]);
  });
  std::map<Trial::Key, Timeline> by_key;
  for (std::size_t i = 0; i < trials.size(); ++i) by_key[trials[i].key()] = std::move(timelines[i]);
  return {Study(std::move(trials)), std::move(by_key), ways.back().waiting};
}

void run_on_workers(const WorkersCommand& command, const std::vector<Problem>& problems) {
  const std::vector<int> counts = parse_list("--workers", command.workers, 1, max_workers);
  const double sigma = parse_number("--sigma", command.sigma);
  if (sigma < 0 || sigma > max_time_sigma) {
    throw std::invalid_argument(fmt::format("--sigma: {} must be from 0 to {}", sigma, max_time_sigma));
  }
  const std::filesystem::path page = command.output;
  if (!page.empty() && page.extension() != ".html") {
    throw std::invalid_argument(fmt::format("--output: {} must end in .html", quote(command.output)));
  }
  if (!page.empty() && !command.overwrite) refuse_existing(page);
  const Plan plan(command.study, Functions(problems, command.study.nist));
  for (const Solver& solver : plan.solvers()) {
    if (solver.is_rival) {
      throw std::invalid_argument(solver.spelling + " runs its own loop, so it cannot use simulated workers");
    }
  }

  std::vector<SimulatedWorkers::Options> ways;
  for (const int count : counts) {
    ways.push_back({count, sigma, false});
    if (!command.no_waiting) ways.push_back({count, sigma, true});
  }
  const std::string spelling =
      fmt::format("{} --workers {} --sigma {}{}", plan.command(), fmt::join(counts, ","), sigma,
                  command.no_waiting ? " --no-waiting" : "");
  const TimedStudy timed =
      simulate(plan, ways, spelling, trial_threads(command.threads, plan.has_own_functions()));
  std::cout << spelling << "\n\n" << workers_section(timed).text() << '\n' << wall_time_section(timed).text();
  if (page.empty()) return;
  write_file(page, html_page(timed));
  std::cout << fmt::format("\nReport: {}\n", page.string());
}

}  // namespace

void add_workers_command(CLI::App& app, const std::vector<Problem>& problems) {
  auto values = std::make_shared<WorkersCommand>(WorkersCommand{{app.get_name() + " workers"}});
  CLI::App& command = *app.add_subcommand("workers", "Run optimizers on simulated workers with random times");
  add_study_flags(command, values->study, values->threads);
  command.add_option("-w,--workers", values->workers, "How many workers: 8,32 [8]")->type_name("LIST");
  command.add_option("--sigma", values->sigma, "Of the logarithm of the evaluation times [1]")
      ->type_name("VALUE");
  command.add_flag("--no-waiting", values->no_waiting, "Leave out the runs that wait for whole batches");
  command.add_option("-o,--output,--out", values->output, "A page with the plots: NAME.html")
      ->type_name("VALUE");
  command.add_flag("--overwrite", values->overwrite, "Replace that page");
  command.callback([values, &problems] { run_on_workers(*values, problems); });
}

}  // namespace evenstep::bench
