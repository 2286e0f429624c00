#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include <evenstep/optimizers/auto/models/stencil.hpp>
#include <evenstep/optimizers/auto/round.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A method that goes on from a stencil, with points between the bounds. `begin` says whether it can. `slope`
/// is that at its best point over that at the start, which vanishes at a smooth minimum but not at a kink. It
/// `gave_up` if the next method is to try.
template <typename M>
concept DescentMethod = std::copyable<M> && Stateful<M> &&
    std::constructible_from<M, const Space&, Eigen::Index> &&
    requires(M& method, const M& fixed, const Situation& situation, Matrix& points, const Ranking& ranking) {
  { method.begin(situation, situation.descent.stencil) } -> std::same_as<bool>;
  fixed.propose(points);
  { M::is_global&& M::evaluations_alone > 0 } -> std::same_as<bool>;
  method.set_noise(0.0);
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
class Descent final : public Search {
 public:
  explicit Descent(const Situation& situation)
      : batch_(situation.batch()), stencil_(situation.descent.stencil), best_{stencil_.proposal()} {}

  [[nodiscard]] std::unique_ptr<Search> clone() const override { return std::make_unique<Descent>(*this); }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (round_.empty() && !ended()) start(situation);
    if (std::optional<Eigen::VectorXd> x = round_.next()) return x;
    if constexpr (has_spares) {
      std::optional<Eigen::VectorXd> x = method_ && !ended() ? method_->spare() : std::nullopt;
      if (x) situation.space().unfold(*x);
      return x;
    }
    return std::nullopt;
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    for (const Answer& answer : answers) {
      const double value = comparable(total(answer.outcome));
      best_.keep_better(answer.proposal, value);
      const bool is_spare = !round_.take(answer);
      if (is_spare) ++evaluations_;
      if constexpr (has_spares) {
        if (is_spare && method_) method_->take_spare(situation.space().folded(answer.proposal), value);
      }
    }
    if (round_.complete()) return update(situation, ranking_of(round_.outcomes()));
    if (ended()) go_on(situation);  // A spare point has used up the method's time.
  }

  [[nodiscard]] Report report(const Situation& /*situation*/) const override {
    return {.active = !ended(),
            .local = true,
            .leading_share = share(),
            .trailing_share = k.least_share,
            .advice = diverged() ? std::optional(StopReason::diverged) : std::nullopt};
  }

  [[nodiscard]] Position position() const override {
    Position position{{best_.x, method_ ? method_->radius() : stencil_.radius()}, best_.value};
    if constexpr (has_model) {
      if (method_) position.snapshot.axis_ratio = method_->axis_ratio();
      if (method_) position.nanoseconds = method_->nanoseconds();
    }
    return position;
  }

  void state(Archive& archive, const Situation& situation) override {
    bool has_method = method_.has_value();
    archive(stencil_, best_, declined_, has_method);
    archive.counters(evaluations_);
    if (archive.loading() && has_method) method_.emplace(situation.space(), batch_);
    if (has_method) archive(*method_);
    round_.state(archive, situation.record.sizes(), [&] { return next_round(situation.space()); });
  }

 private:
  static constexpr DescentConstants k{};
  /// Whether the method has points for workers that are free while its round is out.
  static constexpr bool has_spares = requires(Method method) { method.spare(); };
  /// Whether it has a model, with which it can begin from the record.
  static constexpr bool has_model = requires(Method method, const Situation& situation) {
    method.begin(situation);
    method.axis_ratio() + method.nanoseconds();
  };

  [[nodiscard]] bool diverged() const { return !(best_.x.array().abs() < Termination::horizon).all(); }

  [[nodiscard]] bool ended() const {
    return declined_ || diverged() || (method_ && (method_->done() || method_->gave_up()));
  }

  void start(const Situation& situation) {
    // Only a global method has something to add to what a descent has found.
    declined_ = situation.descent.end != DescentEnd::none && !Method::is_global;
    if (declined_) return;
    if constexpr (has_model) {
      if (situation.descent.from_record && situation.conditions.informed) {
        best_ = situation.best();
        method_.emplace(situation.space(), batch_).begin(situation);
        return go_on(situation);
      }
    }
    stencil_ = situation.descent.stencil;
    best_ = stencil_.best();
    situation.space().unfold(best_.x);
    if (stencil_.done()) begin_method(situation);
    go_on(situation);
  }

  void begin_method(const Situation& situation) {
    declined_ =
        !stencil_.informative() || !method_.emplace(situation.space(), batch_).begin(situation, stencil_);
    if (declined_) method_.reset();
  }

  void update(const Situation& situation, const Ranking& ranking) {
    evaluations_ += ranking.size();
    if (method_) {
      method_->set_noise(situation.diagnosis.noise_at(best_.value));
      method_->update(ranking);
    } else {
      stencil_.update(ranking);
      if (stencil_.done()) begin_method(situation);
    }
    go_on(situation);
  }

  [[nodiscard]] Round next_round(const Space& space) const {
    Matrix points;
    if (!ended()) method_ ? method_->propose(points) : stencil_.propose(points);
    if (points.size() == 0) return {};
    // Unfolding rounds, and the centre may be the user's start.
    const bool from_centre = points.col(0) == stencil_.centre();
    space.unfold(points);
    if (from_centre) points.col(0) = stencil_.proposal();
    return Round(std::move(points));
  }

  /// Begins the next round, or tells the diagnosis how it has ended.
  void go_on(const Situation& situation) {
    round_ = next_round(situation.space());
    if (!ended()) return;
    DescentStart& next = situation.descent;
    next.stencil = stencil_;
    if (method_) situation.hand_over(best_.x, method_->radius());
    if (method_ && !method_->gave_up()) {
      next.end = method_->slope() < k.vanished_slope ? DescentEnd::minimum : DescentEnd::stall;
      if (next.end == DescentEnd::minimum) situation.diagnosis.note_minimum(best_.value);
    } else if (stencil_.done() && !stencil_.informative()) {
      next.end = DescentEnd::stall;
    }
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
  Round round_;            // Empty before it starts, and after it ends.
  bool declined_ = false;  // The method has no use here.
  std::int64_t evaluations_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
