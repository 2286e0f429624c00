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
#include <evenstep/optimizers/auto/searches/descent.hpp>
#include <evenstep/optimizers/auto/searches/lbfgs.hpp>
#include <evenstep/optimizers/auto/searches/sqp.hpp>
#include <evenstep/optimizers/auto/searches/trust_region.hpp>
#include <evenstep/samplers/sobol.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct LocalRestartsConstants {
  /// Its claims.
  double leading_share = 0.7;
  double trailing_share = 0.25;
  /// Its claim while it tests a minimum.
  double testing_share = 10;
  /// Descents on a model of each output claim this many times as much, and have the next multiple of the
  /// time. As that runs out their claim fades, by this power of the share that is used.
  double outputs_factor = 6;
  double outputs_time = 2;
  double fading_power = 4;
  /// The factor where there are integers, which a descent does not move.
  double mixed_factor = 3;
  /// Stalls are the mark of kinks and jumps, which CMA-ES does better on. Each in a row cuts the factor by
  /// this, down to the next.
  double stall_factor = 0.5;
  double least_outputs_factor = 0.5;
  /// The radius of a descent from a new point is log-uniform between these.
  double least_radius = 0.1;
  double most_radius = 0.5;
  /// So is the distance of a hop, between this and 1. Its radius is the next share of
  /// that.
  double least_hop = 0.1;
  double hop_radius = 0.3;
  /// An integer hops with this standard deviation, in its own units.
  double integer_hop = 1;
  /// New points get this many times the evaluations of hops that have won as often. With integers the next,
  /// as only hops tune those.
  double fresh_preference = 2;
  double mixed_fresh_preference = 0.25;
  /// A descent is judged after stretches of this many evaluations for each variable and worker. It is given
  /// up when the next number of stretches like its last would not reach the best value.
  double stretch = 4;
  double stretches_left = 4;
  /// A relative gain below this is no win.
  double least_win = 1e-9;
  /// Up to here, quadratic models are worth their time.
  double most_model_variables = 5;
};

