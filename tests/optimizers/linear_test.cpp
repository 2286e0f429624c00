// Domain::with_linear.

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>
#include <vector>

#include <evenstep/shell/mapping.hpp>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace linear_test {
using namespace evenstep;
using detail::infinity;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::Function;

VectorXd all(Eigen::Index n, double value) { return VectorXd::Constant(n, value); }
Domain unit_box(Eigen::Index n) { return Domain::box(all(n, 0), all(n, 1)); }
Domain simplex(Eigen::Index n) { return unit_box(n).with_linear(MatrixXd::Ones(1, n), {1}, {1}); }
Function distance_to(const VectorXd& point) {
  return [point](const VectorXd& x) { return (x - point).squaredNorm(); };
}

struct Problem {
  Domain plain;
  MatrixXd rows;
  VectorXd lower;
  VectorXd upper;
  Function f;

  /// Checks the bounds and the rows in every call.
  template <typename O>
  Result solve(const RunOptions& run = {.max_evaluations = 5000}, int seed = 0) const {
    bool inside = true;
    const Function watched = [&](const VectorXd& x) {
      inside = inside && (x.array() >= plain.lower().array() && x.array() <= plain.upper().array()).all();
      for (Eigen::Index k = 0; k < rows.rows(); ++k) {
        const VectorXd terms = rows.row(k).transpose().cwiseProduct(x);
        const double slack = 1e-13 * (terms.cwiseAbs().sum() + 1);
        inside = inside && terms.sum() >= lower[k] - slack && terms.sum() <= upper[k] + slack;
      }
      return f(x);
    };
    O optimizer(plain.with_linear(rows, lower, upper), {.seed = seed});
    Result result = minimize(watched, optimizer, run);
    CHECK(inside);
    return result;
  }
};

TEST_CASE("The start moves to the nearest point that meets the rows, in any order of calls") {
  const Domain free = Domain::around({2, 0, 0}, 1);
  CHECK(free.with_linear({{1, 1, 0}}, {-infinity}, {1}).start().isApprox(Eigen::Vector3d(1.5, -0.5, 0)));
  CHECK(free.with_linear({{1, 1, 0}}, {1}, {3}).start() == free.start());

  const VectorXd start{{0.9, 0.8, 0.1}};
  const Domain last =
      free.starting_at(start).bounded(all(3, 0), all(3, 1)).with_linear({{1, 1, 1}}, {1}, {1});
  const Domain first =
      free.with_linear({{1, 1, 1}}, {1}, {1}).starting_at(start).bounded(all(3, 0), all(3, 1));
  CHECK((last.start().isApprox(Eigen::Vector3d(0.55, 0.45, 0)) && first.start() == last.start()));
  CHECK(Cma(last).ask().col(0) == last.start());
  CHECK(last.with_linear({{1, -1, 0}}, {0}, {0}).start().isApprox(Eigen::Vector3d(0.5, 0.5, 0)));
}

TEST_CASE("A bad linear row is named") {
  const Domain one = simplex(2);
  const double nan = detail::not_a_number;
  CHECK_THROWS_WITH(one.with_linear({{1, 2, 3}}, {0}, {1}), ContainsSubstring("linear row 1 has size 3"));
  CHECK_THROWS_WITH(one.with_linear({{1, 2}}, {0, 0}, {1}), ContainsSubstring("lower has size 2"));
  CHECK_THROWS_WITH(one.with_linear({{1, nan}}, {0}, {1}), ContainsSubstring("linear row 1: A[1] = nan"));
  CHECK_THROWS_WITH(one.with_linear({{1, 2}}, {nan}, {1}), ContainsSubstring("linear row 1: lower = nan"));
  CHECK_THROWS_WITH(one.with_linear({{1, 2}}, {0}, {nan}), ContainsSubstring("linear row 1: upper = nan"));
  CHECK_THROWS_WITH(one.with_linear({{1, 2}}, {2}, {1}),
                    ContainsSubstring("linear row 1: lower = 2 is above"));
  CHECK_THROWS_WITH(one.with_linear({{1, 0}, {2, 2}, {0, 1}}, {0, 2 + 1e-9, 0}, {1, 3, 1}),
                    ContainsSubstring("no point meets linear row 2"));
  CHECK_THROWS_WITH(one.with_linear({{0, 0}}, {1}, {2}), ContainsSubstring("no point meets linear row 1"));
  CHECK_THROWS_WITH(one.bounded({0.5, 0.5}, {1, 1}).with_linear({{1, 0}}, {0.6}, {1}),
                    ContainsSubstring("no point meets linear row 1"));
  CHECK_THROWS_WITH(one.with_integers({1}), ContainsSubstring("linear row 0 has the integer variable 1"));
  CHECK_THROWS_WITH(ElitistCma<support::AnySampler>(one), ContainsSubstring("cannot honour the rows"));
  CHECK_THROWS_WITH(Cma(one, {.sequential = true}), ContainsSubstring("sequential = true"));
}

