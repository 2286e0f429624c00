#include <cmath>
#include <limits>
#include <random>

#include "results/coco.hpp"
#include "results/recorder.hpp"
#include "results/result_file.hpp"
#include "results/significance.hpp"
#include "results/study.hpp"
#include "support/catch.hpp"

namespace results_test {

using namespace evenstep::bench;

Trial trial_of(std::int64_t evaluations, std::vector<Improvement> history, int repeat = 1,
               const std::string& label = "cma") {
  return {label, label,       "bbob/f1",          10,  1,  repeat, 0, 100'000, 1e-8,
          79.48, evaluations, std::move(history), "1", "c"};
}

TEST_CASE("Evaluations are logged at COCO's counts") {
  std::vector<std::int64_t> counts = {1};
  while (counts.back() < 100) counts.push_back(next_logged_evaluation(counts.back(), 10));
  CHECK(counts == std::vector<std::int64_t>{1,  2,  3,  4,  5,  6,  7,  8,  10, 11, 12, 14, 15, 17, 19,
                                            20, 22, 25, 28, 31, 35, 39, 44, 50, 56, 63, 70, 79, 89, 100});
}

TEST_CASE("The thinned history answers as the whole run does, at each target and logged count") {
  std::mt19937_64 random(GENERATE(1U, 2U, 3U));
  Trial thinned = trial_of(0, {});
  thinned.optimum = 0;
  Trial whole = thinned;
  Recorder recorder(thinned);
  for (double level = 3.00005; !recorder.finished(); level -= 0.002) {
    const double value =
        random() % 50 == 0 ? NAN : std::pow(10.0, level + static_cast<double>(random() % 100) / 1e4);
    recorder.add(value);
    if (value < whole.error_after(1e9)) whole.history.push_back({thinned.evaluations, value});
  }
  CHECK(thinned.history.size() * 5 < whole.history.size());
  CHECK(thinned.history.back() == whole.history.back());
  for (const double target : targets_down_to(1e-8)) {
    CHECK(thinned.evaluations_to(target) == whole.evaluations_to(target));
  }
  for (std::int64_t at = 1; at < thinned.evaluations; at = next_logged_evaluation(at, 10)) {
    CHECK(thinned.error_after(static_cast<double>(at)) == whole.error_after(static_cast<double>(at)));
  }
}

TEST_CASE("The measures match a case worked by hand") {
  const Runs runs{{trial_of(100, {{1, 500}, {10, 0.99}, {100, 0}}), trial_of(300, {{1, 99}, {300, 1e-9}}),
                   trial_of(1000, {{1, 1e3}})}};
  CHECK(targets_down_to(1e-8).size() == 51);
  CHECK(runs.successes() == 2);
  CHECK(runs.expected_running_time() == 700);
  CHECK(median(runs.evaluations()) == 300);
  CHECK(runs.shares_after(10) == Sample{11.0 / 51, 1.0 / 51, 0});
  CHECK(runs.scores()[0] == Approx((11 * 0.8 + 40 * 0.6) / 51).epsilon(1e-5));
}

TEST_CASE("An unknown optimum is replaced by the best value of any trial") {
  std::vector<Trial> trials = {trial_of(9, {{1, -3}, {5, -7}}), trial_of(9, {{2, -5}}, 1, "auto")};
  for (Trial& trial : trials) trial.optimum.reset();
  const Study study(trials);
  CHECK(study.problems[0].runs[0].evaluations() == Sample{5});
  CHECK(study.problems[0].runs[1].errors_after(9) == Sample{2});
}

TEST_CASE("A repeated trial counts once, and trials that cannot be compared are refused") {
  const Trial trial = trial_of(9, {{1, 3}});
  CHECK(Study({trial, trial}).problems[0].runs[0].size() == 1);
  CHECK_THROWS_WITH(Study({trial, trial_of(9, {{1, 4}})}), ContainsSubstring("two outcomes"));
  Trial shorter = trial_of(9, {{1, 3}}, 1, "auto");
  shorter.budget = 9;
  CHECK_THROWS_WITH(Study({trial, shorter}), ContainsSubstring("differ in budget"));
}

TEST_CASE("Each optimizer is tested against the first, with a correction for their number") {
  std::vector<Trial> trials;
  for (int i = 1; i <= 10; ++i) {
    trials.push_back(trial_of(100 + i, {{100 + i, 0}}, i, "first"));
    trials.push_back(trial_of(i, {{i, 0}}, i, "faster"));
    trials.push_back(trial_of(500, {{1, 1.0 * i}}, i, "failing"));
  }
  const Study study(trials);
  const Significances tests = test_against_first(study);
  const Significance& faster = tests.at({study.problems.data(), 1});
  const Significance& failing = tests.at({study.problems.data(), 2});
  CHECK(faster.verdict() == 1);
  CHECK(faster.fisher.p == Approx(1));
  CHECK(failing.verdict() == -1);
  CHECK(failing.fisher.p == Approx(2 * 2.0 / 184756));
}

TEST_CASE("Version 1 of the result file is written and read exactly") {
  const std::string row =
      "evenstep-results-1,'=x,'=x,bbob/f1,10,1,2,0,100000,1e-08,79.48,7,7,1e-09,2,1=0.30000000000000004 "
      "7=1e-09,'1,c\n";
  const Trial trial = trial_of(7, {{1, 0.1 + 0.2}, {7, 1e-9}}, 2, "=x");
  CHECK(results_row(trial) == row);
  const auto read = [](const std::string& rows) {
    return read_results({"f", results_header() + rows, "format"});
  };
  CHECK(results_row(read(row).at(0)) == row);

  const auto with = [&](const std::string& old, const std::string& replacement) {
    return read(std::string(row).replace(row.find(old), old.size(), replacement));
  };
  CHECK_THROWS_WITH(with("results-1", "results-2"), ContainsSubstring("the one that this version reads"));
  CHECK_THROWS_WITH(with(" 7=1e-09", ""), ContainsSubstring("was it cut?"));
  CHECK_THROWS_WITH(with("7=1e-09", "7=1"), ContainsSubstring("out of order"));
  CHECK_THROWS_WITH(with("1e-08", "0.00"), ContainsSubstring("was it rounded?"));
  for (std::size_t size = 1; size + 2 < row.size(); ++size) CHECK_THROWS(read(row.substr(0, size)));
}

TEST_CASE("COCO's logs have its layout") {
  const auto files = coco_logs(
      {trial_of(3, {{1, 16.44148745}, {2, 0.9556603466}}, 1, "../a, 'b'"), trial_of(1, {}, 2, "../a, 'b'")});
  REQUIRE(files.size() == 3);
  CHECK(
      files.at("___a___b_/bbobexp_f1.info") ==
      "suite = 'bbob', funcId = 1, DIM = 10, Precision = 1.000e-08, algId = '___a___b_', coco_version = '', "
      "logger = 'bbob', data_format = 'bbob-new2', settings = ''\n% written by evenstep-bench\n"
      "data_f1/bbobexp_f1_DIM10.dat, 1:3|9.6e-01, 1:1|3.0e+21");
  const std::string header =
      "% f evaluations | g evaluations | best noise-free fitness - Fopt (7.948000000000e+01) + sum g_i+ | "
      "measured fitness | best measured fitness or single-digit g-values | x1 | x2...\n";
  const std::string blocks = header +
                             "1 0 +1.644148745e+01 +9.592148745e+01 +9.592148745e+01\n"
                             "2 0 +9.556603466e-01 +8.043566035e+01 +8.043566035e+01\n"
                             "3 0 +9.556603466e-01 +8.043566035e+01 +8.043566035e+01\n" +
                             header + "1 0 +3.000000000e+21 +3.000000000e+21 +3.000000000e+21\n";
  CHECK(files.at("___a___b_/data_f1/bbobexp_f1_DIM10.dat") == blocks);
  CHECK(files.at("___a___b_/data_f1/bbobexp_f1_DIM10.tdat") == blocks);
}

}  // namespace results_test
