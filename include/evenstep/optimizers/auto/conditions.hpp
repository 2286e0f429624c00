#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/auto/options.hpp>
#include <evenstep/optimizers/auto/record.hpp>

namespace evenstep::detail {

/// In n variables. CMA-ES needs room for several offspring for each.
inline Eigen::Index most_workers(Eigen::Index n) { return max_population(n) / 4; }

/// What the choice of searches goes by.
struct Conditions {
  /// The user has said that the values are noisy, or large noise has been found.
  bool noisy = false;
  /// The values are exact and every variable is real, as models need them.
  bool continuous = true;
  /// The same, but some of the variables may be integers.
  bool partly_continuous = true;
  /// There are walls, or constraints that have made a difference. Until then, values alone are searched.
  bool constrained = false;
  /// The outcomes have residuals.
  bool fit = false;
  /// The record has enough points for a model, so a descent needs no stencil.
  bool informed = false;
  /// Few enough variables for a quadratic model, or too many for a full covariance.
  bool few_variables = true;
  bool many_variables = false;
  /// The points that are out at once, if they go out one at a time; else 0.
  Eigen::Index workers = 0;

  /// Beyond this, the points at hand no longer settle a quadratic, and gradients do as well in far less time.
  static constexpr Eigen::Index most_model_variables = 24;
  /// Beyond this, a full covariance takes longer to learn than most budgets last.
  static constexpr Eigen::Index most_full_variables = 200;

  static Conditions of(const Space& space, bool noisy, const Record& record) {
    const Eigen::Index n = space.dimension();
    const bool all_real =
        std::all_of(space.grid.begin(), space.grid.end(), [](double gap) { return gap == 0; });
    Eigen::Index finite = 0;
    bool constrained = space.wall_offsets.size() > 0;
    for (Eigen::Index index = 0; index < record.size(); ++index) {
      finite += record[index].fitness.failed() ? 0 : 1;
      constrained = constrained || binds(record[index].fitness, record);
    }
    return {.noisy = noisy,
            .continuous = all_real && !noisy,
            .partly_continuous = (space.grid.array() == 0).any() && !noisy,
            .constrained = constrained,
            .fit = record.sizes().residuals() > 0,
            .informed = n <= most_model_variables && finite > n + 1,
            .few_variables = n <= most_model_variables,
            .many_variables = n > most_full_variables};
  }

  /// Whether the constraints keep a point of the record from being its best.
  static bool binds(const Fitness& fitness, const Record& record) {
    return fitness.violation > 0 && !fitness.failed() &&
           (fitness.value < record.best().value || record.best().violation > 0);
  }

  /// Whether these outcomes, which the record has, call for other searches.
  [[nodiscard]] bool outdated_by(std::span<const Outcome> outcomes, const AutoOptions& options,
                                 const Record& record) const {
    const auto binding = [&](const Outcome& outcome) {
      return binds(Fitness::of(outcome, options.equality_tolerance), record);
    };
    return !noisy && ((partly_continuous && fit != (record.sizes().residuals() > 0)) ||
                      (!constrained && std::any_of(outcomes.begin(), outcomes.end(), binding)));
  }

  /// Whether searches that see values alone will do.
  [[nodiscard]] bool by_values() const { return continuous && !constrained; }
  /// Whether a model of each output is of use, and takes no more time than a full covariance is allowed.
  [[nodiscard]] bool by_outputs() const {
    return partly_continuous && (constrained || fit) && !many_variables;
  }

  /// Whether there are integers whose neighbours can be compared by single outcomes, with a full Hessian.
  [[nodiscard]] bool by_neighbours(const AutoOptions& options) const {
    return !continuous && !many_variables && !noisy && options.local_search;
  }

  /// Those for some real variables, while the others are held.
  [[nodiscard]] Conditions within_slice(Eigen::Index variables) const {
    Conditions own = *this;
    own.continuous = own.partly_continuous = variables > 0;
    own.informed = false;
    own.few_variables = variables <= most_model_variables;
    return own;
  }

  void state(Archive& archive, Eigen::Index dimension) {
    archive(continuous, partly_continuous, constrained, fit, informed, few_variables, many_variables);
    archive.within(workers, 0, most_workers(dimension));
    archive.check((!few_variables || dimension <= most_model_variables) &&
                  (many_variables || dimension <= most_full_variables));
  }
};

}  // namespace evenstep::detail
