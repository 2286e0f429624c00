#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include <evenstep/optimizers/auto/confirmation.hpp>
#include <evenstep/optimizers/auto/restart_share.hpp>
#include <evenstep/optimizers/auto/searches/descent.hpp>
#include <evenstep/optimizers/auto/searches/lbfgs.hpp>
#include <evenstep/optimizers/auto/searches/sqp.hpp>
#include <evenstep/optimizers/auto/searches/trust_region.hpp>
#include <evenstep/samplers/sobol.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct LocalRestartsConstants {
  /// Its claim while it tests a minimum.
  double testing_share = 10;
  /// The radius of a descent from a new point is log-uniform between these.
  double least_radius = 0.1;
  double most_radius = 0.5;
  /// So is the distance of a hop, between this and 1. Its radius is the next share of
  /// that.
  double least_hop = 0.1;
  double hop_radius = 0.3;
  /// New points get this many times the evaluations of hops that have won as often.
  double fresh_preference = 2;
  /// A descent is judged after stretches of this many evaluations for each variable and worker. It is given
  /// up when the next number of stretches like its last would not reach the best value.
  double stretch = 4;
  double stretches_left = 4;
  /// L-BFGS needs longer to learn more variables, so its stretch is at least this share of their number.
  double stretch_per_variable = 0.33;
  /// Up to here, quadratic models are worth their time.
  double most_model_variables = 5;
};

/// One descent after another. Each is from a new point of the start region (multistart), or from near the
/// best point (basin hopping); the kind that has found more improvements gets more of the evaluations.
class LocalRestarts : public SearchDefaults {
  enum class Method { gradient, quadratic, outputs };

  template <std::derived_from<SearchDefaults> Self, std::copy_constructible Action>
  static auto with_descent(Self& self, const Action& action) {
    if (self.method_ == Method::outputs) return action(*self.outputs_);
    return self.method_ == Method::quadratic ? action(self.quadratic_) : action(self.gradient_);
  }

 public:
  explicit LocalRestarts(const Situation& situation)
      : draws_(situation.dimension(), derive_seed(situation.options.seed, 1)),
        quadratic_(situation),
        gradient_(situation),
        outputs_(situation.conditions.by_outputs() ? std::optional(Sqp(situation)) : std::nullopt),
        confirmation_(situation, derive_seed(situation.options.seed, 4)),
        share_(situation.conditions, TrustRegion::allowance(situation.dimension())) {}

  void start(const Situation& situation) {
    // A first descent that has just found a minimum is the first win. An older checkpoint has only the
    // finding.
    share_.count_descent(situation.finding == Finding::minimum && situation.lessons.minimum < infinity,
                         false);
    restart(situation, situation.best());
  }

