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

struct TrustRegionDescentConstants {
  /// For each variable: the nanoseconds that it may take beyond the next number of evaluations. They are
  /// counted rather than clocked, so that runs repeat. After those, or the last number of evaluations for
  /// each variable and worker, the next method is to try.
  double allowance = 3e7;
  double free_evaluations = 100;
  double most_evaluations = 500;
};

/// One descent by the trust region.
class TrustRegionDescent final : public Search {
 public:
  explicit TrustRegionDescent(const Situation& situation)
      : method_(situation, TrustRegion::Integers::relaxed), position_{method_.snapshot(situation.space())} {}

  [[nodiscard]] static bool suits(const Situation& situation) {
    const Conditions& is = situation.conditions;
    return situation.options.local_search && is.smooth &&
           (is.by_outputs() || (is.by_values() && is.few_variables));
  }

  [[nodiscard]] static double allowance(Eigen::Index n) { return k.allowance * static_cast<double>(n); }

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
    position_.nanoseconds += method_.plan_time();
    if (static_cast<double>(evaluations_) > k.free_evaluations * static_cast<double>(situation.dimension()))
      overtime_ += method_.plan_time();
    go_on(situation);
  }

  [[nodiscard]] Report report(const Situation& situation) const override {
    Report report = descent_report(situation, evaluations_, method_.slope(), position_.snapshot.sigma);
    report.active = !ended_;
    if (method_.ending() == TrustRegion::Ending::divergence) report.advice = StopReason::diverged;
    return report;
  }

  [[nodiscard]] Position position() const override { return position_; }

  void state(Archive& archive, const Situation& situation) override {
    archive(method_, ended_, overtime_, position_.snapshot.mean, position_.snapshot.sigma,
            position_.snapshot.axis_ratio, position_.value, position_.nanoseconds);
    archive.counters(evaluations_);
    archive.check(ended_ || !method_.ended());
    round_.state(archive, situation.record.sizes(), [&] { return next_round(); });
  }

 private:
  static constexpr TrustRegionDescentConstants k{};

  void start(const Situation& situation) {
    const DescentStart& start = situation.descent;
    ended_ = start.end != DescentEnd::none;
    if (ended_) return;
    if (!start.from_record || !method_.recall(situation, situation.best().x, start.stencil.radius()))
      method_.open(situation, start.stencil.proposal(), start.stencil.radius(),
                   start.from_record ? std::nullopt : start.metric);
    go_on(situation);
  }

  [[nodiscard]] Round next_round() const {
    return ended_ ? Round() : Round(method_.proposals().leftCols(method_.awaited()));
  }

  void go_on(const Situation& situation) {
    position_.snapshot = method_.snapshot(situation.space());
    position_.value = method_.value();
    const auto breadth = static_cast<double>(situation.dimension() + situation.batch());
    ended_ = method_.ended() || overtime_ > allowance(situation.dimension()) ||
             static_cast<double>(evaluations_) > k.most_evaluations * breadth;
    round_ = next_round();
    if (!ended_) return;
    const DescentEnd end = method_.at_minimum() ? DescentEnd::minimum
                           : method_.ended()    ? DescentEnd::stall
                                                : DescentEnd::none;
    situation.end_descent({position_.snapshot.mean, position_.value}, position_.snapshot.sigma, end);
    if (method_.at_minimum()) situation.descent.metric = method_.metric();
    if (method_.ending() == TrustRegion::Ending::strict_minimum &&
        Confirmation::is_best(situation, position_.value))
      Confirmation::confirm(situation);
  }

  TrustRegion method_;
  Position position_;
  Round round_;  // Empty before it starts, and after it ends.
  bool ended_ = false;
  double overtime_ = 0;
  std::int64_t evaluations_ = 0;
};

}  // namespace evenstep::detail
