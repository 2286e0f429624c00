#pragma once

#include <Eigen/Core>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/core/stop_reason.hpp>
#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/mapping.hpp>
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
  /// The standard deviation of large noise that it has found without being told, or 0.
  [[nodiscard]] static double noise() { return 0; }
  /// The name of an option that rules out constraints, or nothing.
  [[nodiscard]] static std::string_view bars_constraints() { return {}; }
  [[nodiscard]] static Snapshot snapshot() { return {}; }
};

/// An algorithm that sees only the order of values. It proposes points of its Space, and `update` gets their
/// ranking. `proposed` is the size of the batch between those two calls, against which a checkpoint is
/// checked.
template <typename A>
concept RankingAlgorithm = std::constructible_from<A, const Space&, const typename A::Options&> &&
    requires(A& algorithm, const A& fixed, const Ranking& ranking) {
  algorithm.update(ranking);
  { fixed.proposed() } -> std::convertible_to<Eigen::Index>;
};

/// On a noisy objective, a point that is held to be the optimum, and its repeated outcomes.
struct Repeats {
  Eigen::VectorXd x{};
  std::vector<Outcome> repeats{};
};

/// An algorithm that keeps a record of whole outcomes. It proposes points of the domain, and `update` gets
/// the told part of each batch, also of one of injected points. Between batches it can work on single points,
/// any number at a time: `propose_one` or `expect`, and then `update_one` or `withdraw`.
template <typename A>
concept RecordingAlgorithm = requires(A& algorithm, Batch& batch, const Outcome& outcome, Archive& archive) {
  algorithm.observe(batch.point(0), outcome);
  algorithm.update(batch);
  algorithm.record_state(archive);
};

/// The mathematics of an optimizer. The shell calls `propose` and `update` in turn, also after a stop.
/// `propose` gives at least one finite point, as contiguous columns of doubles. `population` is the usual
/// size of an iteration, which restarts multiply.
template <typename A>
concept Algorithm = std::copyable<A> && Stateful<A> && std::derived_from<A, AlgorithmDefaults> &&
    (RecordingAlgorithm<A> || RankingAlgorithm<A>)&&requires(A& algorithm, const A& fixed) {
  { A::traits } -> std::convertible_to<Traits>;
  { algorithm.propose().data() } -> std::convertible_to<const double*>;
  { fixed.population() } -> std::convertible_to<Eigen::Index>;
  { fixed.stop_reason() } -> std::same_as<std::optional<StopReason>>;
};

template <Algorithm A>
A make_algorithm(const Mapping& mapping, const typename A::Options& options) {
  if constexpr (RecordingAlgorithm<A>) {
    return A(mapping, options);
  } else {
    return A(mapping.space(), options);
  }
}

/// The option of that name, also where it is among those of an inner optimizer.
template <std::copyable Options>
double checked_equality_tolerance(std::string_view owner, const Options& options) {
  if constexpr (requires { options.optimizer; }) {
    return checked_equality_tolerance(owner, options.optimizer);
  } else if constexpr (requires { options.equality_tolerance; }) {
    require(options.equality_tolerance >= 0 && std::isfinite(options.equality_tolerance), owner,
            ": equality_tolerance = ", options.equality_tolerance, " must be finite and at least 0");
    return options.equality_tolerance;
  } else {
    return usual_equality_tolerance;
  }
}

}  // namespace evenstep::detail