  void propose(Matrix& points) const {
    with_descent(*this, [&](const auto& descent) { descent.propose(points); });
  }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    with_descent(*this, [&](auto& descent) { descent.take(situation, outcomes); });
    count(std::ssize(outcomes));
    if (method_ == Method::outputs) share_.spend(outputs_->step_time());
    if (!with_descent(*this, [](const auto& descent) { return descent.ended(); }) && !hopeless(situation))
      return;
    const bool won = value() + situation.lessons.margin_at(value()) < to_beat_;
    if (won) ++wins_[kind_];
    share_.count_descent(won,
                         situation.lessons.minimum + situation.lessons.margin_at(to_beat_) < least_minimum_);
    if (method_ == Method::outputs && outputs_->ended())
      share_.count_ending(outputs_->progress().finding == Finding::none);
    lessons_.add(descent_report().lessons);
    restart(situation, end(situation));
  }

  std::optional<Eigen::VectorXd> spare(const Situation& situation) {
    return with_descent(*this, [&](auto& descent) { return descent.spare(situation); });
  }

  bool take_spare(const Situation& situation, const Eigen::VectorXd& proposal, const Outcome& outcome) {
    count(1);
    return with_descent(*this,
                        [&](auto& descent) { return descent.take_spare(situation, proposal, outcome); });
  }

  [[nodiscard]] SearchReport progress() const {
    SearchReport report = share_.claim(method_ == Method::outputs);
    if (confirmation_.under_way()) report.leading_share = report.trailing_share = k.testing_share;
    report.local = true;
    report.holds_run_open = false;
    report.advice = confirmation_.advice();
    report.restarts = restarts_;
    report.awaited = descent_report().awaited;
    report.lessons = lessons_;
    return report;
  }

  [[nodiscard]] Snapshot snapshot() const {
    return with_descent(*this, [](const auto& descent) { return descent.snapshot(); });
  }

  void state(Archive& archive) {
    archive(draws_, confirmation_, method_, to_beat_, least_minimum_, marked_value_, since_mark_, share_,
            lessons_, spent_[0], spent_[1], wins_[0], wins_[1]);
    archive.check(method_ != Method::quadratic || draws_.dimension() <= Conditions::most_model_variables);
    archive.check(method_ != Method::outputs || outputs_.has_value());
    with_descent(*this, [&](auto& descent) { descent.state(archive); });
    archive.within(kind_, 0, 1);
    archive.counters(restarts_);
  }

 private:
  static constexpr LocalRestartsConstants k{};
  static constexpr std::size_t fresh = 0;
  static constexpr std::size_t hop = 1;

  /// The best value of a feasible point.
  static double best_value(const Situation& situation) {
    return situation.record.best().violation > 0 ? infinity : situation.record.best().value;
  }

  [[nodiscard]] double value() const {
    return with_descent(*this, [](const auto& descent) { return descent.value(); });
  }

  [[nodiscard]] Sample end(const Situation& situation) const {
    if (method_ == Method::outputs) return outputs_->best(situation.space());
    return method_ == Method::quadratic ? quadratic_.best() : gradient_.best();
  }

  [[nodiscard]] SearchReport descent_report() const {
    return with_descent(*this, [](const auto& descent) { return descent.progress(); });
  }

  void count(Eigen::Index evaluations) {
    spent_[kind_] += static_cast<double>(evaluations);
    since_mark_ += static_cast<double>(evaluations);
    if (method_ == Method::quadratic && quadratic_.method()) share_.spend(quadratic_.method()->step_time());
  }

  bool hopeless(const Situation& situation) {
    const auto breadth = static_cast<double>(situation.dimension() + situation.batch());
    const double learning =
        method_ == Method::gradient ? k.stretch_per_variable * static_cast<double>(situation.dimension()) : 0;
    if (since_mark_ < std::max(k.stretch, learning) * breadth || confirmation_.under_way()) return false;
    const double last_gain = std::exchange(marked_value_, value()) - value();
    since_mark_ = 0;
    return value() - best_value(situation) >
           k.stretches_left * (method_ == Method::outputs ? std::abs(last_gain) : last_gain);
  }

  [[nodiscard]] Method next_method(const Situation& situation) const {
    const bool has_time = share_.has_time();
    if (situation.conditions.by_outputs() && (has_time || !situation.conditions.by_values()))
      return Method::outputs;
    const bool few = confirmation_.under_way()
                         ? situation.conditions.few_variables
                         : static_cast<double>(situation.dimension()) <= k.most_model_variables;
    return few && has_time ? Method::quadratic : Method::gradient;
  }

  /// Takes where the last descent ended.
  void restart(const Situation& situation, const Sample& last) {
    const std::optional<Origin> test = confirmation_.after(situation, last);
    const auto cost = [&](std::size_t kind) { return (spent_[kind] + 1) / (1 + wins_[kind]); };
    kind_ = k.fresh_preference * cost(hop) < cost(fresh) ? hop : fresh;
    method_ = next_method(situation);
    const Stencil stencil =
        test ? Stencil(situation.space(), test->x, k.hop_radius * test->step, situation.batch())
             : next_stencil(situation);
    with_descent(*this,
                 [&]<std::copyable D>(D& descent) { (descent = D(situation)).open(situation, stencil); });
    to_beat_ = best_value(situation);
    least_minimum_ = std::min(situation.lessons.minimum, lessons_.minimum);
    marked_value_ = infinity;
    since_mark_ = 0;
    ++restarts_;
  }

  Stencil next_stencil(const Situation& situation) {
    const double u = binary_fraction(derive_seed(~std::uint64_t{situation.options.seed}, restarts_));
    Eigen::VectorXd centre(situation.dimension());
    // By turns, since a descent that has thrown one variable far out looks like a step that is too short.
    const double reach = restarts_ % 2 == 0 ? situation.reach(restarts_) : 1;
    if (kind_ == fresh) {
      draws_.uniform(centre);
      return {situation.space(), situation.in_region(centre, reach),
              reach * k.most_radius * std::pow(k.least_radius / k.most_radius, u), situation.batch()};
    }
    draws_.normal(centre);
    const double distance = reach * std::pow(k.least_hop, u);
    return {situation.space(), situation.best().x + distance * centre, k.hop_radius * distance,
            situation.batch()};
  }

  Sobol draws_;
  Descent<TrustRegion> quadratic_;
  Descent<Lbfgs> gradient_;
  std::optional<Sqp> outputs_;  // Only where it may run, since it takes n² memory.
  Confirmation confirmation_;
  RestartShare share_;
  Lessons lessons_;
  Method method_ = Method::gradient;
  double to_beat_ = infinity;
  double least_minimum_ = infinity;  // Of all searches, when the descent began.
  double marked_value_ = infinity;
  double since_mark_ = 0;
  std::int64_t restarts_ = 0;
  std::size_t kind_ = fresh;
  std::array<double, 2> spent_{};
  std::array<double, 2> wins_{};
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
