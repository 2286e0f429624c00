#ifndef _WIN32
#include <sys/resource.h>
#endif
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>
#include <sstream>
#include <thread>

#include <evenstep/optimizers/cma.hpp>
#include <evenstep/optimizers/hooke_jeeves.hpp>
#include <evenstep/run/minimize.hpp>
#include <evenstep/storage/checkpoint_format.hpp>
#include <evenstep/storage/files.hpp>

#include "support/catch.hpp"
#include "support/folder.hpp"
#include "support/optimizers.hpp"
#include "support/own_sampler.hpp"

#ifndef _WIN32
#include "support/kill.hpp"
#endif

namespace checkpoint_file_test {

namespace es = evenstep;
namespace fs = std::filesystem;
using Eigen::VectorXd;
using Cma = es::Cma<support::AnySampler>;
using support::Folder;
using namespace std::chrono_literals;

double sphere(const VectorXd& x) { return (x.array() - 1).square().sum(); }
double never(const VectorXd&) { throw std::logic_error("the objective was called"); }
es::Domain domain() { return es::Domain::around({0, 0}, 1); }
Cma fresh() { return Cma(domain(), {.seed = 1}); }

template <typename F>
es::Result run(const F& f, const es::RunOptions& options, Cma cma = fresh()) {
  return es::minimize(f, cma, options);
}

bool same(const es::Result& a, const es::Result& b) {
  return a.x == b.x && a.value == b.value && a.evaluations == b.evaluations && a.iterations == b.iterations;
}

TEST_CASE("a larger budget extends a run, and no point is evaluated or injected twice", "[threads]") {
  const Folder folder;
  std::atomic<int> calls = 0;
  const auto f = [&](const VectorXd& x) { return ++calls, sphere(x); };
  for (const int budget : {1, 1, 10, 47}) {
    CHECK(same(
        run(f,
            {.max_evaluations = budget, .threads = 3, .checkpoint = folder.file, .inject = {{4, 4}, {2, 2}}}),
        run(sphere, {.max_evaluations = budget, .inject = {{4, 4}, {2, 2}}})));
    CHECK(calls == budget);
  }
}

TEST_CASE("values beyond a cut are in the checkpoint") {
  const Folder folder;
  const auto all = es::batched([](const Eigen::MatrixXd& points) -> VectorXd {
    return (points.array() - 1).square().colwise().sum();
  });
  CHECK(run(all, {.target = 1e9, .checkpoint = folder.file}).evaluations == 1);
  CHECK(same(run(never, {.max_evaluations = 6, .checkpoint = folder.file}),
             run(sphere, {.max_evaluations = 6})));
}

TEST_CASE("an exception leaves the run saved") {
  const Folder folder;
  int calls = 0;
  const auto f = [&](const VectorXd& x) { return ++calls == 17 ? never(x) : sphere(x); };
  CHECK_THROWS_AS(run(f, {.checkpoint = folder.file}), std::logic_error);
  CHECK(run(never, {.max_evaluations = 16, .checkpoint = folder.file}).evaluations == 16);
}

TEST_CASE("a slow evaluation is saved before the next begins", "[slow]") {
  const Folder folder;
  std::int64_t calls = 0;
  // Slow is slower than a save, and the first of those comes before the first evaluation.
  const auto began = std::chrono::steady_clock::now();
  std::chrono::nanoseconds first_save{};
  run(
      [&](const VectorXd& x) {
        if (calls == 0) first_save = std::chrono::steady_clock::now() - began;
        Cma stored = fresh();
        std::istringstream in(folder.read());
        es::load(in, stored);
        if (calls > 0) CHECK(run(never, {.max_evaluations = calls}, stored).evaluations == calls);
        std::this_thread::sleep_for(first_save + 100ms);
        return ++calls, sphere(x);
      },
      {.max_evaluations = 8, .checkpoint = folder.file});
}

TEST_CASE("a file that does not belong is refused with the cause, and left alone") {
  const Folder folder;
  const es::RunOptions options{.max_evaluations = 9, .checkpoint = folder.file, .checkpoint_label = "wing"};
  run(sphere, options);
  const std::string sound = folder.read();
  CHECK_THROWS_WITH(run(never, {.checkpoint = folder.file}), ContainsSubstring("its label is \"wing\""));
  CHECK_THROWS_WITH(run(never, options, Cma(domain(), {.seed = 2})), ContainsSubstring("its seed is 1"));
  CHECK_THROWS_WITH(run(never, options, Cma(domain().starting_at({0, 1}))),
                    ContainsSubstring("its domain's start"));
  es::HookeJeeves other(domain());
  CHECK_THROWS_WITH(es::minimize(never, other, options), ContainsSubstring("its optimizer is \"Cma\""));
  CHECK(folder.read() == sound);

  const std::vector<std::pair<std::string, std::string>> cases{{"", "cut short"},
                                                               {"Dear diary, today", "not a checkpoint"},
                                                               {sound + "x", "more bytes"},
                                                               {es::detail::sealed("", 3), "newer"}};
  for (const auto& [bytes, words] : cases) {
    folder.write(bytes);
    CHECK_THROWS_WITH(run(never, options), ContainsSubstring(words) && ContainsSubstring("run.ckpt"));
    CHECK(folder.read() == bytes);
  }
  CHECK_THROWS_WITH(run(never, {.checkpoint = folder.root}), ContainsSubstring("regular file"));
  CHECK_THROWS_WITH(run(never, {.checkpoint = folder.root / "no" / "run"}),
                    ContainsSubstring("cannot be written"));
}

TEST_CASE("every truncation and every flipped byte is refused as damage") {
  Cma cma = fresh();
  es::minimize(sphere, cma, {.max_evaluations = 9});
  std::ostringstream out;
  es::save(out, cma);
  const std::string sound = out.str();
  const auto refused = [&](const std::string& bytes) {
    try {
      std::istringstream in(bytes);
      es::load(in, cma);
    } catch (const es::CheckpointError& error) {
      return std::string(error.what()).find("damaged") != std::string::npos;
    }
    return false;
  };
  CHECK(!refused(sound));
  std::size_t count = 0;
  for (std::size_t i = 0; i < sound.size(); ++i) {
    std::string flipped = sound;
    flipped[i] = static_cast<char>(flipped[i] ^ static_cast<char>(1 + i % 255));
    if (refused(sound.substr(0, i)) && refused(flipped)) ++count;
  }
  CHECK(count == sound.size());
}

TEST_CASE("the format is the documented one") {
  // 0xcbf43926 is the published CRC-32 of "123456789".
  const std::string bytes = es::detail::sealed("123456789");
  CHECK(bytes.substr(0, 24) == std::string("evenstep\2\0\0\0\0\0\0\0\11\0\0\0\0\0\0\0", 24));
  CHECK(bytes.substr(32) == std::string("123456789\x26\x39\xf4\xcb\0\0\0\0", 17));
}

TEST_CASE("a forged count of a user's draws is refused, not replayed") {
  es::detail::Archive forged;
  forged.expect("sampler", "a user's own");
  for (std::uint64_t word : {1ULL, 0ULL, 1ULL, 1ULL << 60U}) forged(word);
  es::detail::Archive archive(forged.bytes());
  CHECK_THROWS_AS(es::detail::Source<support::OwnSampler>(2, 0).state(archive), es::CheckpointError);
}

TEST_CASE("a path beyond ASCII is written, resumed from, and named in errors") {
  const Folder folder;
  const fs::path file = folder.root / u8"läuft-最適化.ckpt";
  run(sphere, {.max_evaluations = 9, .checkpoint = file});
  CHECK(fs::directory_iterator(folder.root)->path().filename() == file.filename());
  CHECK(run(never, {.max_evaluations = 9, .checkpoint = file}).evaluations == 9);
  CHECK_THROWS_WITH(run(never, {.checkpoint = file, .checkpoint_label = "other"}),
                    ContainsSubstring("läuft-最適化.ckpt"));
}

TEST_CASE("a file is created only once, appended to byte for byte, and replaced") {
  using es::detail::OutputFile;
  const Folder folder;
  const std::string bytes("a\n\r\n\x1a\0b", 7);
  for (const OutputFile::Mode mode : {OutputFile::Mode::create, OutputFile::Mode::append}) {
    OutputFile file(folder.file, mode);
    file.write(bytes);
    file.flush_to_disk();
    CHECK(!file.error());
  }
  CHECK(OutputFile(folder.file, OutputFile::Mode::create).error() == std::errc::file_exists);
  CHECK(es::detail::replace_file(folder.root / "missing", folder.file));
  CHECK(folder.read() == bytes + bytes);
  OutputFile(folder.root / "draft", OutputFile::Mode::create).write("new");
  CHECK(!es::detail::replace_file(folder.root / "draft", folder.file));
  CHECK((folder.read() == "new" && !fs::exists(folder.root / "draft")));
}

TEST_CASE("a stored number that does not fit its field is refused, not wrapped") {
  es::detail::Archive archive(es::detail::stored_word((1ULL << 32U) + 1));
  std::int32_t index = 0;
  CHECK_THROWS_AS(archive.within(index, 0, 5), es::CheckpointError);
}

#ifndef _WIN32

TEST_CASE("a checkpoint keeps its permissions") {
  const Folder folder;
  run(sphere, {.max_evaluations = 9, .checkpoint = folder.file});
  for (int budget = 9; const fs::perms wanted : {fs::perms(0600), fs::perms(0666), fs::perms(0440)}) {
    fs::permissions(folder.file, wanted);
    const std::string before = folder.read();
    run(sphere, {.max_evaluations = budget += 9, .checkpoint = folder.file});
    CHECK((folder.read() != before && fs::status(folder.file).permissions() == wanted));
  }
}

#endif
#ifdef _WIN32

TEST_CASE("a reader that holds the file open costs neither the result nor the last good file") {
  const Folder folder;
  std::ifstream reader;
  const auto f = [&](const VectorXd& x) {
    if (!reader.is_open()) reader.open(folder.file);
    return sphere(x);
  };
  const es::Result result = run(f, {.max_evaluations = 9, .checkpoint = folder.file});
  reader.close();
  CHECK_THAT(result.checkpoint_error, ContainsSubstring("cannot be written"));
  CHECK(same(result, run(sphere, {.max_evaluations = 9, .checkpoint = folder.file})));
}

#else

TEST_CASE("a full disk costs neither the result nor the last good file") {
  const Folder folder;
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  const auto filling = [&](const VectorXd& x) {
    const rlimit tiny{100, usual.rlim_max};
    setrlimit(RLIMIT_FSIZE, &tiny);
    return sphere(x);
  };
  Cma cma = fresh();
  const es::Result result = es::minimize(filling, cma, {.max_evaluations = 50, .checkpoint = folder.file});
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  CHECK(same(result, run(sphere, {.max_evaluations = 50})));
  CHECK_THAT(result.checkpoint_error, ContainsSubstring("cannot be written"));
  // The older file does not set the optimizer back.
  CHECK(
      es::minimize(never, cma, {.max_evaluations = 50, .checkpoint = folder.file}).checkpoint_error.empty());
}

TEST_CASE("a run that is killed at 100 random moments ends as an unbroken one", "[slow]") {
  const Folder folder;
  std::mt19937_64 random(1);
  const auto slow = [](const VectorXd& x) { return std::this_thread::sleep_for(10ms), sphere(x); };
  const auto endless = [] { return Cma(domain(), {.population = 30}); };
  const es::Result expected = run(sphere, {.max_evaluations = 900}, endless());
  REQUIRE(expected.evaluations == 900);
  int calls = 900;  // That the file lacks.
  for (int kills = 0; kills < 100; ++kills) {
    const es::RunOptions options{.max_evaluations = 900, .threads = 1 + kills % 3, .checkpoint = folder.file};
    const std::string before = folder.read();
    // Some kills may come before the first save, and some wait for a new one.
    REQUIRE(support::kill_during([&] { run(slow, options, endless()); },
                                 [&] { return kills % 10 < 9 || calls == 0 || folder.read() != before; },
                                 std::chrono::microseconds(random() % 40'000)));
    // A copy is finished, so that the next kill still finds a run in progress.
    const fs::path copy = folder.root / std::to_string(kills);
    if (fs::exists(folder.file)) fs::copy_file(folder.file, copy);
    calls = 0;
    const auto f = [&](const VectorXd& x) { return ++calls, sphere(x); };
    REQUIRE(same(run(f, {.max_evaluations = 900, .checkpoint = copy}, endless()), expected));
  }
  CHECK(calls < 900);
}

#endif

}  // namespace checkpoint_file_test
