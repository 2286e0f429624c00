#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/kernels.hpp>
#include <evenstep/optimizers/cma/categorical.hpp>
#include <evenstep/optimizers/cma/constants.hpp>
#include <evenstep/optimizers/cma/covariance_update.hpp>
#include <evenstep/optimizers/cma/mirror_images.hpp>
#include <evenstep/optimizers/cma/noise_control.hpp>
#include <evenstep/optimizers/cma/normal_supply.hpp>
#include <evenstep/optimizers/cma/options.hpp>
#include <evenstep/optimizers/cma/selection.hpp>
#include <evenstep/optimizers/cma/spread_limits.hpp>
#include <evenstep/optimizers/cma/step_size.hpp>
#include <evenstep/optimizers/cma/steps.hpp>
#include <evenstep/optimizers/cma/wall_penalty.hpp>
#include <evenstep/samplers/source.hpp>
#include <evenstep/shell/algorithm.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A model of the covariance: it turns z into y, and learns from weighted steps.
template <typename C>
concept Covariance = Stateful<C> &&
    requires(C& covariance, Steps<typename C::Scalar, C::fixed_dimension>& steps,
             CovarianceUpdate<typename C::Scalar, C::fixed_dimension>& update, typename C::Vector& axes) {
  covariance.transform(steps, 0, 1);
  covariance.learn(steps, update);
  covariance.deviations(axes);
  covariance.scale_axes(axes);
};

/// One with diagonal decoding: the step from the mean is σ·D·y.
template <typename C>
concept Decoded = Covariance<C> && requires(C& covariance) {
  covariance.scales();
};

/// CMA-ES, for any model of the covariance. Equation numbers are those of Hansen's tutorial (2016);
/// (43) and (44) are in step_size.hpp, and (45) to (47) in covariance_update.hpp.
template <Sampler S, Covariance C>
class CmaStrategy : public AlgorithmDefaults {
  using Scalar = typename C::Scalar;
  static constexpr int dim = C::fixed_dimension;
  using Vector = Eigen::Matrix<Scalar, dim, 1>;

 public:
  using Options = CmaOptions<S>;
  using Mean = Eigen::Matrix<double, dim, 1>;  // Always double: a start may be far larger than its step.
  using Proposals = MatrixOf<double, dim>;
  static constexpr Traits traits{.name = C::name,
                                 .integers = true,
                                 .categories = true,
                                 .constraints = true,
                                 .injection = true,
                                 .dimension = dim};

  CmaStrategy(const Space& space, const Options& options)
      : options_(options),
        k_(checked_constants(space.dimension(), options)),
        first_lambda_(k_.lambda),
        first_mu_(k_.mu),
        sampler_(space.dimension(), options.seed, options.sampler),
        selection_(k_.lambda, options.sequential, checked_pairwise(options)),
        mean_(space.start),
        fallback_(Mean::Constant(mean_.size(), not_a_number)),
        sigma_(space.step),
        tries_start_(space.guessed && !options.noisy),
        scales_(Mean::Zero(mean_.size())),
        axes_(Vector::Zero(mean_.size())),
        covariance_(mean_.size(), k_),
        steps_(mean_.size(), k_, C::lag(mean_.size(), k_)),
        supply_(steps_.z),
        update_(steps_),
        step_size_(mean_.size(), k_, options.bias_correction),
        limits_(space),
        categories_(space, options.seed, k_.lambda),
        termination_(C::name, options.tolerances, space, k_.lambda) {
    if (selection_.pairwise()) resize(k_.lambda);  // For its rates: only the sampler can say if it mirrors.
    if (options.noisy) noise_.emplace(mean_.size(), k_.lambda);
    if (options.noisy && space.bounded) images_.emplace(space);
    if (space.wall_offsets.size() > 0) walls_.emplace(space);
    if (walls_ && !space.guessed) mean_ = walls_->inside(space.start);
    // Whole generations can land on walls, where objectives often fail. The start is then the only point to
    // fall back on.
    if (walls_) tries_start_ = !options.noisy;
    proposals_.resize(mean_.size(), proposed());
    hold_spread();
  }

  /// (38) to (40).
  const Proposals& propose() {
    if (!categories_.empty()) draw_categories();
    if (selection_.sequential()) {
      draw(steps_.column(selection_.seen()), 1);
    } else if (steps_.generation == 0) {
      draw(0, steps_.z.cols());
    }
    return place();
  }

