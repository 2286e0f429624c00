#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <evenstep/optimizers/auto/models/stencil.hpp>
#include <evenstep/optimizers/auto/searches/brent_step/line_profile.hpp>
#include <evenstep/optimizers/auto/searches/descent.hpp>
#include <evenstep/optimizers/auto/situation.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct CoordinateSearchConstants {
  /// It begins if the effects of a stencil add up to this share of their sizes. Above the next share it lets
  /// the descents go first, since it would creep along a coupled valley.
  double nearly_separable = 1e-2;
  double separable = 1e-4;
  /// The gains of a sweep add up if their sum is right to this share of it, or to this many roundings for
  /// each axis.
  double allowed_error = 0.1;
  double allowed_roundings = 100;
  /// The relative error of a value.
  double rounding = 4e-16;
  /// Gains that do not add up are put down to noise or a weak coupling while the error is below this share of
  /// the lines' heights. It then goes on beyond the next number of sweeps only if some line has several dips.
  double weak_coupling = 0.01;
  double inexact_sweeps = 8;
  /// The next descent begins with this many times the spacing of the knots, but at least the next share of
  /// its own radius.
  double spacings = 3;
  double least_radius = 1e-3;
};

/// For a sum of terms in one variable each, or nearly: a global search on every axis, all in step. A sweep
/// tries one place on each axis, and then evaluates all of its gains together, which also checks that they
/// still add up.
class CoordinateSearch {
 public:
  CoordinateSearch(const Space& space, Eigen::Index batch)
      : best_{Eigen::VectorXd::Zero(space.dimension())}, joined_(best_), probes_(space.dimension(), batch) {}

  [[nodiscard]] static bool suits(const Situation& situation) {
    return situation.options.coordinate_search && situation.conditions.by_values() &&
           !situation.descends_by_outputs();
  }

  /// It can still gain after the descents. It lets them go first where the record is enough for a model, or
  /// the stencil shows a weak coupling.
  [[nodiscard]] static Turn turn(const Situation& situation, const Stencil& stencil) {
    if (stencil.done() && !stencil.adds_up(k.nearly_separable)) return Turn::never;
    const bool defers = situation.conditions.informed || (stencil.done() && !stencil.adds_up(k.separable));
    const bool descents_to_come = situation.options.local_search && situation.descent.end == DescentEnd::none;
    return defers && descents_to_come ? Turn::later : Turn::now;
  }

  void begin(const Situation& situation, const Stencil& stencil) {
    const Space& space = situation.space();
    joined_ = best_ = {stencil.centre(), stencil.value()};
    radius_ = stencil.radius();
    for (Eigen::Index i = 0; i < space.dimension(); ++i) {
      LineProfile& line =
          lines_.emplace_back(LineProfile::Interval{space.region_lower[i], space.region_upper[i]},
                              LineProfile::Interval{space.lower[i], space.upper[i]});
      line.add(best_.x[i], 0);
      double gain = 0;
      for (const int upper : {0, 1}) {
        const double height = stencil.side(i, upper).value - stencil.value();
        if (!line.add(stencil.side(i, upper).place, height - gain)) continue;
        gain = height;
        joined_.x[i] = stencil.side(i, upper).place;
      }
      joined_.value += gain;
    }
  }

  void propose(Matrix& points) const {
    if (probes_.done()) {
      points = joined_.x;
    } else {
      probes_.propose(best_.x, points);
    }
  }

  void update(const Situation& situation, const Ranking& ranking) {
    if (probes_.done()) return check_joined(situation, ranking.best());
    probes_.update(ranking);
    if (!probes_.done()) return;
    Eigen::Index gains = 0;
    for (Eigen::Index j = 0; j < probes_.size(); ++j) {
      const AxisProbes::Probe& probe = probes_[j];
      if (!lines_[static_cast<std::size_t>(probe.axis)].add(probe.place, probe.value - best_.value)) continue;
      joined_.x[probe.axis] = probe.place;
      joined_.value = ++gains == 1 ? probe.value : joined_.value + (probe.value - best_.value);
    }
    if (gains <= 1) start_sweep(situation);
  }

  [[nodiscard]] bool done() const { return done_; }
  /// The objective is not separable after all, or not exactly.
  [[nodiscard]] bool gave_up() const { return refuted_; }
  /// Kinks do not hinder it.
  [[nodiscard]] static double slope() { return 0; }
  [[nodiscard]] double radius() const {
    double sum = 0;
    for (const LineProfile& line : lines_) sum += std::pow(line.spacing(), 2);
    return std::clamp(k.spacings * std::sqrt(sum / static_cast<double>(lines_.size())),
                      k.least_radius * radius_, radius_);
  }

  void state(Archive& archive) {
    archive(best_, joined_, probes_, lines_, done_, refuted_, radius_, sweeps_, inexact_);
    archive.check(std::ssize(lines_) == best_.x.size());
  }

 private:
  static constexpr CoordinateSearchConstants k{};

  void check_joined(const Situation& situation, double value) {
    const double error = std::abs(value - joined_.value);
    const bool adds_up = error <= k.allowed_error * (best_.value - joined_.value) +
                                      k.allowed_roundings * static_cast<double>(lines_.size()) * k.rounding *
                                          std::abs(best_.value);
    double heights = 0;
    for (const LineProfile& line : lines_) heights += line.typical_height();
    refuted_ = !adds_up && !(error < k.weak_coupling * heights);
    inexact_ = inexact_ || !adds_up;
    joined_.value = value;
    if (!refuted_) start_sweep(situation);
  }

  void start_sweep(const Situation& situation) {
    best_ = joined_;
    probes_.clear();
    const double noise = situation.diagnosis.noise_at(best_.value);
    const double error = std::max(k.rounding * std::abs(best_.value), noise);
    const bool inexact = inexact_ || noise > 0;
    bool rugged = false;
    for (Eigen::Index i = 0; LineProfile & line : lines_) {
      const std::optional<double> place = line.next(error, !situation.options.stop_at_minimum);
      if (place && std::isfinite(*place)) probes_.add(i, *place);
      rugged = rugged || (inexact && line.rugged(error));
      ++i;
    }
    ++sweeps_;
    refuted_ = inexact && (probes_.done() || (!rugged && sweeps_ > k.inexact_sweeps));
    done_ = probes_.done() && !refuted_;
  }

  Sample best_;
  Sample joined_;  // With all gains of the sweep, and the value that they add up to.
  AxisProbes probes_;
  std::vector<LineProfile> lines_;
  double radius_ = 1;
  double sweeps_ = 0;
  bool inexact_ = false;
  bool done_ = false;
  bool refuted_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
