#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/round.hpp>
#include <evenstep/optimizers/auto/searches/integers/differences.hpp>
#include <evenstep/optimizers/auto/searches/integers/reduced_model.hpp>
#include <evenstep/optimizers/auto/searches/integers/relaxation.hpp>
#include <evenstep/optimizers/auto/searches/integers/tuning.hpp>
#include <evenstep/optimizers/auto/situation.hpp>
#include <evenstep/samplers/sobol.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct NeighboursConstants {
  /// For each variable, the evaluations for which a new best point must have stood before it starts again.
  double least_age = 10;
  /// It rests for this many times the evaluations that it has spent since its last gain.
  double rest = 6;
  /// Under constraints CMA-ES seldom finds better integers, so it rests less.
  double constrained_rest = 1;
  double trailing_share = 0.5;
};

/// Tries the neighbours of a point, in sweeps: other values of its integers, and every other choice of each
/// category. A quadratic by differences proposes the moves, and the real variables are tuned after each. A
/// move that gains is kept, and tried again at twice the length.
///
/// Sweeps go on until one has no gain. After a rest they start again from the best point if that is new. Else
/// they restart from a new point of the start region.
class Neighbours final : public Search {
 public:
  explicit Neighbours(const Situation& situation)
      : space_(situation.space()),
        draws_(situation.dimension(), situation.seed("integer restarts")),
        centre_{situation.origin.x},
        differences_(space_, situation.outputs(), centre_.x),
        tuning_(situation) {}

  [[nodiscard]] static bool suits(const Situation& situation) {
    return situation.conditions.by_neighbours(situation.options);
  }