  void update(const Ranking& by_value) {
    const Ranking& ranking = walls_ ? walls_->rank(place().data(), by_value) : by_value;
    if (!selection_.take(ranking, repeats())) return;
    renew_scales();
    if (selection_.best() < infinity || !fallback_.allFinite()) {
      if (selection_.best() < infinity) {
        write_offspring(0, fallback_);
        categories_.write(selection_[0], fallback_);
      }
      if (wary_for_ > 0) --wary_for_;
      recombine();
      move_mean();
      adapt_step_size(ranking);
      if constexpr (Decoded<C>) {
        if (k_.decodes()) k_.share_rates(covariance_.share_of_fast_rates());
      }
      update_.add_generation(k_, selection_, step_size_.h_sigma(), steps_);
      if constexpr (Decoded<C>) covariance_.learn_scales(k_, selection_, steps_, step_size_);
    } else {
      retreat();
    }
    if (++steps_.generation == steps_.generations()) adapt_covariance();
    if (selection_.sequential()) drop_mirror(sampler_);
    watch(ranking);
  }

  /// One more point from the present distribution.
  Mean sample() {
    Vector z(mean_.size());
    sampler_.normal(z.col(0));
    renew_scales();
    Mean point = mean_ + scales_.cwiseProduct(covariance_.transformed(z));
    categories_.draw(point);
    return point;
  }

  /// Puts a point from elsewhere in the place of an offspring. Its step is cut to a length that a sample
  /// could have (Hansen 2011).
  void replace(Eigen::Index offspring, Mean point) {
    renew_scales();
    categories_.read(offspring, point);
    categories_.write_mode(point);
    const auto n = static_cast<double>(mean_.size());
    const Vector y = (point - mean_).cwiseQuotient(scales_);
    const Vector z = covariance_.whitened(y);
    const double cut = std::min(1.0, (std::sqrt(n) + 2 * n / (n + 2)) / z.norm());
    if (!(cut > 0)) return;
    steps_.y.col(steps_.column(offspring)) = cut * y;
    steps_.z.col(steps_.column(offspring)) = cut * z;
  }

  void recentre(const Eigen::VectorXd& point, double value, Approach approach) {
    covariance_.deviations(axes_);
    const double spread = sigma_ * static_cast<double>(axes_.maxCoeff());
    const double distance = (point - mean_).template lpNorm<Eigen::Infinity>();
    const bool collapsed = termination_.reason().has_value() || spread < collapsed_ratio * distance;
    fallback_ = mean_ = point;
    categories_.favour(point, approach == Approach::closely ? 1 : CategoricalConstants{}.favour);
    if (collapsed || approach == Approach::closely) {
      sigma_ = approach == Approach::closely ? close_step : std::min(std::max(spread, distance), 1.0);
      covariance_ = C(mean_.size(), k_);
      if (walls_) walls_->reset();
      resize(k_.lambda);
      hold_spread();
    }
    update_.p_c.setZero();
    step_size_.forget();
    selection_.set_parent(value);
    termination_.resume();
  }

  [[nodiscard]] std::optional<StopReason> stop_reason() const {
    const std::optional<StopReason> reason = termination_.reason();
    const bool converged = reason == StopReason::converged_step || reason == StopReason::converged_value;
    return converged && wary_for_ > 0 ? StopReason::stagnated : reason;
  }
  [[nodiscard]] Eigen::Index population() const { return k_.lambda; }
  [[nodiscard]] Eigen::Index repeats() const { return noise_ ? NoiseControl::repeats(k_.lambda) : 0; }
  [[nodiscard]] Eigen::Index proposed() const { return selection_.sequential() ? 1 : repeats() + k_.lambda; }
  [[nodiscard]] bool mid_iteration() const { return selection_.seen() > 0; }
  [[nodiscard]] std::string_view bars_constraints() const {
    return selection_.sequential() ? "sequential" : "";
  }
  [[nodiscard]] Snapshot snapshot() const { return {mean_, sigma_, covariance_.axis_ratio()}; }
  [[nodiscard]] const Mean& mean() const { return mean_; }
  [[nodiscard]] double sigma() const { return sigma_; }
  [[nodiscard]] bool textbook() const { return options_.textbook; }
  [[nodiscard]] const C& covariance() const { return covariance_; }

