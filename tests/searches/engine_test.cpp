// The parts of Auto that know no search: the scheduler, the pending points and rounds.

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <numeric>
#include <random>
#include <vector>

#include <evenstep/optimizers/auto/round.hpp>
#include <evenstep/optimizers/auto/scheduler.hpp>

#include "searches/bench.hpp"
#include "support/catch.hpp"

namespace engine_test {
using namespace evenstep;
using detail::Report;
using Eigen::VectorXd;

/// Gives the leader so many points, and counts each search's.
std::vector<int> serve(detail::Scheduler& scheduler, const std::vector<Report>& reports, int points,
                       const detail::Situation& situation) {
  std::vector<int> counts(reports.size());
  for (scheduler.update(reports); points > 0; --points, scheduler.update(reports)) {
    const std::size_t leader = scheduler.order().front();
    scheduler.count(leader, reports[leader], situation);
    ++counts[leader];
  }
  return counts;
}

TEST_CASE("Searches get points by their shares, and of the local ones only the first that is active") {
  searches::Bench bench(VectorXd::Zero(1));
  std::vector<Report> reports{
      {.active = false, .local = true}, {.local = true, .leading_share = 4}, {.local = true}, {}};
  detail::Scheduler scheduler(reports.size());
  CHECK(serve(scheduler, reports, 100, bench.situation()) == std::vector{0, 80, 0, 20});
  // The search that has waited is owed nothing.
  reports[1].active = false;
  CHECK(serve(scheduler, reports, 100, bench.situation()) == std::vector{0, 0, 50, 50});
}

TEST_CASE("A search that has lost the best value gets its trailing share") {
  searches::Bench bench(VectorXd::Zero(1));
  const std::vector<Report> reports(2, {.trailing_share = 0.25});
  detail::Scheduler scheduler(reports.size());
  serve(scheduler, reports, 2, bench.situation());
  const double x = 1;
  bench.record.add(&x, {-5});
  scheduler.credit(1, bench.record.best(), bench.diagnosis);
  CHECK(serve(scheduler, reports, 100, bench.situation()) == std::vector{20, 80});
}

TEST_CASE("A search has the whole budget only for as long as it gains") {
  searches::Bench bench(VectorXd::Zero(1));
  const std::vector<Report> reports{{.leading_share = detail::infinity}, {}};
  detail::Scheduler scheduler(reports.size());
  const double fall = GENERATE(0.0, 1.0);
  int others = 0;
  for (int point = 0; point < 1000; ++point) {
    const bool leads = serve(scheduler, reports, 1, bench.situation())[0] == 1;
    const double x = point;
    if (leads) bench.record.add(&x, {-fall * point});
    if (leads) scheduler.credit(0, bench.record.best(), bench.diagnosis);
    others += leads ? 0 : 1;
  }
  CHECK(others == Approx(fall > 0 ? 0 : 500).epsilon(0.1));
}

TEST_CASE("A run ends on advice once no search holds it open, and at once on divergence") {
  std::vector<Report> reports{{}, {.holds_run_open = false, .advice = StopReason::max_restarts}};
  CHECK(!detail::Scheduler::advice(reports));
  reports[0].active = false;
  CHECK(detail::Scheduler::advice(reports) == StopReason::max_restarts);
  reports[0] = {.advice = StopReason::diverged};
  CHECK(detail::Scheduler::advice(reports) == StopReason::diverged);
}

TEST_CASE("A point that is out twice answers its earlier requests first, also after a load") {
  const VectorXd x = VectorXd::Ones(2);
  detail::PendingPoints saved;
  saved.add(x, {{.search = 1}});
  saved.add(2 * x, {});
  saved.add(x, {{.search = 3}});
  saved.requests(x)->push_back({.search = 2});
  detail::Archive out;
  const auto any = [](const detail::Request& /*request*/) { return true; };
  saved.state(out, any);
  detail::Archive in(out.bytes());
  detail::PendingPoints points;
  points.state(in, any);

  const std::vector<detail::Request> first = points.remove(x);
  REQUIRE(first.size() == 2);
  CHECK((first[0].search == 1 && first[1].search == 2 && points.remove(x).at(0).search == 3));
  CHECK((!points.contains(x) && points.contains(2 * x) && points.size() == 1));
}

TEST_CASE("A round puts outcomes in the order of its points, in whatever order they come") {
  const detail::Matrix points{{3, 1, 3, detail::not_a_number, 2}};
  std::vector<Eigen::Index> order(5);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937_64(GENERATE(1U, 2U, 3U)));
  detail::Round round(points);
  CHECK(!round.take({points.col(0), Outcome{}}));  // It has not been proposed.
  while (round.next()) continue;
  for (const Eigen::Index j : order) {
    CHECK(!round.complete());
    CHECK(round.take({points.col(j), Outcome{j == 3 ? 7 : points(0, j)}}));
  }
  REQUIRE(round.complete());
  std::vector<double> values;
  for (const Outcome& outcome : round.outcomes()) values.push_back(outcome.value);
  CHECK(values == std::vector<double>{3, 1, 3, 7, 2});
}

}  // namespace engine_test
