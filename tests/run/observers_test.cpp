#include <algorithm>
#include <chrono>
#include <fstream>
#include <sstream>

#include "support/catch.hpp"
#include "support/optimizers.hpp"

namespace observers_test {

namespace es = evenstep;

const es::Iteration sample{.iterations = 3,
                           .evaluations = 18,
                           .restarts = 1,
                           .best_value = 0.1,
                           .sigma = 2.5e-7,
                           .mean = Eigen::Vector2d(-1.5, 1e100)};

std::int64_t lines(const std::ostringstream& out) {
  const std::string text = out.str();
  return std::count(text.begin(), text.end(), '\n');
}

TEST_CASE("A trace has one header, exact numbers, and empty cells for what an optimizer lacks") {
  std::ostringstream out;
  es::Trace trace(out);
  trace(sample);
  trace(sample);
  const std::string row = "evenstep-trace-1,3,18,1,0.1,2.5e-07,,-1.5,1e+100\n";
  CHECK(out.str() ==
        "format,iteration,evaluations,restarts,best_value,sigma,axis_ratio,mean_0,mean_1\n" + row + row);
}

TEST_CASE("A trace refuses a file that did not open") {
  std::ofstream file(EVENSTEP_TESTS_DIR "/no/such/folder/trace.csv");
  CHECK_THROWS_WITH(es::Trace(file), ContainsSubstring("cannot be written"));
}

TEST_CASE("Progress prints the first iteration, and then waits for its interval") {
  std::ostringstream out;
  es::Progress progress(out, std::chrono::hours(1));
  progress(sample);
  progress(sample);
  CHECK(lines(out) == 2);
  CHECK_THAT(out.str(), ContainsSubstring("1.000000000e-01   2.50e-07"));
  CHECK(out.flags() == std::ostringstream().flags());
}

TEST_CASE("Both observers see every iteration of a run, and do not change it") {
  const auto run = [](const es::Observer& observer) {
    es::Cma cma(es::Domain::around({1, 2}, 1));
    const auto sphere = [](const Eigen::VectorXd& x) { return x.squaredNorm(); };
    return es::minimize(sphere, cma, {.max_evaluations = 60, .observer = observer});
  };
  std::ostringstream traced;
  std::ostringstream printed;
  const es::Result plain = run({});
  CHECK(run(es::Trace(traced)).x == plain.x);
  CHECK(run(es::Progress(printed, std::chrono::seconds(0))).x == plain.x);
  CHECK(lines(traced) == plain.iterations + 1);
  CHECK(lines(printed) == plain.iterations + 1);
}

}  // namespace observers_test
