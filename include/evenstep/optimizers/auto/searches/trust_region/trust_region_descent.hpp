#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include <evenstep/optimizers/auto/confirmation.hpp>
#include <evenstep/optimizers/auto/models/descent_share.hpp>
#include <evenstep/optimizers/auto/round.hpp>
#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/trust_region.hpp>

namespace evenstep::detail {

/// One descent by the trust region.
class TrustRegionDescent final : public Search {
 public:
  explicit TrustRegionDescent(const Situation& situation)
      : method_(situation, TrustRegion::Integers::relaxed), position_{method_.snapshot(situation.space())} {}

  [[nodiscard]] static bool suits(const Situation& situation) {
    return situation.descends_by_outputs() ||
           (situation.descends_by_values() && situation.conditions.few_variables);
  }

  [[nodiscard]] std::unique_ptr<Search> clone() const override {
    return std::make_unique<TrustRegionDescent>(*this);
  }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (round_.empty() && !ended_) start(situation);
    std::optional<Eigen::VectorXd> x = round_.next();
    return x || ended_ ? x : method_.spare();
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    evaluations_ += std::ssize(answers);
    for (const Answer& answer : answers) {
      if (!round_.take(answer)) method_.take_spare(situation, answer.proposal, answer.outcome);
    }
    if (!round_.complete()) return;
    method_.take(situation, round_.outcomes());
    go_on(situation);
  }

  [[nodiscard]] Report report(const Situation& situation) const override {
    Report report = descent_report(situation, evaluations_, method_.slope());
    report.active = !ended_;
    if (method_.ending() == TrustRegion::Ending::divergence) report.advice = StopReason::diverged;
    return report;
  }

  [[nodiscard]] Position position() const override { return position_; }

  void state(Archive& archive, const Situation& situation) override {
    archive(method_, ended_, position_.snapshot.mean, position_.snapshot.sigma, position_.snapshot.axis_ratio,
            position_.value, position_.nanoseconds);
    archive.counters(evaluations_);
    archive.check(ended_ || !method_.ended());
    round_.state(archive, situation.record.sizes(), [&] { return next_round(); });
  }

 private:
  void start(const Situation& situation) {
    const DescentStart& start = situation.descent;
    ended_ = start.end != DescentEnd::none;
    if (ended_) return;
    if (!start.from_record || !method_.recall(situation, situation.best().x, start.stencil.radius()))
      method_.open(situation, start.stencil.proposal(), start.stencil.radius(), start.metric);
    go_on(situation);
  }

  [[nodiscard]] Round next_round() const {
    return ended_ ? Round() : Round(method_.proposals().leftCols(method_.awaited()));
  }

  void go_on(const Situation& situation) {
    position_.snapshot = method_.snapshot(situation.space());
    position_.value = method_.value();
    position_.nanoseconds = method_.nanoseconds();
    ended_ = method_.ended();
    round_ = next_round();
    if (!ended_) return;
    const bool gave_up = method_.ending() == TrustRegion::Ending::gave_up;
    const DescentEnd end = method_.at_minimum() ? DescentEnd::minimum
                           : gave_up            ? DescentEnd::none
                                                : DescentEnd::stall;
    situation.end_descent({position_.snapshot.mean, position_.value}, position_.snapshot.sigma, end);
    if (method_.at_minimum()) situation.descent.metric = method_.metric();
    if (method_.ending() == TrustRegion::Ending::zero_residuals &&
        Confirmation::is_best(situation, position_.value))
      Confirmation::confirm(situation);
  }

  TrustRegion method_;
  Position position_;
  Round round_;  // Empty before it starts, and after it ends.
  bool ended_ = false;
  std::int64_t evaluations_ = 0;
};

}  // namespace evenstep::detail
