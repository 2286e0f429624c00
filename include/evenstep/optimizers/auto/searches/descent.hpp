#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>

#include <evenstep/optimizers/auto/models/stencil.hpp>
#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A method that goes on from a stencil. `begin` says whether it can. `slope` is that at its best point over
/// that at the start, which vanishes at a smooth minimum but not at a kink. It `gave_up` if the next method
/// is to try.
template <typename M>
concept DescentMethod = std::copyable<M> && Stateful<M> &&
    std::constructible_from<M, Eigen::Index, Eigen::Index> &&
    requires(M& method, const M& fixed, const Situation& situation, Matrix& points, const Ranking& ranking) {
  { method.begin(situation, situation.opening) } -> std::same_as<bool>;
  fixed.propose(points);
  method.update(ranking);
  { fixed.done() && fixed.gave_up() } -> std::same_as<bool>;
  { fixed.slope() + fixed.radius() } -> std::same_as<double>;
};

struct DescentConstants {
  /// A slope that has fallen by this factor shows a minimum.
  double vanished_slope = 1e-6;
  /// On a kink a model beats CMA-ES in a few variables, but not in many. So after this many evaluations for
  /// each variable, a descent whose slope has not fallen by the next factor claims (kink_variables/n)² of a
  /// share.
  double kink_evaluations = 20;
  double kink_slope = 0.1;
  double kink_variables = 8;
  /// Nor does a quadratic fit values that flatten this much while its radius is still this long.
  double flattened_slope = 1e-10;
  double long_radius = 0.1;
  /// The least that it claims.
  double least_share = 0.1;
};

/// One local search: a stencil, and then the method. It has the budget to itself while it does well.
template <DescentMethod Method>
class Descent : public SearchDefaults {
 public:
  explicit Descent(const Situation& situation)
      : batch_(situation.batch()), stencil_(situation.opening), best_{stencil_.centre()} {}

  void start(const Situation& situation) {
    // Only a global method has something to add to what a descent has found.
    ended_ = situation.finding != Finding::none && !Method::is_global;
    if (ended_) return;
    if constexpr (requires(Method method) { method.begin(situation); }) {
      if (situation.conditions.informed) {
        best_ = situation.best();
        return method_.emplace(situation.dimension(), batch_).begin(situation);
      }
    }
    open(situation, situation.opening);
  }

  /// Begins at a stencil, which may have its values already.
  void open(const Situation& situation, const Stencil& stencil) {
    stencil_ = stencil;
    best_ = stencil.best();
    if (stencil_.done()) begin_method(situation);
  }

  /// Goes on with a method from an older checkpoint, whose fields come next in the archive.
  void resume(const Stencil& stencil, const Sample& best, std::int64_t evaluations, Archive& archive) {
    stencil_ = stencil;
    best_ = best;
    evaluations_ = evaluations;
    archive(method_.emplace(stencil_.dimension(), batch_));
  }

  void propose(Matrix& points) const { method_ ? method_->propose(points) : stencil_.propose(points); }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    const Ranking ranking = ranking_of(outcomes);
    if (ranking.best() < best_.value) {
      Matrix points;
      propose(points);
      best_.keep_better(points.col(ranking[0]), ranking.best());
    }
    evaluations_ += ranking.size();
    if constexpr (requires { method_->set_noise(0.0); }) {
      if (method_) method_->set_noise(situation.lessons.noise_at(best_.value));
    }
    if (method_) return method_->update(ranking);
    stencil_.update(ranking);
    if (stencil_.done()) begin_method(situation);
  }

  std::optional<Eigen::VectorXd> spare(const Situation& /*situation*/) {
    if constexpr (has_spares) {
      if (method_) return method_->spare();
    }
    return std::nullopt;
  }

  bool take_spare(const Situation& /*situation*/, const Eigen::VectorXd& proposal, const Outcome& outcome) {
    const Sample sample{proposal, comparable(total(outcome))};
    best_.keep_better(sample.x, sample.value);
    ++evaluations_;
    if constexpr (has_spares) {
      if (method_) method_->take_spare(sample);
    }
    return false;
  }

  void notice(const Sample& sample) {
    if constexpr (requires { method_->notice(sample); }) {
      if (method_) method_->notice(sample);
    }
  }

  [[nodiscard]] SearchReport progress() const {
    SearchReport report{
        .leading_share = share(), .trailing_share = k.least_share, .local = true, .ended = ended()};
    if (report.ended && method_ && !method_->gave_up()) {
      report.finding = method_->slope() < k.vanished_slope ? Finding::minimum : Finding::stall;
    } else if (stencil_.done() && !stencil_.informative()) {
      report.finding = Finding::stall;
    }
    if constexpr (has_spares) {
      if (method_) report.awaited = 1;
    }
    if (report.finding == Finding::minimum) report.lessons.minimum = best_.value;
    if (diverged()) report.advice = StopReason::diverged;
    return report;
  }

  [[nodiscard]] std::optional<Stencil> hand_over(const Situation& situation) const {
    if (!method_) return stencil_.done() ? std::optional(stencil_) : std::nullopt;
    return Stencil(situation.space(), best_.x, method_->radius(), batch_);
  }

  [[nodiscard]] Snapshot snapshot() const {
    if constexpr (requires { method_->axis_ratio(); }) {
      if (method_) return {best_.x, method_->radius(), method_->axis_ratio()};
    }
    return {best_.x, method_ ? method_->radius() : stencil_.radius()};
  }

  [[nodiscard]] bool ended() const {
    return ended_ || diverged() || (method_ && (method_->done() || method_->gave_up()));
  }
  [[nodiscard]] const Sample& best() const { return best_; }
  [[nodiscard]] double value() const { return best_.value; }
  [[nodiscard]] std::int64_t evaluations() const { return evaluations_; }
  [[nodiscard]] const std::optional<Method>& method() const { return method_; }

  void state(Archive& archive) {
    bool begun = method_.has_value();
    archive(stencil_, best_, ended_, begun);
    archive.counters(evaluations_);
    if (archive.loading() && begun) method_.emplace(stencil_.dimension(), batch_);
    if (begun) archive(*method_);
  }

 private:
  static constexpr DescentConstants k{};
  /// Such a method waits only for its first proposal.
  static constexpr bool has_spares = requires(Method method) { method.spare(); };

  void begin_method(const Situation& situation) {
    ended_ =
        !stencil_.informative() || !method_.emplace(stencil_.dimension(), batch_).begin(situation, stencil_);
    if (ended_) method_.reset();
  }

  [[nodiscard]] bool diverged() const {
    return !std::all_of(best_.x.begin(), best_.x.end(),
                        [](double u) { return std::abs(u) < Termination::horizon; });
  }

  [[nodiscard]] double share() const {
    const auto n = static_cast<double>(stencil_.dimension());
    const double used = static_cast<double>(evaluations_) / n;
    if (method_ && !Method::is_global && n > k.kink_variables && used > k.kink_evaluations) {
      const double slope = method_->slope();
      if (slope > k.kink_slope) return std::max(k.least_share, std::pow(k.kink_variables / n, 2));
      if (slope < k.flattened_slope && method_->radius() > k.long_radius) return k.least_share;
    }
    return used < Method::evaluations_alone ? infinity : 1;
  }

  Eigen::Index batch_;
  Stencil stencil_;
  Sample best_;
  std::optional<Method> method_;
  bool ended_ = false;
  std::int64_t evaluations_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
