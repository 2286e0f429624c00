// A separate program as the objective, with one process for each evaluation. Copy this file and external/.
//
//     external_program FOLDER PROGRAM [ARGUMENT...]
//
// After Ctrl-C or a kill, the same command goes on. With no arguments it runs a line of awk.

#include <unistd.h>

#include <chrono>
#include <cmath>
#include <csignal>
#include <exception>
#include <filesystem>
#include <iostream>
#include <string>
#include <vector>

#include <evenstep/evenstep.hpp>

#include "external/program.hpp"

namespace es = evenstep;
namespace fs = std::filesystem;

// Put your own problem here. This one has two variables and one constraint.
es::Result optimize(const fs::path& folder, const std::vector<std::string>& command) {
  const external::Program program{.command = command,
                                  .folder = folder / "evaluations",
                                  .time_limit = std::chrono::minutes(1),
                                  .constraints = 1};
  std::string label;  // A checkpoint of another command is refused.
  for (const std::string& word : command) label += word + ' ';
  fs::create_directories(folder);
  return es::minimize(program, es::Domain::box({-2, -2}, {2, 2}),
                      {.max_evaluations = 200,
                       .threads = 4,
                       .checkpoint = folder / "run.ckpt",
                       .checkpoint_label = label,
                       .log = folder / "log.csv",
                       .asynchronous = true});
}

// The least x + y in the unit disc.
bool demonstrate() {
  const fs::path folder = fs::temp_directory_path() / ("evenstep-example-" + std::to_string(getpid()));
  const es::Result result = optimize(
      folder,
      {"awk", R"(BEGIN { x = ARGV[1]; y = ARGV[2]; printf "outcome %.17g %.17g\n", x + y, x*x + y*y - 1 })"});
  fs::remove_all(folder);
  std::cout << result;
  return result.usable() && std::abs(result.value + std::sqrt(2)) < 1e-3;
}

int main(int argc, char** argv) {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int) { external::interrupted = true; });
  if (argc == 2) {
    std::cerr << "Usage: external_program FOLDER PROGRAM [ARGUMENT...]\n";
    return 2;
  }
  try {
    if (argc < 2) return demonstrate() ? 0 : 1;
    const es::Result result = optimize(argv[1], {argv + 2, argv + argc});
    std::cout << result;
    return result.usable() ? 0 : 1;
  } catch (const external::Interrupted&) {
    std::cerr << "Interrupted. The same command goes on from here.\n";
    return 130;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
