#include <cmath>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include <evenstep/catalogue/outcomes.hpp>

#include "support/catch.hpp"

namespace outcomes_test {

namespace catalogue = evenstep::catalogue;
using catalogue::make_outcome;
using evenstep::Outcome;

TEST_CASE("CEC 2006 agrees with pagmo") {
  std::ifstream sample(EVENSTEP_TESTS_DIR "/catalogue/cec2006_sample.txt");
  std::string line;
  std::getline(sample, line);
  int rows = 0;
  for (; std::getline(sample, line); ++rows) {
    std::istringstream words(line);
    std::string name;
    words >> name;
    CAPTURE(name);
    const auto f = make_outcome(name);
    Eigen::VectorXd x = f.domain().lower();
    for (int i = 0; i < x.size(); ++i) x[i] += std::fmod(0.618 * (i + 1), 1) * (f.domain().upper()[i] - x[i]);
    const Outcome outcome = f(x);
    std::vector<double> all{outcome.value};
    // The competition's code, and so pagmo, prices G17's flows as the equalities give them, not as x does.
    if (name == "cec2006/g17") all[0] += 30 * outcome.equalities[0] + 30 * outcome.equalities[1];
    all.insert(all.end(), outcome.equalities.begin(), outcome.equalities.end());
    all.insert(all.end(), outcome.constraints.begin(), outcome.constraints.end());
    double expected = 0;
    for (const double value : all) {
      REQUIRE(words >> expected);
      CHECK(value == Approx(expected).epsilon(1e-10).margin(1e-10));
    }
    CHECK_FALSE(words >> expected);
  }
  CHECK(rows == 23);
}

TEST_CASE("each best known point is feasible and has the stated value") {
  int count = 0;
  for (const auto& entry : catalogue::outcome_entries()) {
    const auto f = make_outcome(entry.name);
    CAPTURE(entry.name);
    CHECK(f.dimension() == entry.least_dimension);
    if (!f.optimum()) continue;
    ++count;
    const Outcome outcome = f(*f.optimum());
    CHECK(outcome.value == Approx(f.optimum_value()).epsilon(1e-12));
    for (const double g : outcome.constraints) CHECK(g < 1e-9);
    for (const double h : outcome.equalities) CHECK(std::abs(h) < 1e-4 + 1e-9);
  }
  CHECK(count == 28);
}

TEST_CASE("the design problems have their published optima, held by as many constraints as published") {
  struct Published {
    const char* name;
    double value;
    int active;
  };
  for (const auto& [name, value, active] : {Published{"design/welded-beam", 1.724852, 4},
                                            {"design/spring", 0.01266523, 2},
                                            {"design/speed-reducer", 2994.471, 4},
                                            {"design/pressure-vessel", 5885.333, 3},
                                            {"design/discrete-pressure-vessel", 6059.714, 2}}) {
    CAPTURE(name);
    const auto f = make_outcome(name);
    CHECK(f.optimum_value() == Approx(value).epsilon(1e-6));
    CHECK((f(*f.optimum()).constraints.array() > -1e-8).count() == active);
  }
}

TEST_CASE("Moré and Wild's problems have the published values at their starts") {
  std::ifstream sample(EVENSTEP_TESTS_DIR "/catalogue/more_wild_sample.txt");
  std::string credit;
  std::getline(sample, credit);
  int number = 0, n = 0, m = 0;
  for (double squares = 0, sines = 0; sample >> n >> m >> squares >> sines;) {
    const auto f = make_outcome("more-wild/" + std::to_string(++number));
    CAPTURE(number);
    const Outcome outcome = f(f.domain().start());
    CHECK(f.dimension() == n);
    CHECK(outcome.residuals.size() == m);
    CHECK(outcome.residuals.squaredNorm() == Approx(squares).epsilon(1e-5));
    CHECK(std::abs(outcome.residuals.array().sin().sum()) == Approx(sines).epsilon(1e-5));
  }
  CHECK(number == 53);
  CHECK(make_outcome("more-wild/8").domain().step()[1] == 12);
}

TEST_CASE("the seed draws the start in the box") {
  const auto start = [](std::uint64_t seed) { return make_outcome("cec2006/g06", seed).domain().start()[0]; };
  double mean = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) mean += start(seed) / 200;
  CHECK(mean == Approx((13 + 100) / 2.0).margin(6));
  CHECK(start(1) != start(2));
}

TEST_CASE("wrappers change what an outcome shows, and keep the true one") {
  const auto rosenbrock = make_outcome("more-wild/7");
  const Eigen::Vector2d x(-1.2, 1);
  const auto noisy = catalogue::with_residual_noise(rosenbrock, 1e-3, 1);
  double variance = 0;
  for (int i = 0; i < 2000; ++i) variance += std::pow(noisy(x).residuals[0] / -4.4 - 1, 2) / 2000;
  CHECK(std::sqrt(variance) == Approx(1e-3).epsilon(0.06));
  CHECK(noisy.true_outcome(x).residuals[1] == 2.2);

  const Outcome sum = catalogue::without_residuals(rosenbrock)(x);
  CHECK(sum.value == Approx(24.2));
  CHECK(sum.residuals.size() == 0);

  const Outcome band = catalogue::with_bands(make_outcome("cec2006/g11"))(Eigen::Vector2d(1, 0.5));
  CHECK(band.constraints[0] == Approx(0.4999));
  CHECK(band.equalities.size() == 0);

  CHECK_THROWS_WITH(make_outcome("cec2006/g20"), ContainsSubstring("\"cec2006/g20\" is unknown"));
  CHECK_THROWS_WITH(rosenbrock(Eigen::Vector3d::Zero()), ContainsSubstring("x has 3 entries"));
  CHECK_THROWS_WITH(catalogue::with_residual_noise(rosenbrock, -1), ContainsSubstring("deviation = -1"));
}

}  // namespace outcomes_test
