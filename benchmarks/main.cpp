#include "cli/tool.hpp"
#include "papers/command.hpp"
#include "score/command.hpp"
#include "speed/command.hpp"

int main(int argc, char** argv) {
  namespace bench = evenstep::bench;
#ifdef EVENSTEP_HAVE_SPEED
  const bench::AddCommand add_speed = bench::add_speed_command;
#else
  const bench::AddCommand add_speed = bench::add_absent_speed_command;
#endif
  return bench::run_tool({argv + 1, argv + argc},
                         {bench::add_score_command, bench::add_paper_command, add_speed});
}
