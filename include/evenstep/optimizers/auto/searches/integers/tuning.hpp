#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>

#include <evenstep/optimizers/auto/models/restart_region.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/trust_region.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct TuningConstants {
  /// The first radius, in first steps.
  double radius = 0.5;
  /// What is left to gain is at most this many times the gain that the next step promises, or the error of
  /// the last one's prediction. In a stiff problem the first steps gain very little.
  double steps_left = 200;
  /// Where the first point fails, the real variables move these shares of the way to the middle of the start
  /// region. The short way leaves a bound or a failure by chance, and the long one a region of failures.
  std::array<double, 2> retreats{0.03, 1};
};

/// An evaluated point between the bounds. It is no proposal: a fold would bend the valleys.
struct Candidate {
  Eigen::VectorXd x;
  Fitness fitness{};

  void state(Archive& archive) { archive(x, fitness); }
};

/// Tunes the real variables of a point with the trust region, while its integers are held: to the end, or
/// until it is clear that the point loses to a rival. Where the Hessian that it is given still holds, n + 2
/// evaluations tell that.
class Tuning {
 public:
  explicit Tuning(const Situation& situation) : best_{situation.origin.x} {
    if (situation.conditions.partly_continuous) descent_.emplace(situation, TrustRegion::Integers::held);
  }

  /// Begins at x. The Hessian is the objective's.
  void begin(const Situation& situation, const Eigen::VectorXd& x, const Matrix& hessian,
             const Fitness& rival) {
    *this = Tuning(situation);
    best_ = {x};
    rival_ = rival;
    if (!descent_) return;
    descent_->assume(hessian);
    descent_->open(situation, situation.space().unfolded(x), k.radius);
  }

  /// The same with the points that the record has around x, and with no rival.
  void resume(const Situation& situation, const Eigen::VectorXd& x, const Matrix& hessian) {
    begin(situation, x, hessian, Fitness{});
    if (descent_) descent_->recall(situation, situation.space().unfolded(x), k.radius);
  }

  [[nodiscard]] Matrix proposals(const Space& space) const {
    return descends() ? descent_->proposals() : space.unfolded(best_.x);
  }

  /// Takes the outcomes of those, and says whether it has ended.
  bool take(const Situation& situation, std::span<const Outcome> outcomes) {
    const Matrix points = proposals(situation.space());
    eigen_assert(std::ssize(outcomes) == points.cols());
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) {
      const Candidate candidate{situation.place(points.col(j++)), situation.fitness(outcome)};
      if (candidate.fitness < best_.fitness) best_ = candidate;
    }
    if (!descends()) return true;
    descent_->take(situation, outcomes);
    if (!descent_->has_centre() && retries_ < k.retreats.size()) begin_elsewhere(situation);
    return !descends() || has_lost();
  }

  [[nodiscard]] const Candidate& best() const { return best_; }
  [[nodiscard]] bool at_minimum() const { return !descent_ || descent_->at_minimum(); }

  void state(Archive& archive) {
    archive(best_, rival_, violation_);
    archive.within(retries_, 0, k.retreats.size());
    if (descent_) descent_->state(archive);
  }

 private:
  static constexpr TuningConstants k{};

  [[nodiscard]] bool descends() const { return descent_ && !descent_->ended(); }

  void begin_elsewhere(const Situation& situation) {
    const Space& space = situation.space();
    const Eigen::VectorXd middle = region_middle(space);
    Eigen::VectorXd x = best_.x;
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      if (space.grid[i] == 0) x[i] = std::lerp(x[i], middle[i], k.retreats[retries_]);
    }
    ++retries_;
    descent_->open(situation, space.unfolded(x), k.radius);
  }

  bool has_lost() {
    const Fitness now = descent_->expected_fitness();
    if (now.violation > 0) {
      if (!descent_->stepping()) return false;
      const double last = std::exchange(violation_, now.violation);
      // A step that has failed leaves the centre where it was, which shows nothing.
      return now.violation != last &&
             now.violation - k.steps_left * std::abs(last - now.violation) > rival_.violation;
    }
    const double left = k.steps_left * std::max(descent_->predicted_gain(), descent_->prediction_error());
    return rival_ < Fitness{0, now.value - left};
  }

  std::optional<TrustRegion> descent_;  // If there are real variables.
  Candidate best_;
  Fitness rival_;
  std::size_t retries_ = 0;
  double violation_ = infinity;  // Before the last step.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
