#include "optimizers/contract.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "support/allocations.hpp"
#include "support/catch.hpp"

namespace support {
namespace {

using Eigen::VectorXd;
using evenstep::Domain;
using evenstep::minimize;
using evenstep::Result;
using evenstep::StopReason;
using Trail = std::vector<VectorXd>;

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
constexpr double infinite = std::numeric_limits<double>::infinity();

double sphere(const VectorXd& x) { return (x.array() - 1).square().sum(); }
Domain plain() { return Domain::around({0.1, 0, 0}, 1); }

Function recording(Trail& trail, const Function& f = sphere) {
  return [&trail, f](const VectorXd& x) {
    trail.push_back(x);
    return f(x);
  };
}

Trail trail_of(Subject& subject, std::int64_t budget, const Function& f = sphere) {
  Trail trail;
  minimize(recording(trail, f), subject, {.max_evaluations = budget});
  return trail;
}

/// Evaluates and tells at most `most` points of the batch.
void step(Subject& subject, const Function& f, Eigen::Index most = 1'000'000) {
  const evenstep::Points points = subject.ask();
  VectorXd values(std::min(most, points.cols()));
  for (Eigen::Index i = 0; i < values.size(); ++i) values[i] = f(points.col(i));
  subject.tell(values);
}

void keeps_bounds_and_budget(const Factory& make) {
  std::mt19937_64 random(1);
  const auto draw = [&] { return static_cast<double>(random() % 2001) / 1000 - 1; };
  for (int trial = 0; trial < 8; ++trial) {
    const Eigen::Index n = 1 + trial % 4;
    VectorXd lower = VectorXd::NullaryExpr(n, [&] { return draw() * 3; });
    VectorXd upper = lower + VectorXd::NullaryExpr(n, [&] { return std::pow(10.0, 3 * draw()); });
    const VectorXd start = lower;
    if (trial % 3 == 1) upper[0] = infinite;
    if (trial == 3 || trial == 4) upper[n - 1] = lower[n - 1];
    const auto subject = make(Domain::around(start, 0.7).bounded(lower, upper), random());
    Trail trail;
    minimize(recording(trail), *subject, {.max_evaluations = 37});
    CHECK(trail.size() <= 37);
    const Result result = minimize(recording(trail), *subject, {.max_evaluations = 211});
    CHECK(result.evaluations == std::ssize(trail));
    CHECK((trail.size() == 211) == (result.reason == StopReason::max_evaluations));
    CHECK(std::all_of(trail.begin(), trail.end(), [&](const VectorXd& x) {
      return x.allFinite() && (x.array() >= lower.array()).all() && (x.array() <= upper.array()).all();
    }));
    const auto best = std::min_element(trail.begin(), trail.end(),
                                       [](const auto& a, const auto& b) { return sphere(a) < sphere(b); });
    CHECK(result.x == *best);
    CHECK(result.value == sphere(*best));
  }
}

void survives_values_that_are_not_finite(const Factory& make, const Promises& promises) {
  for (const double bad : {no_value, infinite}) {
    Trail trail;
    const Result none = minimize(recording(trail, [&](const VectorXd&) { return bad; }), *make(plain(), 1),
                                 {.max_evaluations = 100});
    CHECK(trail.size() <= 100);
    CHECK(!none.usable());
    CHECK(none.reason == StopReason::no_finite_value);

    const Result result =
        minimize([&](const VectorXd& x) { return x[0] < 0 ? bad : sphere(x); }, *make(plain(), 1),
                 {.max_evaluations = promises.converges_within + 100, .target = 1e-8});
    CHECK(result.usable());
    if (promises.converges_within > 0) CHECK(result.reason == StopReason::target_reached);
  }
  const Result bottomless =
      minimize([](const VectorXd&) { return -infinite; }, *make(plain(), 1), {.max_evaluations = 100});
  CHECK(bottomless.reason == StopReason::diverged);
}

std::string bytes_of(Subject& subject) {
  evenstep::detail::Archive saved;
  state_of(subject).state(saved, "");
  return saved.bytes();
}

std::unique_ptr<Subject> reloaded(const Factory& make, Subject& subject) {
  evenstep::detail::Archive archive(bytes_of(subject));
  auto loaded = make(plain(), 2);
  state_of(*loaded).state(archive, "");
  CHECK(archive.words_left() == 0);
  return loaded;
}

/// Keeps up to five trials out, and tells or withdraws one at random. Now and then it calls all back, and
/// goes on with ask and tell.
Trail trail_in_any_order(const Factory& make, std::size_t length, bool reloads, const Promises& promises) {
  std::mt19937_64 random(3);
  auto subject = make(plain(), 2);
  Trail trail;
  const Function f = recording(trail);
  while (trail.size() < length) {
    while (subject->pending().size() < 5 && subject->ask_one()) continue;
    if (reloads && trail.size() % 7 == 0) subject = reloaded(make, *subject);
    const std::vector<evenstep::Trial> out = subject->pending();
    // Only an algorithm of ranks has generations to wait for.
    REQUIRE(out.size() >= (promises.uses_ranks_only ? 1 : 5));
    const evenstep::Trial& trial = out[random() % out.size()];
    const std::uint64_t chance = random() % 40;
    if (chance == 0) {
      for (const evenstep::Trial& each : out) subject->withdraw(each.id);
      step(*subject, f, 2);
    } else if (chance < 5) {
      subject->withdraw(trial.id);
    } else {
      subject->tell_one(trial.id, f(trial.x));
    }
  }
  CHECK(subject->result().evaluations == std::ssize(trail));
  CHECK(std::all_of(trail.begin(), trail.end(),
                    [&](const VectorXd& x) { return sphere(x) >= subject->result().value; }));
  return trail;
}

void takes_points_in_any_order(const Factory& make, const Promises& promises) {
  Trail trail = trail_in_any_order(make, 150, false, promises);
  CHECK(trail_in_any_order(make, 150, true, promises) == trail);
  if (!promises.uses_ranks_only) return;
  // The generations are those of ask and tell, so each point is among theirs, and no more often.
  const auto subject = make(plain(), 2);
  Trail whole;
  while (whole.size() < trail.size()) step(*subject, recording(whole));
  for (const VectorXd& x : whole) {
    if (const auto same = std::find(trail.begin(), trail.end(), x); same != trail.end()) trail.erase(same);
  }
  CHECK(trail.empty());
}

void refuses_a_wrong_trial(const Factory& make) {
  const auto subject = make(plain(), 1);
  const std::int64_t told = subject->ask_one().value().id;
  subject->tell_one(told, 1);
  const std::int64_t withdrawn = subject->ask_one().value().id;
  subject->withdraw(withdrawn);
  const std::int64_t out = subject->ask_one().value().id;
  const std::string before = bytes_of(*subject);
  for (const std::int64_t id : {told, withdrawn}) {
    CHECK_THROWS_WITH(subject->tell_one(id, 0), ContainsSubstring("already been told or withdrawn"));
    CHECK_THROWS_AS(subject->withdraw(id), std::invalid_argument);
  }
  CHECK_THROWS_WITH(subject->tell_one(out + 1, 0), ContainsSubstring("has not given out"));
  CHECK_THROWS_WITH(subject->withdraw(-1), ContainsSubstring("id = -1"));
  CHECK_THROWS_WITH(subject->ask(), ContainsSubstring("trials of ask_one are out"));
  CHECK_THROWS_WITH(subject->tell({1.0}), ContainsSubstring("trials of ask_one are out"));
  CHECK(bytes_of(*subject) == before);
}

void loses_nothing_when_cut(const Factory& make) {
  const Trail whole = trail_of(*make(plain(), 2), 300);

  auto subject = make(plain(), 2);
  Trail parts;
  for (Eigen::Index most = 1; parts.size() < whole.size(); most = most % 7 + 1) {
    const Eigen::MatrixXd batch = subject->ask();
    CHECK(subject->ask() == batch);
    step(*subject, recording(parts), most);
    if (most < batch.cols()) CHECK(subject->ask() == batch.rightCols(batch.cols() - most));
    if (most % 2 == 0) {
      subject = std::make_unique<Subject>(*subject);
    } else {
      subject = reloaded(make, *subject);
    }
  }
  parts.resize(whole.size());
  CHECK(parts == whole);
}

void passes_exceptions_on(const Factory& make) {
  const Trail whole = trail_of(*make(plain(), 2), 60);
  const auto subject = make(plain(), 2);
  Trail trail;
  const auto failing = [&](const VectorXd& x) {
    if (trail.size() == 16) throw std::domain_error("the 17th call");
    return recording(trail)(x);
  };
  CHECK_THROWS_AS(minimize(failing, *subject, {}), std::domain_error);
  CHECK(subject->result().evaluations == 16);
  double least = infinite;
  for (const VectorXd& x : trail) least = std::min(least, sphere(x));
  CHECK(subject->result().value == least);
  minimize(recording(trail), *subject, {.max_evaluations = 60});
  CHECK(trail == whole);
}

void repeats_itself(const Factory& make, const Promises& promises) {
  const Trail alone = trail_of(*make(plain(), 1), 150);
  Trail first;
  Trail second;
  const auto a = make(plain(), 1);
  const auto b = make(plain(), 2);
  Trail threaded;
  std::thread thread([&] { threaded = trail_of(*make(plain(), 1), 150); });
  while (first.size() < alone.size()) {
    step(*a, recording(first), 1);
    step(*b, recording(second), 1);
  }
  thread.join();
  CHECK(first == alone);
  CHECK(threaded == alone);
  CHECK((first != second) == promises.uses_seed);
  if (promises.uses_ranks_only) {
    CHECK(trail_of(*make(plain(), 1), 150, [](const VectorXd& x) { return 2 * std::sqrt(sphere(x)); }) ==
          alone);
  }
}

void respects_the_scale(const Factory& make, const Promises& promises) {
  for (const VectorXd& x : trail_of(*make(Domain::around({100, 100}, 1e-3), 1), 3)) {
    CHECK((x.array() - 100).abs().maxCoeff() < 0.01);
  }
  if (promises.converges_within == 0) return;
  const auto cost = [&](const VectorXd& width) {
    const auto f = [&](const VectorXd& x) { return (x.array() / width.array() - 0.3).square().sum(); };
    const Result result = minimize(f, *make(Domain::box(VectorXd::Zero(3), width), 1),
                                   {.max_evaluations = promises.converges_within, .target = 1e-8});
    CHECK(result.reason == StopReason::target_reached);
    return static_cast<double>(result.evaluations);
  };
  CHECK(cost(Eigen::Vector3d(1e-6, 10, 2e9)) == Approx(cost(VectorXd::Ones(3))).epsilon(0.3));
}

void reaches_a_bound(const Factory& make, const Promises& promises) {
  if (promises.converges_within == 0) return;
  const evenstep::RunOptions run{.max_evaluations = 2 * promises.converges_within, .target = 1e-8};
  CHECK(minimize([](const VectorXd& x) { return x.squaredNorm(); },
                 *make(Domain::box({0, 0, 0}, {4, 4, 4}), 1), run)
            .value <= 1e-8);
  CHECK(minimize([](const VectorXd& x) { return x[1] + 1.5; },
                 *make(Domain::box({-1.5, -1.5}, {1.5, 1.5}), 1), run)
            .value <= 1e-8);
}

void tells_its_stops_apart(const Factory& make, const Promises& promises) {
  const evenstep::RunOptions run{.max_evaluations = 300'000};
  CHECK(minimize([](const VectorXd&) { return 1; }, *make(plain(), 1), run).reason == StopReason::flat);
  if (promises.diverges) {
    const Result result = minimize([](const VectorXd& x) { return x[0]; }, *make(plain(), 1), run);
    CHECK(result.reason == StopReason::diverged);
    CHECK((result.x.allFinite() && std::isfinite(result.value)));
  }
  const Result fixed = minimize(sphere, *make(Domain::box({1, 2}, {1, 2}), 1), run);
  CHECK((fixed.reason == StopReason::no_free_variable && fixed.value == 1));
}

void stays_finite_past_its_stop(const Factory& make, const Promises& promises) {
  const std::vector<Function> objectives{[](const VectorXd& x) { return x.squaredNorm(); },
                                         [](const VectorXd& x) { return x.sum(); },
                                         [](const VectorXd&) { return no_value; }};
  for (const Function& f : objectives) {
    const auto subject = make(Domain::around({1, 2}, 1), 1);
    double largest = 0;
    for (int batch = 0; batch < promises.endurance && subject->result().evaluations < 20 * promises.endurance;
         ++batch) {
      largest = std::max(largest, subject->ask().cwiseAbs().maxCoeff());
      step(*subject, f);
    }
    // The shell would turn a NaN or an infinity into the largest double.
    CHECK(largest < 1e300);
  }
}

void refuses_a_wrong_tell(const Factory& make) {
  const auto subject = make(plain(), 1);
  CHECK_THROWS_WITH(subject->tell({1.0}), ContainsSubstring("call ask first"));
  const Eigen::MatrixXd batch = subject->ask();
  CHECK_THROWS_AS(subject->tell(VectorXd()), std::invalid_argument);
  CHECK_THROWS_AS(subject->tell(VectorXd::Zero(batch.cols() + 1)), std::invalid_argument);
  CHECK_THROWS_WITH(minimize(sphere, *subject, {.max_evaluations = -1}),
                    ContainsSubstring("max_evaluations = -1"));
  CHECK((subject->ask() == batch && subject->result().evaluations == 0 && !subject->stop_reason()));
}

void allocates_nothing(const Factory& make, const Promises& promises) {
  if (promises.warm_up == 0 || !allocations()) return;
  for (const Eigen::Index n : {3, 40}) {
    const auto subject = make(Domain::box(VectorXd::Constant(n, -3), VectorXd::Constant(n, 4)), 1);
    VectorXd values(100'000);
    std::size_t before = 0;
    for (int batch = 0; batch < promises.warm_up + 20; ++batch) {
      if (batch == promises.warm_up) before = *allocations();
      const evenstep::Points points = subject->ask();
      values.head(points.cols()) = points.colwise().squaredNorm();
      subject->tell(values.head(points.cols()));
    }
    const std::size_t after = *allocations();
    CHECK(after == before);
  }
}

}  // namespace

void check_contract(const Factory& make, const Promises& promises) {
  SECTION("keeps the bounds and the budget, and gives the best point") { keeps_bounds_and_budget(make); }
  SECTION("survives NaN and infinity") { survives_values_that_are_not_finite(make, promises); }
  SECTION("loses nothing when it is cut, copied or saved") { loses_nothing_when_cut(make); }
  SECTION("takes its points back in any order") { takes_points_in_any_order(make, promises); }
  SECTION("refuses a trial that is not out, and is unchanged") { refuses_a_wrong_trial(make); }
  SECTION("passes an exception on, and goes on") { passes_exceptions_on(make); }
  SECTION("repeats itself, alone or not") { repeats_itself(make, promises); }
  SECTION("respects the scale of each variable") { respects_the_scale(make, promises); }
  SECTION("reaches an optimum on a bound") { reaches_a_bound(make, promises); }
  SECTION("tells its stops apart") { tells_its_stops_apart(make, promises); }
  SECTION("stays finite past its stop") { stays_finite_past_its_stop(make, promises); }
  SECTION("refuses wrong calls, and is unchanged") { refuses_a_wrong_tell(make); }
  SECTION("allocates nothing after warm-up") { allocates_nothing(make, promises); }
}

}  // namespace support
