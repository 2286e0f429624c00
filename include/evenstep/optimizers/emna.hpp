#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <evenstep/core/matrix.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/samplers/source.hpp>
#include <evenstep/shell/ranking_optimizer.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

enum class EmnaCovariance {
  isotropic,  ///< One step size.
  diagonal,   ///< One step size for each variable.
  full,       ///< A covariance matrix. It needs more parents than variables.
};

/// When the step sizes are divided by max(1, (ln(population)/2)^(1/n)).
enum class EmnaShrink {
  off,
  always,       ///< The paper's rule. It cannot recover from a first step that is too small.
  contracting,  ///< Only in a generation in which every step size fell.
};

/// The options of Emna, and with `Improved` those of Iemna. Only their defaults differ.
template <Sampler S, bool Improved = false>
struct EmnaOptions {
  Seed seed = 0;
  /// λ, the points in a generation. By default 100·n, or 25·n·(n + 3) for a full covariance; at least 200.
  std::optional<Count> population{};
  /// μ, the best points to which the next distribution is fitted. By default λ/4.
  std::optional<Count> parents{};
  EmnaCovariance covariance = EmnaCovariance::diagonal;
  /// Weigh each parent by the inverse of its density, which removes the pull toward the old mean.
  bool reweighting = Improved;
  EmnaShrink shrink = Improved ? EmnaShrink::contracting : EmnaShrink::off;
  /// EMNA's steps can die out on a slope. Where that would end the run, widen them again. Not in the paper.
  bool widen_on_slope = true;
  Tolerances tolerances{};
  SamplerOptions<S> sampler{};
};

template <Sampler S>
using IemnaOptions = EmnaOptions<S, true>;

namespace detail {

/// Algorithm 2 of Teytaud and Teytaud (2009), with σ applied once. A point is y + σ ∘ (L g) for a standard
/// normal g, where L is lower triangular with rows of length 1, and is left out unless the covariance is
/// full.
template <Sampler S, bool Improved>
class EmnaAlgorithm : public AlgorithmDefaults {
 public:
  using Options = EmnaOptions<S, Improved>;
  static constexpr Traits traits{.name = Improved ? "Iemna" : "Emna"};

  EmnaAlgorithm(const Space& space, const Options& options)
      : options_(options),
        space_(space),
        n_(space.dimension()),
        lambda_(checked_population()),
        mu_(checked_parents()),
        termination_(traits.name, options.tolerances, space, lambda_),
        sampler_(n_, options.seed, options.sampler),
        y_(space.start),
        sigma_(Eigen::VectorXd::Constant(n_, space.step)),
        // Folded into the bounds, a wider distribution is selected at random, and reweighting inflates it.
        widest_(((space.upper - space.lower) / 4).cwiseMax(space.step).cwiseMin(Termination::most_step)),
        origin_(y_),
        last_pull_(Eigen::VectorXd::Zero(n_)),
        factor_(Matrix::Identity(full() ? n_ : 0, full() ? n_ : 0)),
        g_(Matrix::Zero(n_, lambda_)),
        points_(n_, lambda_),
        parents_(n_, mu_),
        weights_(mu_),
        pull_(n_),
        g_mean_(n_),
        growth_(n_),
        scatter_(factor_),
        product_(factor_) {}

  const Matrix& propose() {
    sampler_.normal(g_);
    drop_mirror(sampler_);
    if (space_.guessed && y_ == space_.start) g_.col(0).setZero();
    if (full()) points_.noalias() = factor_ * g_;
    points_ = (sigma_.asDiagonal() * (full() ? points_ : g_)).colwise() + y_;
    return points_;
  }

