#pragma once

#include <Eigen/Core>
#include <memory>
#include <optional>
#include <span>

#include <evenstep/optimizers/auto/round.hpp>
#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/optimizers/auto/searches/integers/slice.hpp>

namespace evenstep::detail {

/// One pass over the integers in which no real variable moves: a step up and down on each, which doubles
/// while it gains, and each choice of each category. That is cheap, and spares a descent the worst integers.
/// Wide ones are left to the descent.
class AxisSweep final : public Search {
 public:
  explicit AxisSweep(const Situation& situation) : best_{situation.origin.x} {}

  [[nodiscard]] static bool suits(const Situation& situation) {
    return situation.conditions.by_neighbours(situation.options) && !situation.conditions.constrained;
  }

  [[nodiscard]] std::unique_ptr<Search> clone() const override { return std::make_unique<AxisSweep>(*this); }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (round_.empty() && !ended()) {
      best_.x = situation.space().unfolded(situation.place(situation.descent.stencil.proposal()));
      round_ = next_round(situation.space());
    }
    return round_.next();
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    if (!round_.completed_by(answers)) return;
    const Space& space = situation.space();
    const Ranking ranking = ranking_of(round_.outcomes());
    const Sample old = best_;
    if (situation.diagnosis.improves(ranking.best(), old.value))
      best_ = {points(space).col(ranking[0]), ranking.best()};
    const bool goes_on =
        axis_ >= 0 && !space.is_category(axis_) && best_.value < old.value && !is_beyond_horizon(best_.x);
    stride_ = goes_on ? 2 * (best_.x[axis_] - old.x[axis_]) : 0;
    if (!goes_on) ++axis_;
    while (!ended() && (space.grid[axis_] <= 0 || is_wide(space, axis_))) ++axis_;
    round_ = next_round(space);
    if (ended()) situation.hand_over(best_.x, situation.descent.stencil.radius());
  }

  [[nodiscard]] Report report(const Situation& /*situation*/) const override {
    return {.active = !ended(), .local = true, .leading_share = infinity};
  }

  [[nodiscard]] Position position() const override { return {{best_.x}}; }

  void state(Archive& archive, const Situation& situation) override {
    archive(best_, stride_);
    archive.within(axis_, -1, best_.x.size());
    round_.state(archive, situation.record.sizes(), [&] { return next_round(situation.space()); });
  }

 private:
  [[nodiscard]] bool ended() const { return axis_ == best_.x.size(); }

  /// The best point with each value that is next to be tried on the axis.
  [[nodiscard]] Matrix points(const Space& space) const {
    if (axis_ < 0) return best_.x;
    const double here = best_.x[axis_];
    const bool is_category = space.is_category(axis_);
    Matrix points(best_.x.size(), is_category ? space.choices(axis_) : stride_ == 0 ? 2 : 1);
    for (Eigen::Index j = 0; j < points.cols(); ++j) {
      const double step = stride_ != 0 ? stride_ : (j == 0 ? 1 : -1) * space.gap(axis_, here);
      points.col(j) = best_.x;
      points(axis_, j) = is_category ? space.choice(axis_, j) : space.nearest_value(axis_, here + step);
    }
    return points;
  }

  [[nodiscard]] Round next_round(const Space& space) const {
    return ended() ? Round() : Round(points(space));
  }

  Sample best_;
  Eigen::Index axis_ = -1;  // At first it asks for the start.
  double stride_ = 0;       // After a step that has gained, the next.
  Round round_;
};

}  // namespace evenstep::detail
