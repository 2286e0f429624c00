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
#include <evenstep/catalogue/disturbances.hpp>
#include <evenstep/catalogue/outcomes.hpp>
#include <evenstep/run/trace.hpp>
#include <evenstep/samplers/halton.hpp>
#include <evenstep/samplers/mirrored.hpp>

#include "registry/samplers.hpp"
#include "registry/solver.hpp"
#include "results/result_file.hpp"
#include "results/suite_runs.hpp"
#include "study/plan.hpp"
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

TEST_CASE_METHOD(Session, "One simulated worker makes the serial run") {
  const auto shares_of = [&](const std::string& label) {
    const std::vector<std::string> words = es::bench::split(out.substr(out.rfind(label)), " \n");
    const auto first = words.begin() + std::ssize(es::bench::split(label, " "));
    return std::vector(first, first + 2);
  };
  REQUIRE(run("run cma --no-save" + small) == 0);
  const std::vector<std::string> serial = shares_of("2  cma");
  REQUIRE(run("workers cma -w 1,4 -o a.html" + small) == 0);
  out.resize(out.find("By wall time"));
  CHECK(shares_of("cma on 1 ") == serial);
  CHECK(shares_of("cma on 1, waiting") == serial);
  CHECK_THAT(read_file("a.html"), ContainsSubstring("wall time / median evaluation"));
  CHECK(run("workers cma -o a.html" + small) == 1);
  for (const auto& rival : es::bench::rival_optimizers()) {
    CHECK(run("workers " + es::bench::first_spelling(rival.names) + " -f more-wild") == 2);
  }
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
      {"run hooke-jeeves -f inequalities", "cec2006/g01 at n = 13: it cannot honour constraints"},
      {"run cma -f nist", "needs --nist"},
      {"run cma -f nist --nist nowhere", "Bennett5.dat"},
      {"run cma -f nist --nist . -i 3", "the starts 1 and 2"},
      {"compare cma CMA-ES", "two different optimizers"},
      {"workers cma -w 0", "--workers"},
      {"workers cma --sigma=-1", "--sigma: -1"},
      {"workers cma -o plots", "must end in .html"},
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
    const std::string name = es::bench::first_spelling(entry.names);
    if (!entry.configure || name == "levenberg-marquardt") continue;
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

TEST_CASE_METHOD(Session, "Only feasible points count, and their errors are relative") {
  // Most of the box of G06 is infeasible, and some of it lies below the optimum.
  REQUIRE(run("run random-search -f cec2006/g06,cec2006/g11,cec2006/g24 -t 1 -b 300 -o a") == 0);
  const auto trials = trials_in("a/results.csv");
  CHECK(trials.at(0).history.empty());
  CHECK(trials.at(1).history.empty());
  CHECK(trials.at(2).target == 1e-4);
  CHECK(trials.at(2).history.front().error <= 1);
  CHECK(trials.at(2).final_error() == Approx(0.05).margin(0.05));
}

TEST_CASE_METHOD(Session, "A fit starts at the published point, and is judged without its noise") {
  REQUIRE(run("compare auto auto:sees=sum -f more-wild-noisy/7 -t 1 -b 40 -o a") == 0);
  for (const es::bench::Trial& trial : trials_in("a/results.csv")) {
    CHECK(trial.history.at(0) == es::bench::Improvement{1, 1.0});
  }
  REQUIRE(run("report a") == 0);
  CHECK(read_file("report.html") == read_file("a/report.html"));
  CHECK_THAT(read_file("report.html"), ContainsSubstring("more-wild-noisy, τ = 1e-03"));
}

TEST_CASE_METHOD(Session, "The rivals solve what they are made for") {
  for (const auto& rival : es::bench::rival_optimizers()) {
    const std::string name = es::bench::first_spelling(rival.names);
    const bool fits = name == "levenberg-marquardt";
    if (!rival.configure || !(fits || name == "cobyla" || name == "slsqp")) continue;
    CAPTURE(name);
    REQUIRE(run("run -t 1 -b 100n -o " + name + " " + name + " -f " +
                (fits ? "more-wild/7,more-wild/15,more-wild/37" : "cec2006/g04,cec2006/g05,cec2006/g07")) ==
            0);
    for (const es::bench::Trial& trial : trials_in(name + "/results.csv"))
      CHECK(trial.final_error() <= trial.target);
    CHECK(run("run --no-save -t 1 -b 3 " + name + " -f " + (fits ? "more-wild/1" : "cec2006/g01")) == 0);
  }
}

TEST_CASE("An optimizer sees what its option says") {
  const auto seen = [](const std::string& sight, const std::string& name) {
    const auto f = es::catalogue::make_outcome(name);
    return es::bench::Solver("cma:sees=" + sight, {}).task_on(f, {}).outcome(Eigen::Vector2d(0, 1));
  };
  CHECK(seen("all", "more-wild/7").residuals.size() == 2);
  CHECK(seen("sum", "more-wild/7").value == 101);
  CHECK(seen("bands", "cec2006/g11").constraints[0] == 1 - 1e-4);
  CHECK(seen("idle-constraint", "cec2006/g24").constraints.size() == 3);
  CHECK(seen("idle-constraint", "cec2006/g24").constraints[2] < 0);
}

TEST_CASE("A suite is summed up by halves, with ratios where both optimizers solve") {
  const auto trial = [](const std::string& label, const std::string& function, std::int64_t evaluations,
                        double error) {
    es::bench::Trial one;
    one.label = one.optimizer = label;
    one.function = function;
    one.dimension = 2;
    one.budget = 2000;
    one.target = 1e-7;
    one.optimum = 0;
    one.history = {{evaluations, error}};
    one.evaluations = evaluations;
    return one;
  };
  const es::bench::Study study({trial("a", "more-wild/7", 30, 0), trial("b", "more-wild/7", 120, 0),
                                trial("a", "more-wild/8", 31, 0), trial("b", "more-wild/8", 10, 1e-4)});
  const auto runs = es::bench::suite_runs(study, es::bench::Measure::data_profile);
  REQUIRE(runs.size() == 3);
  CHECK(runs[0].solved(0, 1e-7, 10, 1) == 0.5);
  CHECK(runs[0].solved(1, 1e-3, 100) == 1);
  CHECK(runs[0].solved(1, 1e-7, 100) == 0.5);
  CHECK(runs[0].ratios(1) == std::vector{4.0});
  CHECK(runs[1].half == "odd");
  CHECK(runs[1].problems.at(0)->function == "more-wild/7");
}

TEST_CASE_METHOD(Session, "A file in NIST's format is read with both starts, and a changed one is refused") {
  // y = 2 x³, less 1, 0 and 2.
  const std::string head =
      "Data: 1 Response\r\n y = b1*x**b2\r\n  b1 = 1 3 2 0.1\r\n  b2 = 1 2 3.0E0 0.1\r\n"
      "Residual Sum of Squares: 5\r\nData:  y  x\r\n 1 1\r\n\r\n 16 2\r\n";
  const std::string command = "run hooke-jeeves -f nist/DanWood --nist sets -t 1 -b 1 -o a --overwrite";
  es::bench::write_file("sets/DanWood.dat", head + "52 3\r\n");
  REQUIRE(run(command) == 0);
  const auto trials = trials_in("a/results.csv");
  CHECK(trials.at(0).final_error() == Approx((0 + 14 * 14 + 49 * 49 - 5) / 5.0));
  CHECK(trials.at(1).final_error() == Approx((2 * 2 + 4 * 4 + 25 * 25 - 5) / 5.0));

  es::bench::write_file("sets/DanWood.dat", head);
  CHECK(run(command) == 1);
  CHECK_THAT(errors, ContainsSubstring("a sum of squares of 1, not 5"));
  es::bench::write_file("sets/DanWood.dat", head + "52 three");
  CHECK(run(command) == 1);
  CHECK_THAT(errors, ContainsSubstring("line 10: '52 three' must have 2 numbers"));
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

TEST_CASE_METHOD(Session, "The names in a trace stay text on the page") {
  {
    std::ofstream file("trace.csv");
    es::Trace trace(file);
    for (int i = 1; i <= 3; ++i) {
      trace({.evaluations = i,
             .best_value = 1,
             .mean = Eigen::Vector4d(i, 0, 1, 2),
             .names = {"T", "t", "=a, \"b\"\nc", "<script>&"}});
    }
  }
  REQUIRE(run("report trace.csv") == 0);
  for (const char* name : {">T<", ">t<", ">=a, &#34;b&#34; c<", ">&#60;script&#62;&#38;<"})
    CHECK_THAT(read_file("report.html"), ContainsSubstring(name));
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

TEST_CASE("A disturbed trial is scored by the true error of the calls that did not fail") {
  namespace bench = es::bench;
  std::vector<double> seen;
  const auto f = [&](const Eigen::VectorXd& x) { return seen.emplace_back(x[0]), 5 + x[0] * x[0]; };
  const std::vector<bench::Problem> problems{{"own", f, es::Domain::around({0.0}, 100), 5}};
  const auto trial = [&](const bench::Disturbance& disturbance) {
    seen.clear();
    const bench::Plan plan({.command = "", .optimizers = {"cma"}, .budget = "4"},
                           bench::Functions(problems, {}, disturbance));
    return plan.run(plan.trials().front());
  };
  const bench::Trial clean = trial({});
  CHECK(trial({"", "", [](const auto& e, auto) { return es::catalogue::with_digits(e, 1); }}).history ==
        clean.history);
  CHECK(trial({"", "", [](const auto& e, auto) { return es::catalogue::with_failures(e, 1); }})
            .history.empty());
  trial({.names = "", .description = "", .first_step = 0.1});
  CHECK(std::ranges::max(seen) - std::ranges::min(seen) < 1);
  CHECK(std::abs(seen[0]) > 1);
}

TEST_CASE("disturb prints each share, and its loss against the clean row") {
  Session session;
  REQUIRE(session.run("disturb cma -f 1 -n 2,3 -i 6 -t 1 -b 100n --only step,integer") == 0);
  const auto cells = [&](const std::string& name) {
    const std::size_t at = session.out.find("  " + name + "  ");
    return es::bench::split(session.out.substr(at, session.out.find('\n', at) - at), " ");
  };
  CHECK(std::stod(cells("step")[2]) > 0);
  CHECK(std::stod(cells("step")[2]) ==
        Approx(std::stod(cells("none")[1]) - std::stod(cells("step")[1])).margin(0.0011));
  CHECK(std::stod(cells("integer")[1]) > 0);
  CHECK(session.run("disturb cma -f cec2006/g01") == 2);
  CHECK_THAT(session.errors, ContainsSubstring("only a plain value"));
}

}  // namespace tool_test
