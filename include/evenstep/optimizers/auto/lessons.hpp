#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/optimizers/auto/models/axis_probes.hpp>
#include <evenstep/shell/outcomes.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The standard deviation of the values at one place, where they were about `value`.
struct Noise {
  double deviation = 0;
  double value = 0;
  /// Whether it is too large for searches that trust single values.
  bool large = false;

  /// What it is at least at another value, whether it is absolute or relative.
  [[nodiscard]] double at(double other) const {
    return std::abs(other) < std::abs(value) ? deviation * std::abs(other / value) : deviation;
  }

  void state(Archive& archive) { archive(deviation, value, large); }
};

/// What searches have found out about the objective, for the others to go by.
struct Lessons {
  /// Two values differ if they are apart by this share of them, and by this many deviations of the noise.
  static constexpr double least_share = 1e-9;
  static constexpr double deviations = 4;

  /// The latest measurement.
  std::optional<Noise> noise{};
  /// The least value that a search has converged to.
  double minimum = infinity;
  /// The best point at which no other integers near it have gained, if any.
  Sample searched{};
  /// Whether that shows them to be worse.
  bool conclusive = false;

  void add(const Lessons& other) {
    if (other.noise) noise = other.noise;
    minimum = std::min(minimum, other.minimum);
    if (!(other.searched.value < searched.value)) return;
    searched = other.searched;
    conclusive = other.conclusive;
  }

  [[nodiscard]] double noise_at(double value) const { return noise ? noise->at(value) : 0; }

  /// The least difference from a value that is more than noise or rounding.
  [[nodiscard]] double margin_at(double value) const {
    return least_share * std::abs(value) + deviations * noise_at(value);
  }

  /// A standing that is worse by just that much.
  [[nodiscard]] Standing with_margin(const Standing& standing) const {
    return {(1 + least_share) * standing.violation, standing.value + margin_at(standing.value)};
  }

  void state(Archive& archive) {
    archive(noise, minimum, searched.value, conclusive);
    archive.resizable(searched.x);
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
