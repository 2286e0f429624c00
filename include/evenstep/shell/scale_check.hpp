#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/domain_access.hpp>
#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/outcomes.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Checks a domain's guess that a box means "no limit", before the search begins. It moves each such variable
/// to either side of the start, on a ladder of distances:
///
///     the value at a rung       at the first rung        at a later one
///     is level with the start   climb on                 climb on
///     is the best so far        the guess stands         take this distance as the step, and climb on
///     is anything else          the guess stands         take this distance, unless one was taken
///
/// A variable that is level to the top says nothing, and takes the longest step of the others.
class ScaleCheck {
 public:
  ScaleCheck(const Domain& domain, bool noisy) : starts_(noisy ? noisy_starts : 1) {
    for (Eigen::Index i = 0; i < domain.dimension() && domain.dimension() <= most_variables; ++i) {
      if (!DomainAccess::scale(domain, i).logarithmic &&
          domain.step()[i] != DomainAccess::written(domain).step[i])
        ladders_.push_back({.variable = i, .distance = rung_ratio * domain.step()[i]});
    }
  }

  [[nodiscard]] bool done() const {
    return std::none_of(ladders_.begin(), ladders_.end(),
                        [](const Ladder& ladder) { return ladder.climbing; });
  }
  void cancel() { ladders_.clear(); }

  /// Its next batch: the rungs that the bounds allow, and at first the start before them. A rung that breaks
  /// a linear row moves to the nearest point that does not.
  [[nodiscard]] Matrix points(const Domain& domain, const Eigen::VectorXd& start) const {
    Matrix points(start.size(), proposed(domain));
    for (Eigen::Index j = 0; j < points.cols(); ++j) std::copy_n(start.data(), start.size(), &points(0, j));
    Eigen::Index j = starts_;
    for (const Ladder& ladder : ladders_) {
      for (const double place : rungs(domain, ladder)) points(ladder.variable, j++) = place;
    }
    for (j = 0; j < points.cols() && !DomainAccess::rows(domain).empty(); ++j)
      points.col(j) = DomainAccess::polyhedron(domain).nearest(points.col(j), domain.step()).value_or(start);
    return points;
  }

  [[nodiscard]] Eigen::Index proposed(const Domain& domain) const {
    Eigen::Index count = starts_;
    for (const Ladder& ladder : ladders_) count += static_cast<Eigen::Index>(rungs(domain, ladder).size());
    return count;
  }

  /// Takes the outcomes of its batch.
  void take(const Domain& domain, std::span<const Outcome> outcomes, double equality_tolerance) {
    const bool first = starts_ > 0;
    if (first) at_start_ = Fitness::of(outcomes.front(), equality_tolerance);
    for (; starts_ > 0; --starts_, outcomes = outcomes.subspan(1)) {
      const double range = std::abs(total(outcomes.front()) - at_start_.value);
      if (range < infinity) noise_ = std::max(noise_, noise_ranges * range);
    }
    for (Ladder& ladder : ladders_) {
      if (!ladder.climbing) continue;
      bool level = true;
      Fitness best;
      for (std::size_t sides = rungs(domain, ladder).size(); sides > 0;
           --sides, outcomes = outcomes.subspan(1)) {
        const Fitness here = Fitness::of(outcomes.front(), equality_tolerance);
        level = level && is_level(here);
        best = std::min(best, here);
      }
      const bool gains = !level && !first && best < at_start_ && best < ladder.best;
      if (gains) ladder.best = best;
      if (!level && (gains || ladder.step == 0))
        ladder.step = first ? domain.step()[ladder.variable] : ladder.distance;
      const double top = DomainAccess::written(domain).step[ladder.variable];
      const bool had_top = ladder.distance >= top;
      ladder.distance = ladder.distance < highest_rung ? std::min(rung_ratio * ladder.distance, top) : top;
      ladder.climbing = (level || gains) && !had_top && !rungs(domain, ladder).empty();
    }
  }

  /// The frame to search in, once it is done. A variable whose step is the written one is all as it was
  /// written.
  [[nodiscard]] Frame frame(const Domain& domain) const {
    Frame frame = DomainAccess::frame(domain);
    const Frame& written = DomainAccess::written(domain);
    double longest = 0;
    for (const Ladder& ladder : ladders_) longest = std::max(longest, ladder.step);
    if (longest == 0 && !at_start_.failed()) longest = highest_rung;
    for (const Ladder& ladder : ladders_) {
      const Eigen::Index i = ladder.variable;
      frame.step[i] = std::max(frame.step[i], ladder.step > 0 ? ladder.step : longest);
      if (frame.step[i] < written.step[i]) continue;
      frame.centre[i] = written.centre[i];
      frame.start[i] = std::clamp(written.start[i], domain.lower()[i], domain.upper()[i]);
      frame.step[i] = written.step[i];
    }
    return frame;
  }

  void state(Archive& archive, Eigen::Index dimension) {
    archive(ladders_, at_start_, noise_);
    archive.within(starts_, 0, noisy_starts);
    archive.check(std::ssize(ladders_) <= std::min(dimension, most_variables));
    for (const Ladder& ladder : ladders_) {
      archive.check(ladder.variable >= 0 && ladder.variable < dimension && ladder.distance > 0 &&
                    ladder.step < infinity);
    }
  }

 private:
  /// Each rung is this many times as far as the last. A search grows or shrinks its step that much at little
  /// cost.
  static constexpr double rung_ratio = 1e3;
  /// After this distance comes the top of the ladder, which is the written step.
  static constexpr double highest_rung = 1e30;
  /// A relative change of the value below this is as good as none.
  static constexpr double least_change = 1e-3;
  /// Under noise, so is one within this many times the largest difference from the first of so many draws at
  /// the start.
  static constexpr double noise_ranges = 4;
  static constexpr Eigen::Index noisy_starts = 6;
  /// With more, the guess is not checked: the rungs would cost more than they could save.
  static constexpr Eigen::Index most_variables = 1000;

  struct Ladder {
    Eigen::Index variable = 0;
    double distance = 0;
    bool climbing = true;
    double step = 0;  // Until one is taken.
    Fitness best{};

    void state(Archive& archive) { archive(variable, distance, climbing, step, best); }
  };

  /// The places to try: at the ladder's distance, on each side that has room.
  static std::vector<double> rungs(const Domain& domain, const Ladder& ladder) {
    const Eigen::Index i = ladder.variable;
    std::vector<double> places;
    for (const double offset : {-ladder.distance, ladder.distance}) {
      const double place = std::round(domain.start()[i] + offset);
      if (ladder.climbing && place >= domain.lower()[i] && place <= domain.upper()[i] && std::isfinite(place))
        places.push_back(place);
    }
    return places;
  }

  [[nodiscard]] bool is_level(const Fitness& here) const {
    if (here.failed() || at_start_.failed()) return here.failed() == at_start_.failed();
    return std::abs(here.value - at_start_.value) <= least_change * std::abs(at_start_.value) + noise_ &&
           (here.violation == at_start_.violation ||
            std::abs(here.violation - at_start_.violation) <= least_change * at_start_.violation);
  }

  std::vector<Ladder> ladders_;
  Eigen::Index starts_;  // The draws at the start that are still to come.
  Fitness at_start_;
  double noise_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
