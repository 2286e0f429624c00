// Checkpoints of every optimizer. They are tested here, where the optimizers are compiled anyway.

#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>

#include <evenstep/storage/checkpoint_format.hpp>

#include "support/catch.hpp"
#include "support/stored_phases.hpp"
#include "support/stored_runs.hpp"
#include "support/stored_states.hpp"

namespace checkpoint_test {

namespace es = evenstep;
using stored_runs::StoredRun;

std::string fixture_path(const StoredRun& run, int version = es::detail::checkpoint_version) {
  return EVENSTEP_TESTS_DIR "/run/version-" + std::to_string(version) + "/" + run.name + ".ckpt";
}

std::string fixture(const StoredRun& run, int version) {
  std::ifstream in(fixture_path(run, version), std::ios::binary);
  return {std::istreambuf_iterator<char>(in), {}};
}

TEST_CASE("write the fixtures that are missing", "[.fixtures]") {
  for (const StoredRun& run : stored_runs::all()) {
    if (std::filesystem::exists(fixture_path(run))) continue;
    es::Result result;
    CHECK((std::ofstream(fixture_path(run), std::ios::binary) << run.advance("", run.evaluations, result))
              .good());
  }
}

TEST_CASE("a file of each version loads and goes on") {
  const int version = GENERATE(1, 2);
  for (const StoredRun& run : stored_runs::all()) {
    INFO(run.name);
    const std::string bytes = fixture(run, version);
    REQUIRE(!bytes.empty());
    es::Result result;
    const std::string later = run.advance(bytes, 10, result);
    CHECK(result.evaluations == run.evaluations + 10);
    run.advance(later, run.name.ends_with("eda") ? 100 : 3000, result);
    // Where the gradient vanishes, or does so along the wall.
    const double least = run.name.ends_with("constrained") ? 63.0 / 128 : 13.0 / 31;
    CHECK(result.usable());
    CHECK(result.value == Approx(least).margin(run.name == "random-search" ? 0.3 : 1e-3));
  }
}

TEST_CASE("a Cma of version 1 keeps the textbook's rates, through restarts and further saves") {
  using Cma = es::Cma<stored_runs::Sampler>;
  using Restarts = es::Restarts<Cma>;
  using stored_runs::stored;
  const auto check = [](const StoredRun& by_default, const StoredRun& textbook) {
    INFO(by_default.name);
    es::Result result;
    std::string bytes = fixture(by_default, 1);
    std::string expected = bytes;
    for (const std::int64_t more : {20, 3000, 3000}) {
      bytes = by_default.advance(bytes, more, result);
      expected = textbook.advance(expected, more, result);
      CHECK((bytes == expected));
    }
    CHECK_THROWS_WITH(textbook.advance(by_default.advance("", 20, result), 20, result),
                      ContainsSubstring("its textbook is"));
  };
  check(stored<Cma>("cma", 0, {}), stored<Cma>("cma", 0, {.textbook = true}));
  const auto bipop = es::RestartStrategy::bipop;
  check(stored<Restarts>("restarts", 0, {.strategy = bipop}),
        stored<Restarts>("restarts", 0, {.strategy = bipop, .optimizer = {.textbook = true}}));
}

TEST_CASE("a file of version 1 from each phase of Auto keeps its result, counts and waiting points",
          "[slow]") {
  std::ifstream facts(EVENSTEP_TESTS_DIR "/run/version-1/auto-phases.txt");
  for (std::string comment; facts.peek() == '#';) std::getline(facts, comment);
  for (const stored_phases::Phase& phase : stored_phases::all()) {
    std::string name;
    es::Result was{.x = phase.domain.start()};
    Eigen::Index count = 0;
    std::int64_t unbroken = 0;
    facts >> name >> was.evaluations >> was.iterations >> was.value >> count >> unbroken;
    Eigen::MatrixXd waiting(was.x.size(), count);
    for (double& x : was.x) facts >> x;
    for (double& x : waiting.reshaped()) facts >> x;
    INFO(name);
    REQUIRE((facts && name == phase.name));

    es::Auto optimizer(phase.domain, phase.options);
    std::ifstream in(EVENSTEP_TESTS_DIR "/run/version-1/" + name + ".ckpt", std::ios::binary);
    es::load(in, optimizer);
    const es::Result is = optimizer.result();
    CHECK((is.x == was.x && is.value == was.value));
    CHECK((is.evaluations == was.evaluations && is.iterations == was.iterations));
    REQUIRE(optimizer.ask().cols() == count);
    CHECK(optimizer.ask() == waiting);
    if (unbroken == 0) continue;
    const es::RunOptions run{.max_evaluations = 2 * unbroken, .target = phase.target};
    CHECK(es::minimize(phase.f, optimizer, run).reason == es::StopReason::target_reached);
  }
}

TEST_CASE("a run that is saved and loaded again and again ends in the state of an unbroken one", "[slow]") {
  for (const StoredRun& run : stored_runs::all()) {
    INFO(run.name);
    es::Result cut;
    std::string bytes;
    for (int part = 1; part <= 20; ++part) bytes = run.advance(bytes, part, cut);
    es::Result whole;
    const std::string unbroken = run.advance("", 210, whole);
    CHECK((cut.x == whole.x && cut.value == whole.value && cut.evaluations == whole.evaluations));
    run.advance(bytes, 100, cut);
    run.advance(unbroken, 100, whole);
    CHECK((cut.x == whole.x && cut.value == whole.value));
  }
}

/// The payloads of the fixtures, and those that today's code writes, also from each kind of Auto's problems.
std::vector<std::pair<StoredRun, std::string>> all_payloads() {
  std::vector<std::pair<StoredRun, std::string>> payloads;
  std::vector<StoredRun> runs = stored_runs::all();
  for (const StoredRun& run : runs) {
    for (const int version : {1, 2})
      payloads.emplace_back(run, stored_runs::payload_of(fixture(run, version)));
  }
  for (const stored_states::State& state : stored_states::all()) {
    const auto solve = [f = state.f](stored_runs::AnyOptimizer& optimizer, const es::RunOptions& limits) {
      return es::minimize(f, optimizer, limits);
    };
    runs.push_back(stored_runs::stored(state.name, 40, es::Auto(state.domain, state.options), solve));
  }
  for (const StoredRun& run : runs) {
    es::Result result;
    payloads.emplace_back(run, stored_runs::payload_of(run.advance("", run.evaluations, result)));
  }
  return payloads;
}

TEST_CASE("forged state under a valid checksum is refused, or safe to go on from") {
  constexpr int trials = 12;
  const std::vector<std::uint64_t> words{0,
                                         1,
                                         2,
                                         3,
                                         7,
                                         1000,
                                         1U << 21U,
                                         1ULL << 40U,
                                         1ULL << 53U,
                                         ~0ULL,
                                         ~0ULL >> 1U,
                                         1ULL << 63U,
                                         0x7ff0ULL << 48U,
                                         0x7fefULL << 48U,
                                         0xbff0ULL << 48U};
  std::mt19937_64 random(1);
  int accepted = 0;
  int refused = 0;
  for (const auto& [run, payload] : all_payloads()) {
    for (int trial = 0; trial < trials; ++trial) {
      const std::size_t at = 8 * (random() % (payload.size() / 8));
      const std::uint64_t word = words[random() % words.size()];
      INFO(run.name << " with " << word << " at " << at);
      const std::string forged = std::string(payload).replace(at, 8, es::detail::stored_word(word));
      REQUIRE_NOTHROW(++(stored_runs::survives(run, forged) ? accepted : refused));
    }
  }
  CHECK((accepted > 0 && refused > 0));
}

TEST_CASE("Auto's batch follows the threads, and a resumed run keeps its checkpoint's", "[slow]") {
  const auto domain = es::Domain::box({-3, -3, -3}, {4, 4, 4});
  const auto f = [](const Eigen::VectorXd& x) { return stored_runs::bowl(x) - std::cos(9 * x[0] * x[2]); };
  const std::string path = "auto_batch.ckpt";
  std::filesystem::remove(path);
  const es::Result expected = es::minimize(f, domain, {.max_evaluations = 900}, {.batch = 5});
  es::minimize(f, domain, {.max_evaluations = 33, .threads = 5, .checkpoint = path});
  const es::Result resumed =
      es::minimize(f, domain, {.max_evaluations = 900, .threads = 2, .checkpoint = path});
  CHECK((resumed.x == expected.x && resumed.iterations == expected.iterations));
  CHECK_THROWS_WITH(es::minimize(f, domain, {.checkpoint = path}, {.batch = 2}),
                    ContainsSubstring("its batch is 5"));
  std::filesystem::remove(path);
}

TEST_CASE("saving does not disturb the optimizer that is saved", "[slow]") {
  const auto domain = es::Domain::box({-3, -3, -3}, {4, 4, 4});
  es::Auto saved(domain, {.batch = 3});
  es::Auto untouched = saved;
  for (int i = 0; i < 1500; ++i) {
    REQUIRE(saved.ask() == untouched.ask());
    const double value = stored_runs::bowl(saved.ask().col(0));
    saved.tell({value});
    untouched.tell({value});
    es::detail::payload_of(state_of(saved), "");
  }
}

}  // namespace checkpoint_test
