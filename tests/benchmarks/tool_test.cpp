// The tool from its command line to its files.

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include <evenstep/bench.hpp>
#include <evenstep/run/trace.hpp>
#include <evenstep/samplers/halton.hpp>
#include <evenstep/samplers/mirrored.hpp>

#include "registry/samplers.hpp"
#include "registry/solver.hpp"
#include "results/result_file.hpp"
#include "support/catch.hpp"
#include "text/files.hpp"
#include "text/parse.hpp"

namespace tool_test {

namespace es = evenstep;
namespace fs = std::filesystem;
using es::bench::read_file;

/// Runs the tool in an empty folder, and keeps what it prints.
class Session {
 public:
  Session() {
    fs::create_directories(folder_);
    fs::current_path(folder_);
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() {
    fs::current_path(home_);
    fs::remove_all(folder_);
  }

  int run(const std::string& words, const std::vector<es::bench::Problem>& problems = {}) {
    const std::ostringstream printed;
    const std::ostringstream complained;
    auto* const standard_output = std::cout.rdbuf(printed.rdbuf());
    auto* const standard_error = std::cerr.rdbuf(complained.rdbuf());
    const int status = es::bench::run(es::bench::split(words, " "), problems);
    std::cout.rdbuf(standard_output);
    std::cerr.rdbuf(standard_error);
    out = printed.str();
    errors = complained.str();
    return status;
  }

  std::string out, errors;

 private:
  fs::path home_ = fs::current_path();
  fs::path folder_ = fs::temp_directory_path() / ("evenstep-tool-test-" + std::to_string(getpid()));
};

std::vector<es::bench::Trial> trials_in(const fs::path& file) {
  return es::bench::read_results({file.string(), read_file(file), "format"});
}

const std::string small = " -f 1,8 -n 2 -i 1-2 -t 2 -b 30n";

TEST_CASE_METHOD(Session, "Results depend neither on the threads nor on the spelling", "[threads]") {
  REQUIRE(run("compare cma ipop-cma:population=8 -o a -j 1" + small) == 0);
  CHECK(errors.empty());
  REQUIRE(run("Compare CMA-ES,IPOP:Population=8e0 --out=b --threads 3" + small) == 0);
  CHECK(trials_in("a/results.csv").size() == 16);
  CHECK(read_file("a/results.csv") == read_file("b/results.csv"));
  CHECK(read_file("a/report.html") == read_file("b/report.html"));
  REQUIRE(run("compare cma ipop-cma:population=8 -o c --seed 1" + small) == 0);
  CHECK(trials_in("a/results.csv")[0].history != trials_in("c/results.csv")[0].history);
}

TEST_CASE_METHOD(Session, "report builds the same page and logs again") {
  REQUIRE(run("compare cma -s sobol,mt -o a --coco" + small) == 0);
  REQUIRE(run("report a/results.csv --coco logs") == 0);
  CHECK(read_file("report.html") == read_file("a/report.html"));
  const std::string log = "/cma_sampler_mt/data_f8/bbobexp_f8_DIM2.tdat";
  CHECK(read_file("logs" + log) == read_file("a/coco" + log));
  CHECK_THAT(read_file("report.html"), ContainsSubstring("--budget 30n --target 1e-08 --seed 0"));
  CHECK(run("report a") == 1);
  CHECK_THAT(errors, ContainsSubstring("report.html exists already"));
  CHECK(run("report a --overwrite") == 0);
}

TEST_CASE_METHOD(Session, "Ctrl-C keeps the finished trials, and the same command goes on from there") {
  int calls = 0;
  int interrupt_at = 0;
  const auto objective = [&](const Eigen::VectorXd& x) {
    if (++calls == interrupt_at) std::raise(SIGINT);
    return x.norm();
  };
  const std::vector<es::bench::Problem> own = {{"cone", objective, es::Domain::around({1, 1}, 1)}};
  REQUIRE(run("run cma -t 6 -b 20 -o whole", own) == 0);

  calls = 0;
  interrupt_at = 50;
  REQUIRE(run("run cma -t 6 -b 20", own) == 130);
  CHECK_THAT(errors, ContainsSubstring("2 of 6 trials are kept"));
  const fs::path folder = fs::directory_iterator("evenstep-results")->path();
  es::bench::append_to_file(folder / "unfinished.csv", "evenstep-results-1,cma,cm");
  REQUIRE(run("run cma -t 6 -b 20", own) == 0);
  CHECK(calls == 50 + 4 * 20);
  CHECK(read_file(folder / "results.csv") == read_file("whole/results.csv"));
  CHECK_FALSE(fs::exists(folder / "unfinished.csv"));

  // Once it is finished, the same command runs afresh and leaves the old results alone.
  REQUIRE(run("run cma -t 6 -b 20", own) == 0);
  CHECK(calls == 50 + 10 * 20);
  CHECK(fs::exists(folder.string() + "_2/results.csv"));
}

TEST_CASE_METHOD(Session, "A folder can be extended, but another study does not replace it unasked") {
  REQUIRE(run("run cma -f 1 -n 2 -i 1 -t 1 -b 20 -o a") == 0);
  REQUIRE(run("run cma -f 1 -n 2 -i 1 -t 3 -b 20 -o a") == 0);
  CHECK_THAT(errors, ContainsSubstring("1 of 3 trials are taken from a"));
  const std::string before = read_file("a/results.csv");
  CHECK(run("run cma -f 1 -n 2 -i 1 -t 3 -b 30 -o a") == 1);
  CHECK_THAT(errors, ContainsSubstring("holds another study"));
  CHECK(read_file("a/results.csv") == before);
  CHECK(run("run cma -f 1 -n 2 -i 1 -t 3 -b 30 -o a --overwrite") == 0);
  CHECK(trials_in("a/results.csv").at(0).budget == 30);

  es::bench::write_file("b/report.html", "mine");
  CHECK(run("run cma -o b" + small) == 1);
  CHECK(read_file("b/report.html") == "mine");
}

TEST_CASE_METHOD(Session, "A bad argument gets one line, and no file") {
  const auto [words, message] = GENERATE(table<std::string, std::string>({
      {"comapre cma", "did you mean 'compare'?"},
      {"run", "name an optimizer"},
      {"run cmaa", "did you mean 'cma'?"},
      {"run cma --bugdet 5", "did you mean '--budget'?"},
      {"run cma -s mirored-sobol", "did you mean 'mirrored-sobol'?"},
      {"run cma -f rastrign", "did you mean 'rastrigin'?"},
      {"run cma:populaton=5", "did you mean 'population'?"},
      {"run cma --option populaton=5", "did you mean 'population'?"},
      {"run cma:population", "must be key=value"},
      {"run cma:population=4,parents=9", "parents = 9"},
      {"run cma -f 20-25", "not 25"},
      {"run cma -n 1", "dimension = 1"},
      {"run cma -f sphere -n 50000", "at n = 50000"},
      {"run cma -b 1e10n", "the limit is"},
      {"run cma -t 1e6", "the limit is"},
      {"run cma --target 0", "must be above 0"},
      {"run cma -j 0", "--threads"},
      {"run cma -f sphere --coco", "--coco"},
      {"run cma -o results.csv", "must be a folder"},
      {"compare cma CMA-ES", "two different optimizers"},
      {"report missing.csv", "cannot read missing.csv"},
      {"list optimizerz", "did you mean 'optimizers'?"},
  }));
  CHECK(run(words) != 0);
  CHECK_THAT(errors, ContainsSubstring(message));
  CHECK(std::count(errors.begin(), errors.end(), '\n') == 1);
  CHECK(fs::is_empty("."));
}

TEST_CASE_METHOD(Session, "Labels and names stay text on the page") {
  const auto flat = [](const Eigen::VectorXd&) { return NAN; };
  REQUIRE(run("compare cma:label=<b>&\" auto -t 2 -b 9 -o a", {{"<i>f", flat, es::Domain::around({0}, 1)}}) ==
          0);
  const std::string page = read_file("a/report.html");
  CHECK_THAT(page, ContainsSubstring("&#60;b&#62;&#38;&#34;"));
  for (const char* unwanted : {"<b>", "<i>", "nan", "<script"})
    CHECK_THAT(page, !ContainsSubstring(unwanted));
  CHECK(trials_in("a/results.csv").at(0).label == "<b>&\"");
}

TEST_CASE_METHOD(Session, "An exception from the objective names its trial") {
  const auto broken = [](const Eigen::VectorXd&) -> double { throw std::runtime_error("no licence"); };
  CHECK(run("run cma --no-save", {{"simulator", broken, es::Domain::around({0}, 1)}}) == 1);
  CHECK_THAT(errors, ContainsSubstring("cma on simulator at n = 1: no licence"));
}

TEST_CASE_METHOD(Session, "Every listed optimizer keeps to the budget and the bounds, and makes progress",
                 "[slow]") {
  auto entries = es::bench::library_optimizers();
  for (const auto& rival : es::bench::rival_optimizers()) entries.push_back(rival);
  for (const auto& entry : entries) {
    if (!entry.configure) continue;
    const std::string name = es::bench::first_spelling(entry.names);
    CAPTURE(name);
    std::int64_t calls = 0;
    bool inside = true;
    const auto objective = [&](const Eigen::VectorXd& x) {
      ++calls;
      inside = inside && x[0] >= 0 && x[0] <= 1 && x[1] == 2 && x[2] >= -1 && x[2] <= 1;
      return (x - Eigen::Vector3d(0.3, 2, 0.6)).squaredNorm();
    };
    REQUIRE(run("run -t 1 -b 3000 -o " + name + " " + name,
                {{"bowl", objective, es::Domain::box({0, 2, -1}, {1, 2, 1}), 0.0}}) == 0);
    const es::bench::Trial trial = trials_in(name + "/results.csv").at(0);
    CHECK(inside);
    CHECK(calls == trial.evaluations);
    CHECK(calls <= 3000);
    CHECK(trial.final_error() < (name.find("cma") == std::string::npos ? 1e-2 : 1e-8));
  }
}

TEST_CASE_METHOD(Session, "Functions that each have their own dimension are summed up together") {
  REQUIRE(run("compare cma hooke-jeeves -f fit/beale,fit/meyer -t 2 -b 10n -o fits") == 0);
  const std::string page = read_file("fits/report.html");
  CHECK_THAT(page, ContainsSubstring("2 functions, n = 2 to 3"));
  CHECK_THAT(page, ContainsSubstring(" of 2<"));
  CHECK_THAT(page, !ContainsSubstring("--dimensions 5"));
  CHECK(run("run cma -f fit/beale -n 3") == 2);
}

TEST_CASE_METHOD(Session, "report plots a trace") {
  {
    std::ofstream file("trace.csv");
    es::Trace trace(file);
    for (int i = 1; i <= 3; ++i) {
      trace({.iterations = i,
             .evaluations = 6 * i,
             .best_value = -i * 1.0,
             .sigma = 1,
             .mean = Eigen::Vector2d(i, 0)});
    }
  }
  REQUIRE(run("report trace.csv") == 0);
  const std::string page = read_file("report.html");
  for (const char* title : {"Best value, down to -3<", ">Step size<", ">x[1]<"})
    CHECK_THAT(page, ContainsSubstring(title));
  CHECK_THAT(page, !ContainsSubstring(">Axis ratio<"));
}

TEST_CASE("A sampler chosen by name gives the points of its type, and so does a copy") {
  es::bench::AnySampler named(3, 7, es::bench::find_sampler("", "Mirrored_Halton-linear").options);
  es::Mirrored<es::Halton> typed(3, 7, {.scramble = es::Halton::Scramble::linear});
  Eigen::MatrixXd expected(3, 5);
  Eigen::MatrixXd points(3, 5);
  for (int round = 0; round < 2; ++round) {
    typed.normal(expected);
    es::bench::AnySampler(named).normal(points);
    CHECK(points == expected);
    named.normal(points);
    CHECK(points == expected);
  }
  CHECK(named.is_mirrored());
}

}  // namespace tool_test
