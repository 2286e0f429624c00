#include <atomic>
#include <filesystem>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <thread>

#include <evenstep/mpi.hpp>

#include "support/catch.hpp"
#include "support/optimizers.hpp"

namespace {
bool out_of_communicators = false;
}

// MPI's profiling interface lets a program stand in for any call.
// NOLINTNEXTLINE(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
extern "C" int MPI_Comm_dup(MPI_Comm communicator, MPI_Comm* copy) {
  return out_of_communicators ? MPI_ERR_INTERN : PMPI_Comm_dup(communicator, copy);
}

// Every rank runs every test. They use CHECK, never REQUIRE, so that a failure leaves no rank waiting.
namespace mpi_test {

namespace es = evenstep;
using Eigen::VectorXd;

struct World {
  int rank = 0;
  int size = 0;

  World() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
  }
  ~World() { MPI_Finalize(); }
};

const World& world() {
  static const World instance;
  return instance;
}

int total(int number) {
  MPI_Allreduce(MPI_IN_PLACE, &number, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  return number;
}

double sphere(const VectorXd& x) { return (x.array() - 1).square().sum(); }

es::Cma<> fresh(int seed = 1) {
  world();
  return es::Cma<>(es::Domain::around({0, 0, 0}, 1), {.seed = seed, .population = 12});
}

es::Result serial(const es::RunOptions& options) {
  es::Cma<> cma = fresh();
  return es::minimize(sphere, cma, options);
}

bool same(const es::Result& a, const es::Result& b) {
  return a.x == b.x && a.value == b.value && a.evaluations == b.evaluations && a.reason == b.reason;
}

TEST_CASE("whole outcomes travel between ranks") {
  const auto simulate = [](const VectorXd& x) {
    if (x[2] < -1) return es::Outcome{.value = es::detail::not_a_number};
    return es::Outcome{
        .value = 1, .constraints = {x[0] - 0.5}, .equalities = {x[1], x[2]}, .residuals = x.array() - 1};
  };
  es::Cma<> alone = fresh();
  es::Cma<> shared = fresh();
  const es::Result expected = es::minimize(simulate, alone, {.max_evaluations = 100});
  const es::Result result = es::mpi::minimize(MPI_COMM_WORLD, simulate, shared, {.max_evaluations = 100});
  CHECK((same(result, expected) && result.constraints == expected.constraints));
  CHECK((result.equalities == expected.equalities && result.residuals == expected.residuals));
}

TEST_CASE("every rank gets the serial result and the optimizer's state") {
  for (const int threads : {1, 1 + world().rank, 3}) {
    for (es::RunOptions options : {es::RunOptions{.max_evaluations = 101}, es::RunOptions{.target = 1e-2}}) {
      es::Cma<> alone = fresh();
      const es::Result expected = es::minimize(sphere, alone, options);
      es::Cma<> cma = fresh();
      options.threads = threads;
      CHECK(same(es::mpi::minimize(MPI_COMM_WORLD, sphere, cma, options), expected));
      CHECK(cma.ask() == alone.ask());
    }
  }
}

TEST_CASE("long messages cross without a deadlock") {
  const auto g = [](const VectorXd& x) -> VectorXd { return VectorXd::Constant(3000, x[0] - 0.5); };
  const int threads = world().size;
  es::Cma<> alone = fresh();
  es::Cma<> cma = fresh();
  CHECK(same(es::mpi::minimize(MPI_COMM_WORLD, es::constrained(sphere, g), cma,
                               {.max_evaluations = 11, .threads = threads}),
             es::minimize(es::constrained(sphere, g), alone, {.max_evaluations = 11})));
}

TEST_CASE("an exception on one rank ends the call on all, and no value is lost") {
  const int thrower = world().size - 1;
  for (const int threads : {1, 2}) {
    std::atomic<int> calls = 0;
    const auto f = [&](const VectorXd& x) {
      if (++calls == 3 && world().rank == thrower) throw std::domain_error("broken");
      return sphere(x);
    };
    es::Cma<> cma = fresh();
    const es::RunOptions options{.max_evaluations = 100, .threads = threads};
    if (world().rank == thrower) {
      CHECK_THROWS_AS(es::mpi::minimize(MPI_COMM_WORLD, f, cma, options), std::domain_error);
    } else {
      CHECK_THROWS_WITH(es::mpi::minimize(MPI_COMM_WORLD, f, cma, options),
                        "rank " + std::to_string(thrower) + " threw: broken");
    }
    CHECK(same(es::mpi::minimize(MPI_COMM_WORLD, f, cma, options), serial({.max_evaluations = 100})));
    CHECK(total(calls) == 101);
  }
}

TEST_CASE("a fault outside the objective ends the call on all ranks") {
  es::Cma<> cma = fresh();
  const int last = world().size - 1;
  const auto run = [&](const es::RunOptions& options) {
    es::mpi::minimize(MPI_COMM_WORLD, sphere, cma, options);
  };
  CHECK_THROWS_WITH(run({.threads = world().rank == last ? 0 : 1}), ContainsSubstring("threads = 0"));
  CHECK_THROWS_WITH(run({.checkpoint = "no/such/folder/run.ckpt"}), ContainsSubstring("cannot be written"));
  CHECK_THROWS_WITH(run({.observer = [](const es::Iteration&) { throw std::runtime_error("seen enough"); }}),
                    ContainsSubstring("seen enough"));
  cma = fresh(world().rank);
  if (last > 0) CHECK_THROWS_WITH(run({}), ContainsSubstring("must be 0, as on rank 0"));
}

TEST_CASE("ranks resume from a checkpoint, and keep to the time") {
  const std::string path = "mpi_" + std::to_string(world().size) + ".ckpt";
  if (world().rank == 0) std::filesystem::remove(path);
  std::atomic<int> calls = 0;
  const auto f = [&](const VectorXd& x) { return ++calls, sphere(x); };
  for (const int budget : {31, 80}) {
    es::Cma<> cma = fresh();
    CHECK(same(es::mpi::minimize(MPI_COMM_WORLD, f, cma, {.max_evaluations = budget, .checkpoint = path}),
               serial({.max_evaluations = budget})));
  }
  es::Cma<> cma = fresh();
  CHECK(es::mpi::minimize(MPI_COMM_WORLD, f, cma, {.max_time = std::chrono::seconds(0)}).reason ==
        es::StopReason::max_time);
  CHECK(total(calls) == 80);
  if (world().rank == 0) std::filesystem::remove(path);
}

TEST_CASE("an asynchronous run on ranks keeps its budget, and goes on after an exception") {
  for (const int threads : {1, 2}) {
    std::atomic<int> calls = 0;
    const auto f = [&](const VectorXd& x) {
      if (++calls == 3 && world().rank == world().size - 1) throw std::domain_error("broken");
      return sphere(x);
    };
    es::Cma<> cma = fresh();
    const es::RunOptions options{.max_evaluations = 101, .threads = threads, .asynchronous = true};
    CHECK_THROWS_WITH(es::mpi::minimize(MPI_COMM_WORLD, f, cma, options), ContainsSubstring("broken"));
    CHECK(total(calls) == cma.evaluations() + 1);
    CHECK(same(es::mpi::minimize(MPI_COMM_WORLD, f, cma, options), serial({.max_evaluations = 101})));
    CHECK(total(calls) == 102);
  }
}

TEST_CASE("with a domain, the batch is that of the workers, or of the checkpoint") {
  const es::Domain domain = fresh().domain();
  const std::string path = "mpi_auto_" + std::to_string(world().size) + ".ckpt";
  if (world().rank == 0) std::filesystem::remove(path);
  const int workers = 2 * std::max(1, world().size - 1);
  for (const int threads : {2, 1}) {
    const int budget = 60 / threads;
    CHECK(same(es::mpi::minimize(MPI_COMM_WORLD, sphere, domain,
                                 {.max_evaluations = budget, .threads = threads, .checkpoint = path}),
               es::minimize(sphere, domain, {.max_evaluations = budget}, {.batch = workers})));
  }
  if (world().rank == 0) std::filesystem::remove(path);
  CHECK_THROWS_WITH(es::mpi::minimize(MPI_COMM_WORLD, sphere, domain, {}, {.batch = world().rank}),
                    ContainsSubstring("batch = 0"));

  std::atomic<int> calls = 0;
  const auto f = [&](const VectorXd& x) { return ++calls, sphere(x); };
  const es::Result result =
      es::mpi::minimize(MPI_COMM_WORLD, f, domain, {.target = 1e-6, .asynchronous = true});
  CHECK(total(calls) == result.evaluations);
  CHECK((result.reason == es::StopReason::target_reached && sphere(result.x) <= 1e-6));
}

TEST_CASE("an intercommunicator is refused on every rank") {
  if (world().size == 1) return;
  const int side = world().rank % 2;
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm both = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, side, 0, &half);
  MPI_Intercomm_create(half, 0, MPI_COMM_WORLD, 1 - side, 0, &both);
  es::Cma<> cma = fresh();
  CHECK_THROWS_WITH(es::mpi::minimize(both, sphere, cma), ContainsSubstring("intercommunicator"));
  MPI_Comm_free(&both);
  MPI_Comm_free(&half);
}

