#pragma once

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <string>
#include <vector>

#include <evenstep/bench.hpp>

namespace evenstep::bench {

struct StudyArguments;

/// Adds the flags that decide the trials of a study, and --threads.
void add_study_flags(CLI::App& command, StudyArguments& study, std::string& threads);

/// The trials to run at a time for the value of --threads, where 0 stands for all cores.
unsigned trial_threads(const std::string& flag, bool own_functions);

void add_list_command(CLI::App& app, const std::vector<Problem>& problems);
void add_study_commands(CLI::App& app, const std::vector<Problem>& problems);
void add_workers_command(CLI::App& app, const std::vector<Problem>& problems);
void add_disturb_command(CLI::App& app, const std::vector<Problem>& problems);
void add_report_command(CLI::App& app);

}  // namespace evenstep::bench
