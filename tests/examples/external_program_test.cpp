// examples/external_program.cpp, on real processes of simulator.cpp.

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <future>
#include <string>
#include <thread>
#include <vector>

#include "external/program.hpp"
#include "support/catch.hpp"
#include "support/folder.hpp"
#include "support/kill.hpp"

namespace external_program_test {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using support::comes_true;
using Words = std::vector<std::string>;

Words lines_of(const fs::path& file) {
  Words lines;
  std::ifstream in(file);
  for (std::string line; std::getline(in, line);) lines.push_back(line);
  return lines;
}

struct Place : support::Folder {
  [[nodiscard]] external::Program program(const std::string& behaviour) const {
    return {{EVENSTEP_SIMULATOR, behaviour, root}, root / "a b; $c", 30s, 1};
  }
  [[nodiscard]] std::size_t started() const { return lines_of(root / "processes").size(); }
  [[nodiscard]] bool all_gone() const {
    const Words ids = lines_of(root / "processes");
    return std::none_of(ids.begin(), ids.end(),
                        [](const std::string& id) { return kill(std::stoi(id), 0) == 0; });
  }
  [[nodiscard]] std::string failure() const {
    return lines_of(fs::directory_iterator(program("").folder)->path() / "failure.txt").at(0);
  }

  [[nodiscard]] pid_t start_driver() const {
    Words words{EVENSTEP_EXAMPLES, "external_program", root, EVENSTEP_SIMULATOR, "disc", root};
    std::vector<char*> arguments(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
    // In a group of its own, as a shell starts it.
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    char* no_environment = nullptr;
    pid_t driver = 0;
    REQUIRE(posix_spawn(&driver, arguments[0], nullptr, &attributes, arguments.data(), &no_environment) == 0);
    posix_spawnattr_destroy(&attributes);
    return driver;
  }
};

int exit_status(pid_t process) {
  int status = 0;
  waitpid(process, &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

const Eigen::VectorXd point = Eigen::Vector2d(1, 2);

TEST_CASE_METHOD(Place, "Each process gets its exact point, a folder of its own and no other descriptor") {
  external::Program echo = program("echo");
  echo.equalities = echo.residuals = 1;
  const std::ofstream open_meanwhile(file);
  const auto faults = [&](double y) {
    int count = 0;
    for (const double x : {0.1 + 0.2, -1.0 / 3, 5e-324, -1.7976931348623157e308, 1e5}) {
      const evenstep::Outcome outcome = echo(Eigen::Vector2d(x, y));
      const bool right = outcome.value == 0 && outcome.constraints[0] == x && outcome.equalities[0] == y &&
                         outcome.residuals[0] == 1;
      count += right ? 0 : 1;
    }
    return count;
  };
  std::vector<std::future<int>> threads(8);
  for (int i = 0; auto& thread : threads) thread = std::async(std::launch::async, faults, std::sqrt(++i));
  for (auto& thread : threads) CHECK(thread.get() == 0);
  CHECK(fs::is_empty(echo.folder));
}

TEST_CASE_METHOD(Place, "Only a whole last line is an outcome") {
  CHECK(program("print step 1\noutcome 1.5 -2\r\n")(point).value == 1.5);
  for (const std::string text :
       {"", "\n", "outcome 1.5 -2", "outcome 1.5\n", "outcome 1.5 -2 3\n", "1.5 -2\n", "outcome 1,5 -2\n",
        "outcome 1.5 -2e\n", "\xFF\x01 ?\n", "outcome 1 2\nError\n"}) {
    CAPTURE(text);
    CHECK(std::isnan(program("print " + text)(point).value));
  }
  CHECK(failure() == "Its last line is not a whole outcome.");
}

TEST_CASE_METHOD(Place, "However a program ends, its descendants end with it") {
  SECTION("well") { CHECK(program("0")(point).value == 1); }
  SECTION("with an error") {
    CHECK(std::isnan(program("3")(point).value));
    CHECK(failure() == "It exited with 3.");
  }
  SECTION("in a crash") {
    CHECK(std::isnan(program("crash")(point).value));
    CHECK(failure() == "It died of signal " + std::to_string(SIGABRT) + ".");
  }
  SECTION("at the time limit") {
    external::Program hanging = program("hang");
    hanging.time_limit = 2s;
    CHECK(std::isnan(hanging(point).value));
    CHECK(failure() == "It passed the time limit.");
  }
  CHECK(started() == 3);
  CHECK(comes_true([&] { return all_gone(); }));
  CHECK(waitpid(-1, nullptr, WNOHANG) == -1);
}

TEST_CASE_METHOD(Place, "A program that cannot be started is an error") {
  write("Neither a program nor a script\n");
  const auto run = [&](const std::string& name) { return external::Program{{name}, root, 30s}(point); };
  CHECK_THROWS_WITH(run("no-such-program"), ContainsSubstring("not on the PATH"));
  CHECK_THROWS_WITH(run(root / "missing"), ContainsSubstring("No such file"));
  CHECK_THROWS_WITH(run(file), ContainsSubstring("Permission denied"));
  fs::permissions(file, fs::perms::owner_all);
  CHECK_THROWS_WITH(run(file), ContainsSubstring("format"));
  CHECK_THROWS_WITH(program("127")(point), ContainsSubstring("cannot start"));
}

TEST_CASE_METHOD(Place, "An interrupted driver leaves no process, and goes on without loss or repeat") {
  const int signal = GENERATE(SIGINT, SIGTERM, SIGKILL);
  CAPTURE(signal);
  std::ofstream(root / "hold").put('\n');
  const pid_t driver = start_driver();
  // The log has its header and 15 rows, and another evaluation hangs.
  CHECK(comes_true([&] { return started() >= 3 && lines_of(root / "log.csv").size() == 16; }));
  kill(-driver, signal);
  CHECK(exit_status(driver) == (signal == SIGKILL ? -1 : 130));
  CHECK(comes_true([&] { return all_gone(); }));

  const Words early_rows = lines_of(root / "log.csv");
  CHECK(early_rows.size() == 16);
  fs::remove(root / "hold");
  CHECK(exit_status(start_driver()) == 0);
  const Words rows = lines_of(root / "log.csv");
  CHECK(lines_of(root / "finished").size() == 200);  // Both starts together spent the budget once.
  REQUIRE(rows.size() == 201);
  CHECK(std::equal(early_rows.begin(), early_rows.end(), rows.begin()));
  int failed = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const bool crashes = std::stod(rows[i].substr(rows[i].find(',') + 1)) > 0.5;
    CHECK((rows[i].find("nan") != std::string::npos) == crashes);
    failed += crashes ? 1 : 0;
  }
  CHECK(failed > 0);
}

}  // namespace external_program_test
