#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include <evenstep/optimizers/auto/search.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct NoiseCheckConstants {
  /// The spacing of its points, as a share of each coordinate's size. No slope or kink shows over it.
  double spacing = 1e-12;
  /// The points after the first.
  Eigen::Index points = 7;
  /// The first point shows exact values if it is within this share of the best value, or of the values'
  /// range.
  double exact_share = 1e-13;
  double exact_range_share = 1e-11;
  /// It is first due after the opening and this many evaluations. Differences need it at once, but a model
  /// only when the best value has stood for the next number for each variable.
  std::int64_t first_evaluations = 25;
  std::int64_t first_standing = 2;
  /// It is due again when another has stood for this many, once the run has grown by the next factor, or
  /// after exact values by the last.
  std::int64_t standing = 5;
  double noisy_growth = 1.3;
  double exact_growth = 5;
  /// Noise is large above this share of the values' range. So it is above the next share of the value, unless
  /// it is below the last share of the range.
  double large_share = 1e-3;
  double large_value_share = 3e-3;
  double negligible_share = 1e-7;
};

/// Measures the noise at the best point, as Moré and Wild's ECnoise (2011) does: from differences along a
/// line too short for the objective itself to change. Exact values cost it one evaluation.
class NoiseCheck : public SearchDefaults {
 public:
  explicit NoiseCheck(const Situation& situation) : centre_{situation.origin.x}, step_(centre_.x) {}

  [[nodiscard]] bool due(const Situation& situation) const {
    const Record& record = situation.record;
    const std::int64_t n = situation.dimension();
    if (record.best().failed()) return false;
    if (checked_at_ == 0) {
      return record.evaluations() >= std::max(2 * n + 2, k.first_evaluations) &&
             (!situation.conditions.few_variables || record.best_age() > k.first_standing * n);
    }
    const double growth = noise_.deviation > 0 ? k.noisy_growth : k.exact_growth;
    return record.best_age() > k.standing * n && record.best().value != centre_.value &&
           static_cast<double>(record.evaluations()) > growth * static_cast<double>(checked_at_);
  }

  void start(const Situation& situation) {
    centre_ = situation.best();
    const Space& space = situation.space();
    for (Eigen::Index i = 0; i < step_.size(); ++i)
      step_[i] = space.grid[i] == 0 ? k.spacing * (space.resolution + std::abs(centre_.x[i])) : 0;
    if (checked_at_ == 0) range_ = range_of(situation.record);
    checked_at_ = situation.record.evaluations();
    stage_ = Stage::one;
  }

  void propose(Matrix& points) const {
    points.resize(step_.size(), stage_ == Stage::one ? 1 : k.points);
    const Eigen::Index first = stage_ == Stage::one ? 1 : 2;
    for (Eigen::Index j = 0; j < points.cols(); ++j)
      points.col(j) = centre_.x + static_cast<double>(first + j) * step_;
  }

  void take(const Situation& /*situation*/, std::span<const Outcome> outcomes) {
    if (stage_ == Stage::one) {
      const double change = std::abs(total(outcomes[0]) - centre_.value);
      const double rounding = k.exact_share * std::abs(centre_.value) +
                              (noise_.deviation == 0 ? k.exact_range_share * range_ : 0);
      if (change <= rounding) noise_ = {};
      stage_ = change > rounding ? Stage::line : Stage::done;
      return;
    }
    const double deviation = deviation_of(outcomes);
    const double of_value =
        std::max(k.large_value_share * std::abs(centre_.value), k.negligible_share * range_);
    noise_ = {deviation, centre_.value, deviation > std::min(k.large_share * range_, of_value)};
    stage_ = Stage::done;
  }

  [[nodiscard]] SearchReport progress() const {
    return {.leading_share = infinity,
            .trailing_share = infinity,
            .holds_run_open = false,
            .ended = stage_ == Stage::done,
            .lessons = {.noise = noise_}};
  }

  [[nodiscard]] Snapshot snapshot() const { return {centre_.x}; }

  void state(Archive& archive) {
    archive(centre_, step_, range_, noise_, stage_);
    archive.counters(checked_at_);
  }

 private:
  static constexpr NoiseCheckConstants k{};
  /// Of standard normal values: 0.6745·√6.
  static constexpr double median_second_difference = 1.652;

  enum class Stage { one, line, done };

  static double median(std::vector<double> values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
  }

  /// From the second differences. Their median passes over a jump, a failure or an outlier. Those of a cusp
  /// all have one sign.
  static double deviation_of(std::span<const Outcome> line) {
    std::vector<double> sizes;
    bool up = false;
    bool down = false;
    for (std::size_t j = 2; j < line.size(); ++j) {
      const double second = total(line[j]) - 2 * total(line[j - 1]) + total(line[j - 2]);
      if (std::isfinite(second)) sizes.push_back(std::abs(second));
      up = up || second > 0;
      down = down || second < 0;
    }
    return up && down && sizes.size() > 1 ? median(sizes) / median_second_difference : 0;
  }

  /// From the best value up to the median of the first places of the record.
  static double range_of(const Record& record) {
    std::vector<double> values{record.best().value};
    for (Eigen::Index place = 0; place < std::min<Eigen::Index>(record.size(), k.first_evaluations);
         ++place) {
      if (!record[place].standing.failed()) values.push_back(record[place].standing.value);
    }
    return std::abs(median(values) - record.best().value);
  }

  Sample centre_;
  Eigen::VectorXd step_;
  double range_ = 0;
  Noise noise_;
  Stage stage_ = Stage::done;
  std::int64_t checked_at_ = 0;  // In evaluations.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
