#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/searches/integers/guides.hpp>
#include <evenstep/optimizers/auto/searches/integers/relaxation.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/trust_region.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct ConstrainedGuideConstants {
  /// The first radius of the trust region, in first steps.
  double radius = 0.2;
  /// Before each of its steps, the rival has won or lost if this many times the gain of the last step or of
  /// the next would not change that. In a stiff problem the first steps gain very little.
  double steps_left = 200;
  /// A tuning takes no more than this many evaluations for each variable and worker.
  double most_evaluations = 500;
};

/// Under constraints: the relaxation of a quadratic for each output proposes the moves, and the trust region
/// tunes each.
class ConstrainedGuide {
 public:
  static constexpr bool retunes = true;

  explicit ConstrainedGuide(const Situation& situation)
      : survey_(situation.space(), situation.outputs(), situation.origin.x), tuned_{situation.origin.x} {
    if (situation.conditions.partly_smooth) descent_.emplace(situation, TrustRegion::Integers::held);
  }

  [[nodiscard]] static bool suits(const Situation& situation) { return situation.conditions.constrained; }

  void survey(const Situation& situation, const Candidate& centre) {
    survey_ = {situation.space(), situation.outputs(), centre.x};
    tuned_ = centre;
    task_ = Task::survey;
  }

  [[nodiscard]] std::vector<Eigen::VectorXd> moves(const Space& space) const {
    std::vector<Eigen::VectorXd> moves;
    const Relaxation relaxation(space, survey_, tuned_.fitness.violation == 0);
    for (const Quadratic& quadratic : {relaxation.tight(), relaxation.loose()})
      ReducedModel(space, survey_.centre, quadratic, true).add_moves(moves);
    return moves;
  }

  void tune(const Situation& situation, const Eigen::VectorXd& x, const std::optional<Fitness>& rival) {
    task_ = Task::tuning;
    done_ = rechecked_ = false;
    evaluations_ = 0;
    tuned_ = {x};
    rival_ = rival;
    prospect_ = {};
    if (!descent_) return;
    Eigen::VectorXd proposal = x;
    situation.space().unfold(proposal);
    descent_.emplace(situation, TrustRegion::Integers::held);
    if (rival || !descent_->recall(situation, proposal, k.radius))
      descent_->open(situation, proposal, k.radius);
  }

  void propose(const Space& space, Matrix& points) const {
    if (task_ == Task::tuning && descends()) return void(points = descent_->proposals());
    points = tuned_.x;
    if (task_ == Task::survey) survey_.propose(points);
    space.unfold(points);
  }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    if (task_ == Task::survey) return survey_.take(situation.space(), outcomes);
    Matrix points;
    propose(situation.space(), points);
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) {
      const Candidate candidate{situation.place(points.col(j++)), situation.fitness(outcome)};
      if (candidate.fitness < tuned_.fitness) tuned_ = candidate;
    }
    if (descends()) descent_->take(situation, outcomes);
    if (rival_ && descends() && descent_->stepping()) judge(situation, *rival_);
    evaluations_ += std::ssize(outcomes);
    done_ = done_ || !descends() ||
            static_cast<double>(evaluations_) >
                k.most_evaluations * static_cast<double>(situation.dimension() + situation.batch());
    if (!done_ || rival_) return;
    conclusive_ = !descent_ || (descent_->at_minimum() && !says_yes_or_no(situation.record));
  }

  [[nodiscard]] bool done() const { return task_ == Task::survey ? survey_.done() : done_; }
  [[nodiscard]] Candidate tuned() const { return tuned_; }
  /// The trust region cannot judge a neighbour where it stalls on the centre, or where a constraint has no
  /// slope to follow.
  [[nodiscard]] bool conclusive() const { return conclusive_; }
  static bool make_exhaustive() { return false; }

  /// Before its first task it may have been made without the sizes of the outcomes.
  void state(Archive& archive) {
    archive(task_, tuned_, rival_, prospect_, rechecked_, done_, conclusive_);
    archive.counters(evaluations_);
    if (task_ == Task::survey) archive(survey_);
    if (task_ == Task::tuning && descent_) descent_->state(archive);
  }

 private:
  static constexpr ConstrainedGuideConstants k{};
  enum class Task { none, survey, tuning };

  [[nodiscard]] bool descends() const { return descent_ && !descent_->ended(); }

  /// Whether some constraint has had just one value where it holds, and one where it does not.
  static bool says_yes_or_no(const Record& record) {
    for (Eigen::Index j = 0; j < record.sizes().constraints(); ++j) {
      std::set<double> values;
      for (Eigen::Index place = 0; place < record.size() && values.size() <= 2; ++place) {
        const Values& constraints = record[place].outcome.constraints;
        if (j < constraints.size() && !std::isnan(constraints[j])) values.insert(constraints[j]);
      }
      if (values.size() == 2 && *values.begin() <= 0 && *values.rbegin() > 0) return true;
    }
    return false;
  }

  /// Ends the tuning if what is left to gain makes no difference against the rival.
  void judge(const Situation& situation, const Fitness& rival) {
    const Fitness now = descent_->prospect();
    const Fitness last = std::exchange(prospect_, now);
    const double violation_left = k.steps_left * std::abs(last.violation - now.violation);
    const double last_gain = last.violation > 0 ? infinity : std::abs(last.value - now.value);
    const double left = k.steps_left * std::max(last_gain, descent_->promise());

    const bool stays_infeasible = now.violation - violation_left > rival.violation;
    const bool won =
        now.violation == 0 && Fitness{tuned_.fitness.violation, tuned_.fitness.value + left} < rival;
    const bool lost = now.violation == 0 && rival < Fitness{0, now.value - left};
    // Short steps that go as predicted leave old slopes untested.
    const bool needs_recheck = lost && !rechecked_;
    if (needs_recheck) descent_->recheck(situation);
    rechecked_ = needs_recheck;
    done_ = stays_infeasible || won || (lost && !needs_recheck);
  }

  OutcomeDifferences survey_;
  std::optional<TrustRegion> descent_;  // If there are real variables.
  Task task_ = Task::none;
  Candidate tuned_;  // The best point of this tuning, or the centre of the survey.
  std::optional<Fitness> rival_;
  Fitness prospect_;              // That of the descent before its last step.
  bool rechecked_ = false;        // It has taken no step since it renewed its slopes.
  std::int64_t evaluations_ = 0;  // Of this tuning.
  bool done_ = false;
  bool conclusive_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
