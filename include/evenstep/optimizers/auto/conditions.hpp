#pragma once

#include <Eigen/Core>
#include <algorithm>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/auto/options.hpp>
#include <evenstep/optimizers/auto/record.hpp>

namespace evenstep::detail {

/// What the choice of searches goes by.
struct Conditions {
  /// The values are exact, of continuous variables, and without constraints, as models need them.
  bool smooth = true;
  /// The record has enough points for a model, so a descent needs no stencil.
  bool informed = false;
  /// Few enough variables for a quadratic model, or too many for a full covariance.
  bool few_variables = true;
  bool many_variables = false;

  /// Beyond this, the points at hand no longer settle a quadratic, and gradients do as well in far less time.
  static constexpr Eigen::Index most_model_variables = 24;
  /// Beyond this, a full covariance takes longer to learn than most budgets last.
  static constexpr Eigen::Index most_full_variables = 200;

  static Conditions of(const Space& space, const AutoOptions& options, const Record& record) {
    const Eigen::Index n = space.dimension();
    const bool continuous =
        std::all_of(space.grid.begin(), space.grid.end(), [](double gap) { return gap == 0; });
    Eigen::Index finite = 0;
    for (Eigen::Index place = 0; place < record.size(); ++place)
      finite += record[place].standing.failed() ? 0 : 1;
    return {.smooth = continuous && !options.noisy && !record.sizes().constrained(),
            .informed = n <= most_model_variables && finite > n + 1,
            .few_variables = n <= most_model_variables,
            .many_variables = n > most_full_variables};
  }

  void state(Archive& archive, Eigen::Index dimension) {
    archive(smooth, informed, few_variables, many_variables);
    archive.check((!few_variables || dimension <= most_model_variables) &&
                  (many_variables || dimension <= most_full_variables));
  }
};

}  // namespace evenstep::detail
