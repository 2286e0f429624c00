#ifndef _WIN32
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <random>
#include <thread>

#include <evenstep/optimizers/cma.hpp>
#include <evenstep/run/minimize.hpp>
#include <evenstep/storage/read_log.hpp>

#include "support/catch.hpp"
#include "support/folder.hpp"
#include "support/optimizers.hpp"

#ifndef _WIN32
#include "support/kill.hpp"
#endif

#ifdef __linux__
namespace log_test {
/// This many of the next flushes fail, as on a bad disk.
int failing_flushes = 0;
}  // namespace log_test

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int fsync(int descriptor) {
  if (log_test::failing_flushes == 0) return static_cast<int>(syscall(SYS_fsync, descriptor));
  --log_test::failing_flushes;
  errno = EIO;
  return -1;
}
#endif

namespace log_test {

namespace es = evenstep;
namespace fs = std::filesystem;
using Eigen::VectorXd;
using support::Folder;

es::Domain domain() { return es::Domain::around({0, 0}, 1); }
double sphere(const VectorXd& x) { return (x.array() - 1).square().sum(); }
double never(const VectorXd&) { throw std::logic_error("the objective was called"); }

template <typename F>
es::Result run(const F& f, const es::RunOptions& options) {
  es::Cma<support::AnySampler> cma(domain(), {.seed = 1, .population = 30});
  return es::minimize(f, cma, options);
}

/// Whether the log has each of the first evaluations of the run once, in any order, and nothing else.
bool has_each_once(const fs::path& log, std::int64_t count) {
  std::vector<std::vector<double>> expected;
  run(
      [&](const VectorXd& x) {
        return expected.push_back({x[0], x[1], sphere(x)}), sphere(x);
      },
      {.max_evaluations = count});
  std::vector<std::vector<double>> rows;
  for (const auto& [x, outcome] : es::read_log(log, domain())) rows.push_back({x[0], x[1], outcome.value});
  std::sort(expected.begin(), expected.end());
  std::sort(rows.begin(), rows.end());
  return rows == expected;
}

TEST_CASE("each row is in the log before the next evaluation begins, and reads back exactly") {
  const Folder folder;
  std::vector<es::Evaluation> given;
  const auto f = [&](const VectorXd& x) {
    CHECK(es::read_log(folder.file, domain()).size() == given.size());
    // The first rows come before the columns are known.
    es::Outcome outcome{.value = es::detail::not_a_number};
    if (given.size() >= 2 && given.size() != 5) outcome = {x[0] / 3, {x[1] * 1e-310, -1 / 0.3}, {x[0]}, x};
    return given.emplace_back(es::Evaluation{x, outcome}).outcome;
  };
  CHECK(run(f, {.max_evaluations = 9, .log = folder.file}).log_error.empty());
  CHECK(
      folder.read().starts_with("evaluation,x_0,x_1,value,constraint_0,constraint_1,equality_0,residual_0,"
                                "residual_1,total,format\n1,"));
  const std::vector<es::Evaluation> read = es::read_log(folder.file, domain());
  REQUIRE(read.size() == 9);
  for (std::size_t k = 0; k < 9; ++k) {
    const es::Outcome& is = read[k].outcome;
    const es::Outcome& was = given[k].outcome;
    REQUIRE(is.residuals.size() == was.residuals.size());
    CHECK((read[k].x == given[k].x &&
           (is.value == was.value || (std::isnan(is.value) && std::isnan(was.value)))));
    CHECK((is.constraints == was.constraints && is.equalities == was.equalities &&
           is.residuals == was.residuals));
  }
}

TEST_CASE("a log that is ahead of the checkpoint is used, and a torn line is dropped", "[threads]") {
  const Folder folder;
  const fs::path checkpoint = folder.root / "checkpoint";
  const auto options = [&](int budget) {
    return es::RunOptions{
        .max_evaluations = budget, .threads = 3, .checkpoint = checkpoint, .log = folder.file};
  };
  run(sphere, options(10));
  fs::copy_file(checkpoint, folder.root / "early");
  run(sphere, options(70));
  fs::remove(checkpoint);
  fs::rename(folder.root / "early", checkpoint);
  folder.write(folder.read() + "71,0.25,0.5,1.");

  CHECK(run(never, options(40)).evaluations == 40);
  CHECK(run(never, options(70)).evaluations == 70);
  CHECK(run(sphere, options(100)).x == run(sphere, {.max_evaluations = 100}).x);
  CHECK(has_each_once(folder.file, 100));
}

TEST_CASE("a new run adds to a log, and takes none of its values") {
  const Folder folder;
  const fs::path checkpoint = folder.root / "checkpoint";
  run([](const VectorXd&) { return -1; }, {.max_evaluations = 20, .log = folder.file});
  CHECK_THROWS_AS(run(never, {.checkpoint = checkpoint, .log = folder.file}), std::logic_error);
  CHECK(run(sphere, {.max_evaluations = 15, .checkpoint = checkpoint, .log = folder.file}).value > 0);
  CHECK(es::read_log(folder.file, domain()).size() == 35);
}

TEST_CASE("a file with other columns is refused, and left as it is") {
  const Folder folder;
  for (const std::string bytes :
       {"Dear diary", "x_0,x_1,value\n1,2,3\n", "evaluation,x_0,value,format\n1,2,3,evenstep-log-1\n1,"}) {
    folder.write(bytes);
    CHECK_THROWS_WITH(run(never, {.log = folder.file}), ContainsSubstring("other columns"));
    CHECK(folder.read() == bytes);
  }
  const std::string constrained =
      "evaluation,x_0,x_1,value,constraint_0,format\n1,0,0,2,-1,evenstep-log-1\n2,0.";
  folder.write(constrained);
  CHECK_THROWS_WITH(run(sphere, {.target = 1e9, .log = folder.file}), ContainsSubstring("other columns"));
  CHECK(folder.read() == constrained);
  const auto misfit = [](const VectorXd& x) { return es::Outcome{.residuals = x}; };
  CHECK_THROWS_WITH(run(misfit, {.target = 1e9, .log = folder.file}), ContainsSubstring("other columns"));
  CHECK(folder.read() == constrained);

  CHECK_THROWS_WITH(run(never, {.log = folder.root}), ContainsSubstring("cannot be written"));
  CHECK_THROWS_WITH(run(never, {.checkpoint = folder.file, .log = folder.file}),
                    ContainsSubstring("different files"));
}

TEST_CASE("a run adds to a log that was saved again with quotes") {
  const Folder folder;
  const fs::path checkpoint = folder.root / "checkpoint";
  run(sphere, {.max_evaluations = 40, .checkpoint = checkpoint, .log = folder.file});
  const std::string line_end = GENERATE("\n", "\r\n");
  std::string quoted = GENERATE("\"", "\xEF\xBB\xBF\"");
  for (const char c : folder.read())
    quoted += c == ',' ? "\",\"" : c == '\n' ? '"' + line_end + '"' : std::string(1, c);
  const bool ends_line = GENERATE(false, true);
  folder.write(quoted.substr(0, quoted.size() - 1 - (ends_line ? 0 : line_end.size())));
  CHECK(run(sphere, {.max_evaluations = 70, .checkpoint = checkpoint, .log = folder.file}).evaluations == 70);
  CHECK(has_each_once(folder.file, 70));
}

#ifdef __linux__

TEST_CASE("a flush that failed is reported, although later ones succeed") {
  const Folder folder;
  failing_flushes = 1;
  const es::Result result = run(sphere, {.max_evaluations = 50, .log = folder.file});
  CHECK(std::exchange(failing_flushes, 0) == 0);
  CHECK_THAT(result.log_error, ContainsSubstring("rows may be missing"));
  CHECK(has_each_once(folder.file, 50));
}

#endif
#ifndef _WIN32

TEST_CASE("a full disk does not end the run, and its rows are written once there is room") {
  const Folder folder;
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  const rlimit tiny{300, usual.rlim_max};
  const auto run_with_room_from = [&](int call) {
    int calls = 0;
    fs::remove(folder.file);
    const auto f = [&](const VectorXd& x) {
      return setrlimit(RLIMIT_FSIZE, ++calls < call ? &tiny : &usual), sphere(x);
    };
    es::Result result = run(f, {.max_evaluations = 50, .log = folder.file});
    setrlimit(RLIMIT_FSIZE, &usual);
    return result;
  };
  const es::Result full = run_with_room_from(100);
  CHECK((full.evaluations == 50 && full.usable()));
  CHECK_THAT(full.log_error, ContainsSubstring("cannot be written"));
  CHECK(run_with_room_from(30).log_error.empty());
  CHECK(has_each_once(folder.file, 50));
  std::signal(SIGXFSZ, handler);
}

TEST_CASE("a run that is killed at random moments neither loses nor repeats a row", "[slow]") {
  const Folder folder;
  std::mt19937_64 random(1);
  es::RunOptions options{
      .max_evaluations = 900, .checkpoint = folder.root / "checkpoint", .log = folder.file};
  // So quick that most rows are not in the checkpoint.
  const auto quick = [](const VectorXd& x) {
    return std::this_thread::sleep_for(std::chrono::milliseconds(1)), sphere(x);
  };
  for (int kills = 0; kills < 30; ++kills) {
    options.threads = 1 + kills % 3;
    const std::ptrdiff_t wanted = kills % 5 == 0 ? 0 : std::min<std::ptrdiff_t>(folder.lines() + 1, 900);
    REQUIRE(support::kill_during([&] { run(quick, options); }, [&] { return folder.lines() >= wanted; },
                                 std::chrono::microseconds(random() % 40'000)));
  }
  run(sphere, options);
  CHECK(has_each_once(folder.file, 900));
}

#endif

}  // namespace log_test
