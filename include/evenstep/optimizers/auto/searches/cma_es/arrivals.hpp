#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/shell/outcomes.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// What has come back to a run of CMA-ES. It waits for no offspring in particular: the first to arrive make
/// the next generation, whichever one they were drawn in. So a slow evaluation holds nothing up, and still
/// counts.
class Arrivals {
 public:
  /// Under noise, the outcomes at the mean.
  std::vector<Outcome> repeats;

  [[nodiscard]] Eigen::Index size() const { return std::ssize(offspring_); }

  /// Beyond `most`, the oldest is dropped.
  void add(const Eigen::VectorXd& x, const Outcome& outcome, Eigen::Index most) {
    if (size() >= most) offspring_.erase(offspring_.begin());
    offspring_.push_back({x, outcome});
  }

  /// Takes out the first offspring, up to `most`, and gives their outcomes.
  std::vector<Outcome> take(Eigen::Index most) {
    const auto end = offspring_.begin() + std::min(most, size());
    std::vector<Outcome> outcomes;
    for (auto each = offspring_.begin(); each != end; ++each) outcomes.push_back(std::move(each->outcome));
    offspring_.erase(offspring_.begin(), end);
    return outcomes;
  }

  /// Takes out an outcome for each column of a generation, which begins with the repeats. An offspring that
  /// is among the columns keeps its place. Any other gets a free one, and is given to `replace` with that.
  template <std::invocable<Eigen::Index, const Eigen::VectorXd&> Replace>
  std::vector<Outcome> take_generation(const Matrix& generation, const Replace& replace) {
    const Eigen::Index first = std::ssize(repeats);
    const Eigen::Index count = generation.cols() - first;
    eigen_assert(count <= size());
    Eigen::VectorX<bool> taken = Eigen::VectorX<bool>::Constant(count, false);
    std::vector<Outcome> outcomes = std::exchange(repeats, {});
    outcomes.resize(static_cast<std::size_t>(generation.cols()));
    const auto put = [&](Offspring& offspring, Eigen::Index j) {
      taken[j] = true;
      outcomes[static_cast<std::size_t>(first + j)] = std::move(offspring.outcome);
    };
    std::vector<Offspring*> others;
    for (Eigen::Index arrival = 0; arrival < count; ++arrival) {
      Offspring& offspring = offspring_[static_cast<std::size_t>(arrival)];
      // Most arrive in their order, so the search begins there.
      Eigen::Index j = arrival;
      while (j < arrival + count && (taken[j % count] || generation.col(first + j % count) != offspring.x))
        ++j;
      j < arrival + count ? put(offspring, j % count) : others.push_back(&offspring);
    }
    for (Eigen::Index j = 0; Offspring* const offspring : others) {
      while (taken[j]) ++j;
      replace(j, offspring->x);
      put(*offspring, j);
    }
    offspring_.erase(offspring_.begin(), offspring_.begin() + count);
    return outcomes;
  }

  [[nodiscard]] double best() const {
    double least = infinity;
    for (const Offspring& each : offspring_) least = std::min(least, comparable(total(each.outcome)));
    return least;
  }

  /// Loaded outcomes must have these sizes.
  void state(Archive& archive, Eigen::Index dimension, const Sizes& sizes) {
    offspring_.resize(static_cast<std::size_t>(archive.count(size())));
    for (Offspring& each : offspring_) {
      each.x.resize(dimension);
      archive(each.x);
      outcome_state(archive, each.outcome, sizes);
    }
    repeats.resize(static_cast<std::size_t>(archive.count(std::ssize(repeats))));
    for (Outcome& outcome : repeats) outcome_state(archive, outcome, sizes);
  }

 private:
  struct Offspring {
    Eigen::VectorXd x;
    Outcome outcome;
  };

  std::vector<Offspring> offspring_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
