#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>
#include <vector>

#include <evenstep/catalogue.hpp>

#include "support/catch.hpp"

namespace bbob_test {

namespace catalogue = evenstep::catalogue;

TEST_CASE("bbob agrees with COCO") {
  std::ifstream sample(EVENSTEP_TESTS_DIR "/catalogue/bbob_sample.txt");
  std::string credit;
  std::getline(sample, credit);
  int rows = 0;
  int function = 0;
  int instance = 0;
  int n = 0;
  for (double expected = 0; sample >> function >> instance >> n >> expected; ++rows) {
    Eigen::VectorXd x(n);
    for (double& entry : x) sample >> entry;
    CAPTURE(function, instance, n);
    CHECK(catalogue::bbob(function, instance, n)(x) == Approx(expected).epsilon(1e-9).margin(1e-9));
  }
  CHECK(rows == 72);
  CHECK(catalogue::bbob(1, 3, 2).optimum_value() == -247.11);
}

TEST_CASE("bbob refuses what the suites do not define") {
  CHECK_THROWS_WITH(catalogue::bbob(25, 1, 2), ContainsSubstring("function = 25"));
  CHECK_THROWS_WITH(catalogue::bbob(1, 0, 2), ContainsSubstring("instance = 0"));
  CHECK_THROWS_WITH(catalogue::bbob(1, 1, 1), ContainsSubstring("dimension = 1"));
  CHECK_THROWS_WITH(catalogue::bbob(10, 1, 1'000'000), ContainsSubstring("dimension = 1000000"));
}

TEST_CASE("noisy bbob functions stand on their noiseless ones, with one boundary penalty") {
  const Eigen::VectorXd x = Eigen::VectorXd::LinSpaced(5, -3, 2);
  const std::vector<std::pair<int, int>> bases{{101, 1}, {106, 8},  {109, 1},  {110, 8},
                                               {114, 7}, {119, 14}, {124, 17}, {130, 21}};
  for (const auto& [noisy, plain] : bases)
    CHECK(catalogue::bbob(noisy, 2, 5).true_value(x) == catalogue::bbob(plain, 2, 5)(x));

  const auto f19 = catalogue::bbob(19, 2, 5);
  CHECK(catalogue::bbob(125, 2, 5).true_value(x) - f19.optimum_value() ==
        Approx((f19(x) - f19.optimum_value()) / 10));
  const Eigen::VectorXd outside = Eigen::VectorXd::Constant(5, 7);
  CHECK(catalogue::bbob(101, 2, 5).true_value(outside) ==
        Approx(catalogue::bbob(1, 2, 5)(outside) + 100 * 5 * 4));
}

TEST_CASE("the three noise models have their stated distributions") {
  constexpr int count = 20'000;
  const auto values_where_f_is = [](int function, double height) {
    const auto f = catalogue::bbob(function, 1, 2);
    const Eigen::VectorXd x = *f.optimum() + Eigen::Vector2d(std::sqrt(height), 0);
    return Eigen::ArrayXd::NullaryExpr(count, [&] { return f(x) - f.optimum_value(); }).eval();
  };
  CHECK(std::sqrt(values_where_f_is(101, 1).log().square().mean()) == Approx(0.01).epsilon(0.03));
  CHECK(std::sqrt(values_where_f_is(107, 1).log().square().mean()) == Approx(1).epsilon(0.03));
  // E ln = -β + α ln(1e9)/2
  CHECK(values_where_f_is(108, 1).log().mean() == Approx(-1 + 0.99 * std::log(1e9) / 2).epsilon(0.02));
  const Eigen::ArrayXd cauchy = values_where_f_is(109, 1) - 1001;
  CHECK((cauchy.abs() > 1e-6).cast<double>().mean() == Approx(0.2).margin(0.012));
  CHECK((cauchy.abs() > 1).cast<double>().mean() == Approx(0.1).margin(0.01));
  CHECK(values_where_f_is(109, 1e-9).maxCoeff() < 1e-8);
}

}  // namespace bbob_test
