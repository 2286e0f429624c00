#include "cli/tool.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <iostream>
#include <new>
#include <stdexcept>

#include "cli/commands.hpp"
#include "study/parallel.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

/// Gives a subcommand its exact name, and suggests the nearest for an unknown subcommand or flag.
void correct_spelling(CLI::App& app, std::vector<std::string>& arguments) {
  if (arguments.front().starts_with('-')) return;
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  arguments.front() = names[find_name("command", arguments.front(), names)];
  if (app.get_subcommand(arguments.front())->get_allow_extras()) return;

  std::vector<std::string> flags;
  for (const CLI::Option* option : app.get_subcommand(arguments.front())->get_options()) {
    std::string spellings;
    for (const std::string& name : option->get_lnames()) spellings += "--" + name + "|";
    if (!spellings.empty()) flags.push_back(spellings);
  }
  for (std::string& argument : arguments) {
    if (argument == "--") break;
    if (!argument.starts_with("--")) continue;
    const std::size_t end = std::min(argument.find('='), argument.size());
    argument.replace(0, end, first_spelling(flags[find_name("flag", argument.substr(0, end), flags)]));
  }
}

int fail_with(const std::string& program, std::string message, int status) {
  std::replace(message.begin(), message.end(), '\n', ' ');
  std::cerr << program << ": " << message << '\n';
  return status;
}

int run_commands(const std::string& program, const std::vector<std::string>& arguments,
                 const std::vector<Problem>& problems, const std::vector<AddCommand>& more_commands) {
  CLI::App app("Runs and compares derivative-free optimizers.", program);
  app.set_version_flag("--version", "evenstep-bench " EVENSTEP_VERSION);
  app.require_subcommand(1);
  add_list_command(app, problems);
  add_study_commands(app, problems);
  add_workers_command(app, problems);
  add_disturb_command(app, problems);
  add_report_command(app);
  for (const AddCommand add : more_commands) add(app);
  app.footer(fmt::format("Start with: {} compare cma auto", program));

  try {
    std::vector<std::string> words = arguments;
    if (words.empty() || words.front() == "help") words = {"--help"};
    correct_spelling(app, words);
    std::reverse(words.begin(), words.end());  // As CLI11 takes them.
    app.parse(words);
    return std::cout.flush() ? 0 : fail_with(program, "cannot write to the standard output", 1);
  } catch (const CLI::RuntimeError& error) {  // A command has chosen its own status.
    return fail_with(program, error.what(), error.get_exit_code());
  } catch (const CLI::ParseError& error) {
    return error.get_exit_code() == 0 ? app.exit(error) : fail_with(program, error.what(), 2);
  } catch (const Interrupted& error) {
    return fail_with(program, error.what(), 130);
  } catch (const std::invalid_argument& error) {
    return fail_with(program, error.what(), 2);
  } catch (const std::bad_alloc&) {
    return fail_with(program, "out of memory", 1);
  } catch (const std::exception& error) {
    return fail_with(program, error.what(), 1);
  }
}

}  // namespace

int run_tool(const std::vector<std::string>& arguments, const std::vector<AddCommand>& more_commands) {
  return run_commands("evenstep-bench", arguments, {}, more_commands);
}

void add_absent_speed_command(CLI::App& app) {
  app.add_subcommand("speed", "Measure the optimizers' own time")->allow_extras()->set_help_flag();
  app.get_subcommand("speed")->callback([] {
    throw std::runtime_error(
        "speed is not built yet; run ./dev bench speed, or set EVENSTEP_BUILD_SPEED=ON in CMake");
  });
}

int run(const std::vector<std::string>& arguments, const std::vector<Problem>& problems) {
  return run_commands("evenstep-bench", arguments, problems, {});
}

int run(int argc, const char* const* argv, const std::vector<Problem>& problems) {
  return run_commands(std::filesystem::path(argv[0]).filename().string(), {argv + 1, argv + argc}, problems,
                      {});
}

}  // namespace evenstep::bench
