#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <evenstep/optimizers/auto/models/differences.hpp>
#include <evenstep/optimizers/auto/models/reduced_model.hpp>
#include <evenstep/optimizers/auto/models/retune.hpp>
#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/optimizers/auto/searches/slice.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct NeighboursConstants {
  /// Of the differences, in first steps.
  double spacing = 1e-3;
  /// For each variable: the evaluations that it has the budget to itself, and those for which a new best
  /// point must have stood before it starts again.
  double evaluations_alone = 100;
  double least_age = 10;
  /// It rests for this many times the evaluations that it has spent since its last gain.
  double rest = 6;
  double trailing_share = 0.5;
};

enum class Sweep {
  plain,  ///< A single one that moves no real variable. It is cheap, and spares a descent the worst integers.
  narrow,   ///< The same, but it passes over wide integers.
  retuned,  ///< A quadratic by differences proposes the moves, and the real variables are tuned again after
            ///< each.
};

/// Tries the neighbours of a point, in sweeps: other values of its integers, and every other choice of each
/// category. A move that gains is kept, and tried again at twice the length.
///
/// Retuned sweeps go on until one has no gain. After a rest they start again: from the best point if that is
/// new, and else from a new point of the start region.
template <Sweep Kind>
class Neighbours : public SearchDefaults {
 public:
  explicit Neighbours(const Situation& situation)
      : space_(situation.space()),
        draws_(situation.dimension(), derive_seed(situation.options.seed, 8)),
        centre_{situation.origin.x},
        differences_(retunes ? situation.dimension() : 0),
        retune_(space_, real_axes(situation.space())) {}

  [[nodiscard]] bool due(const Situation& situation) const {
    const Record& record = situation.record;
    const double age = static_cast<double>(record.best_age()) / static_cast<double>(space_.dimension());
    if (!retunes || record.best().failed() || age <= k.least_age) return false;
    if (situation.neighbours_searched())
      return situation.options.local_restarts && record.evaluations() >= rests_until_;
    return roams_ || record.evaluations() >= rests_until_;
  }

  void start(const Situation& situation) {
    evaluations_ = gained_at_ = 0;
    roams_ = retunes && situation.neighbours_searched();
    Eigen::VectorXd x = retunes ? situation.best().x : situation.opening.centre();
    if (roams_) {
      draws_.uniform(x);
      space_.spread_over_region(x);
    }
    begin_at(situation.place(x));
  }

