#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/situation.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// What has come back to a CMA-ES whose points go out one at a time. It waits for none in particular: the
/// first to arrive make the next generation, whichever one they were drawn in. So a slow evaluation holds
/// nothing up, and still counts.
class Arrivals {
 public:
  /// Under noise, the outcomes at the mean.
  std::vector<Outcome> repeats;
  /// The offspring of this generation that have gone out.
  Eigen::Index sent = 0;

  [[nodiscard]] Eigen::Index size() const { return std::ssize(offspring_); }

  /// Beyond `most`, the oldest is dropped.
  void add(const Eigen::VectorXd& x, const Outcome& outcome, Eigen::Index most) {
    if (size() >= most) offspring_.erase(offspring_.begin());
    offspring_.push_back({x, outcome});
  }

  /// Moves the repeats and then the first offspring to the end of `outcomes`, and those offspring's points to
  /// the last columns of `points`.
  void hand_over(Eigen::Index count, Matrix& points, std::vector<Outcome>& outcomes) {
    outcomes = std::exchange(repeats, {});
    for (Eigen::Index j = 0; j < count; ++j) {
      Offspring& each = offspring_[static_cast<std::size_t>(j)];
      points.col(points.cols() - count + j) = each.x;
      outcomes.push_back(std::move(each.outcome));
    }
    offspring_.erase(offspring_.begin(), offspring_.begin() + count);
  }

  [[nodiscard]] double best() const {
    double least = infinity;
    for (const Offspring& each : offspring_) least = std::min(least, comparable(total(each.outcome)));
    return least;
  }

  /// Loaded outcomes must have these sizes.
  void state(Archive& archive, Eigen::Index dimension, const Sizes& sizes) {
    archive(offspring_);
    for (const Offspring& each : offspring_) archive.check(each.x.size() == dimension);
    repeats.resize(static_cast<std::size_t>(archive.count(std::ssize(repeats))));
    for (Outcome& outcome : repeats) outcome_state(archive, outcome);
    archive.within(sent, 0, max_population(1));
    if (!archive.loading()) return;
    Sizes found = sizes;
    for (const Offspring& each : offspring_) found.admit(each.outcome);
    for (const Outcome& outcome : repeats) found.admit(outcome);
    archive.check(found.counts() == sizes.counts());
  }

 private:
  struct Offspring {
    Eigen::VectorXd x;
    Outcome outcome;

    void state(Archive& archive) {
      archive.resizable(x);
      outcome_state(archive, outcome);
    }
  };

  std::vector<Offspring> offspring_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
