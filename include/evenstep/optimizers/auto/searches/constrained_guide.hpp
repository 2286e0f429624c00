#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/models/relaxation.hpp>
#include <evenstep/optimizers/auto/searches/guides.hpp>
#include <evenstep/optimizers/auto/searches/sqp.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct ConstrainedGuideConstants {
  /// The first radius of SQP, in first steps.
  double radius = 0.2;
  /// Before each step of SQP, the rival has won or lost if this many times the gain of the last step or of
  /// the next would not change that. In a stiff problem the first steps gain very little.
  double steps_left = 200;
};

/// Under constraints: the relaxation of a quadratic for each output proposes the moves, and SQP tunes each.
template <Deferred = void>
class ConstrainedGuide {
 public:
  static constexpr bool retunes = true;

  explicit ConstrainedGuide(const Situation& situation)
      : survey_(situation.space(), situation.outputs(), situation.origin.x), tuned_{situation.origin.x} {
    if (situation.conditions.partly_smooth) sqp_.emplace(situation);
  }

  void survey(const Situation& situation, const Candidate& centre) {
    survey_ = {situation.space(), situation.outputs(), centre.x};
    tuned_ = centre;
    tunes_ = false;
  }

  [[nodiscard]] std::vector<Eigen::VectorXd> moves(const Space& space) const {
    std::vector<Eigen::VectorXd> moves;
    const Relaxation<> relaxation(space, survey_, tuned_.standing.violation == 0);
    for (const Quadratic& quadratic : {relaxation.tight(), relaxation.loose()})
      ReducedModel<>(space, survey_.centre, quadratic, true).add_moves(moves);
    return moves;
  }

  void tune(const Situation& situation, const Eigen::VectorXd& x, const std::optional<Standing>& rival) {
    tunes_ = true;
    done_ = false;
    tuned_ = {x};
    rival_ = rival;
    prospect_ = {};
    if (!sqp_) return;
    Eigen::VectorXd proposal = x;
    situation.space().unfold(proposal);
    sqp_.emplace(situation);
    if (rival || !sqp_->recall(situation, proposal, k.radius)) sqp_->open(situation, proposal, k.radius);
  }

  void propose(const Space& space, Matrix& points) const {
    if (tunes_ && descends()) return sqp_->propose(points);
    points = tuned_.x;
    if (!tunes_) survey_.propose(points);
    space.unfold(points);
  }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    if (!tunes_) return survey_.take(outcomes);
    Matrix points;
    propose(situation.space(), points);
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) {
      const Candidate candidate{situation.place(points.col(j++)), situation.standing(outcome)};
      if (candidate.standing < tuned_.standing) tuned_ = candidate;
    }
    if (descends()) sqp_->take(situation, outcomes);
    done_ = !descends() || (rival_ && sqp_->stepping() && is_decided(*rival_));
  }

  [[nodiscard]] bool done() const { return tunes_ ? done_ : survey_.done(); }
  [[nodiscard]] Candidate tuned() const { return tuned_; }

  void state(Archive& archive) {
    archive(tunes_, tuned_, rival_, prospect_, done_);
    if (!tunes_) archive(survey_);
    if (tunes_ && sqp_) sqp_->state(archive);
  }

 private:
  static constexpr ConstrainedGuideConstants k{};

  [[nodiscard]] bool descends() const { return sqp_ && !sqp_->ended(); }

  bool is_decided(const Standing& rival) {
    const Standing now = sqp_->prospect();
    const Standing last = std::exchange(prospect_, now);
    if (now.violation > 0)
      return now.violation - k.steps_left * std::abs(last.violation - now.violation) > rival.violation;
    if (last.violation > 0) return false;
    const double left = k.steps_left * std::max(std::abs(last.value - now.value), sqp_->promise());
    const Standing& best = tuned_.standing;
    return Standing{best.violation, best.value + left} < rival || rival < Standing{0, now.value - left};
  }

  OutcomeDifferences<> survey_;
  std::optional<Sqp<>> sqp_;  // If there are real variables.
  Candidate tuned_;           // The best point of this tuning, or the centre of the survey.
  std::optional<Standing> rival_;
  Standing prospect_;  // That of SQP before its last step.
  bool tunes_ = false;
  bool done_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
