#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/round.hpp>
#include <evenstep/optimizers/auto/searches/integers/guides.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct NeighboursConstants {
  /// For each variable: the evaluations that it has the budget to itself, and those for which a new best
  /// point must have stood before it starts again.
  double evaluations_alone = 100;
  double least_age = 10;
  /// It rests for this many times the evaluations that it has spent since its last gain.
  double rest = 6;
  /// Under constraints CMA-ES seldom finds better integers, so it rests less.
  double constrained_rest = 1;
  /// A hop changes about this many of the integers, but no more than the next share of them.
  double hop_changes = 2;
  double most_hop_share = 0.5;
  double trailing_share = 0.5;
};

/// Tries the neighbours of a point, in sweeps: other values of its integers, and every other choice of each
/// category. A move that gains is kept, and tried again at twice the length.
///
/// There is a single sweep unless the guide retunes. Then they go on until one has no gain. After a rest they
/// start again from the best point if that is new. Else they restart, by turns from a *hop* to other integers
/// near the best, where only Newton's step is tried, and from a new point of the start region.
template <Guide G>
class Neighbours final : public Search {
 public:
  explicit Neighbours(const Situation& situation)
      : space_(situation.space()),
        draws_(situation.dimension(), derive_seed(situation.options.seed, 8)),
        centre_{situation.origin.x},
        guide_(situation) {}

  [[nodiscard]] static bool suits(const Situation& situation) {
    return situation.conditions.by_neighbours(situation.options) && G::suits(situation);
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
    const double used = static_cast<double>(evaluations_) / static_cast<double>(centre_.x.size());
    return {.active = phase_ != Phase::ended || due(situation),
            .local = true,
            .leading_share = used < k.evaluations_alone && !is_restart_ ? infinity : 1,
            .trailing_share = k.trailing_share,
            .holds_run_open = !is_restart_,
            .advice = diverged() ? std::optional(StopReason::diverged) : std::nullopt};
  }

  [[nodiscard]] Position position() const override { return {{unfolded()}}; }

  void state(Archive& archive, const Situation& situation) override {
    archive(draws_, is_restart_, centre_, guide_, phase_, gained_, knows_noise_);
    archive.counters(restarts_, next_, evaluations_, gained_at_, rests_until_);
    archive.resizable(moves_);
    archive.check(phase_ >= Phase::centre && phase_ <= Phase::ended);
    archive.check(phase_ == Phase::centre || phase_ == Phase::ended || !guide_.done());
    archive.check(phase_ != Phase::moves || moves_.rows() == centre_.x.size());
    round_.state(archive, situation.record.sizes(), [&] { return next_round(); });
  }

 private:
  static constexpr NeighboursConstants k{};
  static constexpr bool retunes = G::retunes;
  enum class Phase { centre, survey, moves, ended };

  [[nodiscard]] bool due(const Situation& situation) const {
    const Record& record = situation.record;
    const double age = static_cast<double>(record.best_age()) / static_cast<double>(space_.dimension());
    if (!retunes || record.best().failed() || age <= k.least_age) return false;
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
    is_restart_ = retunes && (situation.neighbours_searched() || in_vain);
    if (is_restart_) ++restarts_;
    const Eigen::VectorXd x =
        situation.place(retunes ? situation.best().x : situation.descent.stencil.proposal());
    begin_at(is_restart_ ? restart_point(situation, x) : x);
    round_ = next_round();
  }

  [[nodiscard]] Round next_round() const {
    if (phase_ == Phase::ended) return {};
    Matrix points = unfolded();
    if (phase_ != Phase::centre) guide_.propose(space_, points);
    return Round(std::move(points));
  }

  void update(const Situation& situation, std::span<const Outcome> outcomes) {
    evaluations_ += std::ssize(outcomes);
    if (phase_ == Phase::centre) {
      centre_.fitness = situation.fitness(outcomes[0]);
      if (retunes && centre_.fitness.failed()) return end(situation);
      knows_noise_ = is_noisy(situation);
      guide_.survey(situation, centre_);
      phase_ = Phase::survey;
    } else {
      guide_.take(situation, outcomes);
    }
    if (guide_.done()) phase_ == Phase::survey ? begin_sweep(situation) : judge(situation);
  }

  [[nodiscard]] Eigen::VectorXd unfolded() const {
    Eigen::VectorXd x = centre_.x;
    space_.unfold(x);
    return x;
  }

  [[nodiscard]] bool is_noisy(const Situation& situation) const {
    return situation.diagnosis.noise_at(centre_.fitness.value) > 0;
  }

  [[nodiscard]] bool diverged() const {
    return std::any_of(centre_.x.begin(), centre_.x.end(),
                       [](double u) { return std::abs(u) >= Termination::horizon; });
  }

  [[nodiscard]] bool hops() const { return is_restart_ && restarts_ % 2 == 1; }

  Eigen::VectorXd restart_point(const Situation& situation, Eigen::VectorXd best) {
    Eigen::VectorXd unit(best.size());
    draws_.uniform(unit);
    if (!hops()) return situation.place(situation.in_region(unit, 1));
    const auto integers = static_cast<double>((space_.grid.array() > 0).count());
    const double share = std::min(k.most_hop_share, k.hop_changes / integers);
    for (Eigen::Index i = 0; i < best.size(); ++i) {
      if (space_.grid[i] > 0 && unit[i] < share) best[i] = hop(i, best[i], unit[i] / share);
    }
    return best;
  }

