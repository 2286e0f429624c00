#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/auto/line_profile.hpp>
#include <evenstep/optimizers/auto/stencil.hpp>

namespace evenstep::detail {

/// For a sum of terms in one variable each: a global search on every axis, all in step. A sweep tries one
/// place on each axis, and then evaluates all of its gains together, which also checks that they still add
/// up.
class CoordinateSearch {
 public:
  CoordinateSearch(const Space& space, const Stencil& stencil, Eigen::Index batch)
      : best_{stencil.centre(), stencil.value()}, joined_(best_), probes_(space.dimension(), batch) {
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
    if (joined_.x == stencil.corner().x) joined_.value = stencil.corner().value;
    if (joined_.x == stencil.corner().x || joined_.x == best_.x) start_sweep();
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
    for (Eigen::Index k = 0; k < probes_.size(); ++k) {
      const AxisProbes::Probe& probe = probes_[k];
      if (!lines_[static_cast<std::size_t>(probe.axis)].add(probe.place, probe.value - best_.value)) continue;
      joined_.x[probe.axis] = probe.place;
      joined_.value = ++gains == 1 ? probe.value : joined_.value + (probe.value - best_.value);
    }
    if (gains <= 1) start_sweep();
  }

  [[nodiscard]] bool done() const { return done_; }
  /// Whether it ended because the objective is not separable after all.
  [[nodiscard]] bool refuted() const { return refuted_; }
  /// Kinks do not hinder it.
  [[nodiscard]] double slope() const { return refuted_ ? 1 : 0; }

  void state(Archive& archive) {
    archive(best_, joined_, probes_, lines_, done_, refuted_);
    archive.check(std::ssize(lines_) == best_.x.size());
  }

 private:
  [[nodiscard]] double rounding() const { return 4e-16 * std::abs(best_.value); }

  void check_joined(double value) {
    const double allowed =
        0.1 * (best_.value - joined_.value) + 100 * static_cast<double>(lines_.size()) * rounding();
    refuted_ = done_ = !(std::abs(value - joined_.value) <= allowed);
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
  bool done_ = false;
  bool refuted_ = false;
};

}  // namespace evenstep::detail
