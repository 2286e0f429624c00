#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include <evenstep/core/cloned.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/optimizers/auto/situation.hpp>

namespace evenstep::detail {

/// The outcome of a point that a search has proposed.
struct Answer {
  Eigen::VectorXd proposal;
  const Outcome& outcome;
};

/// What a search tells the scheduler of itself.
struct Report {
  /// Whether it is under way, or is due to begin. Unless it is, it gets no outcomes of points that are out.
  bool active = true;
  /// Local searches run one after another. The others run side by side.
  bool local = false;
  /// The evaluations that it claims for each one of a search whose claim is 1: while it holds the best value,
  /// and while it does not.
  double leading_share = 1;
  double trailing_share = 1;
  /// Whether the run must go on while it is active. A search that never ends must not say so.
  bool holds_run_open = true;
  /// Why it sees no use in going on with the run.
  std::optional<StopReason> advice{};
  /// When this changes, the search is no longer given the outcomes of its earlier points. The run's count of
  /// restarts includes it.
  std::int64_t restarts = 0;
};

/// Where a search stands, for observers and for a search that holds it.
struct Position {
  Snapshot snapshot{};
  /// A descent's value at the snapshot's mean, and about the nanoseconds that its models have taken.
  double value = infinity;
  double nanoseconds = 0;
  /// The size of its generations, if it has any.
  Eigen::Index population = 0;
};

/// One published method. It begins at its first `propose`, from the record and the diagnosis.
class Search {
 public:
  virtual ~Search() = default;
  [[nodiscard]] virtual std::unique_ptr<Search> clone() const = 0;

  /// Its next point of the space. It declines while it waits for outcomes, or if it finds that it has ended.
  virtual std::optional<Eigen::VectorXd> propose(const Situation& situation) = 0;
  /// Takes the outcomes that have come in together, in the order of asking. The record has them already.
  virtual void take(const Situation& situation, std::span<const Answer> answers) = 0;

  [[nodiscard]] virtual Report report(const Situation& situation) const = 0;
  [[nodiscard]] virtual Position position() const = 0;

  /// Saves it, or loads it over one that has just been made in this situation.
  virtual void state(Archive& archive, const Situation& situation) = 0;
};

/// A search that can be in the line-up. It says itself whether it suits a problem. That must not depend on
/// `stop_at_minimum`, which may change when a run is loaded.
template <typename S>
concept SearchMethod = std::derived_from<S, Search> && requires(const Situation& situation) {
  S(situation);
  { S::suits(situation) } -> std::same_as<bool>;
};

template <SearchMethod S>
Cloned<Search> make_search(const Situation& situation) {
  return std::make_unique<S>(situation);
}

/// Saves or loads an outcome that a search holds, which must have the sizes of the run's.
inline void outcome_state(Archive& archive, Outcome& outcome, const Sizes& sizes) {
  outcome_state(archive, outcome);
  if (!archive.loading()) return;
  Sizes found = sizes;
  found.admit(outcome);
  archive.check(found.counts() == sizes.counts());
}

/// The order of the outcomes' values.
inline Ranking ranking_of(std::span<const Outcome> outcomes) {
  Eigen::VectorXd values(static_cast<Eigen::Index>(outcomes.size()));
  for (Eigen::Index i = 0; const Outcome& outcome : outcomes) values[i++] = total(outcome);
  Ranking ranking;
  ranking.assign(values.data(), values.size());
  return ranking;
}

}  // namespace evenstep::detail
