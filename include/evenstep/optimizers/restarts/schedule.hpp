#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/integers.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/samplers/sampler.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

enum class RestartStrategy {
  ipop,   ///< Each restart doubles the population (Auger and Hansen 2005).
  bipop,  ///< Runs with small populations and random steps get as many evaluations as those (Hansen 2009).
};

namespace detail {

/// Decides the population and the first step of each restart.
class RestartSchedule {
 public:
  RestartSchedule(RestartStrategy strategy, std::uint64_t seed, Eigen::Index dimension,
                  Eigen::Index population)
      : strategy_(strategy),
        seed_(seed),
        first_(population),
        most_(std::max(population, static_cast<Eigen::Index>(std::min<std::int64_t>(
                                       std::int64_t{1024} * population, max_population(dimension) / 2)))),
        large_(population),
        population_(population) {}

  [[nodiscard]] Eigen::Index population() const { return population_; }
  [[nodiscard]] double step() const { return step_; }
  [[nodiscard]] std::int64_t restarts() const { return restarts_; }
  [[nodiscard]] std::int64_t doublings() const { return doublings_; }
  /// A seed, and so a scramble, for each run.
  [[nodiscard]] std::uint64_t seed() const { return restarts_ == 0 ? seed_ : derive_seed(seed_, restarts_); }

  void count(Eigen::Index evaluations) { (small_ ? small_evaluations_ : large_evaluations_) += evaluations; }

  [[nodiscard]] bool next_is_small() const {
    return strategy_ == RestartStrategy::bipop && doublings_ > 0 && small_evaluations_ < large_evaluations_;
  }

  void advance() {
    small_ = next_is_small();
    ++restarts_;
    if (small_) {
      const double u = binary_fraction(derive_seed(~seed(), 0));
      const double ratio = static_cast<double>(large_) / static_cast<double>(2 * first_);
      population_ =
          std::max(first_, static_cast<Eigen::Index>(static_cast<double>(first_) * std::pow(ratio, u * u)));
      step_ = std::pow(10.0, -2 * binary_fraction(derive_seed(~seed(), 1)));
    } else {
      ++doublings_;
      population_ = large_ = std::min(2 * large_, most_);
      step_ = 1;
    }
  }

  void state(Archive& archive) {
    archive.expect("strategy", strategy_);
    archive.expect("seed", seed_);
    archive.expect("population", first_);
    archive.within(large_, first_, most_);
    archive.within(population_, first_, most_);
    archive(step_, small_);
    archive.counters(restarts_, doublings_, small_evaluations_, large_evaluations_);
  }

 private:
  RestartStrategy strategy_;
  std::uint64_t seed_;
  Eigen::Index first_;
  Eigen::Index most_;
  Eigen::Index large_;
  Eigen::Index population_;
  double step_ = 1;
  bool small_ = false;
  std::int64_t restarts_ = 0;
  std::int64_t doublings_ = 0;
  std::int64_t small_evaluations_ = 0;
  std::int64_t large_evaluations_ = 0;
};

}  // namespace detail
}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
