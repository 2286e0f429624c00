#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

#include <evenstep/optimizers/auto/any_search.hpp>
#include <evenstep/shell/lagrangian.hpp>

namespace evenstep::detail {

/// What a checkpoint of version 1 holds of Auto that is still of use.
struct Version1State {
  /// The points that its quadratic model had.
  std::vector<Sample> samples{};
  /// How far its first descent had got.
  bool past_stencil = false;
  double radius = 1;
  Finding finding = Finding::none;
  /// Its runs of CMA-ES, in the order of the line-up.
  std::function<std::vector<AnySearch>(const Lagrangian&)> searches{};
};

}  // namespace evenstep::detail
