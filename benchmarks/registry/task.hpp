#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>

#include <evenstep/core/domain.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/shell/any_optimizer.hpp>

namespace evenstep::bench {

/// That of CEC 2006, the only suite with equalities.
inline constexpr double equality_tolerance = 1e-4;

/// What the outcomes of a function have beside a value.
struct Parts {
  bool constraints = false;  ///< Of either kind.
  bool residuals = false;
};

using detail::AnyOptimizer;

/// What one search is given. It must look at `finished` before each evaluation.
struct Task {
  Domain domain;
  std::uint64_t seed;
  std::function<Outcome(const Eigen::Ref<const Eigen::VectorXd>&)> outcome;
  std::function<bool()> finished;
  Parts parts{};
  /// If it is set, it asks and tells in place of the search, on so many workers.
  std::function<void(const Task&, AnyOptimizer&)> drive{};
  int workers = 1;
};

}  // namespace evenstep::bench
