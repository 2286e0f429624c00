#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/optimizers/auto/searches/guides.hpp>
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
  double trailing_share = 0.5;
};

/// Tries the neighbours of a point, in sweeps: other values of its integers, and every other choice of each
/// category. A move that gains is kept, and tried again at twice the length.
///
/// There is a single sweep unless the guide retunes. Then they go on until one has no gain. After a rest they
/// start again: from the best point if that is new, and else from a new point of the start region.
template <Guide G>
class Neighbours : public SearchDefaults {
 public:
  explicit Neighbours(const Situation& situation)
      : space_(situation.space()),
        draws_(situation.dimension(), derive_seed(situation.options.seed, 8)),
        centre_{situation.origin.x},
        guide_(situation) {}

  [[nodiscard]] bool due(const Situation& situation) const {
    const Record& record = situation.record;
    const double age = static_cast<double>(record.best_age()) / static_cast<double>(space_.dimension());
    if (!retunes || record.best().failed() || age <= k.least_age) return false;
    if (situation.neighbours_searched())
      return situation.options.local_restarts && record.evaluations() >= rests_until_;
    return (roams_ && record.best().violation == 0) || record.evaluations() >= rests_until_;
  }

  void start(const Situation& situation) {
    evaluations_ = gained_at_ = 0;
    // A sweep that has found no feasible point would find none again from the same place.
    const bool in_vain = phase_ == Phase::ended && situation.record.best().violation > 0;
    roams_ = retunes && (situation.neighbours_searched() || in_vain);
    Eigen::VectorXd x = retunes ? situation.best().x : situation.opening.centre();
    if (roams_) {
      draws_.uniform(x);
      space_.spread_over_region(x);
    }
    begin_at(situation.place(x));
  }

  void propose(Matrix& points) const {
    if (phase_ != Phase::centre) return guide_.propose(space_, points);
    points = unfolded();
  }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    evaluations_ += std::ssize(outcomes);
    if (phase_ == Phase::centre) {
      centre_.standing = situation.standing(outcomes[0]);
      if (retunes && centre_.standing.failed()) return end(situation);
      knows_noise_ = is_noisy(situation);
      guide_.survey(situation, centre_);
      phase_ = Phase::survey;
    } else {
      guide_.take(situation, outcomes);
    }
    if (guide_.done()) phase_ == Phase::survey ? begin_sweep(situation) : judge(situation);
  }

  [[nodiscard]] SearchReport progress() const {
    const double used = static_cast<double>(evaluations_) / static_cast<double>(centre_.x.size());
    SearchReport report{.leading_share = used < k.evaluations_alone && !roams_ ? infinity : 1,
                        .trailing_share = k.trailing_share,
                        .local = true,
                        .holds_run_open = !roams_,
                        .ended = phase_ == Phase::ended};
    if (retunes && report.ended && centre_.standing.violation == 0)
      report.lessons.searched = {unfolded(), centre_.standing.value};
    if (diverged()) report.advice = StopReason::diverged;
    return report;
  }

  [[nodiscard]] std::optional<Stencil> hand_over(const Situation& situation) const {
    return Stencil(space_, unfolded(), situation.opening.radius(), situation.batch());
  }

  [[nodiscard]] Snapshot snapshot() const { return {unfolded()}; }

  void state(Archive& archive) {
    archive(draws_, roams_, centre_, guide_, phase_, gained_, knows_noise_);
    archive.counters(next_, evaluations_, gained_at_, rests_until_);
    archive.resizable(moves_);
    archive.check(phase_ >= Phase::centre && phase_ <= Phase::ended);
    archive.check(phase_ != Phase::survey || !guide_.done());
    archive.check(phase_ != Phase::moves || moves_.rows() == centre_.x.size());
  }

 private:
  static constexpr NeighboursConstants k{};
  static constexpr bool retunes = G::retunes;
  enum class Phase { centre, survey, moves, ended };

  [[nodiscard]] Eigen::VectorXd unfolded() const {
    Eigen::VectorXd x = centre_.x;
    space_.unfold(x);
    return x;
  }

  [[nodiscard]] bool is_noisy(const Situation& situation) const {
    return situation.lessons.noise_at(centre_.standing.value) > 0;
  }

  [[nodiscard]] bool diverged() const {
    return std::any_of(centre_.x.begin(), centre_.x.end(),
                       [](double u) { return std::abs(u) >= Termination::horizon; });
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
    guide_.tune(situation, x, centre_.standing);
    return true;
  }

  void judge(const Situation& situation) {
    const Candidate old = centre_;
    const Candidate tuned = guide_.tuned();
    const bool gains = situation.lessons.with_margin(tuned.standing) < old.standing;
    const bool moved = !situation.same_integers(tuned.x, old.x);
    if (gains || (!moved && tuned.standing < old.standing)) centre_ = tuned;
    if (diverged()) return end(situation);
    if (gains && moved) {
      gained_ = true;
      if (!roams_) gained_at_ = evaluations_;
      if (next_ <= moves_.cols() && try_out(situation, centre_.x + 2 * (centre_.x - old.x))) return;
    }
    while (const std::optional<Eigen::VectorXd> x = neighbour(next_++)) {
      if (try_out(situation, *x)) return;
    }
    // A sweep that has not allowed for the noise shows nothing.
    const bool misjudged = !knows_noise_ && is_noisy(situation);
    if (!retunes || !(gained_ || misjudged)) return end(situation);
    begin_at(roams_ ? centre_.x : situation.place(situation.best().x));
  }

  void end(const Situation& situation) {
    phase_ = Phase::ended;
    rests_until_ = situation.record.evaluations() +
                   static_cast<std::int64_t>(k.rest * static_cast<double>(evaluations_ - gained_at_));
  }

  Space space_;
  Sobol draws_;
  bool roams_ = false;  // It has begun at a new point.
  Candidate centre_;
  G guide_;
  Matrix moves_;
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