  void propose(Matrix& points) const {
    points = centre_.x;
    if (phase_ == Phase::differences) differences_.propose(centre_.x, points);
    if (phase_ == Phase::moves) retune_.propose(points);
    space_.unfold(points);
  }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    Eigen::VectorXd values(std::ssize(outcomes));
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) values[j++] = comparable(total(outcome));
    evaluations_ += values.size();
    if (phase_ == Phase::moves) {
      retune_.update(values);
      if (retune_.done()) judge(situation);
      return;
    }
    if (phase_ == Phase::centre) {
      centre_.value = values[0];
      if (retunes && !(centre_.value < infinity)) return end(situation);
      if (retunes) differences_.begin(situation.space(), centre_.x, k.spacing);
      noise_ = noise_at_centre(situation);
      phase_ = Phase::differences;
    } else {
      const Eigen::VectorXd rises = values.array() - centre_.value;
      if (!differences_.lengthen(space_, centre_.x, rises, noise_)) differences_.update(rises);
    }
    if (differences_.done()) begin_sweep();
  }

  [[nodiscard]] SearchReport progress() const {
    const double used = static_cast<double>(evaluations_) / static_cast<double>(centre_.x.size());
    SearchReport report{.leading_share = used < k.evaluations_alone && !roams_ ? infinity : 1,
                        .trailing_share = k.trailing_share,
                        .local = true,
                        .holds_run_open = !roams_,
                        .ended = phase_ == Phase::ended};
    if (retunes && report.ended) report.lessons.searched = {unfolded(), centre_.value};
    if (diverged()) report.advice = StopReason::diverged;
    return report;
  }

  [[nodiscard]] std::optional<Stencil> hand_over(const Situation& situation) const {
    return Stencil(space_, unfolded(), situation.opening.radius(), situation.batch());
  }

  [[nodiscard]] Snapshot snapshot() const { return {unfolded()}; }

  void state(Archive& archive) {
    archive(draws_, roams_, centre_, differences_, retune_, phase_, gained_, noise_);
    archive.counters(next_, evaluations_, gained_at_, rests_until_);
    archive.resizable(moves_);
    archive.resizable(hessian_);
    archive.check(phase_ >= Phase::centre && phase_ <= Phase::ended);
    archive.check(phase_ != Phase::differences || !differences_.done());
    archive.check(phase_ != Phase::moves || (moves_.rows() == centre_.x.size() && retune_.fits(hessian_)));
  }

 private:
  static constexpr NeighboursConstants k{};
  static constexpr bool retunes = Kind == Sweep::retuned;
  enum class Phase { centre, differences, moves, ended };

  static std::vector<Eigen::Index> real_axes(const Space& space) {
    std::vector<Eigen::Index> axes;
    for (Eigen::Index i = 0; retunes && i < space.dimension(); ++i) {
      if (space.grid[i] == 0) axes.push_back(i);
    }
    return axes;
  }

  [[nodiscard]] Eigen::VectorXd unfolded() const {
    Eigen::VectorXd x = centre_.x;
    space_.unfold(x);
    return x;
  }

  [[nodiscard]] double noise_at_centre(const Situation& situation) const {
    return situation.lessons.noise_at(centre_.value);
  }

  [[nodiscard]] bool diverged() const {
    return std::any_of(centre_.x.begin(), centre_.x.end(),
                       [](double u) { return std::abs(u) >= Termination::horizon; });
  }

  void begin_at(const Eigen::VectorXd& x) {
    centre_ = {x};
    phase_ = Phase::centre;
  }

  void begin_sweep() {
    std::vector<Eigen::VectorXd> moves;
    if constexpr (retunes) {
      const ReducedModel<> model(space_, centre_.x, differences_, true);
      model.add_moves(moves);
      ReducedModel<>(space_, centre_.x, differences_, false).add_moves(moves);
      hessian_ = model.real_hessian();
    } else {
      for (Eigen::Index i = 0; i < space_.dimension(); ++i) {
        if (space_.grid[i] <= 0 || space_.is_category(i) || (Kind == Sweep::narrow && is_wide(space_, i)))
          continue;
        for (const double sign : {1, -1})
          moves.emplace_back(Eigen::VectorXd::Zero(space_.dimension()))[i] =
              sign * space_.gap(i, centre_.x[i]);
      }
    }
    moves_.resize(space_.dimension(), std::ssize(moves));
    for (Eigen::Index j = 0; const Eigen::VectorXd& move : moves) moves_.col(j++) = move;
    phase_ = Phase::moves;
    next_ = 0;
    gained_ = false;
    // The centre is tuned first, so that a gain is that of the move.
    retune_.begin(centre_.x, centre_.value, hessian_, noise_);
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
    retune_.begin(x, centre_.value, hessian_, noise_);
    return true;
  }

  void judge(const Situation& situation) {
    const Sample old = centre_;
    const Sample& tuned = retune_.best();
    const bool gains = tuned.value + situation.lessons.margin_at(tuned.value) < old.value;
    const bool moved = !situation.same_integers(tuned.x, old.x);
    if (gains || (!moved && tuned.value < old.value)) centre_ = tuned;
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
    const bool misjudged = noise_ == 0 && noise_at_centre(situation) > 0;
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
  Sample centre_;       // Not a proposal, but a point between the bounds: a fold would bend the valleys.
  Differences differences_;
  Retune<> retune_;
  Matrix moves_;
  Matrix hessian_;
  Phase phase_ = Phase::centre;
  std::int64_t next_ = 0;  // The number of a neighbour.
  bool gained_ = false;    // In this sweep.
  double noise_ = 0;       // The deviation that this sweep allows for.
  std::int64_t evaluations_ = 0;
  std::int64_t gained_at_ = 0;
  std::int64_t rests_until_ = 0;  // In the run's evaluations.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
