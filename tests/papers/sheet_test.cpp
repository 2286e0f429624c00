#include "papers/sheet.hpp"

#include <cmath>
#include <sstream>
#include <string>

#include "support/catch.hpp"

namespace sheet_test {
using namespace evenstep::bench::papers;

std::string output_of(const std::vector<Experiment>& paper, std::size_t index, const Effort& effort) {
  Sheet sheet(effort);
  paper.at(index).run(sheet);
  std::ostringstream out;
  sheet.print(out);
  return out.str();
}

TEST_CASE("A verdict tells the tolerance from the error") {
  CHECK(judge({10.9, 0.01}, near(10, 1)) == Verdict::agrees);
  CHECK(judge({11.2, 0.1}, near(10, 1)) == Verdict::within_error);
  CHECK(judge({11.4, 0.1}, near(10, 1)) == Verdict::differs);
  CHECK(judge({11.4, 0.3}, near(10, 0, 0.4)) == Verdict::agrees);  // The errors add up to 0.5.
  CHECK(judge({11.6, 0.3}, near(10, 0, 0.4)) == Verdict::differs);
  CHECK(judge({NAN, NAN}, at_least(0)) == Verdict::differs);
  CHECK(judge({-1, NAN}, at_least(0)) == Verdict::differs);
}

TEST_CASE("Errors carry through a ratio and a difference") {
  const Estimate ratio = Estimate{20, 0.6} / Estimate{-10, 0.4};
  CHECK((ratio.value == -2 && ratio.error == Approx(0.1)));
  CHECK((Estimate{1, 3} - Estimate{2, 4}).error == Approx(5));
  CHECK(share_of(5000, 10'000).error == Approx(0.5).epsilon(1e-3));
  CHECK(share_of(0, 20).error > 0);
}

TEST_CASE("A paper's table is the same on any number of threads, and changes with the seed") {
  const std::string serial = output_of(dcma(), 0, {.trials = 4, .threads = 1});
  CHECK_THAT(serial, ContainsSubstring("sphere n=16 budget=40 sobol"));
  CHECK(output_of(dcma(), 0, {.trials = 4, .threads = 3}) == serial);
  CHECK(output_of(dcma(), 0, {.trials = 4, .threads = 1, .seed = 1}) != serial);
}

TEST_CASE("The CMA-ES variants converge and drift at Brockhoff's rates", "[slow]") {
  CHECK_THAT(output_of(brockhoff(), 1, {}), ContainsSubstring("Verdicts:  agrees 10\n"));
  CHECK_THAT(output_of(brockhoff(), 2, {}), ContainsSubstring("Verdicts:  agrees 8\n"));
}

}  // namespace sheet_test
