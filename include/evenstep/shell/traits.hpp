#pragma once

#include <Eigen/Core>
#include <string_view>

namespace evenstep::detail {

/// What happens to a proposal near or beyond a bound.
enum class BoundRule {
  fold,  ///< See Space. For algorithms that adapt a distribution.
  clip,  ///< It moves to the nearest point inside. For algorithms that keep to the bounds themselves.
};

/// What the shell must know of an algorithm before it builds one.
struct Traits {
  std::string_view name;
  BoundRule bounds = BoundRule::fold;
  /// Whether integer variables keep moving, rather than freeze once the steps are shorter than one.
  bool integers = false;
  /// Whether it takes no account of the order of a category's values.
  bool categories = false;
  /// Whether it compares values only within a batch, which lets the shell adapt a merit for constraints.
  /// Such an algorithm also copes with the walls of its Space.
  bool constraints = false;
  /// Whether it has `recentre(point, value, approach)`, to go on from the best point so far.
  bool injection = false;
  /// The number of variables, if that is set at compile time.
  int dimension = Eigen::Dynamic;
};

}  // namespace evenstep::detail