/// One descent after another. Each is from a new point of the start region (multistart), or from near the
/// best point (basin hopping); the kind that has found more improvements gets more of the evaluations.
template <Deferred = void>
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
        outputs_(situation.conditions.by_outputs() ? std::optional(Sqp<>(situation)) : std::nullopt),
        confirmation_(situation, derive_seed(situation.options.seed, 4)),
        first_factor_(situation.conditions.smooth ? k.outputs_factor : k.mixed_factor) {}

  void start(const Situation& situation) { restart(situation, situation.best()); }

  void propose(Matrix& points) const {
    with_descent(*this, [&](const auto& descent) { descent.propose(points); });
  }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    with_descent(*this, [&](auto& descent) { descent.take(situation, outcomes); });
    if (method_ == Method::quadratic && quadratic_.method()) model_time_ += quadratic_.method()->step_time();
    if (method_ == Method::outputs) model_time_ += outputs_->step_time();
    spent_[kind_] += static_cast<double>(outcomes.size());
    since_mark_ += static_cast<double>(outcomes.size());
    if (!with_descent(*this, [](const auto& descent) { return descent.ended(); }) && !hopeless(situation))
      return;
    if (value() < to_beat_ - k.least_win * std::abs(to_beat_)) ++wins_[kind_];
    if (method_ == Method::outputs && outputs_->ended() &&
        (situation.conditions.smooth || value() < infinity))
      stalls_ = outputs_->progress().finding == Finding::none ? stalls_ + 1 : 0;
    restart(situation, end(situation));
  }

  std::optional<Eigen::VectorXd> spare(const Situation& situation) {
    return with_descent(*this, [&](auto& descent) { return descent.spare(situation); });
  }

  bool take_spare(const Situation& situation, const Eigen::VectorXd& proposal, const Outcome& outcome) {
    ++spent_[kind_];
    ++since_mark_;
    if (method_ == Method::quadratic && quadratic_.method()) model_time_ += quadratic_.method()->step_time();
    return with_descent(*this,
                        [&](auto& descent) { return descent.take_spare(situation, proposal, outcome); });
  }

  [[nodiscard]] SearchReport progress() const {
    const double factor = method_ == Method::outputs ? outputs_factor() : 1;
    return {.leading_share = confirmation_.under_way() ? k.testing_share : factor * k.leading_share,
            .trailing_share = confirmation_.under_way() ? k.testing_share : factor * k.trailing_share,
            .local = true,
            .holds_run_open = false,
            .advice = confirmation_.advice(),
            .restarts = restarts_,
            .awaited = with_descent(*this, [](const auto& descent) { return descent.progress().awaited; })};
  }

  [[nodiscard]] Snapshot snapshot() const {
    return with_descent(*this, [](const auto& descent) { return descent.snapshot(); });
  }

  void state(Archive& archive) {
    archive(draws_, confirmation_, method_, to_beat_, marked_value_, since_mark_, model_time_, stalls_,
            spent_[0], spent_[1], wins_[0], wins_[1]);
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

  [[nodiscard]] double outputs_factor() const {
    const double earned = std::max(first_factor_ * std::pow(k.stall_factor, stalls_), k.least_outputs_factor);
    return earned / (1 + std::pow(used_time(), k.fading_power));
  }

  /// The models' time so far, over what they may take.
  [[nodiscard]] double used_time() const {
    return model_time_ / TrustRegion<>::allowance(draws_.dimension()) /
           (method_ == Method::outputs ? k.outputs_time : 1);
  }

  bool hopeless(const Situation& situation) {
    const auto breadth = static_cast<double>(situation.dimension() + situation.batch());
    if (since_mark_ < k.stretch * breadth || confirmation_.under_way()) return false;
    const double last_gain = std::exchange(marked_value_, value()) - value();
    since_mark_ = 0;
    return value() - best_value(situation) >
           k.stretches_left * (method_ == Method::outputs ? std::abs(last_gain) : last_gain);
  }

  [[nodiscard]] Method next_method(const Situation& situation) const {
    const bool has_time = used_time() < 1;
    if (situation.conditions.by_outputs() && (has_time || !situation.conditions.by_values()))
      return Method::outputs;
    const bool few = confirmation_.under_way()
                         ? situation.conditions.few_variables
                         : static_cast<double>(situation.dimension()) <= k.most_model_variables;
    return few && has_time ? Method::quadratic : Method::gradient;
  }

  /// Takes where the last descent ended.
  void restart(const Situation& situation, const Sample& last) {
    const std::optional<Origin> test =
        situation.conditions.smooth ? confirmation_.after(situation, last) : std::nullopt;
    const auto cost = [&](std::size_t kind) { return (spent_[kind] + 1) / (1 + wins_[kind]); };
    const double preference = situation.conditions.smooth ? k.fresh_preference : k.mixed_fresh_preference;
    kind_ = preference * cost(hop) < cost(fresh) ? hop : fresh;
    method_ = next_method(situation);
    const Stencil stencil =
        test ? Stencil(situation.space(), test->x, k.hop_radius * test->step, situation.batch())
             : next_stencil(situation);
    with_descent(*this,
                 [&]<std::copyable D>(D& descent) { (descent = D(situation)).open(situation, stencil); });
    to_beat_ = best_value(situation);
    marked_value_ = infinity;
    since_mark_ = 0;
    ++restarts_;
  }

  Stencil next_stencil(const Situation& situation) {
    const double u = binary_fraction(derive_seed(~std::uint64_t{situation.options.seed}, restarts_));
    Eigen::VectorXd centre(situation.dimension());
    if (kind_ == fresh) {
      draws_.uniform(centre);
      situation.space().spread_over_region(centre);
      return {situation.space(), centre, k.most_radius * std::pow(k.least_radius / k.most_radius, u),
              situation.batch()};
    }
    draws_.normal(centre);
    const double distance = std::pow(k.least_hop, u);
    const Eigen::VectorXd best = situation.best().x;
    for (Eigen::Index i = 0; i < centre.size(); ++i) {
      const double gap = situation.space().gap(i, best[i]);
      centre[i] *= gap > 0 ? gap * k.integer_hop : distance;
    }
    return {situation.space(), best + centre, k.hop_radius * distance, situation.batch()};
  }

  Sobol draws_;
  Descent<TrustRegion<>> quadratic_;
  Descent<Lbfgs<>> gradient_;
  std::optional<Sqp<>> outputs_;  // Only where it may run, since it takes n² memory.
  Confirmation confirmation_;
  Method method_ = Method::gradient;
  double to_beat_ = infinity;
  double marked_value_ = infinity;
  double since_mark_ = 0;
  double first_factor_;
  double model_time_ = 0;
  double stalls_ = 0;  // In a row, of descents on the outputs.
  std::int64_t restarts_ = 0;
  std::size_t kind_ = fresh;
  std::array<double, 2> spent_{};
  std::array<double, 2> wins_{};
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
