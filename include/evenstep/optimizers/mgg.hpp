#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>

#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/mgg/crossovers.hpp>
#include <evenstep/samplers/halton.hpp>
#include <evenstep/samplers/source.hpp>
#include <evenstep/shell/first_points.hpp>
#include <evenstep/shell/ranking_optimizer.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

template <Crossover C, Sampler S, Sampler InitSampler = S>
struct MggOptions {
  Seed seed = 0;
  /// The individuals that are kept. The default depends on the crossover.
  std::optional<Count> population{};
  /// The individuals that one crossover uses. The default depends on the crossover.
  std::optional<Count> parents{};
  /// The points in each batch after the first.
  Count children = 100;
  C crossover{};
  /// `step` applies to the population's range in each variable.
  Tolerances tolerances{};
  SamplerOptions<S> sampler{};
  SamplerOptions<InitSampler> init_sampler{};
};

namespace detail {

/// Section 3 of Kimura and Matsumura (2006). Only new points come from the samplers; who mates and who
/// survives is pseudo-random.
template <Crossover C, Sampler S, Sampler InitSampler>
class MggAlgorithm : public AlgorithmDefaults {
 public:
  using Options = MggOptions<C, S, InitSampler>;
  static constexpr Traits traits{.name = "Mgg"};

  MggAlgorithm(const Space& space, const Options& options)
      : seed_(options.seed),
        n_(space.dimension()),
        mating_(mating(options.crossover, n_, options.parents)),
        size_(checked_population(options)),
        brood_(checked_size(traits.name, "children", options.children, 0, 1,
                            max_population(std::max(n_, mating_.coordinates)))),
        termination_(traits.name, options.tolerances, space, brood_),
        sampler_(mating_.coordinates, derive_seed(seed_, 0), options.sampler),
        individuals_(n_, size_),
        values_(Eigen::VectorXd::Zero(size_)),
        children_(Matrix::Zero(n_, brood_)),
        parents_(n_, mating_.parents),
        draws_(mating_.coordinates, brood_),
        order_(size_),
        least_(n_),
        greatest_(n_) {
    Source<InitSampler>(n_, derive_seed(seed_, 1), options.init_sampler).uniform(individuals_);
    make_first_points(space, individuals_);
  }

  const Matrix& propose() {
    if (!started_) return individuals_;
    choose_parents();
    if (mating_.normal) {
      sampler_.normal(draws_);
    } else {
      sampler_.uniform(draws_);
    }
    drop_mirror(sampler_);
    cross(C{}, mating_, parents_, draws_, children_);
    return children_;
  }

  void update(const Ranking& ranking) {
    if (std::exchange(started_, true)) {
      choose_survivors(ranking);
    } else {
      values_ = ranking.values();
    }
    termination_.watch_values(ranking);
    if (ranking.best() < ranking.worst() || brood_ == 1) watch_range();
  }

  [[nodiscard]] Eigen::Index proposed() const { return started_ ? brood_ : size_; }
  [[nodiscard]] Eigen::Index population() const { return size_; }
  [[nodiscard]] std::optional<StopReason> stop_reason() const { return termination_.reason(); }
  [[nodiscard]] const Matrix& individuals() const { return individuals_; }

  [[nodiscard]] Snapshot snapshot() const {
    const Eigen::VectorXd mean = individuals_.rowwise().mean();
    const Eigen::VectorXd spread = (individuals_.colwise() - mean).cwiseAbs2().rowwise().mean().cwiseSqrt();
    return {mean, spread.maxCoeff(), spread.maxCoeff() / spread.minCoeff()};
  }

  void state(Archive& archive) {
    archive.expect("seed", seed_);
    archive.expect("population", size_);
    archive.expect("children", brood_);
    archive(mating_, termination_, sampler_, rolls_, individuals_, values_, children_, started_);
    for (Eigen::Index& parent : couple_) archive.within(parent, 0, size_ - 1);
  }