  void update(const Ranking& ranking) {
    for (Eigen::Index i = 0; i < mu_; ++i) parents_.col(i) = g_.col(ranking[i]);
    // Twice the logarithm of 1/density, which itself overflows.
    weights_ = parents_.colwise().squaredNorm().transpose();
    if (options_.reweighting && space_.bounded && termination_.stalled() > 0) reflect_parents();
    pull_ = parents_.rowwise().mean();
    weigh_parents();
    fit_mean();
    fit_spread();
    const bool shrinks = options_.shrink == EmnaShrink::always ||
                         (options_.shrink == EmnaShrink::contracting && growth_.maxCoeff() < 1);
    if (shrinks) growth_ /= shrink_factor();
    sigma_ = sigma_.cwiseProduct(growth_).cwiseMax(Termination::least_step).cwiseMin(widest_);

    termination_.watch_values(ranking);
    termination_.watch_progress(ranking.best(), ranking.value_at_rank(lambda_ / 2));
    // Among equal values the parents are arbitrary, and so is the change of σ.
    if (ranking.best() < ranking.worst()) termination_.watch_spread(y_, sigma_);
    if (!options_.widen_on_slope) return;
    watch_slope(ranking);
    if (space_.bounded && stop_reason()) confirm(ranking.best());
  }

  [[nodiscard]] Eigen::Index proposed() const { return lambda_; }
  [[nodiscard]] Eigen::Index population() const { return lambda_; }
  [[nodiscard]] std::optional<StopReason> stop_reason() const { return termination_.reason(); }
  [[nodiscard]] Snapshot snapshot() const {
    return {y_, sigma_.maxCoeff(), sigma_.maxCoeff() / sigma_.minCoeff()};
  }
  [[nodiscard]] const Eigen::VectorXd& mean() const { return y_; }
  [[nodiscard]] const Eigen::VectorXd& deviations() const { return sigma_; }

  void state(Archive& archive) {
    archive.expect("seed", std::uint64_t{options_.seed});
    archive.expect("population", lambda_);
    archive.expect("parents", mu_);
    archive.expect("covariance", options_.covariance);
    archive.expect("reweighting", options_.reweighting);
    archive.expect("shrink", options_.shrink);
    archive.expect("widen_on_slope", options_.widen_on_slope);
    archive(termination_, sampler_, y_, sigma_, origin_, last_pull_, factor_, g_);
    archive.counters(onward_steps_);
    archive.since(2, ended_at_);
  }

 private:
  /// With a full covariance, the least effective sample size of the weighted parents, as a share of them.
  static constexpr double least_effective_share = 0.3;
  /// The power to which the weights are raised, again and again, until they have it.
  static constexpr double tempering = 0.8;
  /// In first steps: the spread with which an ended search is opened again, and the distance within which it
  /// has ended at the same place.
  static constexpr double confirming_step = 0.1;
  static constexpr double same_place = 1e-6;

  [[nodiscard]] bool full() const { return options_.covariance == EmnaCovariance::full; }

  [[nodiscard]] Eigen::Index checked_population() const {
    require(!full() || n_ <= max_full_dimension, traits.name, ": covariance = full allows at most ",
            max_full_dimension, " variables, not ", n_);
    // 100 points for each variance, and half as many for each covariance.
    const Eigen::Index wanted = std::max<Eigen::Index>(200, full() ? 25 * n_ * (n_ + 3) : 100 * n_);
    const Eigen::Index usual = std::min(wanted, max_population(n_));
    return checked_size(traits.name, "population", options_.population, usual, 3, max_population(n_));
  }

  [[nodiscard]] Eigen::Index checked_parents() const {
    const std::int64_t mu = options_.parents.value_or(lambda_ / 4);
    const Eigen::Index least = full() ? n_ + 1 : 2;
    require(mu >= least, traits.name, ": parents = ", mu, options_.parents ? "" : " (population / 4)",
            " must be at least ", least, ", or the fitted distribution has no spread");
    require(mu < lambda_, traits.name, ": parents = ", mu, " must be below population = ", lambda_);
    return static_cast<Eigen::Index>(mu);
  }

