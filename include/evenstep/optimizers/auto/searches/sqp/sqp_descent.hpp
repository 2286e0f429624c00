#pragma once

#include <Eigen/Core>
#include <memory>
#include <optional>
#include <span>

#include <evenstep/optimizers/auto/round.hpp>
#include <evenstep/optimizers/auto/searches/sqp/sqp.hpp>

namespace evenstep::detail {

/// One descent by SQP.
class SqpDescent final : public Search {
 public:
  explicit SqpDescent(const Situation& situation)
      : sqp_(situation), position_{sqp_.snapshot(situation.space())} {}

  [[nodiscard]] std::unique_ptr<Search> clone() const override { return std::make_unique<SqpDescent>(*this); }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (round_.empty() && !sqp_.ended()) start(situation);
    std::optional<Eigen::VectorXd> x = round_.next();
    return x || sqp_.ended() ? x : sqp_.spare();
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    for (const Answer& answer : answers) {
      if (!round_.take(answer)) sqp_.take_spare(situation, answer.proposal, answer.outcome);
    }
    if (!round_.complete()) return;
    sqp_.take(situation, round_.outcomes());
    position_.nanoseconds += sqp_.step_time();
    go_on(situation);
  }

  [[nodiscard]] Report report(const Situation& /*situation*/) const override { return sqp_.report(); }
  [[nodiscard]] Position position() const override { return position_; }

  void state(Archive& archive, const Situation& situation) override {
    archive(sqp_, position_.snapshot.mean, position_.snapshot.sigma, position_.snapshot.axis_ratio,
            position_.value, position_.nanoseconds);
    round_.state(archive, situation.record.sizes(), [&] { return next_round(); });
  }

 private:
  void start(const Situation& situation) {
    const DescentStart& start = situation.descent;
    if (!start.from_record || !sqp_.recall(situation, situation.best().x, situation.origin.step))
      sqp_.open(situation, start.stencil.proposal(), start.stencil.radius());
    go_on(situation);
  }

  [[nodiscard]] Round next_round() const {
    if (sqp_.ended()) return {};
    Matrix points;
    sqp_.propose(points);
    return Round(points.leftCols(sqp_.awaited()));
  }

  void go_on(const Situation& situation) {
    position_.snapshot = sqp_.snapshot(situation.space());
    position_.value = sqp_.value();
    round_ = next_round();
    if (sqp_.at_minimum()) situation.descent.end = DescentEnd::minimum;
  }

  Sqp sqp_;
  Position position_;
  Round round_;  // Empty before it starts, and after it ends.
};

}  // namespace evenstep::detail