  void state(Archive& archive) {
    archive.expect("seed", std::uint64_t{options_.seed});
    archive.expect("population", first_lambda_);
    archive.expect("parents", first_mu_);
    archive.expect("active", options_.active);
    archive.expect("damping", options_.damping);
    archive.expect("noisy", options_.noisy);
    archive.expect("scalar size", sizeof(Scalar));
    archive.expect("Dim", dim);
    state_of_rates(archive);
    if (noise_) {
      Eigen::Index lambda = k_.lambda;
      archive.within(lambda, first_lambda_, most_noisy_population());
      archive.pad_for(static_cast<double>(lambda * (mean_.size() + 16)));
      if (lambda != k_.lambda) resize(lambda);
      archive(*noise_);
    }
    archive(sampler_, selection_, mean_, sigma_, update_.p_c, covariance_, steps_.z, steps_.y,
            update_.weights, update_.decay, supply_, step_size_, limits_, termination_);
    archive.within(steps_.generation, 0, steps_.generations() - 1);
    archive.since(2, tries_start_);
    if (archive.version() >= 2) archive(fallback_, wary_for_);
    if (walls_) archive(*walls_);
    archive(categories_);
  }

 private:
  /// A spread this far below the distance to an injected point is begun anew. A wider one grows there by
  /// itself, and keeps what it has learnt.
  static constexpr double collapsed_ratio = 1e-6;
  /// For this many generations after one of failures, a short step shows no convergence.
  static constexpr std::int64_t failure_memory = 20;
  /// On the step after two generations of failures in a row. Smaller finds a narrow valid region sooner, but
  /// random failures then starve the step.
  static constexpr double retreat_factor = 0.7;
  static constexpr double most_damping = 100;
  /// When the longest axis of C is this far from 1, its scale moves into σ, so that C stays in Scalar's
  /// range.
  static constexpr double most_scale = 1e3;
  /// The shortest axis that C may have, so that products of its entries do not underflow.
  static constexpr double least_axis = std::same_as<Scalar, float> ? 1e-12 : 1e-60;
  /// The most by which a limit on the spread stretches an axis at once.
  static constexpr double most_stretch = 1e3;
  /// Past this spread, a degenerate C is put down to a slope without end rather than to a narrow valley.
  static constexpr double runaway_spread = 1e9;
  static constexpr Eigen::Index noisy_population_limit = 1 << 16;

  static CmaConstants checked_constants(Eigen::Index n, const Options& options) {
    const Eigen::Index lambda =
        checked_size(C::name, "population", options.population, default_population(n), 2, max_population(n));
    const std::int64_t mu = options.parents.value_or(options.sequential ? 1 : lambda / 2);
    require(mu >= 1 && mu < lambda, C::name, ": parents = ", mu,
            " must be at least 1 and below population = ", lambda);
    require(!options.sequential || mu == 1, C::name, ": parents = ", mu, " must be 1 with sequential = true");
    require(!options.sequential || !(options.noisy || options.bias_correction), C::name,
            ": sequential = true cannot be used with noisy or bias_correction, which need whole generations");
    require(options.damping > 0 && options.damping <= most_damping, C::name, ": damping = ", options.damping,
            " must be above 0 and at most ", most_damping);
    return constants(n, lambda, static_cast<Eigen::Index>(mu), options, false);
  }

  static CmaConstants constants(Eigen::Index n, Eigen::Index lambda, Eigen::Index mu, const Options& options,
                                bool pairwise) {
    const CmaRates fast = pairwise ? CmaRates::fast_for_pairs : CmaRates::fast;
    CmaConstants k =
        C::constants(n, lambda, mu, options.active, options.textbook ? CmaRates::textbook : fast);
    k.damp(options.damping);
    return k;
  }

  [[nodiscard]] bool checked_pairwise(const Options& options) const {
    const bool pairwise = options.pairwise.value_or(is_mirrored(sampler_) && k_.mu > 1);
    require(!pairwise || is_mirrored(sampler_), C::name, ": pairwise = true needs a Mirrored sampler");
    require(!pairwise || 2 * k_.mu <= k_.lambda + 1, C::name, ": parents = ", k_.mu,
            " must be at most half of population = ", k_.lambda, " with pairwise selection");
    return pairwise;
  }

  void renew_scales() {
    if constexpr (Decoded<C>) {
      scales_ = sigma_ * covariance_.scales().template cast<double>();
    } else {
      scales_.setConstant(sigma_);
    }
  }

  /// The proposals for the steps that have been drawn. A checkpoint holds only the steps.
  const Proposals& place() {
    for (Eigen::Index i = 0; i < repeats(); ++i) proposals_.col(i) = mean_;
    renew_scales();
    kernels::shift_and_scale<dim>(mean_.size(), proposed() - repeats(), mean_.data(), scales_.data(),
                                  &steps_.y(0, steps_.column(selection_.seen())), &proposals_(0, repeats()));
    for (Eigen::Index j = repeats(); j < proposed() && !categories_.empty(); ++j)
      categories_.write(selection_.seen() + j - repeats(), proposals_.col(j));
    return proposals_;
  }

