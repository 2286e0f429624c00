#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/confirmation.hpp>
#include <evenstep/optimizers/auto/models/nearest.hpp>
#include <evenstep/optimizers/auto/models/restart_region.hpp>
#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/arrivals.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/screening.hpp>
#include <evenstep/optimizers/auto/searches/cma_es/settling.hpp>
#include <evenstep/optimizers/cma/diagonal_covariance.hpp>
#include <evenstep/optimizers/cma/full_covariance.hpp>
#include <evenstep/optimizers/cma/low_rank_covariance.hpp>
#include <evenstep/optimizers/cma/strategy.hpp>
#include <evenstep/optimizers/restarts/history.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/shell/feasible_restart.hpp>
#include <evenstep/shell/lagrangian.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct CmaEsConstants {
  /// The factor on the population at a restart. Above 2, a large one is reached sooner, and fewer are tried.
  Eigen::Index growth = 3;
  /// It grows up to this many times the usual one, or the next number for each variable if that
  /// is more. That bounds the memory; larger ones would suit a few very long runs.
  double most_growth = 32;
  double most_per_variable = 20;
  /// It advises a stop after about as many evaluations as nine doublings would take.
  double most_restarts = 35;
  /// Where two models of the covariance run side by side, the one that trails claims this share.
  double trailing_share = 0.35;
  /// Where points go out one at a time, the population is at least this for each worker, so that most
  /// offspring are back within their generation.
  Eigen::Index offspring_per_worker = 2;
};

/// CMA-ES with restarts that multiply its population (Auger and Hansen 2005). It begins at the best point,
/// with the first step, since a descent may have ended in a poor minimum. A surrogate screens its offspring
/// where it can.
template <Covariance C>
class CmaEs final : public Search {
 public:
  using Strategy = CmaStrategy<Sobol, C>;

  explicit CmaEs(const Situation& situation)
      : space_(situation.space()),
        seed_(is_second ? situation.seed("second CMA-ES") : std::uint64_t{situation.options.seed}),
        noisy_(situation.conditions.noisy),
        batch_(situation.batch()),
        first_population_(first_population(situation)),
        population_(first_population_),
        screens_(situation.options.surrogate && situation.conditions.by_values()),
        starts_(space_.dimension(), derive_seed(seed_, 0)),
        confirmation_(situation, named_seed(seed_, "test by CMA-ES")),
        run_best_{space_.start},
        settling_(space_.dimension()) {}

  [[nodiscard]] static bool suits(const Situation& situation) {
    const Conditions& is = situation.conditions;
    return is.many_variables != is_full && (!is_second || is.by_values());
  }

  [[nodiscard]] std::unique_ptr<Search> clone() const override { return std::make_unique<CmaEs>(*this); }

