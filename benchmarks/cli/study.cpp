#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <iostream>
#include <memory>
#include <optional>

#include "cli/commands.hpp"
#include "registry/samplers.hpp"
#include "report/page.hpp"
#include "report/tables.hpp"
#include "results/coco.hpp"
#include "study/journal.hpp"
#include "study/parallel.hpp"
#include "study/plan.hpp"
#include "text/files.hpp"

namespace evenstep::bench {
namespace {

struct StudyCommand {
  StudyArguments study;
  bool compare = false;
  std::string threads{};
  std::string output{};
  bool coco = false;
  bool overwrite = false;
  bool no_save = false;
};

/// Runs those of `trials` that have not run yet.
void run_trials(const Plan& plan, std::vector<Trial>& trials, unsigned threads, Journal* journal) {
  std::vector<Trial*> pending;
  for (Trial& trial : trials) {
    if (trial.evaluations == 0) pending.push_back(&trial);
  }
  // In a mixed order, the time so far says how long the rest will take. Each problem's optimizers stay
  // together.
  const auto rank = [&](const Trial* trial) {
    return static_cast<std::uint64_t>(trial - trials.data()) / plan.solvers().size() * 0x9E3779B97F4A7C15U;
  };
  std::stable_sort(pending.begin(), pending.end(),
                   [&](const Trial* a, const Trial* b) { return rank(a) < rank(b); });

  std::atomic<std::size_t> done = trials.size() - pending.size();
  if (done > 0) {
    std::cerr << fmt::format("{} of {} trials are taken from {}.\n", done.load(), trials.size(),
                             journal->finished_file().parent_path().string());
  }
  try {
    run_jobs(pending.size(), threads, [&](std::size_t i) {
      Trial outcome = plan.run(*pending[i]);
      if (jobs_cancelled()) return;
      if (journal != nullptr) journal->add(outcome);
      *pending[i] = std::move(outcome);
      ++done;
    });
  } catch (const Interrupted&) {
    if (journal == nullptr) throw;
    throw Interrupted(
        fmt::format("interrupted; {} of {} trials are kept in {}, and the same command goes on from there",
                    done.load(), trials.size(), journal->unfinished_file().string()));
  }
}

void print_study(const Plan& plan, const Study& study, bool compare) {
  std::cout << plan.command() << "\n\n"
            << (compare ? comparison_section(study) : runs_section(study)).text() << '\n'
            << summary_section(study, compare).text();
  for (const Section& section : suite_sections(study)) std::cout << '\n' << section.text();
  std::cout << std::flush;
}

void run_study(const StudyCommand& command, const std::vector<Problem>& problems) {
  const Plan plan(command.study, Functions(problems, command.study.nist));
  if (command.compare && plan.solvers().size() < 2) {
    throw std::invalid_argument("compare needs two different optimizers, or two --samplers; `run` takes one");
  }
  const unsigned threads = trial_threads(command.threads, plan.has_own_functions());
  std::vector<Trial> trials = plan.trials();
  if (command.no_save) {
    run_trials(plan, trials, threads, nullptr);
    print_study(plan, Study(std::move(trials)), command.compare);
    return;
  }

  const std::filesystem::path folder =
      command.output.empty() ? Journal::default_folder(plan) : std::filesystem::path(command.output);
  if (folder.extension() == ".csv" || folder.extension() == ".html") {
    throw std::invalid_argument(fmt::format(
        "--output: {} must be a folder; it gets results.csv and report.html", quote(command.output)));
  }
  const std::filesystem::path page = folder / "report.html";
  const std::filesystem::path coco = folder / "coco";
  Journal journal(folder);
  if (command.coco) require_bbob_trials(trials);
  if (!command.overwrite && !journal.is_open() && !std::filesystem::exists(journal.finished_file())) {
    refuse_existing(page);
    refuse_existing(coco);
  }
  journal.open(trials, command.overwrite);
  run_trials(plan, trials, threads, &journal);

  const bool changed = journal.is_open();
  if (changed) journal.close(trials);
  const bool with_coco = command.coco || std::filesystem::exists(coco);
  if (with_coco && (changed || !std::filesystem::exists(coco))) write_coco_logs(coco, trials);
  const Study study(std::move(trials));
  if (changed || !std::filesystem::exists(page)) write_file(page, html_page(study, {}, sampler_gallery()));
  print_study(plan, study, command.compare);
  std::cout << fmt::format("\nResults: {}\nReport:  {}\n", journal.finished_file().string(), page.string());
  if (with_coco) std::cout << fmt::format("COCO:    {}\n", coco.string());
}

void add_study_command(CLI::App& app, const std::vector<Problem>& problems, const std::string& name,
                       const std::string& description) {
  auto values =
      std::make_shared<StudyCommand>(StudyCommand{{app.get_name() + " " + name}, name == "compare"});
  CLI::App& command = *app.add_subcommand(name, description);
  add_study_flags(command, values->study, values->threads);
  CLI::Option* output = command
                            .add_option("-o,--output,--out", values->output,
                                        "The folder for the results [evenstep-results/...]")
                            ->type_name("VALUE");
  CLI::Option* coco = command.add_flag("--coco", values->coco, "Also write COCO's logs");
  command.add_flag("--overwrite", values->overwrite, "Replace the results in the folder");
  command.add_flag("--no-save", values->no_save, "Only print the tables")->excludes(output)->excludes(coco);
  command.callback([values, &problems] { run_study(*values, problems); });
}

}  // namespace

void add_study_flags(CLI::App& command, StudyArguments& study, std::string& threads) {
  const auto list = [&](const std::string& flags, std::vector<std::string>& field, const std::string& help) {
    command.add_option(flags, field, help)->allow_extra_args(false)->type_name("LIST");
  };
  const auto value = [&](const std::string& flags, std::string& field, const std::string& help) {
    return command.add_option(flags, field, help)->type_name("VALUE");
  };
  command.add_option("names", study.optimizers,
                     "Optimizers, each with any options: cma cma:population=40 auto");
  list("--optimizers,--optimizer", study.optimizers, "The same, as a flag");
  list("-s,--samplers,--sampler", study.samplers, "Run each optimizer with each of these: sobol,mt");
  list("--option,--options", study.options, "key=value, for every optimizer that has the key");
  list("-f,--functions,--function,--suite", study.functions,
       "Names, suites or bbob numbers: 1-5,rastrigin [bbob]");
  list("-n,-d,--dimensions,--dimension,--dims,--dim", study.dimensions, "2,5,10 [5]");
  list("-i,--instances,--instance", study.instances,
       "Which shifts and rotations [1-5 for bbob, 1-2 for nist, else 1]");
  value("-t,--trials", study.trials, "Trials on each instance [enough for 15 on each function]");
  value("-b,--budget", study.budget, "Evaluations for a trial: 1e5, or 100n per dimension [1000n]");
  value("--target", study.target, "The error that ends a trial [1e-8, or the suite's own]");
  value("--nist", study.nist, "The folder of NIST's .dat files, for the suite nist");
  value("--seed", study.seed, "Chooses the starts and the optimizers' seeds [0]");
  value("-j,--threads", threads, "Trials at a time [all cores; 1 for your own functions]");
}

unsigned trial_threads(const std::string& flag, bool own_functions) {
  if (flag.empty()) return own_functions ? 1 : 0;
  return static_cast<unsigned>(parse_count("--threads", flag, 1, 1024));
}

void add_study_commands(CLI::App& app, const std::vector<Problem>& problems) {
  add_study_command(app, problems, "run", "Run optimizers on functions");
  add_study_command(app, problems, "compare", "Run optimizers, and test each against the first");
}

}  // namespace evenstep::bench