TEMPLATE_TEST_CASE("Shares reach an optimum on a face", "", Cma<>, SeparableCma<support::AnySampler>,
                   LimitedMemoryCma<support::AnySampler>, Restarts<Cma<>>, Auto) {
  const Problem problem{unit_box(5), MatrixXd::Ones(1, 5), all(1, 1), all(1, 1),
                        distance_to(VectorXd{{0.7, -0.3, 0.4, 0.2, -1}})};
  CHECK(problem.solve<TestType>().value == Approx(problem.f(VectorXd{{0.6, 0, 0.3, 0.1, 0}})).epsilon(1e-7));
}

TEMPLATE_TEST_CASE("Every vertex of a simplex is found", "[slow]", Cma<>, Auto) {
  constexpr Eigen::Index n = 16;
  for (Eigen::Index best = 0; best < n; ++best) {
    VectorXd prices = VectorXd::LinSpaced(n, 1.1, 4);
    prices[best] = 1;
    const Problem problem{unit_box(n), MatrixXd::Ones(1, n), all(1, 1), all(1, 1),
                          [&](const VectorXd& x) { return prices.dot(x); }};
    CHECK(problem.solve<TestType>({.max_evaluations = 20'000, .target = 1 + 1e-9}).value <= 1 + 1e-9);
  }
}

TEST_CASE("A row with very little room costs about as much as an equality") {
  constexpr Eigen::Index n = 12;
  const VectorXd optimum = VectorXd::LinSpaced(n, -1, 1).cwiseMax(0).normalized().cwiseAbs2();
  const Function f = [&](const VectorXd& x) { return (x - optimum).squaredNorm() + x.head(n / 2).sum(); };
  const auto cost = [&](double room) {
    const Problem problem{unit_box(n), MatrixXd::Ones(1, n), all(1, 1), all(1, 1 + room), f};
    std::int64_t sum = 0;
    for (int seed = 0; seed < 5; ++seed)
      sum += problem.solve<Cma<>>({.max_evaluations = 20'000, .target = 1e-8}, seed).evaluations;
    return sum;
  };
  CHECK(cost(1e-6) < 2 * cost(0));
}

TEMPLATE_TEST_CASE("Rows that repeat, imply equalities or leave one point do no harm", "", Cma<>, Auto) {
  const Function f = distance_to(VectorXd{{1, 0.2, 0.6}});
  const auto gap = [](const Problem& problem, const VectorXd& optimum) {
    return (problem.solve<TestType>().x - optimum).norm();
  };
  const MatrixXd twice{{0.1, 0.1, 0}, {0.3, 0.3, 0}, {0, 0, 0}};
  CHECK(gap({unit_box(3), twice, VectorXd{{0.1, 0.3, 0}}, VectorXd{{0.1, 0.3, 0}}, f},
            VectorXd{{0.9, 0.1, 0.6}}) < 1e-6);
  CHECK(gap({unit_box(3), twice, VectorXd{{0.1, -1, -1}}, VectorXd{{1, 0.3, 1}}, f},
            VectorXd{{0.9, 0.1, 0.6}}) < 1e-6);
  const MatrixXd cycle{{1, -1, 0}, {0, 1, -1}, {-1, 0, 1}};
  CHECK(gap({unit_box(3), cycle, all(3, 0), all(3, infinity), f}, all(3, 0.6)) < 1e-6);
  CHECK(gap({unit_box(3), MatrixXd{{1, 1, 0}}, all(1, -1), all(1, 0), f}, VectorXd{{0, 0, 0.6}}) < 1e-6);
  const Domain fixed = Domain::box({0, 0.25, 0}, {1, 0.25, 1});
  CHECK(gap({fixed, MatrixXd{{1, 1, 1}}, all(1, 1), all(1, 1), f}, VectorXd{{0.575, 0.25, 0.175}}) < 1e-6);

  const Result point = Problem{unit_box(3), MatrixXd{{1, 2, 3}}, all(1, 6), all(1, 7), f}.solve<TestType>();
  CHECK((point.x.isApprox(all(3, 1)) && point.evaluations == 1 &&
         point.reason == StopReason::no_free_variable));
}

TEST_CASE("The space has an axis for each freedom that the rows leave, and its walls bound the domain") {
  const Domain domain = simplex(5).with_linear({{1, -1, 0, 0, 0}, {-1, 1, 0, 0, 0}, {0, 0, 1, 1, 0}},
                                               {0, 0, 0.1}, {infinity, infinity, 0.5});
  const detail::Mapping mapping(domain, {.name = "test", .constraints = true});
  const detail::Space& space = mapping.space();
  REQUIRE(space.dimension() == 3);
  for (const VectorXd& x : {VectorXd{{0.2, 0.2, 0.1, 0.3, 0.2}}, VectorXd{{0.25, 0.25, 0, 0.5, 0}}}) {
    VectorXd z = mapping.to_space(x);
    CHECK((mapping.to_domain(z) - x).norm() < 1e-15);
    space.fold(z);
    for (Eigen::Index k = 0; k < space.wall_offsets.size(); ++k)
      CHECK(space.wall_normals.col(k).dot(z) <= space.wall_offsets[k] + 1e-15);
  }
  for (const double far : {1e3, -1e40, 1e300, detail::not_a_number})
    CHECK(mapping.contains(mapping.to_domain(VectorXd{{far, -far, far / 3}})));
}

TEMPLATE_TEST_CASE("Rows hold among variables of any size, also in a box that means no limit", "[slow]",
                   Cma<>, Auto) {
  const VectorXd units{{1e-6, 10, 2e9}};
  const Problem scaled{Domain::box(all(3, 0), units), units.cwiseInverse().transpose(), all(1, 0), all(1, 1),
                       [&](const VectorXd& x) { return (x.cwiseQuotient(units) - all(3, 1)).squaredNorm(); }};
  CHECK(scaled.solve<TestType>().value == Approx(4.0 / 3).epsilon(1e-10));

  for (const double width : {1e9, 1e30}) {
    for (const double least : {0.0, 1.0}) {
      CAPTURE(width, least);
      const Problem wide{Domain::box(all(3, 0), {width, 1, width}), MatrixXd::Ones(1, 3), all(1, least),
                         all(1, 1), distance_to(all(3, 1))};
      CHECK(wide.solve<TestType>().value == Approx(4.0 / 3).epsilon(1e-10));
    }
  }
  const Problem large{Domain::box(all(2, -1e21), all(2, 1e21)), MatrixXd{{1, -2}}, all(1, 0), all(1, 0),
                      [](const VectorXd& x) { return std::pow(x[0] / 1e17 - 3, 2); }};
  CHECK(large.solve<TestType>().value < 1e-10);
}

TEMPLATE_TEST_CASE("Points from elsewhere and checkpoints must agree with the rows", "", Cma<>, Auto) {
  const Domain domain = simplex(3).with_linear({{1, -1, 0}}, {-infinity}, {0.2});
  TestType optimizer(domain);
  CHECK_THROWS_WITH(optimizer.inject({0.5, 0.25, 0.25}), ContainsSubstring("gives 0.25 in linear row 1"));
  optimizer.observe({0.3, 0.3, 0.3}, -2);
  optimizer.observe({0.1, 0.2, 0.7 + 1e-15}, 5);
  CHECK(optimizer.result().value == 5);

  const Function f = distance_to(VectorXd{{1, 0, 0.5}});
  minimize(f, optimizer, {.max_evaluations = 45});
  TestType resumed = support::reloaded(optimizer, {});
  const Result result = minimize(f, optimizer, {.max_evaluations = 1500});
  CHECK(minimize(f, resumed, {.max_evaluations = 1500}).x == result.x);
  CHECK(result.active_rows == std::vector<Eigen::Index>{1});

  std::stringstream file;
  save(file, optimizer);
  TestType other(simplex(3).with_linear({{1, -1, 0}}, {-infinity}, {0.3}));
  CHECK_THROWS_WITH(load(file, other), ContainsSubstring("linear upper limit"));
}

TEST_CASE("The spread of a variable that depends on others is shown too") {
  const Domain domain = Domain::around({0, 0, 0}, {1, 2, 4}).with_linear({{1, 1, 1}}, {0}, {0});
  const Cma cma(domain);
  CHECK(
      (cma.sigma() * cma.sigma() * cma.covariance()).isApprox(MatrixXd{{1, 0, -1}, {0, 4, -4}, {-1, -4, 5}}));
  CHECK(SeparableCma<support::AnySampler>(domain).deviations().isApprox(Eigen::Vector3d(1, 2, std::sqrt(5))));
}

TEST_CASE("Shares are found where the objective fails on every face") {
  // Entropy and a price. Gibbs's distribution is its minimum.
  for (const auto& [n, dearest] : {std::pair(6, 15.0), std::pair(12, 2.0)}) {
    const VectorXd prices = VectorXd::LinSpaced(n, 0, dearest);
    const Problem problem{unit_box(n), MatrixXd::Ones(1, n), all(1, 1), all(1, 1),
                          [&](const VectorXd& x) { return x.dot(x.array().log().matrix() + prices); }};
    const double target = 1e-4 - std::log((-prices).array().exp().sum());
    for (int seed = 0; seed < 20; ++seed)
      CHECK(problem.solve<Cma<>>({.max_evaluations = 10'000, .target = target}, seed).value <= target);
  }
}

TEST_CASE("A level objective between walls stops as flat") {
  const Problem problem{unit_box(5), MatrixXd::Ones(1, 5), all(1, 1), all(1, 1),
                        [](const VectorXd&) { return 1.0; }};
  CHECK(problem.solve<Cma<>>().reason == StopReason::flat);
}

}  // namespace linear_test
