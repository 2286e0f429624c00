// One program that uses every optimizer, threads and checkpoints as a user would. `./dev portable`
// type-checks it for other systems, and `./dev port` runs it on them.

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <string>
#include <string_view>

#include <evenstep/catalogue.hpp>
#include <evenstep/evenstep.hpp>

#include "support/stored_runs.hpp"

#if defined(EVENSTEP_TEST_MIN_MAX_MACROS) && !(defined(min) && defined(max))
#error "the headers must give the macros min and max back"
#endif

namespace portability {

namespace es = evenstep;
namespace fs = std::filesystem;
using Eigen::MatrixXd;
using Eigen::VectorXd;

int failures = 0;

void check(bool holds, std::string_view what) {
  if (holds) return;
  ++failures;
  std::cout << "FAILED: " << what << '\n';
}

es::Domain domain() { return es::Domain::box({-3, -3, -3}, {4, 4, 4}); }
es::Cma<> fresh() { return es::Cma<>(domain(), {.seed = 1}); }

double sphere(const VectorXd& x) { return (x - Eigen::Vector3d(1, 2, 3)).squaredNorm(); }
VectorXd walls(const VectorXd& x) { return Eigen::Vector2d(x[0] - 0.5, x[1] - 1); }

VectorXd spheres(const MatrixXd& points) {
  VectorXd values(points.cols());
  for (Eigen::Index j = 0; j < points.cols(); ++j) values[j] = sphere(points.col(j));
  return values;
}

MatrixXd all_walls(const MatrixXd& points) {
  MatrixXd values(2, points.cols());
  for (Eigen::Index j = 0; j < points.cols(); ++j) values.col(j) = walls(points.col(j));
  return values;
}

void stored_runs_open_and_go_on() {
  for (const stored_runs::StoredRun& run : stored_runs::all()) {
    std::ifstream in(EVENSTEP_TESTS_DIR "/run/version-1/" + run.name + ".ckpt", std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(in), {});
    es::Result result;
    run.advance(bytes, 10, result);
    check(result.usable() && result.evaluations == run.evaluations + 10, run.name + " goes on from its file");
  }
}

/// The function is rotated and ill-conditioned, so a covariance that is read in the wrong order shows.
template <es::Optimizer O>
void solves_a_rotated_ellipsoid(std::string_view name, O optimizer, std::int64_t budget) {
  const MatrixXd root{{1, 0, 0}, {20, 30, 0}, {-5, 7, 3}};
  const auto f = [&](const VectorXd& x) { return (root * (x - Eigen::Vector3d(1, 2, 3))).squaredNorm(); };
  const es::Result result = es::minimize(f, optimizer, {.max_evaluations = budget, .target = 1e-10});
  check(result.reason == es::StopReason::target_reached && sphere(result.x) < 1e-8, name);
}

void every_way_in_gives_one_run() {
  es::Cma<> by_point = fresh();
  const es::Result expected =
      es::minimize(es::constrained(sphere, walls), by_point, {.max_evaluations = 1400});
  check((expected.x - Eigen::Vector3d(0.5, 1, 3)).norm() < 1e-2, "the constrained minimum");

  es::Cma<> by_batch = fresh();
  es::minimize(es::batched(spheres, all_walls), by_batch, {.max_evaluations = expected.evaluations});
  check(by_batch.result().x == expected.x && by_batch.covariance() == by_point.covariance(), "batched");

  es::Cma<> by_hand = fresh();
  while (by_hand.evaluations() < expected.evaluations) {
    const MatrixXd points = by_hand.ask();
    by_hand.tell(spheres(points), all_walls(points));
  }
  check(by_hand.result().x == expected.x, "ask and tell");
}

/// Passes Sobol points on, through a matrix of the program's own storage order.
struct OwnSobol {
  OwnSobol(Eigen::Index dimension, std::uint64_t seed) : sobol(dimension, seed) {}
  void uniform(MatrixXd& block) { sobol.uniform(block); }

  es::Sobol sobol;
};

void samplers_fill_columns() {
  MatrixXd points(2, 3);
  es::Sobol(2, 0, {.scramble = es::Sobol::Scramble::none}).uniform(points);
  check(points.isApprox(MatrixXd{{0.5, 0.75, 0.25}, {0.5, 0.25, 0.75}}), "the first Sobol points");
  es::RandomSearch<OwnSobol> own(domain());
  es::RandomSearch<es::Sobol> ours(domain());
  check(own.ask().isApprox(ours.ask()), "a user's sampler");
}

void threads_stop_and_resume_from_a_path_beyond_ascii() {
  const fs::path folder = u8"évenstep-проверка-最適化";
  const fs::path file = folder / u8"läuft-🙂.ckpt";
  fs::remove_all(folder);
  fs::create_directory(folder);
  es::Cma<> unbroken = fresh();
  es::minimize(sphere, unbroken, {.max_evaluations = 100});

  es::StopSource source;
  es::Cma<> first = fresh();
  const es::Result stopped = es::minimize(sphere, first,
                                          {.threads = 3,
                                           .checkpoint = file,
                                           .observer = [&](const es::Iteration&) { source.request_stop(); },
                                           .stop_token = source.get_token()});
  check(stopped.reason == es::StopReason::stop_requested && stopped.checkpoint_error.empty(), "a stop");

  int calls = 0;
  es::Cma<> second = fresh();
  es::minimize([&](const VectorXd& x) { return ++calls, sphere(x); }, second,
               {.max_evaluations = 100, .checkpoint = file});
  check(second.ask() == unbroken.ask() && calls == 100 - stopped.evaluations, "a resumed run");
  check(fs::remove_all(folder) == 2, "one file is left");
}

}  // namespace portability

int main() {
  using namespace portability;
  stored_runs_open_and_go_on();
  solves_a_rotated_ellipsoid("Auto", es::Auto(domain()), 300);
  solves_a_rotated_ellipsoid("Cma", fresh(), 2000);
  solves_a_rotated_ellipsoid("Cma<float, 3>", es::Cma<es::Sobol, float, 3>(domain()), 2000);
  solves_a_rotated_ellipsoid("ElitistCma", es::ElitistCma<stored_runs::Sampler>(domain()), 2000);
  every_way_in_gives_one_run();
  samplers_fill_columns();
  threads_stop_and_resume_from_a_path_beyond_ascii();
  std::cout << (failures == 0 ? "All checks passed\n" : "");
  return failures == 0 ? 0 : 1;
}
