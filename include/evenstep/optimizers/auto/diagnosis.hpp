#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/optimizers/auto/conditions.hpp>
#include <evenstep/optimizers/auto/models/metric.hpp>
#include <evenstep/optimizers/auto/models/stencil.hpp>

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

/// Under noise, a point of the domain that is held to be the optimum, and its repeated outcomes.
struct Repeats {
  Eigen::VectorXd x{};
  std::vector<Outcome> outcomes{};
};

/// How a descent has ended.
enum class DescentEnd {
  none,     ///< It has not, or it could not tell: the next method is to try.
  minimum,  ///< Its slope vanished.
  stall,    ///< At a kink, a step or a plateau.
};

/// Where the searches begin, in the space, and with what step.
struct Origin {
  Eigen::VectorXd x;
  double step = 1;
};

/// Where the next descent begins.
struct DescentStart {
  /// An earlier descent may have evaluated it already.
  Stencil stencil;
  /// How the descents before it have ended.
  DescentEnd end = DescentEnd::none;
  /// Whether it may begin at the record's best point instead, with the points around that.
  bool from_record = true;
  /// That in which the last minimum is round, if a descent has learnt it.
  std::optional<Metric> metric{};

  void state(Archive& archive) {
    bool has_metric = metric.has_value();
    archive(stencil, end, from_record, has_metric);
    if (archive.loading()) metric = has_metric ? std::optional(Metric(stencil.dimension())) : std::nullopt;
    if (has_metric) archive(*metric);
  }
};

/// What the evaluations have shown of the problem. Searches talk to each other through this and the record
/// alone.
struct Diagnosis {
  /// Two values differ if they are apart by this share of them, and by this many deviations of the noise.
  static constexpr double least_share = 1e-9;
  static constexpr double deviations = 4;

  // These three are set anew whenever the searches start over.
  Conditions conditions;
  Origin origin;
  DescentStart descent;

  /// The latest measurement.
  std::optional<Noise> noise{};
  /// The least value that a search has converged to.
  double minimum = infinity;
  /// The best point at which no other integers near it have gained, if any.
  Sample searched{};
  /// Whether that shows them to be worse.
  bool conclusive = false;
  /// The latest best point that has passed the test of a minimum in its real variables, if any, in the
  /// domain.
  Sample confirmed{};
  /// Left by a search for the result, which takes them at once.
  std::optional<Repeats> repeats{};

  void note_minimum(double value) { minimum = std::min(minimum, value); }

  void note_searched(const Sample& centre, bool shows_worse) {
    if (!(centre.value < searched.value)) return;
    searched = centre;
    conclusive = shows_worse;
  }

  [[nodiscard]] double noise_at(double value) const { return noise ? noise->at(value) : 0; }

  /// The least difference from a value that is more than noise or rounding.
  [[nodiscard]] double margin_at(double value) const {
    return least_share * std::abs(value) + deviations * noise_at(value);
  }

  /// A fitness that is worse by just that much.
  [[nodiscard]] Fitness with_margin(const Fitness& fitness) const {
    return {(1 + least_share) * fitness.violation, fitness.value + margin_at(fitness.value)};
  }

  void state(Archive& archive) {
    conditions.state(archive, origin.x.size());
    archive(origin.x, origin.step, descent, noise, minimum, searched.value, conclusive, confirmed.value);
    archive.resizable(searched.x);
    archive.resizable(confirmed.x);
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