  void draw_categories() {
    for (Eigen::Index j = 0; j < proposed() - repeats(); ++j) categories_.draw(selection_.seen() + j);
    if (tries_start_) categories_.read(0, mean_);
  }

  void draw(Eigen::Index first, Eigen::Index count) {
    if (selection_.sequential()) {
      sampler_.normal(steps_.z.col(first));
    } else if (is_mirrored(sampler_) && k_.lambda % 2 == 1) {
      // A pair must not span two generations: that would shorten the path, and with it the step size.
      for (Eigen::Index column = 0; column < count; column += k_.lambda) {
        sampler_.normal(steps_.z.middleCols(column, k_.lambda));
        drop_mirror(sampler_);
      }
    } else {
      supply_.fill(sampler_, steps_.z);
    }
    if (std::exchange(tries_start_, false)) steps_.z.col(first).setZero();
    covariance_.transform(steps_, first, count);
  }

  /// (41).
  void recombine() {
    const auto weight = [&](Eigen::Index rank) { return static_cast<Scalar>(k_.weights[rank]); };
    const auto column = [&](Eigen::Index rank) { return steps_.column(selection_[rank]); };
    kernels::weighted_sums<dim>(mean_.size(), k_.mu, weight, column, steps_.z.data(), steps_.mean_z.data(),
                                steps_.y.data(), steps_.mean_y.data());
  }

  void write_offspring(Eigen::Index rank, Eigen::Ref<Eigen::VectorXd> point) const {
    point =
        mean_ + scales_.cwiseProduct(steps_.y.col(steps_.column(selection_[rank])).template cast<double>());
  }

  [[nodiscard]] Matrix parents() const {
    Matrix points(mean_.size(), k_.mu);
    for (Eigen::Index rank = 0; rank < k_.mu; ++rank) write_offspring(rank, points.col(rank));
    return points;
  }

  /// (42). A settled integer takes the value that the best offspring has: a weighted mean would rarely get
  /// there.
  void move_mean() {
    for (const Eigen::Index i : limits_.integers()) {
      if (!limits_.settled(i)) continue;
      const auto best_step = static_cast<double>(steps_.y(i, steps_.column(selection_[0])));
      mean_[i] = limits_.nearest_integer(i, mean_[i] + scales_[i] * best_step);
      steps_.mean_y[i] = 0;
    }
    const bool torn = images_ && noise_->mean_is_poor();
    const Matrix points = torn ? parents() : Matrix();
    mean_ += scales_.cwiseProduct(steps_.mean_y.template cast<double>());
    if (torn) images_->unite(points, k_.weights, mean_);
    if (categories_.empty()) return;
    categories_.learn(k_, selection_, mean_.size());
    categories_.write_mode(mean_);
  }

  /// A generation in which every point failed has no ranking to learn from.
  void retreat() {
    mean_ = fallback_;
    categories_.favour(mean_);
    if (wary_for_ == failure_memory) sigma_ = std::max(retreat_factor * sigma_, Termination::least_step);
    wary_for_ = failure_memory;
  }

  void adapt_step_size(const Ranking& ranking) {
    double change = step_size_.adapt(steps_.mean_z, steps_.z.middleCols(steps_.column(0), k_.lambda));
    if (selection_.tied()) change += step_size_.escape();
    if (noise_) change += noise_->watch(ranking, repeats(), selection_.median());
    sigma_ = std::clamp(sigma_ * std::exp(std::min(change, step_size_.most_change)), Termination::least_step,
                        Termination::most_step);
  }

  void adapt_covariance() {
    covariance_.learn(steps_, update_);
    update_.clear(steps_);
    steps_.generation = 0;
    hold_spread();
  }

