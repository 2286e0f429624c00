// Measures the figures of docs/long-runs.md and docs/checkpoints.md. Alone it times threads and saving, and
// under mpirun the ranks.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <mutex>
#include <random>
#include <thread>

#include <evenstep/mpi.hpp>
#include <evenstep/optimizers/cma.hpp>

namespace long_runs {

namespace es = evenstep;
using es::detail::steady_seconds;

double sphere(const Eigen::VectorXd& x) { return x.squaredNorm(); }

double zigzag(double t) { return std::abs(t - static_cast<double>(static_cast<std::int64_t>(t)) - 0.5); }

es::Cma<> fresh(int population) {
  return es::Cma<>(es::Domain::around(Eigen::VectorXd::Ones(10), 1),
                   {.population = population, .tolerances = {0, 0}});
}

/// The time that the workers spend in the objective, as a share of all their time.
void efficiency(int threads, int ranks, bool print) {
  std::mutex mutex;
  double busy = 0;
  const auto sleeper = [&](const Eigen::VectorXd& x) {
    const double began = steady_seconds();
    std::this_thread::sleep_for(std::chrono::duration<double>(0.005 + std::fmod(std::abs(x[0]) * 1e6, 0.01)));
    const std::lock_guard lock(mutex);
    busy += steady_seconds() - began;
    return sphere(x);
  };
  es::Cma<> cma = fresh(128);
  MPI_Barrier(MPI_COMM_WORLD);
  const double began = steady_seconds();
  es::mpi::minimize(MPI_COMM_WORLD, sleeper, cma, {.max_evaluations = 1280, .threads = threads});
  const double seconds = steady_seconds() - began;
  MPI_Allreduce(MPI_IN_PLACE, &busy, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  const int workers = threads * std::max(1, ranks - 1);
  if (print)
    std::cout << "efficiency of " << workers << " workers: " << 100 * busy / workers / seconds << "%\n";
}

/// The same share for the default call, with times that are log-normal: a median of 10 ms, and sigma 1.
void uneven_efficiency(const char* name, es::RunOptions options, int rank, int ranks) {
  std::mutex mutex;
  double busy = 0;
  std::mt19937 random(static_cast<unsigned>(rank));
  std::lognormal_distribution<double> times(std::log(0.01), 1);
  const auto sleeper = [&](const Eigen::VectorXd& x) {
    const double began = steady_seconds();
    std::unique_lock lock(mutex);
    const std::chrono::duration<double> time(times(random));
    lock.unlock();
    std::this_thread::sleep_for(time);
    lock.lock();
    busy += steady_seconds() - began;
    return sphere(x) - 10 * (6.283 * x.array()).cos().sum();
  };
  const int workers = ranks == 1 ? 8 : ranks - 1;
  options.threads = ranks == 1 ? workers : 1;
  options.max_evaluations = 300 * workers;
  MPI_Barrier(MPI_COMM_WORLD);
  const double began = steady_seconds();
  es::mpi::minimize(MPI_COMM_WORLD, sleeper, es::Domain::around(Eigen::VectorXd::Constant(10, 2.5), 2),
                    options);
  const double seconds = steady_seconds() - began;
  MPI_Allreduce(MPI_IN_PLACE, &busy, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  if (rank > 0) return;
  std::cout << "log-normal times, " << name << ": " << 100 * busy / workers / seconds << "%\n";
  for (const std::filesystem::path& path : {options.checkpoint, options.log}) std::filesystem::remove(path);
}

/// With an objective that costs nothing, a batch takes the time of coordinating it.
void coordination(bool print) {
  es::Cma<> cma = fresh(128);
  const double began = steady_seconds();
  const es::Result result = es::mpi::minimize(MPI_COMM_WORLD, sphere, cma, {.max_evaluations = 12'800});
  const double each = (steady_seconds() - began) / static_cast<double>(result.evaluations);
  if (print)
    std::cout << "coordinating: " << 128e3 * each << " ms a batch, " << 1e6 * each << " us a point\n";
}

/// The clock, less the time for which other programs kept this one from a core, where Linux tells that.
double own_seconds() {
  double running = 0;
  double waiting = 0;
  std::ifstream("/proc/self/schedstat") >> running >> waiting;
  return steady_seconds() - 1e-9 * waiting;
}

/// The least time of three runs, taken in turn. The objective is a sphere that keeps moving, so that none
/// stops.
void overheads() {
  constexpr std::int64_t budget = 10'000'000;
  const std::filesystem::path path = "long_runs.ckpt";
  const auto time = [&](int way) {
    std::filesystem::remove(path);
    es::Cma<> cma = fresh(10);
    const double began = own_seconds();
    Eigen::VectorXd x(10);
    Eigen::VectorXd values(10);
    Eigen::VectorXd centre(10);
    std::int64_t calls = 0;
    const auto moving = [&](const Eigen::VectorXd& point) {
      const double clock = 1e-3 * static_cast<double>(cma.iterations());
      for (int i = 0; calls % 10 == 0 && i < 10; ++i) centre[i] = zigzag(clock * (i + 3.7));
      return ++calls, (point - centre).squaredNorm() - clock;
    };
    while (way == 0 && cma.evaluations() < budget && !cma.stop_reason()) {
      const es::Points points = cma.ask();
      for (Eigen::Index i = 0; i < values.size(); ++i) values[i] = moving(x = points.col(i));
      cma.tell(values);
    }
    if (way > 0) es::minimize(moving, cma, {.max_evaluations = budget, .checkpoint = way == 2 ? path : ""});
    const double seconds = own_seconds() - began;
    std::filesystem::remove(path);
    es::detail::require(cma.evaluations() == budget, "the run stopped after ", cma.evaluations(),
                        " evaluations");
    return 1e9 * seconds / static_cast<double>(cma.evaluations());
  };
  Eigen::Array3d least = Eigen::Array3d::Constant(1e9);
  for (int turn = 0; turn < 9; ++turn) least[turn % 3] = std::min(least[turn % 3], time(turn % 3));
  std::cout << "ns an evaluation: ask and tell " << least[0] << ", minimize " << least[1]
            << ", with a checkpoint " << least[2] << " (" << 100 * (least[2] / least[1] - 1) << "% more)\n";
}

}  // namespace long_runs

int main(int argc, char** argv) {
  int provided = 0;
  int rank = 0;
  int ranks = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  std::cout.precision(3);
  long_runs::efficiency(ranks == 1 ? 8 : 1, ranks, rank == 0);
  const auto uneven = [&](const char* name, const evenstep::RunOptions& options) {
    long_runs::uneven_efficiency(name, options, rank, ranks);
  };
  uneven("synchronous", {});
  uneven("asynchronous", {.asynchronous = true});
  uneven("with both files", {.checkpoint = "uneven.ckpt", .log = "uneven.csv", .asynchronous = true});
  uneven("with a checkpoint alone", {.checkpoint = "uneven.ckpt", .asynchronous = true});
  if (ranks == 1) {
    long_runs::overheads();
  } else {
    long_runs::coordination(rank == 0);
  }
  MPI_Finalize();
  return 0;
}