TEST_CASE("threads are used where MPI allows them") {
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<int> elsewhere = 0;
  const auto f = [&](const VectorXd& x) {
    return elsewhere += std::this_thread::get_id() != caller, sphere(x);
  };
  es::Cma<> cma = fresh();
  es::mpi::minimize(MPI_COMM_WORLD, f, cma, {.max_evaluations = 24, .threads = 3});
  CHECK(total(elsewhere) == 24);
}

TEST_CASE("a communicator that cannot be duplicated is an error, where MPI returns those") {
  es::Cma<> cma = fresh();
  out_of_communicators = true;
  CHECK_THROWS_WITH(es::mpi::minimize(MPI_COMM_WORLD, sphere, cma), ContainsSubstring("MPI_Comm_dup failed"));
  out_of_communicators = false;
}

// It starts and ends MPI itself, so it runs alone.
TEST_CASE("MPI_THREAD_SINGLE gives the same run on one thread, and a call outside MPI's life is refused",
          "[.single]") {
  es::Cma<> cma(es::Domain::around({0, 0, 0}, 1));
  es::Cma<> alone = cma;
  CHECK_THROWS_WITH(es::mpi::minimize(MPI_COMM_WORLD, sphere, cma), ContainsSubstring("call MPI_Init first"));
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SINGLE, &provided);
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<int> elsewhere = 0;
  const auto f = [&](const VectorXd& x) {
    return elsewhere += std::this_thread::get_id() != caller, sphere(x);
  };
  std::ostringstream said;
  std::streambuf* const usual = std::cerr.rdbuf(said.rdbuf());
  const es::Result result = es::mpi::minimize(MPI_COMM_WORLD, f, cma, {.max_evaluations = 50, .threads = 3});
  std::cerr.rdbuf(usual);
  CHECK(same(result, es::minimize(sphere, alone, {.max_evaluations = 50})));
  const bool single = provided == MPI_THREAD_SINGLE;  // MPI may give more than is asked for.
  CHECK(total(elsewhere) == (single ? 0 : 50));
  CHECK(total(said.str().find("MPI_THREAD_FUNNELED") != std::string::npos ? 1 : 0) == (single ? 1 : 0));
  MPI_Finalize();
  CHECK_THROWS_WITH(es::mpi::minimize(MPI_COMM_WORLD, sphere, cma), ContainsSubstring("before MPI_Finalize"));
}

}  // namespace mpi_test
