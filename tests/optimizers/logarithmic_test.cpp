// Logarithmic variables, against taking the logarithm by hand.

#include <cmath>
#include <limits>
#include <set>

#include <evenstep/shell/mapping.hpp>

#include "support/catch.hpp"
#include "support/optimizers.hpp"

namespace logarithmic_test {
using namespace evenstep;
using Eigen::Vector2d;
using Eigen::Vector3d;
using Eigen::VectorXd;

constexpr double inf = std::numeric_limits<double>::infinity();

/// Of two logarithms and a plain variable.
double valley(const VectorXd& t) {
  return std::pow(t[0] + 11, 2) + 30 * std::pow(t[0] + t[1] + 5 - t[2], 2) + std::pow(t[2] - 1, 4);
}

VectorXd logs(const VectorXd& x) { return Vector3d(std::log(x[0]), std::log(x[1]), x[2]); }

TEST_CASE("A logarithmic box starts at its geometric centre, and a step is the factor to centre + step") {
  const Domain box = Domain::box({1e-8, 0}, {1, 4}).with_logarithmic({0});
  CHECK(box.start()[0] == Approx(1e-4));
  CHECK(box.step()[0] == Approx(1e-2 - 1e-4));
  CHECK(box.region_lower()[0] == Approx(1e-8));
  CHECK((box.start()[1] == 2 && box.step()[1] == 1));
  const Domain open = Domain::around({2}, 18).with_logarithmic({0});
  CHECK(open.region_lower()[0] == Approx(0.02));
  CHECK(open.region_upper()[0] == Approx(200));
  CHECK(Domain::box({0}, {100}).bounded({1}, {100}).with_logarithmic({0}).start()[0] == 10);
  CHECK(Domain::box({3}, {3}).with_logarithmic({0}).start()[0] == 3);
}

TEST_CASE("The order of a domain's calls does not change the run") {
  const Domain box = Domain::box({1e-9, 1, -3}, {1e30, 5000, 3});
  const Vector3d start(0.1, 7, 3);
  Cma first(
      box.with_logarithmic({0, 1}).with_integers({1}).with_linear({{0, 0, 1}}, {-1}, {2}).starting_at(start));
  Cma second(box.starting_at(start)
                 .with_linear({{0, 0, 1}}, {-1}, {2})
                 .with_logarithmic({1})
                 .with_integers({1})
                 .with_logarithmic({0}));
  CHECK(first.ask().col(0) == Vector3d(0.1, 7, 2));
  const auto f = [](const VectorXd& x) { return valley(logs(x)); };
  CHECK(minimize(f, first, {.max_evaluations = 50}).x == minimize(f, second, {.max_evaluations = 50}).x);
}

TEST_CASE("What cannot be logarithmic is refused") {
  const Domain box = Domain::box({1, 1}, {9, 9});
  CHECK_THROWS_WITH(Domain::box({1, 0}, {9, 9}).with_logarithmic({1}), ContainsSubstring("lower[1] = 0"));
  CHECK_THROWS_WITH(Domain::around({0}, 1).with_logarithmic({0}), ContainsSubstring("centre[0] = 0"));
  const Domain open = Domain::around({0.3}, 1).with_logarithmic({0});
  CHECK_THROWS_WITH(open.starting_at({-1}), ContainsSubstring("start[0] = -1"));
  CHECK_THROWS_WITH(open.bounded({-1}, {1}), ContainsSubstring("lower[0] = -1"));
  CHECK_THROWS_WITH(open.bounded({0}, {0.5}).with_integers({0}), ContainsSubstring("none lies between"));
  CHECK_THROWS_WITH(Cma(open).inject({0}), ContainsSubstring("must be positive"));
  const auto in_row = ContainsSubstring("row 0 has the logarithmic variable 1");
  CHECK_THROWS_WITH(box.with_logarithmic({1}).with_linear({{1, 1}}, {3}, {4}), in_row);
  CHECK_THROWS_WITH(box.with_linear({{1, 1}}, {3}, {4}).with_logarithmic({1}), in_row);
  CHECK_THROWS_WITH(box.with_logarithmic({1}).with_categories({1}), ContainsSubstring("no order"));
  CHECK_THROWS_WITH(box.with_categories({1}).with_logarithmic({1}), ContainsSubstring("no order"));
}

TEMPLATE_TEST_CASE("An optimizer asks for the points that it does with the logarithm taken by hand", "",
                   Cma<>, Emna<>, ElitistCma<support::AnySampler>) {
  const Vector3d lower(1e-9, 1e-2, -3);
  const Vector3d upper(1, 1e6, 3);
  const bool boxed = GENERATE(false, true);
  const Domain domain = boxed ? Domain::box(lower, upper) : Domain::around(upper, {9, 1e6, 1});
  TestType ours(domain.with_logarithmic({0, 1}));
  TestType by_hand(boxed ? Domain::box(logs(lower), logs(upper))
                         : Domain::around(logs(upper), {std::log(10), std::log(2), 1}));
  double most_difference = 0;
  for (int i = 0; i < 100; ++i) {
    const VectorXd t = by_hand.ask().col(0);
    most_difference = std::max(most_difference, (logs(ours.ask().col(0)) - t).norm());
    ours.tell({valley(t)});
    by_hand.tell({valley(t)});
  }
  CHECK(most_difference < 1e-9);
}

TEST_CASE("Auto needs at most 1.2 times the evaluations of taking the logarithm by hand") {
  const Vector3d lower(1e-9, 1e-2, -3);
  const Vector3d upper(1, 1e6, 3);
  double ratio = 1;
  constexpr int seeds = 8;
  for (int seed = 0; seed < seeds; ++seed) {
    const Vector3d start(std::pow(10, -seed), std::pow(7, seed), 0.3 * seed - 1);
    const Result ours = minimize([](const VectorXd& x) { return valley(logs(x)); },
                                 Domain::box(lower, upper).starting_at(start).with_logarithmic({0, 1}),
                                 {.target = 1e-9}, {.seed = seed});
    const Result by_hand = minimize(valley, Domain::box(logs(lower), logs(upper)).starting_at(logs(start)),
                                    {.target = 1e-9}, {.seed = seed});
    REQUIRE(ours.reason == StopReason::target_reached);
    ratio *= static_cast<double>(ours.evaluations) / static_cast<double>(by_hand.evaluations);
  }
  CHECK(std::pow(ratio, 1.0 / seeds) <= 1.2);
}

TEST_CASE("A logarithmic variable reaches its bounds, and stays positive and finite without any") {
  const auto slope = [](const VectorXd& x) { return std::log(x[0]) - std::log(x[1]); };
  Cma boxed(Domain::box({3e-7, 1}, {1, 7e9}).with_logarithmic({0, 1}));
  const Result corner = minimize(slope, boxed);
  CHECK((corner.x.array() / Eigen::Array2d(3e-7, 7e9) - 1).abs().maxCoeff() < 1e-9);
  CHECK(minimize(slope, boxed.domain(), {.max_evaluations = 500}).x == Vector2d(3e-7, 7e9));
  bool sound = true;
  const auto watched = [&](const VectorXd& x) {
    return sound = sound && x.allFinite() && x.minCoeff() > 0, slope(x);
  };
  CHECK(minimize(watched, Domain::around({1, 1}, 1).bounded({0, -inf}, {inf, inf}).with_logarithmic({0, 1}),
                 {.max_evaluations = 2000})
            .x[0] < 1e-300);
  CHECK(sound);
  const Domain widest = Domain::box({1e-12}, {std::numeric_limits<double>::max()}).with_logarithmic({0});
  CHECK(minimize([](const VectorXd& x) { return x[0] + 1 / x[0]; }, widest,
                 {.max_evaluations = 1000, .target = 2 + 1e-9})
            .reason == StopReason::target_reached);
}

TEST_CASE("The values of a logarithmic integer are one gap apart, however uneven that is") {
  const detail::Mapping mapping(Domain::box({1}, {1e9}).with_integers({0}).with_logarithmic({0}),
                                {.name = "test", .integers = true});
  const detail::Space& space = mapping.space();
  for (const double k : {2.0, 3.0, 4.0, 50.0, 987654321.0}) {
    const double u = mapping.to_space({k})[0];
    CHECK(space.whole(0, mapping.to_space({k + 0.4})[0]) == u);
    for (const double sign : {1, -1})
      CHECK(space.whole(0, u + sign * space.gap(0, u)) == mapping.to_space({k + sign})[0]);
  }
}

TEST_CASE("Logarithmic integers are found exactly, at either end of their range") {
  const Eigen::Array4d best(2, 37, 654'321, 0.003);
  const auto f = [&](const VectorXd& x) {
    const Eigen::Array4d d = (x.array() / best).log();
    return d.square().sum() + std::pow(d[0] - d[3], 2) + std::pow(d[1] - d[2], 2);
  };
  const Domain domain = Domain::box({1, 1, 1, 1e-6}, {1e7, 1e7, 1e7, 1})
                            .with_integers({0, 1, 2})
                            .with_logarithmic({0, 1, 2, 3});
  for (int seed = 0; seed < 3; ++seed) {
    const RunOptions run{.max_evaluations = 6000, .target = 1e-13};
    Cma cma(domain, {.seed = seed});
    CHECK(minimize(f, cma, run).x.head(3) == best.head(3).matrix());
    CHECK(minimize(f, domain, run, {.seed = seed}).x.head(3) == best.head(3).matrix());
  }
  std::set<double> seen;
  const Result all = minimize([&](const VectorXd& x) { return seen.insert(x[0]), x[0]; },
                              Domain::box({1}, {300}).with_integers({0}).with_logarithmic({0}));
  CHECK((all.reason == StopReason::exhausted && all.evaluations == 300 && seen.size() == 300));
}

}  // namespace logarithmic_test