  /// The repeats of the mean, and then the offspring, the most promising first. A worker that would be idle
  /// gets one more from the same distribution.
  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (!run_) start(situation);
    const Eigen::Index next = sent_ - repeats();
    if (next >= most_offspring(situation)) return std::nullopt;
    ++sent_;
    // A repeat that is this late may never come, and another does as well.
    const bool overdue =
        std::ssize(arrivals_.repeats) < repeats() && next > population() && next % population() == 0;
    if (next < 0 || overdue) return offspring_.col(0);
    if constexpr (streams) {
      if (next >= population()) return run_->sample();
    }
    return offspring_.col(repeats() + (screening_ ? screening_->queued(next) : next));
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    if (!run_) return;
    for (const Answer& answer : answers) {
      if (std::ssize(arrivals_.repeats) < repeats() && answer.proposal == offspring_.col(0)) {
        take_repeat(situation, answer);
      } else {
        take_offspring(situation, answer);
      }
    }
    select(situation);
  }

  [[nodiscard]] Report report(const Situation& /*situation*/) const override {
    return {.trailing_share = is_full ? 1 : k.trailing_share,
            .holds_run_open = !advice_,
            .advice = advice_,
            .restarts = restarts_};
  }

  [[nodiscard]] Position position() const override {
    return {.snapshot = run_ ? run_->snapshot() : Snapshot{space_.start, space_.step},
            .population = population()};
  }

  void state(Archive& archive, const Situation& situation) override {
    bool started = run_.has_value();
    archive(started);
    if (!started) return;
    bool screening = screening_.has_value();
    archive(starts_, history_, lagrangian_, feasible_restart_, confirmation_, run_best_, advice_, screening,
            settling_);
    archive.counters(restarts_);
    archive.within(population_, first_population_, max_population(space_.dimension()));
    archive.pad_for(static_cast<double>(population_ * (space_.dimension() + 16)));
    archive.check(!screening || (is_full && !noisy_ && space_.dimension() <= Screening::most_variables));
    if (archive.loading()) make_run(screening);
    archive(*run_);
    if (screening) archive(*screening_);
    archive.resizable(offspring_);
    archive.check(offspring_.rows() == space_.dimension() && offspring_.cols() == run_->proposed());
    arrivals_.state(archive, space_.dimension(), situation.record.sizes());
    archive.within(sent_, 0, max_population(1));
    archive.check(std::ssize(arrivals_.repeats) <= repeats());
  }

 private:
  static constexpr CmaEsConstants k{};
  static constexpr bool is_full = requires(const C& covariance) { covariance.root(); };
  /// A point from elsewhere can be an offspring only where the covariance can be inverted.
  static constexpr bool streams = requires(const C& covariance, const Eigen::VectorXd& y) {
    covariance.whitened(y);
  };
  /// The model that runs beside another needs points of its own.
  static constexpr bool is_second = C::name == "LimitedMemoryCma";

  static Eigen::Index first_population(const Situation& situation) {
    const Eigen::Index usual = default_population(situation.dimension());
    if (situation.conditions.workers == 0) return round_up(usual, situation.batch());
    return std::max(usual, k.offspring_per_worker * situation.batch());
  }

  [[nodiscard]] Eigen::Index population() const { return run_ ? run_->population() : population_; }
  [[nodiscard]] Eigen::Index repeats() const { return noisy_ ? NoiseControl::repeats(population()) : 0; }

  /// Those that may go out before the next outcome.
  [[nodiscard]] Eigen::Index most_offspring(const Situation& situation) const {
    if (situation.asynchronous) return streams ? std::numeric_limits<Eigen::Index>::max() : population();
    return screening_ ? screening_->wanted() : population();
  }

  void start(const Situation& situation) {
    const Sample best = situation.best();
    space_.start = best.x;
    const bool has_usual_step = situation.origin.step == Origin{}.step;
    space_.step = has_usual_step ? restart_reach(situation, 0) : situation.origin.step;
    space_.guessed = situation.record.size() == 0;
    make_run(worth_screening());
    if (best.value < infinity) run_->recentre(best.x, best.value, Approach::freely);
    if (screening_) {
      const Samples samples = nearest_samples(situation, best.x, screening_->capacity());
      for (Eigen::Index j = samples.values.size(); j-- > 0;)
        screening_->add(samples.points.col(j), samples.values[j]);
    }
    next_generation();
  }

  [[nodiscard]] bool worth_screening() const {
    return is_full && screens_ && !noisy_ && space_.dimension() <= Screening::most_variables &&
           population_ > batch_;
  }

  [[nodiscard]] Screening::Generation generation() const {
    Screening::Generation generation{offspring_, run_->mean(), {}};
    if constexpr (is_full) generation.root = run_->sigma() * run_->covariance().root();
    return generation;
  }

  void make_run(bool screening) {
    const Eigen::Index n = space_.dimension();
    const std::uint64_t seed = restarts_ == 0 ? seed_ : derive_seed(seed_, restarts_);
    run_.emplace(space_,
                 typename Strategy::Options{.seed = seed, .population = population_, .noisy = noisy_});
    arrivals_ = {};
    screening_.reset();
    if (screening) screening_.emplace(n, population_, batch_, restarts_);
  }

  Ranking rank(const Situation& situation, std::span<const Outcome> outcomes) {
    Ranking ranking = ranking_of(outcomes);
    if (const Sizes& sizes = situation.record.sizes(); sizes.constrained() && !screening_) {
      lagrangian_.rank(outcomes, sizes, situation.options.equality_tolerance, space_.dimension(), ranking);
    }
    history_.watch(ranking);
    return ranking;
  }

  void update(const Situation& situation, const Ranking& ranking, std::span<const Outcome> outcomes) {
    run_->update(ranking);
    std::optional<StopReason> reason = run_->stop_reason();
    const double median = ranking.value_at_rank(ranking.size() / 2);
    const bool by_value = !noisy_ && !situation.conditions.constrained;
    const double growth = static_cast<double>(population()) / static_cast<double>(population_);
    if (!reason && by_value && settling_.by_values(median, population_, situation.diagnosis))
      reason = StopReason::converged_value;
    if (!reason && noisy_ && settling_.under_noise(offspring_, growth)) reason = StopReason::stagnated;
    if (reason && by_value) situation.diagnosis.note_minimum(median);
    if (reason && !advice_ && !restarts_at_feasible_point(situation, outcomes) &&
        !tests_minimum(situation, *reason))
      restart(situation, *reason);
    next_generation();
  }

  void take_repeat(const Situation& situation, const Answer& answer) {
    arrivals_.repeats.push_back(answer.outcome);
    if (std::ssize(arrivals_.repeats) == repeats())
      situation.diagnosis.repeats = Repeats{situation.in_domain(answer.proposal), arrivals_.repeats};
  }

  void take_offspring(const Situation& situation, const Answer& answer) {
    // Of equal points the latest counts, so that a search that drifts over a plateau is seen to.
    if (confirmation_.wanted()) {
      const Fitness fitness = situation.fitness(answer.outcome);
      if (fitness.violation == 0 && fitness.value <= run_best_.value)
        run_best_ = {answer.proposal, fitness.value};
    }
    if (screening_)
      screening_->learn(answer.proposal, comparable(total(answer.outcome)),
                        situation.record.fails_by_chance());
    // Under noise many arrive while the repeats are out, and old ones would make the mean overshoot.
    arrivals_.add(answer.proposal, answer.outcome, noisy_ ? population() : 2 * population());
  }

  /// Ends the generation if enough has arrived: a whole population, or a part that bears the surrogate out.
  void select(const Situation& situation) {
    if (arrivals_.size() >= population() && std::ssize(arrivals_.repeats) == repeats()) {
      const std::vector<Outcome> outcomes =
          arrivals_.take_generation(offspring_, [&](Eigen::Index j, const Eigen::VectorXd& x) {
            if constexpr (streams) run_->replace(j, x);
          });
      update(situation, rank(situation, outcomes), outcomes);
    } else if (screening_ && screening_->ranks(generation(), sent_, arrivals_.size(), arrivals_.best())) {
      const std::vector<Outcome> outcomes = arrivals_.take(population());
      Ranking ranking = rank(situation, outcomes);
      ranking.assign(screening_->values().data(), population_);
      update(situation, ranking, outcomes);
    }
  }

  void next_generation() {
    offspring_ = run_->propose();
    sent_ = 0;
    arrivals_.repeats.clear();
    if (screening_) screening_->begin(generation());
  }

  bool restarts_at_feasible_point(const Situation& situation, std::span<const Outcome> last) {
    if (!lagrangian_.binds() || noisy_ ||
        !feasible_restart_.due(situation.record.best(), last, situation.options.equality_tolerance))
      return false;
    const Sample best = situation.best();
    run_->recentre(best.x, best.value, Approach::closely);
    lagrangian_.reset();
    return true;
  }

  bool tests_minimum(const Situation& situation, StopReason reason) {
    Sample end = std::exchange(run_best_, {run_best_.x});
    if (reason != StopReason::converged_step && reason != StopReason::converged_value) end.value = infinity;
    const std::optional<Hop> test = confirmation_.after(situation, end);
    if (test) run_from(test->origin);
    return test.has_value();
  }

  void run_from(const Origin& origin) {
    ++restarts_;
    settling_.reset();
    space_.start = origin.x;
    space_.step = origin.step;
    space_.guessed = false;
    lagrangian_.reset();
    make_run(worth_screening());
  }

  void restart(const Situation& situation, StopReason reason) {
    advice_ = history_.after(reason);
    if (!advice_ && static_cast<double>(restarts_) >= k.most_restarts) advice_ = StopReason::max_restarts;
    if (advice_) return;
    const Eigen::Index n = space_.dimension();
    const double most = std::max(k.most_growth * static_cast<double>(default_population(n)),
                                 k.most_per_variable * static_cast<double>(n));
    const Eigen::Index limit = std::min(static_cast<Eigen::Index>(most), max_population(n) / 4);
    // Under noise a run grows its own population.
    if (!noisy_)
      population_ = std::min(k.growth * population_, std::max(round_up(limit, batch_), first_population_));
    Eigen::VectorXd unit(n);
    starts_.uniform(unit);
    const double reach = restart_reach(situation, restarts_ + 1);
    run_from({in_region(situation.space(), unit, reach), reach});
  }

  Space space_;
  std::uint64_t seed_;
  bool noisy_;
  Eigen::Index batch_;
  Eigen::Index first_population_;
  Eigen::Index population_;
  bool screens_;
  Sobol starts_;
  Confirmation confirmation_;
  Sample run_best_;
  std::optional<Strategy> run_;
  std::optional<Screening> screening_;
  Matrix offspring_;
  Eigen::Index sent_ = 0;  // The points that have gone out since those were drawn.
  Arrivals arrivals_;
  Settling settling_;
  Lagrangian lagrangian_;
  FeasibleRestart feasible_restart_;
  RestartHistory history_;
  std::optional<StopReason> advice_;
  std::int64_t restarts_ = 0;
};

using FullCmaEs = CmaEs<FullCovariance<double, Eigen::Dynamic>>;
using SeparableCmaEs = CmaEs<DiagonalCovariance<double>>;
using LimitedMemoryCmaEs = CmaEs<LowRankCovariance<double>>;

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
