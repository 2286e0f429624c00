#ifndef _WIN32
#include <fcntl.h>
#include <unistd.h>
#endif

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <functional>
#include <future>
#include <mutex>
#include <random>
#include <set>
#include <thread>

#include <evenstep/optimizers/cma.hpp>
#include <evenstep/run/complete.hpp>
#include <evenstep/run/minimize_auto.hpp>
#include <evenstep/storage/read_log.hpp>

#include "support/catch.hpp"
#include "support/folder.hpp"
#include "support/optimizers.hpp"

#ifndef _WIN32
#include "support/kill.hpp"
#endif

namespace asynchronous_test {

namespace es = evenstep;
namespace fs = std::filesystem;
using Eigen::VectorXd;
using support::Folder;
using Cma = es::Cma<support::AnySampler>;
using Point = std::pair<double, double>;
using Points = std::vector<Point>;

es::Domain domain() { return es::Domain::box({-5, -5}, {5, 5}); }
double sphere(const VectorXd& x) { return (x.array() - 1).square().sum(); }
double rugged(const VectorXd& x) { return sphere(x) + 3 * std::sin(7 * x[0]) * std::sin(5 * x[1]); }
double never(const VectorXd&) { throw std::logic_error("the objective was called"); }

Cma fresh_cma() { return Cma(domain(), {.seed = 1, .population = 30}); }
es::Auto fresh_auto() { return es::Auto(domain(), {.batch = 4}); }

Points sorted(Points points) { return std::sort(points.begin(), points.end()), points; }

Points logged(const fs::path& log) {
  Points points;
  if (!fs::exists(log)) return points;
  for (const auto& [x, outcome] : es::read_log(log, domain())) points.emplace_back(x[0], x[1]);
  return points;
}

/// An objective that keeps its own record.
struct Recorder {
  std::mutex mutex;
  Points points;
  double least = es::detail::infinity;

  double operator()(const VectorXd& x) {
    const std::lock_guard lock(mutex);
    points.emplace_back(x[0], x[1]);
    least = std::min(least, rugged(x));
    return rugged(x);
  }
};

/// Workers whose jobs end in a seeded order. The run hears of them `together` at a time, if it has that many.
struct Script final : es::detail::Workers {
  Script(std::size_t workers, unsigned order) : count(workers), random(order) {}

  [[nodiscard]] std::size_t size() const override { return count; }

  void submit(std::vector<es::detail::Job> jobs) override {
    running.insert(running.end(), jobs.begin(), jobs.end());
    most_running = std::max(most_running, running.size());
  }

  std::vector<es::detail::Attempt> collect() override {
    before_collect();
    std::vector<es::detail::Attempt> attempts;
    while (!running.empty() && attempts.size() < together) {
      const auto job =
          running.begin() + static_cast<std::ptrdiff_t>(random() % std::min(reach, running.size()));
      attempts.push_back({.id = job->id, .outcome = {f(job->x)}, .seconds = seconds});
      running.erase(job);
    }
    return attempts;
  }

  template <es::Optimizer O>
  es::Result run(O optimizer, const es::RunOptions& options) {
    const es::detail::Task task = es::detail::task_of(f);
    es::detail::Run call(task, state_of(optimizer), options);
    return es::detail::complete(call, this);
  }