  /// Any choice of a category, or the next value up or down, by a draw from 0 to 1.
  [[nodiscard]] double hop(Eigen::Index i, double from, double draw) const {
    const double to =
        space_.is_category(i)
            ? space_.lower[i] + space_.grid[i] * std::floor(draw * static_cast<double>(space_.choices(i)))
            : from + std::copysign(space_.gap(i, from), draw - 0.5);
    return space_.whole(i, space_.fold(i, to));
  }

  void begin_at(const Eigen::VectorXd& x) {
    centre_ = {x};
    phase_ = Phase::centre;
  }

  void begin_sweep(const Situation& situation) {
    const std::vector<Eigen::VectorXd> moves = guide_.moves(space_);
    moves_.resize(space_.dimension(), std::ssize(moves));
    for (Eigen::Index j = 0; const Eigen::VectorXd& move : moves) moves_.col(j++) = move;
    phase_ = Phase::moves;
    next_ = 0;
    gained_ = false;
    // The centre is tuned first, so that a gain is that of the move.
    guide_.tune(situation, centre_.x, std::nullopt);
  }

  /// The moves come first, and then the choices of each category.
  [[nodiscard]] std::optional<Eigen::VectorXd> neighbour(std::int64_t number) const {
    if (hops() && number > 0) return std::nullopt;
    if (number < moves_.cols()) return centre_.x + moves_.col(static_cast<Eigen::Index>(number));
    number -= moves_.cols();
    for (const Eigen::Index i : space_.categories) {
      Eigen::VectorXd x = centre_.x;
      x[i] = space_.lower[i] + space_.grid[i] * static_cast<double>(number);
      if (number < space_.choices(i)) return x;
      number -= space_.choices(i);
    }
    return std::nullopt;
  }

  /// Begins to tune a point, and says so, if it has other integers than the centre.
  bool try_out(const Situation& situation, Eigen::VectorXd x) {
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      x[i] = space_.whole(i, std::clamp(x[i], space_.lower[i], space_.upper[i]));
    }
    if (situation.same_integers(x, centre_.x) || !std::isfinite(x.sum())) return false;
    guide_.tune(situation, x, centre_.fitness);
    return true;
  }

  void judge(const Situation& situation) {
    const Candidate old = centre_;
    const Candidate tuned = guide_.tuned();
    const bool gains = situation.diagnosis.with_margin(tuned.fitness) < old.fitness;
    const bool moved = !situation.same_integers(tuned.x, old.x);
    if (gains || (!moved && tuned.fitness < old.fitness)) centre_ = tuned;
    if (diverged()) return end(situation);
    if (gains && moved) {
      gained_ = true;
      if (!is_restart_) gained_at_ = evaluations_;
      if (next_ <= moves_.cols() && try_out(situation, centre_.x + 2 * (centre_.x - old.x))) return;
    }
    // Once Newton's step has gained, the other moves are from a model of another place.
    const bool outdated = retunes && gained_ && next_ == 1 && moves_.cols() > 0;
    while (const std::optional<Eigen::VectorXd> x = outdated ? std::nullopt : neighbour(next_++)) {
      if (try_out(situation, *x)) return;
    }
    // A sweep that has not allowed for the noise shows nothing.
    const bool misjudged = !knows_noise_ && is_noisy(situation);
    if (retunes && (gained_ || misjudged))
      return begin_at(is_restart_ ? centre_.x : situation.place(situation.best().x));
    const bool is_best =
        !is_restart_ || situation.same_integers(centre_.x, situation.place(situation.best().x));
    const bool may_stop_run = situation.options.stop_at_minimum && is_best && !hops();
    if (may_stop_run && guide_.make_exhaustive()) return begin_sweep(situation);
    end(situation);
  }

  void end(const Situation& situation) {
    phase_ = Phase::ended;
    if (retunes && !hops() && centre_.fitness.violation == 0)
      situation.diagnosis.note_searched({unfolded(), centre_.fitness.value}, guide_.conclusive());
    situation.hand_over(unfolded(), situation.descent.stencil.radius());
    const double rest = situation.conditions.constrained ? k.constrained_rest : k.rest;
    rests_until_ = situation.record.evaluations() +
                   static_cast<std::int64_t>(rest * static_cast<double>(evaluations_ - gained_at_));
  }

  Space space_;
  Sobol draws_;
  bool is_restart_ = false;
  std::int64_t restarts_ = 0;
  Candidate centre_;
  G guide_;
  Matrix moves_;
  Round round_;  // Empty while it rests.
  Phase phase_ = Phase::centre;
  std::int64_t next_ = 0;     // The number of a neighbour.
  bool gained_ = false;       // In this sweep.
  bool knows_noise_ = false;  // This sweep allows for it.
  std::int64_t evaluations_ = 0;
  std::int64_t gained_at_ = 0;
  std::int64_t rests_until_ = 0;  // In the run's evaluations.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
