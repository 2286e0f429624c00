#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iostream>
#include <memory>

#include "cli/commands.hpp"
#include "report/losses.hpp"
#include "study/parallel.hpp"
#include "study/plan.hpp"

namespace evenstep::bench {
namespace {

struct DisturbCommand {
  StudyArguments study;
  std::string only{};
  std::string threads{};
};

/// Those that the list names, after the clean one; all for an empty list.
std::vector<Disturbance> chosen_disturbances(const std::string& list) {
  const std::vector<Disturbance> all = disturbances();
  std::vector<std::string> wanted = {all.front().names};
  for (const std::string& name : split(list, ",; ")) wanted.push_back(find_entry("--only", name, all).names);
  std::vector<Disturbance> chosen = all;
  std::erase_if(chosen, [&](const Disturbance& each) {
    return wanted.size() > 1 && std::count(wanted.begin(), wanted.end(), each.names) == 0;
  });
  return chosen;
}

void run_disturbed(DisturbCommand command, const std::vector<Problem>& problems) {
  const bool on_bbob = command.study.functions.empty() && problems.empty();
  if (on_bbob && command.study.dimensions.empty()) command.study.dimensions = {"5,10"};
  if (on_bbob && command.study.trials.empty()) command.study.trials = "1";

  const std::vector<Disturbance> chosen = chosen_disturbances(command.only);
  std::vector<Plan> plans;
  std::vector<std::string> names;
  for (const Disturbance& disturbance : chosen) {
    StudyArguments study = command.study;
    study.options.insert(study.options.end(), disturbance.options.begin(), disturbance.options.end());
    plans.emplace_back(study, Functions(problems, study.nist, disturbance));
    names.push_back(first_spelling(disturbance.names));
  }

  const std::size_t count = plans.front().trials().size();
  std::vector<std::vector<Trial>> trials(plans.size(), std::vector<Trial>(count));
  const unsigned threads = trial_threads(command.threads, plans.front().has_own_functions());
  run_jobs(plans.size() * count, threads, [&](std::size_t job) {
    const std::size_t row = job % plans.size();
    const std::size_t i = job / plans.size();
    trials[row][i] = plans[row].run(plans[row].trials()[i]);
  });

  std::vector<DisturbedStudy> rows;
  for (std::size_t row = 0; row < plans.size(); ++row)
    rows.push_back({names[row], chosen[row].description, Study(std::move(trials[row]))});
  std::cout << fmt::format("{} --only {}\n\n", plans.front().command(), fmt::join(names, ","))
            << losses_section(rows).text();
}

}  // namespace

void add_disturb_command(CLI::App& app, const std::vector<Problem>& problems) {
  auto values = std::make_shared<DisturbCommand>(DisturbCommand{{app.get_name() + " disturb"}});
  CLI::App& command =
      *app.add_subcommand("disturb", "Measure what rounding, noise and failures cost an optimizer");
  add_study_flags(command, values->study, values->threads);
  command.add_option("--only", values->only, "Which disturbances: digits,failures [all]")->type_name("LIST");
  command.footer("On bbob, the defaults here are --dimensions 5,10 --trials 1.");
  command.callback([values, &problems] { run_disturbed(*values, problems); });
}

}  // namespace evenstep::bench