 private:
  [[nodiscard]] Eigen::Index checked_population(const Options& options) const {
    mating_.check();
    const Eigen::Index size = checked_size(traits.name, "population", options.population,
                                           mating_.usual_population, 2, max_population(n_));
    require(size >= mating_.parents, traits.name, ": population = ", size, " must be at least the ",
            mating_.parents, " parents of ", mating_.name);
    return size;
  }

  /// Uniform on 0, ..., count - 1.
  Eigen::Index roll(Eigen::Index count) {
    return static_cast<Eigen::Index>(derive_seed(~seed_, rolls_++) % static_cast<std::uint64_t>(count));
  }

  /// Step 2: without replacement.
  void choose_parents() {
    std::iota(order_.begin(), order_.end(), 0);
    for (Eigen::Index i = 0; i < mating_.parents; ++i) {
      std::swap(order_[i], order_[i + roll(size_ - i)]);
      parents_.col(i) = individuals_.col(order_[i]);
    }
    couple_ = {order_[0], order_[1]};
  }

  /// Step 4: of the family, the best and one of the others replace the two main parents. The family is
  /// numbered children first.
  void choose_survivors(const Ranking& ranking) {
    const auto parent = [&](Eigen::Index member) { return member == brood_ ? couple_[0] : couple_[1]; };
    const auto value = [&](Eigen::Index member) {
      return member < brood_ ? ranking.value(member) : values_[parent(member)];
    };
    Eigen::Index best = ranking[0];
    for (const Eigen::Index member : {brood_, brood_ + 1}) best = value(member) < value(best) ? member : best;
    Eigen::Index other = roll(brood_ + 1);
    if (other >= best) ++other;

    // A parent that survives keeps its place.
    if (best == brood_ + 1 || other == brood_) std::swap(best, other);
    for (const auto& [place, member] : {std::pair(couple_[0], best), std::pair(couple_[1], other)}) {
      if (member >= brood_) continue;
      individuals_.col(place) =
          children_.col(member).cwiseMax(-Termination::most_step).cwiseMin(Termination::most_step);
      values_[place] = ranking.value(member);
    }
  }

  void watch_range() {
    least_ = greatest_ = individuals_.col(0);
    for (Eigen::Index j = 1; j < size_; ++j) {
      least_ = least_.cwiseMin(individuals_.col(j));
      greatest_ = greatest_.cwiseMax(individuals_.col(j));
    }
    termination_.watch_spread(least_, greatest_ - least_);
  }

  std::uint64_t seed_;
  Eigen::Index n_;
  Mating mating_;
  Eigen::Index size_;
  Eigen::Index brood_;
  Termination termination_;
  Source<S> sampler_;
  std::uint64_t rolls_ = 0;
  Matrix individuals_;
  Eigen::VectorXd values_;
  Matrix children_;
  std::array<Eigen::Index, 2> couple_{0, 1};
  bool started_ = false;
  // Work space.
  Matrix parents_;
  Matrix draws_;
  Eigen::VectorX<Eigen::Index> order_;
  Eigen::VectorXd least_;
  Eigen::VectorXd greatest_;
};

}  // namespace detail

/// A real-coded genetic algorithm with a minimal generation gap: each iteration replaces two individuals.
/// S. Kimura and K. Matsumura, "Improvement of the performances of genetic algorithms by using
/// low-discrepancy sequences" (2006). S feeds the crossover, and InitSampler the first population.
template <Crossover C, Sampler S = Halton, Sampler InitSampler = S>
class Mgg : public detail::OptimizerOf<detail::MggAlgorithm<C, S, InitSampler>> {
 public:
  explicit Mgg(const Domain& domain, const MggOptions<C, S, InitSampler>& options = {})
      : detail::OptimizerOf<detail::MggAlgorithm<C, S, InitSampler>>(domain, options) {}

  /// The population, one individual in each column.
  [[nodiscard]] Eigen::MatrixXd individuals() const {
    return this->points_in_domain(this->algorithm().individuals());
  }
};

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
