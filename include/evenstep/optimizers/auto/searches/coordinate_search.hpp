#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <evenstep/optimizers/auto/models/line_profile.hpp>
#include <evenstep/optimizers/auto/models/stencil.hpp>
#include <evenstep/optimizers/auto/situation.hpp>

namespace evenstep::detail {

struct CoordinateSearchConstants {
  /// The gains of a sweep add up if their sum is right to this share of it, or to this many roundings for
  /// each axis.
  double allowed_error = 0.1;
  double allowed_roundings = 100;
  /// The relative error of a value.
  double rounding = 4e-16;
};

/// For a sum of terms in one variable each: a global search on every axis, all in step. A sweep tries one
/// place on each axis, and then evaluates all of its gains together, which also checks that they still add
/// up.
class CoordinateSearch {
 public:
  static constexpr bool is_global = true;
  /// For each variable, before it shares the budget.
  static constexpr double evaluations_alone = 200;

  CoordinateSearch(Eigen::Index n, Eigen::Index batch)
      : best_{Eigen::VectorXd::Zero(n)}, joined_(best_), probes_(n, batch) {}

  bool begin(const Situation& situation, const Stencil& stencil) {
    if (!stencil.separable()) return false;
    const Space& space = situation.space();
    joined_ = best_ = {stencil.centre(), stencil.value()};
    radius_ = stencil.radius();
    for (Eigen::Index i = 0; i < space.dimension(); ++i) {
      LineProfile& line =
          lines_.emplace_back(space.unfold(i, space.region_lower[i]), space.unfold(i, space.region_upper[i]));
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
    return true;
  }

  void propose(Matrix& points) const {
    if (probes_.done()) {
      points = joined_.x;
    } else {
      probes_.propose(best_.x, points);
    }
  }

  void update(const Ranking& ranking) {
    if (probes_.done()) return check_joined(ranking.best());
    probes_.update(ranking);
    if (!probes_.done()) return;
    Eigen::Index gains = 0;
    for (Eigen::Index j = 0; j < probes_.size(); ++j) {
      const AxisProbes::Probe& probe = probes_[j];
      if (!lines_[static_cast<std::size_t>(probe.axis)].add(probe.place, probe.value - best_.value)) continue;
      joined_.x[probe.axis] = probe.place;
      joined_.value = ++gains == 1 ? probe.value : joined_.value + (probe.value - best_.value);
    }
    if (gains <= 1) start_sweep();
  }

  [[nodiscard]] bool done() const { return done_; }
  /// The objective is not separable after all.
  [[nodiscard]] bool gave_up() const { return refuted_; }
  /// Kinks do not hinder it.
  [[nodiscard]] static double slope() { return 0; }
  [[nodiscard]] double radius() const { return radius_; }

  void state(Archive& archive) {
    archive(best_, joined_, probes_, lines_, done_, refuted_);
    if (archive.version() >= 2) archive(radius_);
    archive.check(std::ssize(lines_) == best_.x.size());
  }

 private:
  static constexpr CoordinateSearchConstants k{};

  [[nodiscard]] double rounding() const { return k.rounding * std::abs(best_.value); }

  void check_joined(double value) {
    const double allowed = k.allowed_error * (best_.value - joined_.value) +
                           k.allowed_roundings * static_cast<double>(lines_.size()) * rounding();
    refuted_ = !(std::abs(value - joined_.value) <= allowed);
    joined_.value = value;
    if (!refuted_) start_sweep();
  }

  void start_sweep() {
    best_ = joined_;
    probes_.clear();
    for (Eigen::Index i = 0; i < best_.x.size(); ++i) {
      const std::optional<double> place = lines_[static_cast<std::size_t>(i)].next(rounding());
      if (place && std::isfinite(*place)) probes_.add(i, *place);
    }
    done_ = probes_.done();
  }

  Sample best_;
  Sample joined_;  // With all gains of the sweep, and the value that they add up to.
  AxisProbes probes_;
  std::vector<LineProfile> lines_;
  double radius_ = 1;
  bool done_ = false;
  bool refuted_ = false;
};

}  // namespace evenstep::detail