  /// Holds each axis within its limits and C within the range of Scalar, and stops if the spread says so.
  void hold_spread() {
    covariance_.deviations(axes_);
    const auto longest = static_cast<double>(axes_.maxCoeff());
    const double unit = longest > most_scale || longest < 1 / most_scale ? longest : 1;
    const double least = least_axis * sigma_ * unit;
    const double spread = sigma_ * longest;
    bool changes = unit != 1;
    bool moving = false;
    bool continuous = false;
    for (Eigen::Index i = 0; i < axes_.size(); ++i) {
      const double deviation = sigma_ * static_cast<double>(axes_[i]);
      const double held = std::max(limits_.hold(i, mean_[i], deviation), least);
      changes = changes || held != deviation;
      axes_[i] = held == deviation ? 1 : static_cast<Scalar>(std::min(held / deviation, most_stretch));
      continuous = continuous || limits_.continuous(i);
      moving = moving || (limits_.continuous(i) && !termination_.negligible(held, mean_[i]));
    }
    if (changes) {
      axes_ /= static_cast<Scalar>(unit);
      covariance_.scale_axes(axes_);
      update_.p_c.array() *= axes_.array();
      sigma_ = std::clamp(sigma_ * unit, Termination::least_step, Termination::most_step);
    }

    if (continuous && !moving) termination_.stop(StopReason::converged_step);
    if (spread > Termination::horizon) termination_.stop(StopReason::diverged);
    // A slope that does not follow an axis stretches C past what doubles hold before the spread is large.
    if (covariance_.degenerate())
      termination_.stop(spread > runaway_spread ? StopReason::diverged : StopReason::ill_conditioned);
  }

  void watch(const Ranking& ranking) {
    const std::optional<Ranking::Merits>& merits = ranking.merits();
    const bool closing_in = merits && !merits->conclusive && selection_.best() < selection_.worst();
    // A retreat goes on until it finds values again, or its step is spent.
    if (wary_for_ < failure_memory && !closing_in)
      termination_.watch_values(selection_.best(), selection_.worst(), k_.lambda);
    if (merits && !noise_) {
      termination_.watch_progress(merits->progress);
    } else if (!noise_) {
      termination_.watch_progress(selection_.best(), selection_.median());
    } else if (noise_->stalled()) {
      if (2 * k_.lambda > most_noisy_population()) return termination_.stop(StopReason::stagnated);
      if (steps_.generation > 0) adapt_covariance();
      resize(2 * k_.lambda);
    }
  }

  [[nodiscard]] Eigen::Index most_noisy_population() const {
    return std::max(first_lambda_,
                    std::min<Eigen::Index>(noisy_population_limit, max_population(mean_.size()) / 2));
  }

  /// Version 1 had the textbook's rates and no option for them. So a run with those rates goes on with them
  /// in an optimizer that was made with the defaults, also after it has been saved again.
  void state_of_rates(Archive& archive) {
    bool textbook = options_.textbook || archive.version() < 2;
    if (archive.version() >= 2) archive(textbook);
    if (!archive.loading() || textbook == options_.textbook) return;
    if (!textbook) throw OtherRun("textbook", text(false), text(true));
    options_.textbook = true;
    resize(k_.lambda);
    if constexpr (Decoded<C>) covariance_ = C(mean_.size(), k_);
  }

  void resize(Eigen::Index lambda) {
    Options options = options_;
    options.textbook =
        options.textbook || first_mu_ == 1;  // A run keeps its kind of rates as noise adds parents.
    k_ = constants(mean_.size(), lambda, first_mu_ * lambda / first_lambda_, options, selection_.pairwise());
    steps_ = {mean_.size(), k_, C::lag(mean_.size(), k_)};
    supply_ = NormalSupply<Scalar, dim>(steps_.z);
    update_.clear(steps_);
    selection_.resize(lambda);
    categories_.resize(lambda);
    step_size_.tune(k_);
    proposals_.resize(mean_.size(), proposed());
  }

  Options options_;
  CmaConstants k_;
  Eigen::Index first_lambda_;
  Eigen::Index first_mu_;
  Source<S> sampler_;
  Selection selection_;
  Mean mean_;
  Mean fallback_;              // The best offspring of the last generation that had a finite value.
  std::int64_t wary_for_ = 0;  // The generations that are left of failure_memory.
  double sigma_;
  bool tries_start_;  // The first offspring is to be the start itself.
  Mean scales_;       // σ·D, as of the latest proposals.
  Vector axes_;       // Scratch.
  C covariance_;
  Steps<Scalar, dim> steps_;
  NormalSupply<Scalar, dim> supply_;
  CovarianceUpdate<Scalar, dim> update_;
  CumulativeStepSize<Scalar, dim> step_size_;
  SpreadLimits limits_;
  Categorical categories_;
  Termination termination_;
  std::optional<NoiseControl> noise_;
  std::optional<MirrorImages> images_;  // Under noise, within bounds.
  std::optional<WallPenalty> walls_;
  Proposals proposals_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