  std::size_t count;
  std::mt19937 random;
  std::size_t reach = count;  // One of this many oldest jobs ends next.
  std::size_t together = 1;
  double seconds = 0;
  std::function<void()> before_collect = [] {};
  std::vector<es::detail::Job> running;
  std::size_t most_running = 0;
  Recorder f;
};

/// Calls `check` with Cma, which has generations, and with Auto.
void for_both(const auto& check) {
  check(fresh_cma());
  check(fresh_auto());
}

TEST_CASE("the same order of arrival gives the same run, however the arrivals are grouped") {
  for_both([](const auto& optimizer) {
    const auto points = [&](unsigned order, std::size_t reach, std::size_t together) {
      Script script(6, order);
      script.reach = reach;
      script.together = together;
      CHECK(script.run(optimizer, {.max_evaluations = 100, .asynchronous = true}).evaluations == 100);
      CHECK((script.f.points.size() == 100 && script.most_running == 6));
      return script.f.points;
    };
    CHECK(points(1, 6, 1) == points(1, 6, 1));
    CHECK(points(1, 6, 1) != points(2, 6, 1));
    CHECK(points(1, 1, 1) == points(1, 1, 4));
  });
}

TEST_CASE("an asynchronous run has the generations of a serial one", "[threads]") {
  Recorder serial;
  Cma alone = fresh_cma();
  es::minimize(serial, alone, {.max_evaluations = 101});
  for (const int threads : {1, 5, 40}) {
    Recorder f;
    Cma cma = fresh_cma();
    int iterations = 0;
    const es::Result result = es::minimize(f, cma,
                                           {.max_evaluations = 101,
                                            .threads = threads,
                                            .observer = [&](const es::Iteration&) { ++iterations; },
                                            .asynchronous = true});
    CHECK(sorted(f.points) == sorted(serial.points));
    CHECK((result.evaluations == 101 && result.value == serial.least && iterations == 3));
    CHECK((result.reason == es::StopReason::max_evaluations && cma.pending().empty()));
  }
}

TEST_CASE("a slow evaluation holds up no other worker", "[threads]") {
  std::promise<void> others_done;
  std::atomic<int> calls = 0;
  bool was_overtaken = false;
  const auto f = [&](const VectorXd& x) {
    const int call = ++calls;
    if (call == 3) {
      was_overtaken =
          others_done.get_future().wait_for(std::chrono::seconds(20)) == std::future_status::ready;
    }
    if (call == 25) others_done.set_value();
    return sphere(x);
  };
  Cma cma = fresh_cma();
  es::minimize(f, cma, {.max_evaluations = 25, .threads = 2, .asynchronous = true});
  CHECK(was_overtaken);
}

TEST_CASE("whatever ends an asynchronous call, all that has begun is told and logged", "[threads]") {
  using es::StopReason;
  for (const StopReason reason :
       {StopReason::target_reached, StopReason::observer, StopReason::stop_requested}) {
    const Folder folder;
    Recorder recorder;
    es::StopSource source;
    std::atomic<int> late_calls = 0;
    std::atomic<int> calls = 0;
    const auto f = [&](const VectorXd& x) {
      if (source.stop_requested()) ++late_calls;
      if (++calls == 20 && reason == StopReason::stop_requested) source.request_stop();
      std::this_thread::sleep_for(std::chrono::microseconds(300));
      return recorder(x);
    };
    es::RunOptions options{
        .threads = 4, .stop_token = source.get_token(), .log = folder.file, .asynchronous = true};
    if (reason == StopReason::target_reached) options.target = 0;
    if (reason == StopReason::observer)
      options.observer = [](const es::Iteration&) { return es::Action::stop; };
    const es::Result result = es::minimize(f, domain(), options);
    CHECK((result.reason == reason && result.evaluations == calls && result.value == recorder.least));
    CHECK(sorted(logged(folder.file)) == sorted(recorder.points));
    CHECK(late_calls <= 3);  // Each other thread may just have taken a job.
  }
  CHECK(
      es::minimize(never, domain(), {.max_time = std::chrono::seconds(0), .threads = 2, .asynchronous = true})
          .reason == StopReason::max_time);
}

TEST_CASE("an exception ends an asynchronous call, and either kind of call goes on", "[threads]") {
  for_both([](const auto& fresh) {
    for (const int fault : {0, 1, 2, 3}) {
      auto optimizer = fresh;
      Recorder recorder;
      std::atomic<int> calls = 0;
      const std::function<es::Outcome(const VectorXd&)> f = [&](const VectorXd& x) {
        if (++calls != 17) return es::Outcome{recorder(x)};
        return fault < 2 ? throw std::domain_error("broken") : es::Outcome{.residuals = x};
      };
      es::RunOptions options{.max_evaluations = 70, .threads = 4, .asynchronous = true};
      CHECK_THROWS_WITH(es::minimize(f, optimizer, options),
                        ContainsSubstring(fault < 2 ? "broken" : "residuals"));
      CHECK((optimizer.evaluations() == calls - 1 && optimizer.pending().empty()));
      options.asynchronous = fault % 2 == 0;
      const es::Result result = es::minimize(f, optimizer, options);
      CHECK((result.evaluations == 70 && calls == 71 && result.value == recorder.least));
      CHECK(std::set(recorder.points.begin(), recorder.points.end()).size() == 70);
    }
  });
}

TEST_CASE("an asynchronous run takes injected and known points, and refuses a batch objective") {
  const std::vector<es::Evaluation> known{{{1, 1.5}, {0.25}}};
  const es::Result told =
      es::minimize(never, domain(), {.target = 0.5, .known = known, .asynchronous = true});
  CHECK((told.value == 0.25 && told.evaluations == 0));
  CHECK(es::minimize(sphere, domain(), {.max_evaluations = 1, .inject = {{1, 1}}, .asynchronous = true})
            .value == 0);
  const es::Domain fixed = es::Domain::box({2, 2}, {2, 2});
  CHECK(es::minimize(sphere, fixed, {.threads = 3, .asynchronous = true}).evaluations == 1);

  const auto all = [](const Eigen::MatrixXd& points) -> VectorXd { return points.colwise().squaredNorm(); };
  CHECK_THROWS_WITH(es::minimize(es::batched(all), domain(), {.asynchronous = true}),
                    ContainsSubstring("not a batch objective"));
}

TEST_CASE("each slow evaluation is saved once its worker is busy again, and pending trials come first") {
  const Folder folder;
  const fs::path copy = folder.root / "copy";
  for_both([&](const auto& fresh) {
    fs::remove(folder.file);
    Script first(5, 1);
    first.seconds = 1000;
    Points out;
    first.before_collect = [&] {
      if (first.f.points.size() != 12) return;
      fs::remove(copy);  // MinGW does not overwrite.
      fs::copy_file(folder.file, copy);
      for (const es::detail::Job& job : first.running) out.emplace_back(job.x[0], job.x[1]);
    };
    first.run(fresh, {.max_evaluations = 20, .checkpoint = folder.file, .asynchronous = true});
    Script second(2, 1);
    second.reach = 1;
    CHECK(second.run(fresh, {.max_evaluations = 17, .checkpoint = copy, .asynchronous = true}).evaluations ==
          17);
    CHECK((out.size() == 5 && second.f.points == out && second.most_running == 2));
  });
}

TEST_CASE("either kind of call takes the log's later rows from either kind, on other workers") {
  for (const int kinds : {0b11, 0b10, 0b01}) {
    for (const std::size_t saved : {0U, 13U}) {
      for_both([&](const auto& fresh) {
        CAPTURE(kinds, saved, fresh.population());
        const Folder folder;
        const fs::path log = folder.root / "log";
        const std::size_t killed = 47;
        const auto copy = [](const fs::path& path) { return fs::copy_file(path, path.string() + ".then"); };
        Script first(6, 1);
        // A synchronous call saves after this slow evaluation. An asynchronous one has saved as it began.
        first.before_collect = [&, copies = 0]() mutable {
          first.seconds = first.f.points.size() + 1 == saved ? 1000 : 0;
          if (copies == 0 && first.f.points.size() == saved) copies += copy(folder.file);
          if (copies == 1 && first.f.points.size() == killed) copies += copy(log);
        };
        es::RunOptions options{
            .max_evaluations = 7, .checkpoint = folder.file, .log = log, .asynchronous = kinds >= 2};
        first.run(fresh, options);
        options.max_evaluations = 90;
        first.run(fresh, options);

        Script second(3, 2);
        options.checkpoint += ".then";
        options.log += ".then";
        options.asynchronous = kinds % 2 == 1;
        const es::Result result = second.run(fresh, options);
        Points all(first.f.points.begin(), first.f.points.begin() + killed);
        all.insert(all.end(), second.f.points.begin(), second.f.points.end());
        CHECK(
            (result.evaluations == 90 && all.size() == 90 && std::set(all.begin(), all.end()).size() == 90));
        CHECK(logged(options.log) == all);
        for (const auto& [a, b] : all) CHECK(result.value <= rugged(Eigen::Vector2d(a, b)));
      });
    }
  }
}

TEST_CASE("a run that resumes from its log, with the same order of arrival, equals the unbroken one") {
  for_both([](const auto& fresh) {
    const Folder folder;
    const es::RunOptions options{
        .max_evaluations = 90, .checkpoint = folder.file, .log = folder.root / "log", .asynchronous = true};
    es::RunOptions then = options;
    Script whole(6, 1);
    Script resumed(6, 1);
    whole.before_collect = [&] {
      if (whole.f.points.empty()) fs::copy_file(options.checkpoint, then.checkpoint += ".then");
      if (whole.f.points.size() != 47) return;
      fs::copy_file(options.log, then.log += ".then");
      resumed.random = whole.random;
    };
    whole.run(fresh, options);
    resumed.run(fresh, then);
    CHECK(resumed.f.points == Points(whole.f.points.begin() + 47, whole.f.points.end()));
  });
}

TEST_CASE("a row of the run that matches no trial counts, and another run's rows do not") {
  const Folder folder;
  es::RunOptions options{.max_evaluations = 5,
                         .checkpoint = folder.root / "checkpoint",
                         .log = folder.file,
                         .asynchronous = true};
  es::minimize(sphere, domain(), options);
  folder.write(folder.read() + "6,1,1,0,evenstep-log-1\n9,2,2,-7,evenstep-log-1\n");
  options.max_evaluations = 6;
  const es::Result result = es::minimize(never, domain(), options);
  CHECK((result.evaluations == 6 && result.value == 0));

  fs::remove(options.checkpoint);
  CHECK_THROWS_AS(es::minimize(never, domain(), options), std::logic_error);
  folder.write(folder.read() + "1,2,2,-7,evenstep-log-1\n");
  CHECK(es::minimize(sphere, domain(), options).value >= 0);
}

#ifndef _WIN32

TEST_CASE("an asynchronous run that is killed 100 times loses only what is in flight, and repeats nothing",
          "[slow]") {
  const Folder folder;
  const fs::path record = folder.root / "record";
  const auto read_record = [&] {
    Points points;
    std::ifstream in(record, std::ios::binary);
    for (std::array<double, 2> x{}; in.read(reinterpret_cast<char*>(x.data()), sizeof x);)
      points.emplace_back(x[0], x[1]);
    return points;
  };
  es::RunOptions options{.max_evaluations = 100'000,
                         .checkpoint = folder.root / "checkpoint",
                         .log = folder.file,
                         .asynchronous = true};
  std::mt19937_64 random(1);
  Points kept;
  for (int kills = 0; kills < 100; ++kills) {
    const int threads = 1 + kills % 4;
    fs::remove(record);
    const auto work = [&] {
      const int file = open(record.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0600);
      const auto f = [&](const VectorXd& x) {
        std::this_thread::sleep_for(
            std::chrono::duration<double, std::milli>(1 + std::fmod(std::abs(x[0]) * 1e6, 6)));
        if (write(file, x.data(), 2 * sizeof(double)) < 0) _exit(1);
        return rugged(x);
      };
      options.threads = threads;
      es::minimize(f, domain(), options);
    };
    const std::ptrdiff_t wanted = kills % 5 == 0 ? 0 : folder.lines() + 2;
    REQUIRE(support::kill_during(
        work, [&] { return folder.lines() >= wanted; }, std::chrono::microseconds(random() % 20'000)));

    const Points finished = sorted(read_record());
    const Points rows = logged(folder.file);
    REQUIRE((rows.size() >= kept.size() && std::equal(kept.begin(), kept.end(), rows.begin())));
    const Points added = sorted({rows.begin() + std::ssize(kept), rows.end()});
    CHECK(std::includes(finished.begin(), finished.end(), added.begin(), added.end()));
    // An evaluation is in flight until the run has heard of it, and each worker has one.
    CHECK(std::ssize(finished) - std::ssize(added) <= threads);
    CHECK(std::find_first_of(finished.begin(), finished.end(), kept.begin(), kept.end()) == finished.end());
    kept = rows;
  }
  options.max_evaluations = 1;
  const es::Result result = es::minimize(never, domain(), options);
  CHECK((kept.size() >= 100 && result.evaluations == std::ssize(kept)));
  for (const auto& [a, b] : kept) CHECK(result.value <= rugged(Eigen::Vector2d(a, b)));
}

#endif

}  // namespace asynchronous_test
