#include <cmath>
#include <sstream>
#include <vector>

#include <evenstep/optimizers/cma.hpp>
#include <evenstep/optimizers/hooke_jeeves.hpp>
#include <evenstep/run/minimize.hpp>

#include "support/catch.hpp"
#include "support/optimizers.hpp"

namespace outcome_test {

namespace es = evenstep;
using Eigen::VectorXd;
using Cma = es::Cma<support::AnySampler>;
constexpr double failure = es::detail::not_a_number;

Cma fresh(double tolerance = 1e-3) {
  return Cma(es::Domain::box({-5, -5, -5}, {5, 5, 5}), {.seed = 1, .equality_tolerance = tolerance});
}

/// With x[0] <= 0.5 and x[1] = 2, the least total is 7 + 0.25 + 1. It fails on one side, and says no more
/// there.
es::Outcome simulate(const VectorXd& x) {
  if (x[2] < -1) return {.value = failure};
  return {.value = 7,
          .constraints = {x[0] - 0.5},
          .equalities = std::vector{x[1] - 2},
          .residuals = x.array() - 1};
}

bool same(const es::Result& a, const es::Result& b) {
  return a.x == b.x && a.value == b.value && a.evaluations == b.evaluations &&
         a.constraints == b.constraints && a.equalities == b.equalities && a.residuals == b.residuals;
}

TEST_CASE("the vectors of an outcome take lists, Eigen's expressions and std::vector") {
  const int count = 3;
  const es::Outcome outcome{
      .constraints = {2}, .equalities = {count, 0.5}, .residuals = 2 * Eigen::RowVector2f(1, 2)};
  CHECK((outcome.value == 0 && outcome.constraints == VectorXd::Constant(1, 2)));
  CHECK((outcome.equalities == Eigen::Vector2d(3, 0.5) && outcome.residuals == Eigen::Vector2d(2, 4)));
}

TEST_CASE("all fields of an outcome count, and come back in the result", "[slow]") {
  Cma cma = fresh();
  const es::Result result = es::minimize(simulate, cma, {.max_evaluations = 3000});
  CHECK(result.usable());
  CHECK(result.value == Approx(7.25 + 0.999 * 0.999).epsilon(1e-5));
  const es::Outcome there = simulate(result.x);
  CHECK((result.constraints == there.constraints && result.equalities == there.equalities &&
         result.residuals == there.residuals));
}

TEST_CASE("outcomes give the same run by every route", "[threads]") {
  const es::RunOptions options{.max_evaluations = 101};
  Cma serial = fresh(0.1);
  const es::Result expected = es::minimize(simulate, serial, options);

  Cma threaded = fresh(0.1);
  CHECK(same(es::minimize(simulate, threaded, {.max_evaluations = 101, .threads = 3}), expected));

  const auto all = [](const Eigen::MatrixXd& points) {
    std::vector<es::Outcome> outcomes;
    for (Eigen::Index j = 0; j < points.cols(); ++j) outcomes.push_back(simulate(points.col(j)));
    return outcomes;
  };
  Cma batched = fresh(0.1);
  CHECK(same(es::minimize(es::batched(all), batched, options), expected));

  Cma told = fresh(0.1);
  while (told.evaluations() < 101) {
    const es::Outcome outcome = simulate(told.ask().col(0));
    std::isnan(outcome.value) ? told.tell({failure}) : told.tell(outcome);
    std::stringstream file;
    es::save(file, told);
    told = fresh(0.1);
    es::load(file, told);
  }
  CHECK(same(told.result(), expected));
}

TEST_CASE("outcomes rank as feasible by total, then infeasible by violation, then failed") {
  Cma cma = fresh(0.1);
  const Eigen::MatrixXd points = cma.ask();
  const auto best_after = [&](const es::Outcome& outcome) {
    cma.tell(outcome);
    return cma.result().x;
  };
  cma.tell({es::Outcome{.value = failure}});
  CHECK(best_after({.value = -9, .constraints = {0}, .equalities = {-3}, .residuals = {0}}) == points.col(1));
  CHECK(best_after({.value = 9, .constraints = {1}, .equalities = {0}, .residuals = {0}}) == points.col(2));
  CHECK(!cma.result().usable());
  CHECK(best_after({.value = 9, .constraints = {0}, .equalities = {-0.1}, .residuals = {2}}) ==
        points.col(3));
  CHECK(best_after({.value = 0, .constraints = {0}, .equalities = {0}, .residuals = {4}}) == points.col(3));
  CHECK(best_after({.value = 0, .constraints = {0}, .equalities = {0}, .residuals = {failure}}) ==
        points.col(3));
  CHECK(best_after({.value = 0, .constraints = {0}, .equalities = {failure}, .residuals = {0}}) ==
        points.col(3));
  CHECK((cma.result().usable() && cma.result().value == 13));
}

TEST_CASE("an outcome whose sizes change is refused, and nothing is lost") {
  int calls = 0;
  const auto growing = [&](const VectorXd& x) {
    return es::Outcome{.residuals = x.head(++calls == 5 ? 3 : 2)};
  };
  Cma cma = fresh();
  CHECK_THROWS_WITH(es::minimize(growing, cma), ContainsSubstring("3 numbers as its residuals; it needs 2"));
  CHECK(cma.evaluations() == 4);
  const std::vector<es::Outcome> second_is_wrong{{.residuals = {0, 0}}, {.residuals = {0}}};
  CHECK_THROWS_WITH(cma.tell(second_is_wrong), ContainsSubstring("it needs 2"));
  CHECK_THROWS_WITH(es::minimize([](const VectorXd&) { return 0; }, cma),
                    ContainsSubstring("has had residuals"));
  Cma unbroken = fresh();
  CHECK(same(es::minimize(growing, cma, {.max_evaluations = 30}),
             es::minimize(growing, unbroken, {.max_evaluations = 30})));
}

TEST_CASE("every optimizer takes residuals as a sum, and one that cannot honour an equality says so") {
  es::HookeJeeves search(es::Domain::around({0, 0}, 1));
  CHECK_THROWS_WITH(es::minimize([](const VectorXd& x) { return es::Outcome{.equalities = x}; }, search),
                    ContainsSubstring("cannot honour constraints"));
  const auto misfit = [](const VectorXd& x) { return es::Outcome{.value = 1, .residuals = x.array() - 0.3}; };
  CHECK(es::minimize(misfit, search).x.isApproxToConstant(0.3, 1e-6));
  CHECK_THROWS_WITH(fresh(-1), ContainsSubstring("equality_tolerance = -1"));
}

}  // namespace outcome_test
