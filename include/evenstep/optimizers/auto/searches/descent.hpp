#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include <evenstep/optimizers/auto/models/descent_share.hpp>
#include <evenstep/optimizers/auto/models/stencil.hpp>
#include <evenstep/optimizers/auto/round.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// When a method wants to begin. It is asked before its stencil is evaluated, and again after that.
enum class Turn { now, later, never };

/// A method that goes on from a stencil, with points between the bounds. `slope` is that at its best point
/// over that at the start, which vanishes at a smooth minimum but not at a kink. It `gave_up` if the next
/// method is to try.
template <typename M>
concept DescentMethod = std::copyable<M> && Stateful<M> &&
    std::constructible_from<M, const Space&, Eigen::Index> &&
    requires(M& method, const M& fixed, const Situation& situation, Matrix& points, const Ranking& ranking) {
  { M::suits(situation) } -> std::same_as<bool>;
  { M::turn(situation, situation.descent.stencil) } -> std::same_as<Turn>;
  method.begin(situation, situation.descent.stencil);
  fixed.propose(points);
  method.update(situation, ranking);
  { fixed.done() && fixed.gave_up() } -> std::same_as<bool>;
  { fixed.slope() + fixed.radius() } -> std::same_as<double>;
};

/// One local search: a stencil, and then the method.
template <DescentMethod Method>
class Descent final : public Search {
 public:
  explicit Descent(const Situation& situation)
      : batch_(situation.batch()), stencil_(situation.descent.stencil), best_{stencil_.proposal()} {}

  [[nodiscard]] static bool suits(const Situation& situation) { return Method::suits(situation); }

  [[nodiscard]] std::unique_ptr<Search> clone() const override { return std::make_unique<Descent>(*this); }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (round_.empty() && !ended()) start(situation);
    return round_.next();
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    for (const Answer& answer : answers)
      best_.keep_better(answer.proposal, comparable(total(answer.outcome)));
    if (round_.completed_by(answers)) update(situation, ranking_of(round_.outcomes()));
  }

  [[nodiscard]] Report report(const Situation& situation) const override {
    Report report = descent_report(situation, evaluations_, method_ ? method_->slope() : 0);
    report.active = !ended() && (method_ || Method::turn(situation, stencil_) != Turn::later);
    if (diverged()) report.advice = StopReason::diverged;
    return report;
  }

  [[nodiscard]] Position position() const override {
    return {{best_.x, method_ ? method_->radius() : stencil_.radius()}, best_.value};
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
  /// A slope that has fallen by this factor shows a minimum.
  static constexpr double vanished_slope = 1e-6;

  [[nodiscard]] bool diverged() const { return is_beyond_horizon(best_.x); }

  [[nodiscard]] bool ended() const {
    return declined_ || diverged() || (method_ && (method_->done() || method_->gave_up()));
  }

  void start(const Situation& situation) {
    declined_ = Method::turn(situation, stencil_) == Turn::never;
    if (declined_) return;
    // One that has waited keeps its stencil. That at the end of a descent may be too small to show anything.
    if (!stencil_.done()) stencil_ = situation.descent.stencil;
    best_ = stencil_.best();
    situation.space().unfold(best_.x);
    if (stencil_.done()) begin_method(situation);
    go_on(situation);
  }

  void begin_method(const Situation& situation) {
    const Turn turn = stencil_.informative() ? Method::turn(situation, stencil_) : Turn::never;
    declined_ = turn == Turn::never;
    if (turn == Turn::now) method_.emplace(situation.space(), batch_).begin(situation, stencil_);
  }

  void update(const Situation& situation, const Ranking& ranking) {
    evaluations_ += ranking.size();
    if (method_) {
      method_->update(situation, ranking);
    } else {
      stencil_.update(ranking);
      if (stencil_.done()) begin_method(situation);
    }
    go_on(situation);
  }

  [[nodiscard]] Round next_round(const Space& space) const {
    Matrix points;
    if (!ended() && method_) method_->propose(points);
    if (!ended() && !stencil_.done()) stencil_.propose(points);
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
    if (!round_.empty()) return;
    if (method_) {
      const DescentEnd end = method_->slope() < vanished_slope ? DescentEnd::minimum : DescentEnd::stall;
      return situation.end_descent(best_, method_->radius(), method_->gave_up() ? DescentEnd::none : end);
    }
    situation.descent.stencil = stencil_;
    if (stencil_.done() && !stencil_.informative()) situation.descent.end = DescentEnd::stall;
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