  [[nodiscard]] std::unique_ptr<Search> clone() const override { return std::make_unique<Neighbours>(*this); }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (round_.empty()) start(situation);
    return round_.next();
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    if (!round_.completed_by(answers)) return;
    update(situation, round_.outcomes());
    round_ = next_round();
  }

  [[nodiscard]] Report report(const Situation& situation) const override {
    return {.active = phase_ != Phase::ended || due(situation),
            .local = true,
            .leading_share = is_restart_ ? 1 : infinity,
            .trailing_share = k.trailing_share,
            .holds_run_open = !is_restart_,
            .advice = is_beyond_horizon(centre_.x) ? std::optional(StopReason::diverged) : std::nullopt};
  }

  [[nodiscard]] Position position() const override { return {{space_.unfolded(centre_.x)}}; }

  void state(Archive& archive, const Situation& situation) override {
    archive(draws_, is_restart_, centre_, phase_, gained_, exhaustive_, centre_converged_);
    archive.counters(next_, evaluations_, gained_at_, rests_until_);
    archive.resizable(moves_);
    archive.check(phase_ >= Phase::centre && phase_ <= Phase::ended);
    // Before its first sweep it may have been made without the sizes of the outcomes.
    if (phase_ == Phase::differences || phase_ == Phase::moves) archive(differences_);
    if (phase_ == Phase::moves) archive(tuning_);
    archive.check(phase_ != Phase::differences || !differences_.done());
    archive.check(phase_ != Phase::moves || moves_.rows() == centre_.x.size());
    round_.state(archive, situation.record.sizes(), [&] { return next_round(); });
  }

 private:
  static constexpr NeighboursConstants k{};
  enum class Phase { centre, differences, moves, ended };

  [[nodiscard]] bool due(const Situation& situation) const {
    const Record& record = situation.record;
    const double age = static_cast<double>(record.best_age()) / static_cast<double>(space_.dimension());
    if (record.best().failed() || age <= k.least_age) return false;
    const bool rested = record.evaluations() >= rests_until_;
    // With nothing new to search this is a restart.
    if (situation.neighbours_searched()) return situation.options.local_restarts && rested;
    // A rest that a restart has earned does not keep a new best point waiting.
    return rested || (is_restart_ && record.best().violation == 0);
  }

  void start(const Situation& situation) {
    evaluations_ = gained_at_ = 0;
    // A sweep that has found no feasible point would find none again from the same place.
    const bool in_vain = phase_ == Phase::ended && situation.record.best().violation > 0;
    is_restart_ = situation.neighbours_searched() || in_vain;
    begin_at(situation.place(is_restart_ ? new_point() : situation.best().x));
    round_ = next_round();
  }

  [[nodiscard]] Round next_round() const {
    if (phase_ == Phase::ended) return {};
    if (phase_ == Phase::moves) return Round(tuning_.proposals(space_));
    return Round(space_.unfolded(phase_ == Phase::differences ? differences_.points() : Matrix(centre_.x)));
  }

  void update(const Situation& situation, std::span<const Outcome> outcomes) {
    evaluations_ += std::ssize(outcomes);
    if (phase_ == Phase::centre) {
      centre_.fitness = situation.fitness(outcomes[0]);
      exhaustive_ = false;
      if (centre_.fitness.failed()) return end(situation);
      differences_ = Differences(space_, situation.outputs(), centre_.x);
      phase_ = Phase::differences;
    } else if (phase_ == Phase::differences) {
      differences_.take(space_, outcomes, situation.diagnosis.noise_at(centre_.fitness.value));
      if (differences_.done()) begin_sweep(situation, false);
    } else if (tuning_.take(situation, outcomes)) {
      judge(situation);
    }
  }

  Eigen::VectorXd new_point() {
    Eigen::VectorXd unit(space_.dimension());
    draws_.uniform(unit);
    space_.spread_over_region(unit);
    return unit;
  }

  void begin_at(const Eigen::VectorXd& x) {
    centre_ = {x};
    phase_ = Phase::centre;
  }

  /// An `exhaustive` one tunes each neighbour to the end, if that can be made feasible. In a curved valley
  /// the first steps promise too little, so only that shows a loss for sure.
  void begin_sweep(const Situation& situation, bool exhaustive) {
    std::vector<Eigen::VectorXd> moves;
    const Relaxation relaxation(space_, differences_, centre_.fitness.violation == 0);
    for (const Quadratic& quadratic : {relaxation.tight(), relaxation.loose()})
      ReducedModel(space_, differences_.centre, quadratic).add_moves(moves);
    moves_.resize(space_.dimension(), std::ssize(moves));
    for (Eigen::Index j = 0; const Eigen::VectorXd& move : moves) moves_.col(j++) = move;
    phase_ = Phase::moves;
    next_ = 0;
    gained_ = false;
    exhaustive_ = exhaustive;
    // The centre is tuned first, so that a gain is that of the move.
    tuning_.resume(situation, centre_.x, differences_.objective().hessian);
  }

  /// The moves come first, and then the choices of each category.
  [[nodiscard]] std::optional<Eigen::VectorXd> neighbour(std::int64_t number) const {
    if (number < moves_.cols()) return centre_.x + moves_.col(static_cast<Eigen::Index>(number));
    number -= moves_.cols();
    for (const Eigen::Index i : space_.categories) {
      Eigen::VectorXd x = centre_.x;
      x[i] = space_.choice(i, static_cast<Eigen::Index>(number));
      if (number < space_.choices(i)) return x;
      number -= space_.choices(i);
    }
    return std::nullopt;
  }

  /// Begins to tune a point, and says so, if it has other integers than the centre.
  bool try_out(const Situation& situation, Eigen::VectorXd x) {
    for (Eigen::Index i = 0; i < x.size(); ++i) x[i] = space_.nearest_value(i, x[i]);
    if (situation.same_integers(x, centre_.x) || !std::isfinite(x.sum())) return false;
    const Fitness rival{centre_.fitness.violation, exhaustive_ ? infinity : centre_.fitness.value};
    tuning_.begin(situation, x, differences_.objective().hessian, rival);
    return true;
  }

  /// Takes the result of a tuning, and begins the next.
  void judge(const Situation& situation) {
    const Candidate old = centre_;
    const Candidate tuned = tuning_.best();
    const bool was_centre = next_ == 0;
    const bool gains = situation.diagnosis.improves(tuned.fitness, old.fitness);
    if (gains || (was_centre && tuned.fitness < old.fitness)) centre_ = tuned;
    if (was_centre) centre_converged_ = tuning_.at_minimum();
    if (is_beyond_horizon(centre_.x)) return end(situation);
    if (gains && !was_centre) {
      gained_ = true;
      if (!is_restart_) gained_at_ = evaluations_;
      const bool was_move = next_ <= moves_.cols();  // A choice cannot be doubled.
      if (was_move && try_out(situation, centre_.x + 2 * (centre_.x - old.x))) return;
    }
    // Once Newton's step, the first move, has gained, the others are from a model of another place.
    const bool outdated = gained_ && next_ == 1 && moves_.cols() > 0;
    if (outdated || !try_next_neighbour(situation)) end_sweep(situation);
  }

  /// Says whether one was left.
  bool try_next_neighbour(const Situation& situation) {
    while (const std::optional<Eigen::VectorXd> x = neighbour(next_++)) {
      if (try_out(situation, *x)) return true;
    }
    return false;
  }

  /// Begins another after a gain, or an exhaustive one if the run may stop here.
  void end_sweep(const Situation& situation) {
    if (gained_) return begin_at(is_restart_ ? centre_.x : situation.place(situation.best().x));
    const bool is_best =
        !is_restart_ || situation.same_integers(centre_.x, situation.place(situation.best().x));
    const bool may_stop_run = situation.options.stop_at_minimum && is_best;
    if (may_stop_run && !exhaustive_) return begin_sweep(situation, true);
    end(situation);
  }

  void end(const Situation& situation) {
    phase_ = Phase::ended;
    // A neighbour cannot be judged where the trust region stalls on a constraint, or one has no slope to
    // follow.
    const bool conclusive =
        exhaustive_ && (!situation.conditions.constrained ||
                        (centre_converged_ && !has_yes_or_no_constraint(situation.record)));
    if (centre_.fitness.violation == 0)
      situation.diagnosis.note_searched({space_.unfolded(centre_.x), centre_.fitness.value}, conclusive);
    const double rest = situation.conditions.constrained ? k.constrained_rest : k.rest;
    rests_until_ = situation.record.evaluations() +
                   static_cast<std::int64_t>(rest * static_cast<double>(evaluations_ - gained_at_));
  }

  Space space_;
  Sobol draws_;
  bool is_restart_ = false;
  Candidate centre_;
  Differences differences_;
  Tuning tuning_;
  Matrix moves_;
  Round round_;  // Empty while it rests.
  Phase phase_ = Phase::centre;
  std::int64_t next_ = 0;  // The number of a neighbour.
  bool gained_ = false;    // In this sweep.
  bool exhaustive_ = false;
  bool centre_converged_ = false;
  std::int64_t evaluations_ = 0;
  std::int64_t gained_at_ = 0;
  std::int64_t rests_until_ = 0;  // In the run's evaluations.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
