#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/search.hpp>

namespace evenstep::detail {

/// Points of which a search needs all the outcomes before it can go on, such as those of a stencil.
class Round {
 public:
  Round() = default;
  explicit Round(Matrix points)
      : points_(std::move(points)),
        outcomes_(static_cast<std::size_t>(points_.cols())),
        answered_(outcomes_.size()) {}

  [[nodiscard]] bool empty() const { return outcomes_.empty(); }
  [[nodiscard]] bool complete() const { return !empty() && first_open_ == outcomes_.size(); }
  /// Once it is complete, in the order of the points.
  [[nodiscard]] std::span<const Outcome> outcomes() const { return outcomes_; }

  /// The next point that has not been proposed.
  std::optional<Eigen::VectorXd> next() {
    if (proposed_ == outcomes_.size()) return std::nullopt;
    return points_.col(static_cast<Eigen::Index>(proposed_++));
  }

  /// Says whether the answer is to one of its points.
  bool take(const Answer& answer) {
    std::size_t k = first_open_;
    while (k < proposed_ && (answered_[k] != 0 || !is_point(k, answer.proposal))) ++k;
    if (k >= proposed_) return false;
    outcomes_[k] = answer.outcome;
    answered_[k] = 1;
    skip_answered();
    return true;
  }

  /// Its points are not stored: the search makes the round again before it loads it. The outcomes must have
  /// these sizes.
  void state(Archive& archive, const Sizes& sizes) {
    archive.within(proposed_, 0, outcomes_.size());
    Sizes found = sizes;
    for (std::size_t k = 0; k < proposed_; ++k) {
      archive(answered_[k]);
      if (answered_[k] == 0) continue;
      outcome_state(archive, outcomes_[k]);
      found.admit(outcomes_[k]);
    }
    skip_answered();
    archive.check(found.counts() == sizes.counts() && !complete());
  }

 private:
  /// By its bits, so that NaN is no exception.
  [[nodiscard]] bool is_point(std::size_t k, const Eigen::VectorXd& x) const {
    const auto same = [](double a, double b) {
      return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b);
    };
    return std::equal(x.begin(), x.end(), points_.col(static_cast<Eigen::Index>(k)).data(), same);
  }

  void skip_answered() {
    while (first_open_ < answered_.size() && answered_[first_open_] != 0) ++first_open_;
  }

  Matrix points_;
  std::vector<Outcome> outcomes_;
  std::vector<std::uint8_t> answered_;
  std::size_t proposed_ = 0;
  std::size_t first_open_ = 0;  // All before it are answered.
};

}  // namespace evenstep::detail
