#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/cma/step_size.hpp>
#include <evenstep/optimizers/es/offspring.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/shell/elitist_watch.hpp>
#include <evenstep/shell/ranking_optimizer.hpp>
#include <evenstep/shell/termination.hpp>

namespace evenstep {

template <Sampler S>
struct EsOptions {
  Seed seed = 0;
  /// λ, the offspring of an iteration. By default 4, and 1 under plus selection.
  std::optional<Count> population{};
  /// Plus selection: the parent stays unless an offspring is as good. Otherwise the best offspring replaces
  /// it.
  bool plus = false;
  /// End an iteration at the first offspring that beats its parent. The others are never evaluated.
  bool sequential = false;
  /// Under plus selection, the factor on the step after a success; four failures undo it. By default
  /// exp(0.8/√(n + 1)).
  std::optional<double> growth{};
  Tolerances tolerances{};
  SamplerOptions<S> sampler{};
};

namespace detail {

template <Sampler S>
class EsAlgorithm : public AlgorithmDefaults {
 public:
  using Options = EsOptions<S>;
  static constexpr Traits traits{.name = "Es"};

  EsAlgorithm(const Space& space, const Options& options)
      : seed_(options.seed),
        plus_(options.plus),
        n_(static_cast<double>(space.dimension())),
        growth_(checked_growth(options)),
        offspring_(space.dimension(), checked_population(options, space.dimension()), options.sequential,
                   options.seed, options.sampler),
        termination_(traits.name, options.tolerances, space, population()),
        x_(space.start),
        sigma_(space.step),
        cumulative_(x_.size(), CmaConstants(x_.size(), population(), 1, false, 1), false),
        needs_parent_value_(options.plus || options.sequential),
        tries_start_(space.guessed && !needs_parent_value_),
        points_(x_.size(), offspring_.batch()) {}

  Points propose() {
    if (needs_parent_value_) return {x_.data(), x_.size(), 1};
    points_ = (sigma_ * offspring_.draw(std::exchange(tries_start_, false))).colwise() + x_;
    return {points_.data(), points_.rows(), points_.cols()};
  }

  void update(const Ranking& ranking) {
    if (needs_parent_value_) {
      value_ = ranking.best();
      needs_parent_value_ = false;
      return;
    }
    offspring_.select(ranking, value_);
    if (!offspring_.complete()) return;

    const bool level = offspring_.best_value() == value_;
    watch_.watch(termination_, plus_ ? value_ : infinity, offspring_.best_value(), offspring_.worst_value(),
                 offspring_.evaluated());
    // A parent that has a value is not given up for offspring that all failed.
    const bool failed = offspring_.best_value() == infinity && value_ < infinity;
    if (!failed && (!plus_ || offspring_.best_value() <= value_)) {
      x_ += sigma_ * offspring_.best_z();
      value_ = offspring_.best_value();
    }
    sigma_ *= std::exp(plus_ || failed ? one_fifth_rule()
                                       : cumulative_.adapt(offspring_.best_z(), offspring_.best_z()));
    sigma_ = std::clamp(sigma_, Termination::least_step, Termination::most_step);

    // On a plateau the step grows to find its edge, which is not divergence.
    if (!level) termination_.watch_spread(x_, Eigen::VectorXd::Constant(x_.size(), sigma_));
    if (!plus_) termination_.watch_progress(value_, offspring_.worst_value());
  }

  [[nodiscard]] bool mid_iteration() const { return !offspring_.complete(); }
  [[nodiscard]] Eigen::Index proposed() const { return needs_parent_value_ ? 1 : offspring_.batch(); }
  [[nodiscard]] Eigen::Index population() const { return offspring_.lambda(); }
  [[nodiscard]] std::optional<StopReason> stop_reason() const { return termination_.reason(); }
  [[nodiscard]] Snapshot snapshot() const { return {x_, sigma_, 1}; }
  [[nodiscard]] const Eigen::VectorXd& mean() const { return x_; }
  [[nodiscard]] double sigma() const { return sigma_; }

  void state(Archive& archive) {
    archive.expect("seed", seed_);
    archive.expect("plus", plus_);
    archive.expect("growth", growth_.value_or(0));
    archive(offspring_, termination_, watch_, x_, value_, sigma_, cumulative_, needs_parent_value_);
    archive.since(2, tries_start_);
  }

 private:
  static std::optional<double> checked_growth(const Options& options) {
    const double growth = options.growth.value_or(2);
    require(growth > 1 && growth <= 10, traits.name, ": growth = ", growth,
            " must be above 1 and at most 10");
    require(options.plus || !options.growth, traits.name, ": growth = ", growth, " needs plus = true");
    return options.growth;
  }

  static Eigen::Index checked_population(const Options& options, Eigen::Index n) {
    const Eigen::Index lambda = checked_size(traits.name, "population", options.population,
                                             options.plus ? 1 : 4, 1, max_population(n));
    require(options.plus || lambda >= 2, traits.name,
            ": population = 1 leaves nothing to select; it must be at least 2 unless plus = true");
    return lambda;
  }

  /// The change of ln σ that holds the rate of success at one in five.
  [[nodiscard]] double one_fifth_rule() const {
    const auto successes = static_cast<double>(offspring_.successes());
    const double failures = static_cast<double>(offspring_.evaluated()) - successes;
    const double balance = (successes - failures / 4) / std::sqrt(static_cast<double>(population()));
    return std::clamp(balance, -2.0, 2.0) * (growth_ ? std::log(*growth_) : 0.8 / std::sqrt(n_ + 1));
  }

  std::uint64_t seed_;
  bool plus_;
  double n_;
  std::optional<double> growth_;
  Offspring<S> offspring_;
  Termination termination_;
  ElitistWatch watch_;
  Eigen::VectorXd x_;
  double value_ = infinity;
  double sigma_;
  CumulativeStepSize<double, Eigen::Dynamic> cumulative_;  // For comma selection.
  bool needs_parent_value_;
  bool tries_start_;  // The first offspring is to be the start itself.
  Matrix points_;
};

}  // namespace detail

/// The isotropic (1,λ) and (1+λ) evolution strategies. With `Mirrored<S>` and `sequential` they are those of
/// Brockhoff, Auger, Hansen, Arnold and Hohm, "Mirrored sampling and sequential selection for evolution
/// strategies" (2010).
template <Sampler S = Sobol>
class Es : public detail::OptimizerOf<detail::EsAlgorithm<S>> {
 public:
  explicit Es(const Domain& domain, const EsOptions<S>& options = {})
      : detail::OptimizerOf<detail::EsAlgorithm<S>>(domain, options) {}

  /// The parent.
  [[nodiscard]] Eigen::VectorXd mean() const { return this->mean_in_domain(this->algorithm().mean()); }
  /// The step size, in the units of the variable that has the largest first step.
  [[nodiscard]] double sigma() const { return this->algorithm().sigma() * this->unit(); }
};

}  // namespace evenstep
