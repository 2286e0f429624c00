#include <Eigen/Core>
#include <Eigen/LU>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <span>
#include <sstream>
#include <vector>

#include <evenstep/fit/student.hpp>
#include <evenstep/fit/uncertainty.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>

#include "support/catch.hpp"

namespace uncertainty_test {
using namespace evenstep;
using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

const ArrayXd t = ArrayXd::LinSpaced(12, 0, 3);

ArrayXd errors(int seed) {
  VectorXd draws(t.size());
  MersenneTwister(t.size(), seed).normal(draws);
  return 0.05 * draws;
}

/// a·exp(-b·t), fitted by Gauss-Newton steps on the exact Jacobian.
struct Decay {
  ArrayXd data;
  VectorXd best{{2, 0.7}};
  MatrixXd covariance{};

  explicit Decay(int seed) : data(2 * (-0.7 * t).exp() + errors(seed)) {
    for (int step = 0; step < 30; ++step) {
      MatrixXd jacobian(t.size(), 2);
      jacobian << (-best[1] * t).exp(), -best[0] * t * (-best[1] * t).exp();
      covariance = Eigen::Matrix2d(jacobian.transpose().lazyProduct(jacobian)).inverse();
      best -= covariance.lazyProduct(jacobian.transpose().lazyProduct((*this)(best)).eval()).eval();
    }
    covariance *= (*this)(best).squaredNorm() / 10;
  }

