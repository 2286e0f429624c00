#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <evenstep/optimizers/auto/models/median.hpp>
#include <evenstep/optimizers/auto/round.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct NoiseCheckConstants {
  /// The spacing of its points, as a share of each coordinate's size. No slope or kink shows over it.
  double spacing = 1e-12;
  /// After a first point beside the best, a line of this many begins the next number of spacings away. A cusp
  /// or a pole at the minimum would pass for noise on a line that began there.
  Eigen::Index points = 7;
  double line_offset = 1000;
  /// The first point shows exact values if it is within this share of the best value, or of the values'
  /// range.
  double exact_share = 1e-13;
  double exact_range_share = 1e-11;
  /// It is first due after a stencil and this many evaluations. A descent that knew of the noise only later
  /// would have shrunk its steps into it.
  std::int64_t first_evaluations = 25;
  /// It is due again when another best value has stood for this many for each variable, once the run has
  /// grown by the next factor, or after exact values by the last.
  std::int64_t least_age = 5;
  double noisy_growth = 1.3;
  double exact_growth = 5;
};

/// Measures the noise at the best point, as Moré and Wild's ECnoise (2011) does: from differences along a
/// line too short for the objective itself to change. Exact values cost it one evaluation.
class NoiseCheck final : public Search {
 public:
  explicit NoiseCheck(const Situation& situation)
      : centre_{situation.origin.x}, points_(Matrix::Zero(situation.dimension(), 1 + k.points)) {}

  [[nodiscard]] static bool suits(const Situation& situation) {
    return situation.conditions.partly_continuous;
  }

  [[nodiscard]] std::unique_ptr<Search> clone() const override { return std::make_unique<NoiseCheck>(*this); }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (stage_ == Stage::done) start(situation);
    return round_.next();
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    if (!round_.completed_by(answers)) return;
    measure(round_.outcomes(), situation.diagnosis.noise);
    round_ = next_round();
  }

  [[nodiscard]] Report report(const Situation& situation) const override {
    return {.active = stage_ != Stage::done || due(situation),
            .leading_share = infinity,
            .trailing_share = infinity,
            .holds_run_open = false};
  }

  [[nodiscard]] Position position() const override { return {{centre_.x}}; }

  void state(Archive& archive, const Situation& situation) override {
    archive(centre_, points_, stage_);
    archive.counters(checked_at_);
    round_.state(archive, situation.record.sizes(), [&] { return next_round(); });
  }

 private:
  static constexpr NoiseCheckConstants k{};
  /// The median size of a standard normal value.
  static constexpr double normal_median = 0.6745;
  /// For two second differences.
  static constexpr std::size_t least_values = 4;

  enum class Stage { one, line, done };

  [[nodiscard]] bool due(const Situation& situation) const {
    const Record& record = situation.record;
    const std::int64_t n = situation.dimension();
    if (record.best().failed()) return false;
    if (checked_at_ == 0)
      return record.evaluations() >=
             std::max<std::int64_t>(Stencil::size(situation.dimension()), k.first_evaluations);
    const double growth = situation.diagnosis.noise.deviation > 0 ? k.noisy_growth : k.exact_growth;
    return record.best_age() > k.least_age * n && record.best().value != centre_.value &&
           static_cast<double>(record.evaluations()) > growth * static_cast<double>(checked_at_);
  }

  void start(const Situation& situation) {
    centre_ = situation.best();
    const Space& space = situation.space();
    // Between the bounds and away from the nearer, since a fold would leave nothing of so short a step.
    const Eigen::VectorXd x = situation.place(centre_.x);
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      const double length = space.grid[i] == 0 ? k.spacing * (space.resolution + std::abs(x[i])) : 0;
      const double step = space.upper[i] - x[i] < x[i] - space.lower[i] ? -length : length;
      for (Eigen::Index j = 0; j < points_.cols(); ++j)
        points_(i, j) = x[i] + step * (j == 0 ? 1 : k.line_offset + static_cast<double>(j));
    }
    space.unfold(points_);
    if (checked_at_ == 0) situation.diagnosis.noise.first_value = typical_first_value(situation);
    checked_at_ = situation.record.evaluations();
    stage_ = Stage::one;
    round_ = next_round();
  }

  [[nodiscard]] Round next_round() const {
    if (stage_ == Stage::done) return {};
    return Round(stage_ == Stage::one ? points_.middleCols(0, 1) : points_.middleCols(1, k.points));
  }

  void measure(std::span<const Outcome> outcomes, Noise& noise) {
    const double range = std::abs(noise.first_value - centre_.value);
    const double rounding = k.exact_share * std::abs(centre_.value);
    if (stage_ == Stage::one) {
      const double change = std::abs(total(outcomes[0]) - centre_.value);
      const bool exact = change <= rounding + (noise.deviation == 0 ? k.exact_range_share * range : 0);
      if (exact) noise.deviation = 0;
      stage_ = exact ? Stage::done : Stage::line;
      return;
    }
    stage_ = Stage::done;
    std::vector<double> places;
    std::vector<double> values;
    for (std::size_t j = 0; j < outcomes.size(); ++j) {
      if (!std::isfinite(total(outcomes[j]))) continue;
      places.push_back(static_cast<double>(j));
      values.push_back(total(outcomes[j]));
    }
    if (values.size() < least_values) return;
    const double deviation = deviation_of(places, values);
    noise.deviation = deviation > rounding ? deviation : 0;
    noise.value = upper_median(values);
  }

  /// From the second differences, as the height of each value over the chord of its neighbours. Their median
  /// passes over a jump or an outlier. Those of a curve all have one sign.
  static double deviation_of(const std::vector<double>& places, const std::vector<double>& values) {
    std::vector<double> sizes;
    bool up = false;
    bool down = false;
    for (std::size_t j = 1; j + 1 < values.size(); ++j) {
      const double w = (places[j] - places[j - 1]) / (places[j + 1] - places[j - 1]);
      const double height = (1 - w) * (values[j] - values[j - 1]) + w * (values[j] - values[j + 1]);
      if (std::isfinite(height)) sizes.push_back(std::abs(height) / std::hypot(1.0, w, 1 - w));
      up = up || height > 0;
      down = down || height < 0;
    }
    return up && down && sizes.size() > 1 ? upper_median(sizes) / normal_median : 0;
  }

  /// The median over the first stencil. Later points would not do: a descent may be at the minimum by then.
  static double typical_first_value(const Situation& situation) {
    const Record& record = situation.record;
    const auto most = std::min<std::int64_t>(Stencil::size(situation.dimension()), k.first_evaluations);
    std::vector<double> values;
    for (Eigen::Index place = 0; place < record.size() && std::ssize(values) < most; ++place) {
      if (!record[place].fitness.failed()) values.push_back(record[place].fitness.value);
    }
    return values.empty() ? record.best().value : upper_median(values);
  }

  Sample centre_;
  Matrix points_;  // The first, and then the line.
  Stage stage_ = Stage::done;
  Round round_;
  std::int64_t checked_at_ = 0;  // In evaluations.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
