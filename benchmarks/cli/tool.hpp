#pragma once

#include <string>
#include <vector>

// NOLINTNEXTLINE(readability-identifier-naming): this is CLI11's name.
namespace CLI {
class App;
}

namespace evenstep::bench {

/// Adds a subcommand, whose callback does the work. What it throws reaches the user as one line.
using AddCommand = void (*)(CLI::App&);

/// evenstep-bench, with `more_commands` after list, run, compare, workers, disturb and report. Returns the
/// exit status.
int run_tool(const std::vector<std::string>& arguments, const std::vector<AddCommand>& more_commands);

/// Stands in for `speed` in a build without it, and says how to get it.
void add_absent_speed_command(CLI::App& app);

}  // namespace evenstep::bench
