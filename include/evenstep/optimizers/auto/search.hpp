#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/stop_reason.hpp>
#include <evenstep/optimizers/auto/situation.hpp>
#include <evenstep/shell/algorithm.hpp>

namespace evenstep::detail {

/// What a search reports, which is all that the scheduler knows of it.
struct SearchReport {
  /// The evaluations that it claims for each one of a search whose claim is 1: while it holds the best value,
  /// and while it does not.
  double leading_share = 1;
  double trailing_share = 1;
  /// Local searches run one after another. The others run side by side.
  bool local = false;
  /// Whether it will come to an end that is worth waiting for.
  bool holds_run_open = true;
  bool ended = false;
  Finding finding = Finding::none;
  /// Why it sees no use in going on with the run.
  std::optional<StopReason> advice{};
  std::int64_t restarts = 0;
  /// Where points go out one at a time, how many of its proposals it waits for, if not for all. `take` then
  /// brings the outcomes of those alone.
  std::optional<Eigen::Index> awaited{};
  Lessons lessons{};
};

/// The parts of a search that many leave as they are.
struct SearchDefaults {
  /// Is shown an evaluation that another search asked for, or the user gave.
  static void notice(const Sample& /*sample*/) {}
  /// A point of use for a worker that is free while the awaited ones are out. It may never come back.
  static std::optional<Eigen::VectorXd> spare(const Situation& /*situation*/) { return std::nullopt; }
  /// Takes the outcome of a spare point, which may be from long ago. Says whether it now has other proposals.
  static bool take_spare(const Situation& /*situation*/, const Eigen::VectorXd& /*proposal*/,
                         const Outcome& /*outcome*/) {
    return false;
  }
  /// Whether it is to start again, now that it has ended.
  [[nodiscard]] static bool due(const Situation& /*situation*/) { return false; }
  /// Once it has ended, where the next descent is to begin, if not where this one did.
  [[nodiscard]] static std::optional<Stencil> hand_over(const Situation& /*situation*/) {
    return std::nullopt;
  }
  /// The size of its generations, if it has any, and how many of their first points repeat one point under
  /// noise.
  [[nodiscard]] static Eigen::Index population() { return 0; }
  [[nodiscard]] static Eigen::Index repeats() { return 0; }
};

/// One known method. `start` comes at its first turn, and may end it at once. From then on `propose` gives
/// the points of the space that it wants next, the same ones until `take` brings their outcomes.
template <typename S>
concept Search = std::copyable<S> && Stateful<S> &&
    requires(S& search, const S& fixed, const Situation& situation, Matrix& points,
             std::span<const Outcome> outcomes) {
  search.start(situation);
  fixed.propose(points);
  search.take(situation, outcomes);
  { fixed.progress() } -> std::same_as<SearchReport>;
  { fixed.snapshot() } -> std::same_as<Snapshot>;
};

/// The order of the outcomes' values.
inline Ranking ranking_of(std::span<const Outcome> outcomes) {
  Eigen::VectorXd values(static_cast<Eigen::Index>(outcomes.size()));
  for (Eigen::Index i = 0; const Outcome& outcome : outcomes) values[i++] = total(outcome);
  Ranking ranking;
  ranking.assign(values.data(), values.size());
  return ranking;
}

}  // namespace evenstep::detail