  /// Beyond a bound the objective repeats itself in a mirror, and a reweighted fit that covers both images of
  /// a minimum makes no progress. This takes each parent on the mean's side, with the density of its likelier
  /// image. An unweighted fit settles on one image by itself.
  void reflect_parents() {
    for (Eigen::Index j = 0; j < mu_; ++j) {
      auto g = parents_.col(j);
      growth_ = g;
      if (full()) growth_.noalias() = factor_ * g;
      bool reflected = false;
      for (Eigen::Index i = 0; i < n_; ++i) {
        const double u = y_[i] + sigma_[i] * growth_[i];
        const auto [low, high] = mirrors_around_mean(i);
        if (u >= low && u <= high) continue;
        growth_[i] += 2 * (std::clamp(u, low, high) - u) / sigma_[i];
        reflected = true;
      }
      if (!reflected) continue;
      if (full()) factor_.template triangularView<Eigen::Lower>().solveInPlace(growth_);
      // A thin distribution cannot describe the image, and rounding can put it anywhere.
      if (!(growth_.norm() <= g.norm() + 3)) continue;
      g = growth_;
      weights_[j] = std::min(weights_[j], g.squaredNorm());
    }
  }

  [[nodiscard]] std::pair<double, double> mirrors_around_mean(Eigen::Index i) const {
    const double low = space_.lower[i] - space_.margin[i];
    const double high = space_.upper[i] + space_.margin[i];
    const double width = high - low;
    // Counted from the nearer mirror, which the width of a very wide box would swamp.
    const double beyond = std::max(low - y_[i], y_[i] - high);
    if (!(beyond > 0)) return {low, high};
    const double skipped = beyond < width ? 0 : width * std::floor(beyond / width);
    if (y_[i] < low) return {low - skipped - width, low - skipped};
    return {high + skipped, high + skipped + width};
  }

  void weigh_parents() {
    if (options_.reweighting) {
      weights_ = ((weights_.array() - weights_.maxCoeff()) / 2).exp();
      // A covariance that is fitted to a few heavy parents collapses, so the weights are tempered until
      // enough count.
      const double enough = full() ? least_effective_share * static_cast<double>(mu_) : 0;
      while (weights_.sum() * weights_.sum() < enough * weights_.squaredNorm())
        weights_ = weights_.array().pow(tempering);
    } else {
      weights_.setOnes();
    }
    weights_ /= weights_.sum();
  }

  void fit_mean() {
    g_mean_.noalias() = parents_ * weights_;
    growth_ = g_mean_;
    if (full()) growth_.noalias() = factor_ * g_mean_;
    y_ += sigma_.cwiseProduct(growth_);
  }

  /// Sets `growth_` to the new σ over the old one.
  void fit_spread() {
    for (Eigen::Index i = 0; i < mu_; ++i)
      parents_.col(i) = std::sqrt(weights_[i]) * (parents_.col(i) - g_mean_);
    if (!full()) {
      growth_ = parents_.rowwise().squaredNorm();
      if (options_.covariance == EmnaCovariance::isotropic) growth_.setConstant(growth_.mean());
      growth_ = growth_.cwiseSqrt();
      return;
    }
    // The scatter of g is factored, not that of the points, whose condition would be the problem's own.
    scatter_.noalias() = parents_ * parents_.transpose();
    scatter_.diagonal().array() +=
        1e-12 * (scatter_.trace() + 1e-12);  // A few parents may hold all the weight.
    const Eigen::LLT<Eigen::Ref<decltype(scatter_)>> in_place(scatter_);
    scatter_.template triangularView<Eigen::StrictlyUpper>().setZero();
    product_.noalias() = factor_ * scatter_;
    growth_ = product_.rowwise().norm();
    factor_ = growth_.cwiseInverse().asDiagonal() * product_;
  }

  /// At a minimum the parents pull every way. On a slope they keep one direction to the end.
  void watch_slope(const Ranking& ranking) {
    // Values that differ by rounding alone point nowhere.
    if (ranking.value_at_rank(lambda_ / 2) - ranking.best() > 1e-14 * std::abs(ranking.best())) {
      // After a widening that overshot, the way back is one direction too, but it sets no record.
      const bool overshot = sigma_.maxCoeff() > space_.step && termination_.stalled() > 0;
      const bool onward = pull_.dot(last_pull_) > 0 && pull_.norm() > 0.5 && !overshot;
      onward_steps_ = onward ? onward_steps_ + 1 : 0;
      last_pull_ = pull_;
    }
    const bool converged =
        stop_reason() == StopReason::converged_step || stop_reason() == StopReason::converged_value;
    // The first widening waits for the steps to die out, or for longer than the paper's runs last.
    const bool widened = origin_ != space_.start;
    if (onward_steps_ < (widened ? 4 : converged ? 10 : 52)) return;
    const double covered = (y_ - origin_).template lpNorm<Eigen::Infinity>();
    // Contracting again is quick, so a long slope is followed with ever larger factors.
    widen(std::max(3.0, covered) * covered);
  }

