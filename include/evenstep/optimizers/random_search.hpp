#pragma once

#include <Eigen/Core>
#include <optional>

#include <evenstep/core/matrix.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/samplers/source.hpp>
#include <evenstep/shell/first_points.hpp>
#include <evenstep/shell/ranking_optimizer.hpp>
#include <evenstep/shell/termination.hpp>

namespace evenstep {

template <Sampler S>
struct RandomSearchOptions {
  Seed seed = 0;
  /// The points in a batch. By default 16.
  std::optional<Count> population{};
  SamplerOptions<S> sampler{};
  /// An equality of an Outcome is met where its size is at most this.
  double equality_tolerance = detail::usual_equality_tolerance;
};

namespace detail {

template <Sampler S>
class RandomSearchAlgorithm : public AlgorithmDefaults {
 public:
  using Options = RandomSearchOptions<S>;
  static constexpr Traits traits{
      .name = "RandomSearch", .bounds = BoundRule::clip, .integers = true, .constraints = true};

  RandomSearchAlgorithm(const Space& space, const Options& options)
      : seed_(options.seed),
        space_(space),
        points_(space.dimension(), checked_size(traits.name, "population", options.population, 16, 1,
                                                max_population(space.dimension()))),
        termination_(traits.name, {.step = 0, .value = 0}, space, population()),
        sampler_(space.dimension(), options.seed, options.sampler) {}

  const Matrix& propose() {
    sampler_.uniform(points_);
    drop_mirror(sampler_);
    if (started_) {
      space_.spread_over_region(points_);
    } else {
      make_first_points(space_, points_);
    }
    started_ = true;
    return points_;
  }

  void update(const Ranking& ranking) { termination_.watch_values(ranking); }

  [[nodiscard]] Eigen::Index proposed() const { return points_.cols(); }
  [[nodiscard]] Eigen::Index population() const { return points_.cols(); }
  [[nodiscard]] std::optional<StopReason> stop_reason() const { return termination_.reason(); }

  void state(Archive& archive) {
    archive.expect("seed", seed_);
    archive.expect("population", population());
    archive(termination_, sampler_, started_);
  }

 private:
  std::uint64_t seed_;
  Space space_;
  Matrix points_;
  Termination termination_;
  Source<S> sampler_;
  bool started_ = false;
};

}  // namespace detail

/// Evaluates the sampler's points, spread over the start region. It learns nothing and never converges.
template <Sampler S = Sobol>
class RandomSearch : public detail::OptimizerOf<detail::RandomSearchAlgorithm<S>> {
 public:
  explicit RandomSearch(const Domain& domain, const RandomSearchOptions<S>& options = {})
      : detail::OptimizerOf<detail::RandomSearchAlgorithm<S>>(domain, options) {}
};

}  // namespace evenstep
