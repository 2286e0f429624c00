#pragma once

#include "cli/tool.hpp"

namespace evenstep::bench {

void add_score_command(CLI::App& app);

}  // namespace evenstep::bench
