#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include <evenstep/optimizers/auto/confirmation.hpp>
#include <evenstep/optimizers/auto/models/restart_region.hpp>
#include <evenstep/optimizers/auto/searches/descent.hpp>
#include <evenstep/optimizers/auto/searches/lbfgs/lbfgs.hpp>
#include <evenstep/optimizers/auto/searches/multistart/restart_share.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/trust_region_descent.hpp>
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
class LocalRestarts final : public Search {
 public:
  explicit LocalRestarts(const Situation& situation)
      : draws_(situation.dimension(), situation.seed("restart points")),
        start_(situation.descent),
        confirmation_(situation, situation.seed("test by a descent")),
        share_(situation.conditions, TrustRegion::allowance(situation.dimension())) {}

  [[nodiscard]] static bool suits(const Situation& situation) {
    return situation.descends_by_values() || situation.descends_by_outputs();
  }

  [[nodiscard]] std::unique_ptr<Search> clone() const override {
    return std::make_unique<LocalRestarts>(*this);
  }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (!descent_) {
      // A first descent that has just found a minimum is the first win.
      share_.count_descent(
          situation.descent.end == DescentEnd::minimum && situation.diagnosis.minimum < infinity, false);
      restart(situation, situation.best());
    }
    return goes_on(situation) ? (*descent_)->propose(inside(situation)) : std::nullopt;
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    if (!descent_) return;
    const double minimum_of_others = situation.diagnosis.minimum;
    Search& descent = **descent_;
    descent.take(inside(situation), answers);
    const Position now = descent.position();
    share_.spend(now.nanoseconds - std::exchange(nanoseconds_, now.nanoseconds));
    spent_[kind_] += static_cast<double>(answers.size());
    since_mark_ += static_cast<double>(answers.size());
    const bool ended = !descent.report(inside(situation)).active;
    if (!ended && !hopeless(situation, now.value) &&
        !confirmation_.is_back(situation, {now.snapshot.mean, now.value}))
      return;
    const bool won = situation.diagnosis.improves(now.value, to_beat_);
    if (won) ++wins_[kind_];
    share_.count_descent(won, situation.diagnosis.improves(minimum_of_others, least_minimum_));
    if (on_outputs(situation) && ended) share_.count_ending(start_.end != DescentEnd::minimum);
    restart(situation, {now.snapshot.mean, now.value});
  }

  [[nodiscard]] Report report(const Situation& situation) const override {
    Report report = share_.claim(on_outputs(situation));
    if (confirmation_.under_way()) report.leading_share = report.trailing_share = k.testing_share;
    report.active = goes_on(situation) || (!descent_ && confirmation_.wanted());
    report.local = true;
    report.holds_run_open = false;
    report.restarts = restarts_;
    return report;
  }

  [[nodiscard]] Position position() const override { return descent_ ? (*descent_)->position() : Position{}; }

  void state(Archive& archive, const Situation& situation) override {
    archive(draws_, start_, confirmation_, modelled_, to_beat_, least_minimum_, marked_value_, since_mark_,
            nanoseconds_, share_, spent_[0], spent_[1], wins_[0], wins_[1]);
    archive.check(!modelled_ || TrustRegionDescent::suits(situation));
    archive.within(kind_, 0, 1);
    archive.counters(restarts_);
    if (archive.loading() && restarts_ > 0) make_descent(situation);
    if (descent_) (*descent_)->state(archive, inside(situation));
  }

 private:
  static constexpr LocalRestartsConstants k{};
  static constexpr std::size_t fresh = 0;
  static constexpr std::size_t hop = 1;

  /// The best value of a feasible point.
  static double best_value(const Situation& situation) {
    return situation.record.best().violation > 0 ? infinity : situation.record.best().value;
  }

  /// Without the option it only tests the first minimum.
  [[nodiscard]] bool goes_on(const Situation& situation) const {
    return situation.options.local_restarts || confirmation_.under_way();
  }

  Situation inside(const Situation& situation) { return situation.with({.descent = &start_}); }

  void make_descent(const Situation& situation) {
    descent_ = (modelled_ ? make_search<TrustRegionDescent> : make_search<Descent<Lbfgs>>)(inside(situation));
  }

  bool hopeless(const Situation& situation, double value) {
    const double learning =
        !modelled_ ? k.stretch_per_variable * static_cast<double>(situation.dimension()) : 0;
    if (since_mark_ < std::max(k.stretch, learning) * situation.breadth() || confirmation_.under_way())
      return false;
    const double last_gain = std::exchange(marked_value_, value) - value;
    since_mark_ = 0;
    return value - best_value(situation) > k.stretches_left * std::abs(last_gain);
  }

  [[nodiscard]] bool on_outputs(const Situation& situation) const {
    return modelled_ && situation.conditions.by_outputs();
  }

  [[nodiscard]] bool wants_model(const Situation& situation) const {
    if (!Lbfgs::suits(situation)) return true;
    const bool worth_time = situation.conditions.by_outputs() || confirmation_.under_way() ||
                            static_cast<double>(situation.dimension()) <= k.most_model_variables;
    return TrustRegionDescent::suits(situation) && worth_time && share_.has_time();
  }

  /// Takes where the last descent ended.
  void restart(const Situation& situation, const Sample& last) {
    const std::optional<Hop> test =
        confirmation_.after(situation, last, (descent_ ? start_ : situation.descent).metric);
    const auto cost = [&](std::size_t kind) { return (spent_[kind] + 1) / (1 + wins_[kind]); };
    kind_ = k.fresh_preference * cost(hop) < cost(fresh) ? hop : fresh;
    modelled_ = wants_model(situation);
    start_ = {
        .stencil = test ? Stencil(situation.space(), test->origin.x,
                                  (test->metric ? 1 : k.hop_radius) * test->origin.step, situation.batch())
                        : next_stencil(situation),
        .from_record = false,
        .metric = test ? test->metric : std::nullopt};
    make_descent(situation);
    nanoseconds_ = 0;
    to_beat_ = best_value(situation);
    least_minimum_ = situation.diagnosis.minimum;
    marked_value_ = infinity;
    since_mark_ = 0;
    ++restarts_;
  }

  Stencil next_stencil(const Situation& situation) {
    const double u = binary_fraction(derive_seed(situation.seed("restart radii"), restarts_));
    Eigen::VectorXd centre(situation.dimension());
    // By turns, since a descent that has thrown one variable far out looks like a step that is too short.
    const double reach = restarts_ % 2 == 0 ? restart_reach(situation, restarts_) : 1;
    if (kind_ == fresh) {
      draws_.uniform(centre);
      return {situation.space(), in_region(situation.space(), centre, reach),
              reach * k.most_radius * std::pow(k.least_radius / k.most_radius, u), situation.batch()};
    }
    draws_.normal(centre);
    const double distance = reach * std::pow(k.least_hop, u);
    return {situation.space(), situation.best().x + distance * centre, k.hop_radius * distance,
            situation.batch()};
  }

  Sobol draws_;
  DescentStart start_;
  std::optional<Cloned<Search>> descent_;
  Confirmation confirmation_;
  RestartShare share_;
  bool modelled_ = false;  // The descent is by the trust region.
  double to_beat_ = infinity;
  double least_minimum_ = infinity;  // Of all searches, when the descent began.
  double marked_value_ = infinity;
  double since_mark_ = 0;
  double nanoseconds_ = 0;  // Of this descent.
  std::int64_t restarts_ = 0;
  std::size_t kind_ = fresh;
  std::array<double, 2> spent_{};
  std::array<double, 2> wins_{};
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
