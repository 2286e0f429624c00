#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <bit>
#include <concepts>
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

  /// Takes these answers, and says whether that was the last of them.
  bool completed_by(std::span<const Answer> answers) {
    for (const Answer& answer : answers) take(answer);
    return complete();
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

  /// Its points are not stored, so a search that has loaded the rest of its state must `remake` it. The
  /// outcomes must have these sizes.
  template <std::invocable Remake>
  void state(Archive& archive, const Sizes& sizes, const Remake& remake) {
    bool begun = !empty();
    archive(begun);
    if (archive.loading() && begun) *this = remake();
    archive.within(proposed_, 0, outcomes_.size());
    for (std::size_t k = 0; k < proposed_; ++k) {
      archive(answered_[k]);
      if (answered_[k] != 0) outcome_state(archive, outcomes_[k], sizes);
    }
    skip_answered();
    archive.check(!complete());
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
