#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/domain.hpp>
#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/outcomes.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Checks a domain's guess that a box means "no limit", before the search begins. It moves each such variable
/// outward from the start, on a ladder of distances. Usually the first rung changes the value a lot, and the
/// guess stands. If only a much higher one does, and for the better, the variable truly is that large.
class Scout {
 public:
  explicit Scout(const Domain& domain) {
    const Frame& written = DomainAccess::written(domain);
    for (Eigen::Index i = 0; i < domain.dimension() && domain.dimension() <= most_variables; ++i) {
      if (domain.step()[i] == written.step[i]) continue;
      for (const double sign : {-1.0, 1.0}) {
        const Ladder ladder{i, sign * rung_ratio * domain.step()[i]};
        if (std::abs(ladder.offset) < top(domain, ladder)) ladders_.push_back(ladder);
      }
    }
  }

  [[nodiscard]] bool done() const { return ladders_.empty(); }
  void cancel() { ladders_.clear(); }

  /// The size of its next batch: a rung of each ladder, and at first the start before them.
  [[nodiscard]] Eigen::Index proposed() const {
    return static_cast<Eigen::Index>(ladders_.size()) + (first_ ? 1 : 0);
  }

  void hand_over(const Domain& domain, const Eigen::VectorXd& start, Batch& batch) const {
    double* x = batch.open(proposed());
    if (first_) x = std::copy_n(start.data(), start.size(), x);
    for (const Ladder& ladder : ladders_) {
      const Eigen::Index i = ladder.variable;
      std::copy_n(start.data(), start.size(), x);
      x[i] = std::clamp(std::round(start[i] + ladder.offset), domain.lower()[i], domain.upper()[i]);
      x += start.size();
    }
  }

  /// Takes the outcomes of its batch. Once it is done, `frame` gives what it found.
  void take(const Domain& domain, std::span<const Outcome> outcomes, double equality_tolerance) {
    if (first_) at_start_ = Standing::of(outcomes.front(), equality_tolerance);
    outcomes = outcomes.last(ladders_.size());
    std::vector<Ladder> climbing;
    for (std::size_t k = 0; k < ladders_.size(); ++k) {
      Ladder ladder = ladders_[k];
      const Standing here = Standing::of(outcomes[k], equality_tolerance);
      const bool level = close(here.value, at_start_.value) && close(here.violation, at_start_.violation);
      const bool gains = !level && !first_ && here < at_start_ && here < ladder.best;
      const double distance = std::abs(ladder.offset);
      const bool at_top = distance >= top(domain, ladder);
      if (gains) ladder.best = here;
      if (gains || (level && at_top && distance < highest_rung)) found_.push_back(ladder);
      if (at_top || !(level || gains)) continue;
      const double next = distance < highest_rung ? rung_ratio * distance : infinity;
      ladder.offset = std::copysign(std::min(next, top(domain, ladder)), ladder.offset);
      climbing.push_back(ladder);
    }
    ladders_ = climbing;
    first_ = false;
  }

  /// The frame to search in. A variable whose ladder was climbed to the top is as the user wrote it.
  [[nodiscard]] Frame frame(const Domain& domain) const {
    Frame frame = DomainAccess::frame(domain);
    const Frame& written = DomainAccess::written(domain);
    for (const Ladder& ladder : found_) {
      const Eigen::Index i = ladder.variable;
      frame.step[i] = std::max(frame.step[i], std::abs(ladder.offset));
      if (std::abs(ladder.offset) < top(domain, ladder)) continue;
      frame.centre[i] = written.centre[i];
      frame.start[i] = std::clamp(written.start[i], domain.lower()[i], domain.upper()[i]);
      frame.step[i] = written.step[i];
    }
    return frame;
  }

  void state(Archive& archive, Eigen::Index dimension) {
    archive(ladders_, found_, at_start_, first_);
    archive.check(ladders_.size() <= 2 * static_cast<std::size_t>(std::min(dimension, most_variables)));
    for (const std::vector<Ladder>* list : {&ladders_, &found_}) {
      for (const Ladder& ladder : *list) {
        archive.check(ladder.variable >= 0 && ladder.variable < dimension && std::isfinite(ladder.offset));
      }
    }
  }

 private:
  /// Each rung is this many times as far as the last. A search grows its step that much at little cost.
  static constexpr double rung_ratio = 1e3;
  /// After this distance comes the top of the ladder.
  static constexpr double highest_rung = 1e30;
  /// A relative change of the value below this is as good as none.
  static constexpr double least_change = 1e-3;
  /// With more, the guess is not checked: the rungs would cost more than they could save.
  static constexpr Eigen::Index most_variables = 1000;

  struct Ladder {
    Eigen::Index variable = 0;
    double offset = 0;
    Standing best{};

    void state(Archive& archive) { archive(variable, offset, best); }
  };

  static bool close(double a, double b) {
    return std::abs(a - b) <= least_change * std::abs(b) && b < infinity;
  }

  /// Half of the way to the bound.
  static double top(const Domain& domain, const Ladder& ladder) {
    const Eigen::Index i = ladder.variable;
    const double bound = ladder.offset < 0 ? domain.lower()[i] : domain.upper()[i];
    return std::min(std::abs(bound / 2 - domain.start()[i] / 2), 2 * DomainAccess::written(domain).step[i]);
  }

  std::vector<Ladder> ladders_;
  std::vector<Ladder> found_;
  Standing at_start_;
  bool first_ = true;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
