#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <string>

#include <evenstep/core/linkage.hpp>
#include <evenstep/optimizers/auto/situation.hpp>
#include <evenstep/optimizers/auto/version_1_start.hpp>
#include <evenstep/optimizers/cma/diagonal_covariance.hpp>
#include <evenstep/optimizers/cma/full_covariance.hpp>
#include <evenstep/optimizers/cma/low_rank_covariance.hpp>
#include <evenstep/optimizers/cma/strategy.hpp>
#include <evenstep/samplers/sobol.hpp>

namespace evenstep::detail {

/// Walks Auto's state in a checkpoint of version 1, which has no record. Every number here is a fact of that
/// format. CMA-ES is read as `Cma` reads its own.
class Version1Reader {
 public:
  Version1Reader(Archive& archive, const Space& space, const AutoOptions& options)
      : archive_(archive), space_(space), options_(options), n_(space.dimension()) {}

  Version1Start read() {
    const bool constrained = word() != 0;
    const bool has_globals = word() != 0;
    const bool large = n_ > 200;
    smooth_ = !constrained && !options_.noisy && space_.grid.isZero(0);
    Snapshot distribution{space_.start, 1};
    if (has_globals && !large)
      distribution = read_global<FullCovariance<double, Eigen::Dynamic>>(options_.seed);
    if (has_globals && large) distribution = read_global<DiagonalCovariance<double>>(options_.seed);
    if (has_globals && large && smooth_)
      read_global<LowRankCovariance<double>>(derive_seed(options_.seed, 2));
    archive_.check(distribution.mean.allFinite() && distribution.sigma > 0 && distribution.sigma < infinity);
    // Under noise the best value is mere luck.
    Version1Start start{.origin = {distribution.mean, distribution.sigma}, .from_best = !options_.noisy};
    if (smooth_) read_locals(large ? 3 : 2, start);
    return start;
  }

 private:
  std::int64_t word() {
    std::int64_t bits = 0;
    archive_(bits);
    return bits;
  }

  void skip(std::int64_t words) {
    for (; words > 0; --words) word();
  }

  Matrix matrix() {
    Matrix stored;
    archive_.resizable(stored);
    return stored;
  }

  void skip_matrices(int count) {
    for (; count > 0; --count) matrix();
  }

  void skip_sample() {
    matrix();
    word();
  }

  void skip_probes() { skip(3 * std::int64_t{archive_.count(0)} + 1); }

  void skip_sobol() {
    archive_.expect("sampler", "Sobol");
    skip(2);
  }

  template <Covariance C>
  Snapshot read_global(std::uint64_t seed) {
    std::string name;
    archive_(name);
    skip(5);  // The most restarts, and the schedule up to its population.
    Eigen::Index population = 0;
    archive_.within(population, round_up(default_population(n_), batch_of(options_)), max_population(n_));
    skip(2);
    std::int64_t restarts = 0;
    archive_.within(restarts, 0, 9);
    skip(6);  // The rest of the schedule, and the history of restarts.
    skip_sobol();
    matrix();
    if (word() != 0) word();  // A stop reason.
    archive_.pad_for(static_cast<double>(population * (n_ + 16)));
    CmaStrategy<Sobol, C> run(space_, {.seed = restarts == 0 ? seed : derive_seed(seed, restarts),
                                       .population = population,
                                       .noisy = options_.noisy});
    archive_(run);
    if (smooth_ && options_.surrogate && n_ <= 20 && population > batch_of(options_)) {
      skip_matrices(2);
      skip(2);
      skip_matrices(3);
      skip(2);
    }
    return run.snapshot();
  }

  void read_locals(int searches, Version1Start& start) {
    skip(2);
    skip_sample();  // The stencil's centre and radius, its probes, its corner and whether it is done.
    skip_probes();
    skip_sample();
    skip(1);
    skip_sample();
    const bool has_method = word() != 0;
    skip(1);
    if (has_method) skip_method();
    skip_sobol();
    const bool first = word() != 0;
    skip(11);
    skip_sobol();
    skip_sample();
    skip(1);
    const bool found_minimum = word() != 0;
    skip(1);
    matrix();
    for (; searches > 0; --searches) {
      skip_matrices(2);
      skip(3);
    }
    if (!first) start.end = found_minimum ? DescentEnd::minimum : DescentEnd::stall;
    // The first stencil is asked for again, and its points answer that.
    if (first && !has_method) start = {.origin = {space_.start}, .from_best = false};
  }

  /// The file does not name the method, but their fields differ in shape.
  void skip_method() {
    if (word() != n_) {  // L-BFGS begins with its radius, and the others with a point.
      skip_sample();
      skip_sample();
      skip_probes();
      skip_matrices(5);
      skip(8);
      return;
    }
    skip(1 + n_ + 1);
    if (matrix().cols() > 1) {
      skip_matrices(5);
      skip(3);
      skip_matrices(1);
      skip(8);
      return;
    }
    skip(1);
    skip_probes();
    for (Eigen::Index lines = archive_.count(0); lines > 0; --lines) {
      skip(2);
      skip(2 * std::int64_t{archive_.count(0)});
    }
    skip(2);
  }

  Archive& archive_;
  const Space& space_;
  const AutoOptions& options_;
  Eigen::Index n_;
  bool smooth_ = true;
};

EVENSTEP_INLINE Version1Start read_version_1(Archive& archive, const Space& space,
                                             const AutoOptions& options) {
  return Version1Reader(archive, space, options).read();
}

}  // namespace evenstep::detail
