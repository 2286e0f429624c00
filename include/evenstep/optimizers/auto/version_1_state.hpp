#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>
#include <vector>

#include <evenstep/optimizers/auto/any_search.hpp>
#include <evenstep/shell/lagrangian.hpp>

namespace evenstep::detail {

/// What a checkpoint of version 1 holds of Auto that is still of use.
struct Version1State {
  /// The stencil of its first descent, or else what that had found.
  std::optional<Stencil> opening{};
  Finding finding = Finding::none;
  /// Its searches that can go on, once they are given the constraints' multipliers.
  std::vector<std::function<AnySearch(const Lagrangian&)>> searches{};
};

}  // namespace evenstep::detail