  VectorXd operator()(const VectorXd& p) const { return p[0] * (-p[1] * t).exp() - data; }
};

const Domain plane = Domain::around({1, 1}, 1);

TEST_CASE("Student's quantiles are those of Boost.Math") {
  for (const int freedom : {1, 2, 3, 4, 7, 30, 1001, 100'000}) {
    CHECK(detail::student_half_width(freedom, 0.95) ==
          Approx(quantile(boost::math::students_t(freedom), 0.975)).epsilon(1e-9));
  }
}

TEST_CASE("The errors are those of the exact Jacobian, whatever the step of the domain") {
  const Decay decay(1);
  const Uncertainty u = uncertainty(decay, Domain::around({1, 1}, GENERATE(1e-4, 1.0, 1e6)), decay.best);
  CHECK(u.covariance.isApprox(decay.covariance, 1e-5));
  CHECK(u.standard_errors.isApprox(decay.covariance.diagonal().cwiseSqrt(), 1e-5));
  CHECK(u.correlations(0, 1) == Approx(decay.covariance(0, 1) / u.standard_errors.prod()));
  CHECK(u.upper[1] - u.x[1] == Approx(2.228139 * u.standard_errors[1]));
  CHECK((u.degrees_of_freedom == 10 && u.at_minimum));
}

TEST_CASE("The intervals hold the truth 95 times in 100") {
  int covered = 0;
  for (int seed = 0; seed < 1000; ++seed) {
    const Decay decay(seed);
    const Uncertainty u = uncertainty(decay, plane, decay.best);
    covered += static_cast<int>(u.lower[1] < 0.7 && 0.7 < u.upper[1]);
    REQUIRE(u.evaluations == 9);
  }
  CHECK((covered >= 930 && covered <= 970));
}

TEST_CASE("The errors are right where the domain says nothing of a parameter's size") {
  const Decay decay(1);
  const double unit = GENERATE(1e-20, 1.0, 1e18, 1e23);
  const double width = GENERATE(1e30, 1e18);
  const auto scaled = [&](const VectorXd& p) { return decay(VectorXd{{p[0], p[1] / unit}}); };
  const Domain domain = Domain::box({0, 0}, {width, std::max(width, 10 * unit)});
  const Uncertainty u = uncertainty(scaled, domain, {decay.best[0], decay.best[1] * unit});
  CHECK(u.standard_errors[0] == Approx(std::sqrt(decay.covariance(0, 0))).epsilon(1e-3));
  CHECK(u.standard_errors[1] / unit == Approx(std::sqrt(decay.covariance(1, 1))).epsilon(1e-3));
  CHECK((u.at_minimum && !u.rough));
  CHECK(!uncertainty(scaled, domain, {decay.best[0], 1.2 * decay.best[1] * unit}).at_minimum);
}

TEST_CASE("A derivative that cannot be measured brings a warning") {
  const Decay decay(2);
  const double beside = GENERATE(100.0, detail::not_a_number);
  int calls = 0;
  const auto erratic = [&](const VectorXd& p) -> VectorXd {
    return decay(p).array() + (p[1] == decay.best[1] ? 0 : beside) * errors(++calls);
  };
  std::ostringstream table;
  table << uncertainty(erratic, plane, decay.best);
  CHECK_THAT(table.str(), ContainsSubstring("too rough"));
}

TEST_CASE("A bound does not determine what the data do not") {
  const Decay decay(3);
  const auto product = [&](const VectorXd& p) { return decay(VectorXd{{p[0] * p[2], p[1]}}); };
  const Uncertainty u =
      uncertainty(product, Domain::box({0, 0, 1}, {9, 9, 9}), {decay.best[0], decay.best[1], 1});
  using enum Estimate;
  CHECK(u.estimates == std::vector{undetermined, determined, undetermined});
  CHECK(u.covariance(1, 1) == Approx(decay.covariance(1, 1)).epsilon(1e-3));
}

TEST_CASE("A parameter of little effect is not on a bound that is far away") {
  const auto faint = [](const VectorXd& p) -> VectorXd { return errors(1) + t * p[0] * p[0]; };
  CHECK(uncertainty(faint, Domain::box({-1}, {1}), {1e-9}).estimates[0] != Estimate::on_bound);
}

TEST_CASE("Residuals of few digits still give the errors") {
  const Decay decay(2);
  const auto rounded = [&](const VectorXd& p) -> VectorXd { return (1e5 * decay(p).array()).round() / 1e5; };
  CHECK(uncertainty(rounded, plane, decay.best).covariance.isApprox(decay.covariance, 1e-2));
}

TEST_CASE("Parameters that the data do not determine get no numbers, and the others the right ones") {
  const Decay decay(3);
  const double grid = GENERATE(0x1p-60, 1e-7);
  const auto product = [&](const VectorXd& p) -> VectorXd {
    return (decay(VectorXd{{p[0] * p[2], p[1] + std::exp(-100 * p[3])}}).array() / grid).round() * grid;
  };
  const Uncertainty u =
      uncertainty(product, Domain::around({1, 1, 1, 1}, 0.1), {decay.best[0] / 3, decay.best[1], 3, 5});
  using enum Estimate;
  CHECK(u.estimates == std::vector{undetermined, determined, undetermined, undetermined});
  CHECK((u.standard_errors.array().isNaN().count() == 3 && u.covariance.array().isNaN().count() == 15));
  CHECK(u.covariance(1, 1) == Approx(decay.covariance(1, 1)).epsilon(1e-3));
  CHECK((u.degrees_of_freedom == 10 && !u.rough));
  std::ostringstream table;
  table << u;
  CHECK_THAT(table.str(), ContainsSubstring("not determined") && !ContainsSubstring("nan"));
}

TEST_CASE("No call leaves the bounds, and a parameter on one is named") {
  const Decay decay(4);
  const double room = GENERATE(0.0, 1e-10, 1e-5);
  const Domain domain = plane.starting_at({1, 0}).bounded({0, 0}, {9, decay.best[1] + room});
  const auto within = [&](std::span<const double> p) {
    CHECK(p[1] <= domain.upper()[1]);
    return decay(VectorXd{{p[0], p[1]}});
  };
  const Uncertainty u = uncertainty(within, domain, decay.best);
  if (room < 1e-5) {
    CHECK((u.estimates[1] == Estimate::on_bound && std::isnan(u.standard_errors[1]) &&
           u.degrees_of_freedom == 11));
    CHECK(u.standard_errors[0] == Approx(u.residual_deviation / (-decay.best[1] * t).exp().matrix().norm()));
  } else {
    CHECK((u.covariance.isApprox(decay.covariance, 1e-4) && u.upper[1] == domain.upper()[1]));
  }
}

TEST_CASE("Failures to one side, fixed variables and integers are passed over") {
  const Decay decay(5);
  const auto failing = [&](const VectorXd& p) -> VectorXd {
    CHECK((p[2] == 4 && p[3] == 1));
    return decay(p) * (p[0] > decay.best[0] ? detail::not_a_number : 1);
  };
  const Domain domain = Domain::box({0, 0, 4, 0}, {9, 9, 4, 9}).with_integers({3});
  const Uncertainty u = uncertainty(failing, domain, {decay.best[0], decay.best[1], 4, 1});
  CHECK(u.covariance.topLeftCorner(2, 2).isApprox(decay.covariance, 1e-4));
  CHECK((u.estimates[2] == Estimate::fixed && u.estimates[3] == Estimate::fixed));
}

TEST_CASE("A point that is not the best fit is said not to be") {
  const Decay decay(6);
  CHECK(!uncertainty(decay, plane, 1.1 * decay.best).at_minimum);
  const auto perfect = [&](const VectorXd& p) -> VectorXd { return decay(p) - decay(decay.best); };
  CHECK(uncertainty(perfect, plane, (1 + 1e-12) * decay.best).at_minimum);

  const auto level = [](const VectorXd& p) -> VectorXd { return p[0] - 1e9 + errors(6); };
  CHECK(!uncertainty(level, Domain::around({1e9}, 1), {1e9 + 1}).at_minimum);
  // On a bound, it depends on the side that the best fit is on.
  for (const double side : {-1, 1}) {
    CHECK(uncertainty(level, Domain::box({1e9 + side}, {2e9}), {1e9 + side}).at_minimum == (side > 0));
    CHECK(uncertainty(level, Domain::box({0}, {1e9 + side}), {1e9 + side}).at_minimum == (side < 0));
  }
}

TEST_CASE("What gives no errors is refused, with the cause") {
  const Decay decay(7);
  const auto square = [](const VectorXd& p) -> VectorXd { return p; };
  CHECK_THROWS_WITH(uncertainty(square, plane, {0, 0}), ContainsSubstring("no degrees of freedom"));
  CHECK_THROWS_WITH(uncertainty(decay, plane, {1.0}), ContainsSubstring("has size 1"));
  CHECK_THROWS_WITH(uncertainty(decay, plane, {1, -1e9}), ContainsSubstring("not all finite"));
  CHECK_THROWS_WITH(uncertainty([](const VectorXd&) { return VectorXd(); }, plane, {1, 1}),
                    ContainsSubstring("no residuals"));
  const double sum = decay.best.sum();
  CHECK_THROWS_WITH(uncertainty(decay, plane.with_linear({{1, 1}}, {0}, {sum}), decay.best),
                    ContainsSubstring("linear row"));
  CHECK(uncertainty(decay, plane.with_linear({{1, 1}}, {0}, {sum + 1}), decay.best)
            .covariance.isApprox(decay.covariance, 1e-5));
}

TEST_CASE("The interval of a logarithmic parameter is that of its logarithm, and the table has its name") {
  // The estimate of ln(x) is the mean of the data, with the standard error 1/√3, and t(2) = 4.302653.
  const double size = GENERATE(1e-200, 1.0, 1e9);
  const auto residuals = [&](const Eigen::VectorXd& x) {
    return std::vector{std::log(x[0] / size) - 1, std::log(x[0] / size), std::log(x[0] / size) + 1};
  };
  const auto domain =
      evenstep::Domain::box({1e-300}, {1e20}).with_logarithmic({0}).with_names({"rate of\ndecay"});
  const evenstep::Uncertainty u = evenstep::uncertainty(residuals, domain, {size});
  CHECK((u.at_minimum && !u.rough));
  CHECK(u.standard_errors[0] / size == Approx(1 / std::sqrt(3)));
  CHECK(u.lower[0] / size == Approx(std::exp(-4.302653 / std::sqrt(3))));
  CHECK(u.upper[0] / size == Approx(std::exp(4.302653 / std::sqrt(3))));
  if (size >= 1) CHECK(u.covariance(0, 0) == Approx(size * size / 3));
  std::ostringstream table;
  table << u;
  CHECK_THAT(table.str(),
             ContainsSubstring("parameter      value") && ContainsSubstring("\nrate of decay  1"));
  CHECK(evenstep::uncertainty(residuals, domain.starting_at({size}).bounded({size}, {1e20}), {size})
            .estimates[0] == evenstep::Estimate::on_bound);
}

}  // namespace uncertainty_test
