#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string_view>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/core/stop_reason.hpp>
#include <evenstep/shell/traits.hpp>

namespace evenstep::detail {

/// How a search is to go on from a point that the user gave.
enum class Approach {
  freely,   ///< With the step that it has, or a new one if that has collapsed.
  closely,  ///< With `close_step`, since it has strayed from the point once.
};

/// In first steps. A step grows much more surely than it finds a narrow well.
inline constexpr double close_step = 1e-4;

/// The search distribution, for observers. An empty mean or a NaN says that there is none.
struct Snapshot {
  Eigen::VectorXd mean{};
  double sigma = not_a_number;
  double axis_ratio = not_a_number;
};

/// The parts of an algorithm that most leave as they are.
struct AlgorithmDefaults {
  /// Whether the last batch was only part of an iteration.
  [[nodiscard]] static bool mid_iteration() { return false; }
  [[nodiscard]] static std::int64_t restarts() { return 0; }
  /// On a noisy objective, how many columns at the front of the batch repeat the estimate of the optimum.
  [[nodiscard]] static Eigen::Index repeats() { return 0; }
  /// The name of an option that rules out constraints, or nothing.
  [[nodiscard]] static std::string_view bars_constraints() { return {}; }
  [[nodiscard]] static Snapshot snapshot() { return {}; }
};

/// The mathematics of an optimizer that sees only the order of values. The shell calls `propose` and `update`
/// in turn, also after a stop. `propose` gives at least one finite point of its Space, as contiguous columns
/// of doubles that outlive the call, and `update` gets their ranking. `proposed` is the size of the batch
/// between those two calls, against which a checkpoint is checked. `population` is the usual size of an
/// iteration, which restarts multiply.
template <typename A>
concept RankingAlgorithm = std::copyable<A> && Stateful<A> && std::derived_from<A, AlgorithmDefaults> &&
    std::constructible_from<A, const Space&, const typename A::Options&> &&
    requires(A& algorithm, const A& fixed, const Ranking& ranking) {
  { A::traits } -> std::convertible_to<Traits>;
  { algorithm.propose().data() } -> std::convertible_to<const double*>;
  algorithm.update(ranking);
  { fixed.proposed() } -> std::convertible_to<Eigen::Index>;
  { fixed.population() } -> std::convertible_to<Eigen::Index>;
  { fixed.stop_reason() } -> std::same_as<std::optional<StopReason>>;
};

}  // namespace evenstep::detail
