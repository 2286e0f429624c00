#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/optimizers/auto/conditions.hpp>
#include <evenstep/optimizers/auto/models/metric.hpp>
#include <evenstep/optimizers/auto/models/stencil.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct NoiseConstants {
  /// Noise is large above this share of the values' range. So it is above the next share of the value, unless
  /// it is below the last share of the range.
  double large_share = 1e-3;
  double large_value_share = 3e-3;
  double negligible_share = 1e-7;
  /// While the values still fall, their range does not tell. So the best must have stood for this many
  /// evaluations for each variable.
  double least_age = 5;
};

/// The standard deviation of the values at one place, where they were about `value`.
struct Noise {
  double deviation = 0;
  double value = 0;
  /// A typical one of the run's first values. Their range is from this to the best.
  double first_value = 0;

  /// What it is at least at another value, whether it is absolute or relative.
  [[nodiscard]] double at(double other) const {
    return std::abs(other) < std::abs(value) ? deviation * std::abs(other / value) : deviation;
  }

  /// Whether it is too large for searches that trust single values.
  [[nodiscard]] bool is_large(const Record& record, Eigen::Index n) const {
    constexpr NoiseConstants k{};
    const double best = record.best().value;
    const double range = std::abs(first_value - best);
    const double of_value = std::max(k.large_value_share * std::abs(best), k.negligible_share * range);
    return static_cast<double>(record.best_age()) > k.least_age * static_cast<double>(n) &&
           at(best) > std::min(k.large_share * range, of_value);
  }

  void state(Archive& archive) { archive(deviation, value, first_value); }
};

/// Whether some constraint has had just one value where it holds, and one where it does not.
inline bool has_yes_or_no_constraint(const Record& record) {
  for (Eigen::Index j = 0; j < record.sizes().constraints(); ++j) {
    std::set<double> values;
    for (Eigen::Index index = 0; index < record.size() && values.size() <= 2; ++index) {
      const Values& constraints = record[index].outcome.constraints;
      if (j < constraints.size() && !std::isnan(constraints[j])) values.insert(constraints[j]);
    }
    if (values.size() == 2 && *values.begin() <= 0 && *values.rbegin() > 0) return true;
  }
  return false;
}

/// Under noise, a point of the domain that is held to be the optimum, and its repeated outcomes.
struct Repeats {
  Eigen::VectorXd x{};
  std::vector<Outcome> outcomes{};
};

/// How a descent has ended.
enum class DescentEnd {
  none,     ///< It has not, or it could not tell: the next method is to try.
  minimum,  ///< It has converged.
  stall,    ///< At a kink, a step or a plateau.
};

/// Where the searches begin, in the space, and with what step.
struct Origin {
  Eigen::VectorXd x{};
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
  /// That in which it begins. A descent that ends at a minimum leaves the one that it has learnt.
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
  Noise noise{};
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

  [[nodiscard]] double noise_at(double value) const { return noise.at(value); }

  /// Whether the first is better than the second by more than noise or rounding.
  [[nodiscard]] bool improves(double value, double other) const { return with_margin(value) < other; }
  [[nodiscard]] bool improves(const Fitness& fitness, const Fitness& other) const {
    return Fitness{(1 + least_share) * fitness.violation, with_margin(fitness.value)} < other;
  }

  [[nodiscard]] double with_margin(double value) const {
    return value + least_share * std::abs(value) + deviations * noise_at(value);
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
