#pragma once

#include "cli/commands.hpp"

namespace evenstep::bench {

void add_paper_command(CLI::App& app);

}  // namespace evenstep::bench
