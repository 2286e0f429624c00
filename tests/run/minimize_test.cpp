#include <atomic>
#include <chrono>
#include <cmath>
#include <span>
#include <stdexcept>
#include <thread>
#include <vector>

#include <evenstep/optimizers/cma.hpp>
#include <evenstep/run/minimize.hpp>

#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"

namespace minimize_test {

namespace es = evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Cma = es::Cma<support::AnySampler>;
using namespace std::chrono_literals;

const auto sphere = [](const auto& x) { return (x[0] - 1) * (x[0] - 1) + (x[1] - 2) * (x[1] - 2); };
const auto wall = [](const VectorXd& x) { return std::vector{x[0] - 0.5}; };

Cma fresh() { return Cma(es::Domain::box({-5, -5}, {5, 5}), {.seed = 1, .population = 16}); }

template <typename P>
es::Result run(P&& problem, const es::RunOptions& options) {
  Cma cma = fresh();
  return es::minimize(problem, cma, options);
}

bool same(const es::Result& a, const es::Result& b) {
  return a.x == b.x && a.value == b.value && a.evaluations == b.evaluations && a.reason == b.reason;
}

/// Takes a time that depends on the point, so that threads end out of order.
double uneven(const VectorXd& x) {
  std::this_thread::sleep_for(std::chrono::microseconds(static_cast<int>(std::abs(x[0]) * 1e6) % 200));
  return sphere(x);
}

template <typename F>
constexpr bool accepted = requires(F f, Cma cma) {
  es::minimize(f, cma);
};
static_assert(accepted<double (*)(const VectorXd&)> && !accepted<double (*)(double)> &&
              !accepted<void (*)(const VectorXd&)>);

TEST_CASE("every form of objective gives the run of a plain ask-and-tell loop") {
  Cma cma = fresh();
  while (!(cma.result().value <= 1e-3)) cma.tell({sphere(cma.ask().col(0))});
  es::Result expected = cma.result();
  expected.reason = es::StopReason::target_reached;
  REQUIRE(expected.evaluations % 16 != 0);

  const es::RunOptions options{.target = 1e-3};
  CHECK(same(run(sphere, options), expected));
  CHECK(same(run([](const VectorXd& x) { return sphere(x); }, options), expected));
  CHECK(same(run([](const Eigen::Ref<const VectorXd>& x) { return sphere(x); }, options), expected));
  CHECK(same(run([](std::span<const double> x) { return sphere(x); }, options), expected));
  CHECK(same(run([](const std::vector<double>& x) { return sphere(x); }, options), expected));
  CHECK(same(
      run([own = std::make_unique<int>()](const VectorXd& x) mutable { return ++*own, sphere(x); }, options),
      expected));
}

TEST_CASE("a batch objective gives the same run, and sees each point once") {
  Eigen::Index seen = 0;
  const auto f = [&](const MatrixXd& points) {
    seen += points.cols();
    std::vector<double> values;
    for (Eigen::Index i = 0; i < points.cols(); ++i) values.push_back(sphere(points.col(i)));
    return values;
  };
  Cma cma = fresh();
  CHECK(same(es::minimize(es::batched(f), cma, {.target = 1e-3}), run(sphere, {.target = 1e-3})));
  CHECK(seen > cma.evaluations());
  CHECK(same(es::minimize(es::batched(f), cma, {.max_evaluations = 250}),
             run(sphere, {.max_evaluations = 250})));
  CHECK(seen == 250);

  const auto g = [](const MatrixXd& points) -> MatrixXd { return points.topRows(1).array() - 0.5; };
  CHECK(same(run(es::batched(f, g), {.target = 0.3}), run(es::constrained(sphere, wall), {.target = 0.3})));
  CHECK_THROWS_WITH(run(es::batched([](const MatrixXd&) { return VectorXd(3); }), {}),
                    ContainsSubstring("gave 3 values for 16 points"));
  CHECK_THROWS_WITH(run(es::batched(f), {.threads = 2}), ContainsSubstring("threads = 2"));
}

TEST_CASE("the default budget is 10,000 evaluations for each variable") {
  Cma cma(es::Domain::box({0}, {1}), {.population = 10'001});
  const es::Result result = es::minimize([](const VectorXd& x) { return x[0]; }, cma);
  CHECK((result.evaluations == 10'000 && result.reason == es::StopReason::max_evaluations));
}

TEST_CASE("an observer sees each iteration, and can stop the run") {
  std::vector<std::int64_t> seen;
  const es::Result result = run(sphere, {.observer = [&](const es::Iteration& iteration) {
                                  seen.push_back(iteration.evaluations);
                                  return iteration.iterations == 3 ? es::Action::stop : es::Action::proceed;
                                }});
  CHECK(seen == std::vector<std::int64_t>{16, 32, 48});
  CHECK((result.reason == es::StopReason::observer && result.evaluations == 48));
}

TEST_CASE("only a feasible value reaches the target, and no single noisy one") {
  const es::Result result = run(es::constrained(sphere, wall), {.target = 0.26});
  CHECK((result.reason == es::StopReason::target_reached && result.x[0] <= 0.5));
  Cma noisy(es::Domain::box({-5, -5}, {5, 5}), {.noisy = true});
  int calls = 0;
  const auto lucky = [&](const VectorXd& x) { return ++calls == 2 ? -100 : sphere(x); };
  CHECK(es::minimize(lucky, noisy, {.max_evaluations = 60, .target = -90}).evaluations == 60);
}

TEST_CASE("bad options are refused before anything changes") {
  Cma cma = fresh();
  const auto refused = [&](const es::RunOptions& options, const std::string& words) {
    CHECK_THROWS_WITH(es::minimize(sphere, cma, options), ContainsSubstring(words));
  };
  refused({.target = std::nan("")}, "target = nan");
  refused({.max_time = -1s}, "max_time = -1");
  refused({.threads = 0}, "threads = 0");
  refused({.threads = 5000}, "at most 4096");
  refused({.checkpoint_label = "a"}, "needs a checkpoint");
  refused({.inject = {{4, 4}, {4}}}, "has size 1");
  refused({.inject = {{4, 4}, {0, 6}}}, "x[1] = 6");
  CHECK(same(es::minimize(sphere, cma, {.max_evaluations = 40}), run(sphere, {.max_evaluations = 40})));

  int calls = 0;
  const auto growing = [&](const VectorXd&) { return std::vector<double>(++calls < 5 ? 1 : 2); };
  CHECK_THROWS_WITH(run(es::constrained(sphere, growing), {}), ContainsSubstring("gave 2 numbers"));
}

TEST_CASE("injected points of every form come first, and once") {
  std::vector<VectorXd> trail;
  const auto f = [&](const VectorXd& x) { return trail.push_back(x), sphere(x); };
  es::RunOptions options{.max_evaluations = 2,
                         .inject = {{4, 4}, Eigen::Vector2d(3, 3), std::vector{2.0, 2.0}}};
  Cma cma = fresh();
  es::minimize(f, cma, options);
  options.max_evaluations = 40;
  es::minimize(f, cma, options);
  for (std::size_t i = 0; i < 3; ++i) {
    const VectorXd x = VectorXd::Constant(2, 4 - static_cast<double>(i));
    CHECK((trail[i] == x && std::count(trail.begin(), trail.end(), x) == 1));
  }
  CHECK(es::minimize(f, cma, {.target = 0, .inject = {{1, 2}}}).value == 0);
}

TEST_CASE("a serial run allocates nothing for each iteration") {
  if (!support::allocations()) return;
  const auto allocations = [](int budget) {
    const std::size_t before = *support::allocations();
    run(sphere, {.max_evaluations = budget});
    return *support::allocations() - before;
  };
  CHECK(allocations(80) == allocations(400));
}

TEST_CASE("threads give the serial run wherever it is cut, and evaluate nothing twice", "[threads]") {
  for (const int threads : {2, 7}) {
    std::atomic<int> calls = 0;
    const auto f = [&](const VectorXd& x) { return ++calls, uneven(x); };
    Cma cma = fresh();
    CHECK(same(es::minimize(f, cma, {.max_evaluations = 21, .threads = threads}),
               run(sphere, {.max_evaluations = 21})));
    CHECK(calls == 21);
    for (const double target : {1e-1, 1e-2, 1e-3}) {
      CHECK(same(es::minimize(f, cma, {.target = target, .threads = threads}),
                 run(sphere, {.target = target})));
    }
    CHECK(same(es::minimize(f, cma, {.max_evaluations = 250}), run(sphere, {.max_evaluations = 250})));
    CHECK(calls == 250);
    CHECK(same(run(es::constrained(uneven, wall), {.target = 0.3, .threads = threads}),
               run(es::constrained(sphere, wall), {.target = 0.3})));
  }
}

TEST_CASE("with threads, the exception that a serial run would meet comes through", "[threads]") {
  Cma cma = fresh();
  const MatrixXd points = cma.ask();
  std::atomic<int> calls = 0;
  std::atomic<bool> later_thrown = false;
  // The fifth point waits for the ninth, which also shows that a slow point holds up no others.
  const auto f = [&](const VectorXd& x) {
    if (x == points.col(8) && !later_thrown.exchange(true)) throw std::range_error("later");
    if (x == points.col(4)) {
      while (!later_thrown) std::this_thread::yield();
      throw std::domain_error("earlier");
    }
    return ++calls, sphere(x);
  };
  CHECK_THROWS_AS(es::minimize(f, cma, {.threads = 2}), std::domain_error);
  CHECK((cma.evaluations() == 4 && calls == 7));
  const auto mended = [&](const VectorXd& x) { return ++calls, sphere(x); };
  CHECK(same(es::minimize(mended, cma, {.max_evaluations = 50}), run(sphere, {.max_evaluations = 50})));
  CHECK(calls == 50);
}

TEST_CASE("another thread or the time stops a run, which can go on", "[threads]") {
  for (const int threads : {1, 3}) {
    es::StopSource source;
    std::atomic<int> calls = 0;
    const auto f = [&](const VectorXd& x) {
      const int call = ++calls;
      if (call == 20) std::thread([&] { source.request_stop(); }).join();
      while (call > 20 && !source.stop_requested()) std::this_thread::yield();
      return sphere(x);
    };
    Cma cma = fresh();
    CHECK(es::minimize(f, cma, {.threads = threads, .stop_token = source.get_token()}).reason ==
          es::StopReason::stop_requested);
    CHECK((calls < 20 + threads && cma.evaluations() == calls));

    const int before = calls;
    const auto slow = [&](const VectorXd& x) { return std::this_thread::sleep_for(10ms), f(x); };
    CHECK(es::minimize(slow, cma, {.max_time = 5ms, .threads = threads}).reason == es::StopReason::max_time);
    CHECK(calls <= before + threads);
    CHECK(same(es::minimize(f, cma, {.max_evaluations = 70}), run(sphere, {.max_evaluations = 70})));
  }
}

}  // namespace minimize_test