  /// A fold bends valleys, and the fit can die out in a bend. So a search that ends in one, or stalls, is
  /// opened again where it ended, until that gains nothing.
  void confirm(double value) {
    if (stop_reason() == StopReason::diverged || stop_reason() == StopReason::flat) return;
    const bool moved = (y_ - origin_).template lpNorm<Eigen::Infinity>() > same_place;
    const bool gained = ended_at_ ? moved && value < *ended_at_ : value < infinity;
    const bool in_a_bend = (y_.array() < (space_.lower + space_.margin).array()).any() ||
                           (y_.array() > (space_.upper - space_.margin).array()).any();
    if (!gained || !(in_a_bend || stop_reason() == StopReason::stagnated)) return;
    ended_at_ = value;
    termination_.forget_records();
    widen(confirming_step);
  }

  void widen(double step) {
    sigma_ = widest_.cwiseMin(std::max(step, Termination::least_step));
    factor_.setIdentity();
    origin_ = y_;
    onward_steps_ = 0;
    termination_.resume();
  }

  /// Equation 3.
  [[nodiscard]] double shrink_factor() const {
    return std::max(1.0, std::pow(std::log(static_cast<double>(lambda_)) / 2, 1 / static_cast<double>(n_)));
  }

  Options options_;
  Space space_;
  Eigen::Index n_;
  Eigen::Index lambda_;
  Eigen::Index mu_;
  Termination termination_;
  Source<S> sampler_;
  Eigen::VectorXd y_;
  Eigen::VectorXd sigma_;
  Eigen::VectorXd widest_;
  Eigen::VectorXd origin_;  // The mean when σ was last set.
  Eigen::VectorXd last_pull_;
  std::int64_t onward_steps_ = 0;
  std::optional<double> ended_at_;  // The value at which the search last came to an end.
  Matrix factor_;
  Matrix g_;
  // Work space.
  Matrix points_;
  Matrix parents_;
  Eigen::VectorXd weights_;
  Eigen::VectorXd pull_;  // The parents' mean without their weights.
  Eigen::VectorXd g_mean_;
  Eigen::VectorXd growth_;
  Matrix scatter_;
  Matrix product_;
};

template <Sampler S, bool Improved>
class EmnaOptimizer : public OptimizerOf<EmnaAlgorithm<S, Improved>> {
 public:
  using Covariance = EmnaCovariance;
  using Shrink = EmnaShrink;

  /// The centre of the search distribution.
  [[nodiscard]] Eigen::VectorXd mean() const { return this->mean_in_domain(this->algorithm().mean()); }
  /// The standard deviation of each variable.
  [[nodiscard]] Eigen::VectorXd deviations() const {
    return this->deviations_in_domain(this->algorithm().deviations());
  }

 protected:
  using OptimizerOf<EmnaAlgorithm<S, Improved>>::OptimizerOf;
};

}  // namespace detail

/// The estimation of multivariate normal algorithm: each generation fits a Gaussian to the best quarter.
template <Sampler S = MersenneTwister>
class Emna : public detail::EmnaOptimizer<S, false> {
 public:
  explicit Emna(const Domain& domain, const EmnaOptions<S>& options = {})
      : detail::EmnaOptimizer<S, false>(domain, options) {}
};

/// EMNA for large populations, with quasi-random points, reweighting and a faster fall of the step size:
/// F. Teytaud and O. Teytaud, "Bias and variance in continuous EDA" (2009).
template <Sampler S = Sobol>
class Iemna : public detail::EmnaOptimizer<S, true> {
 public:
  explicit Iemna(const Domain& domain, const IemnaOptions<S>& options = {})
      : detail::EmnaOptimizer<S, true>(domain, options) {}
};

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
