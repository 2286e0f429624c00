#include "cli/commands.hpp"
#include "papers/command.hpp"
#include "speed/command.hpp"

int main(int argc, char** argv) {
  namespace bench = evenstep::bench;
  const std::vector<bench::AddCommand> more_commands = {bench::add_paper_command, bench::add_speed_command};
  return bench::run_tool("evenstep-bench", {argv + 1, argv + argc}, {}, more_commands);
}
