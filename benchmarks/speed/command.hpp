#pragma once

#include "cli/tool.hpp"

namespace evenstep::bench {

/// `speed`: the optimizers' own time, as ratios within one run.
void add_speed_command(CLI::App& app);

}  // namespace evenstep::bench
