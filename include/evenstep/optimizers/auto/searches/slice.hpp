#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/any_search.hpp>
#include <evenstep/optimizers/auto/search.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct SliceConstants {
  /// An integer is wide if a first step spans this many of its values.
  double wide_step = 3;
  /// A descent on wide integers ends when its radius is this many gaps.
  double least_radius = 3;
  /// Its claims are those of its search, times its variables over the others, within this factor of 1.
  double most_factor = 4;
};

/// Whether an integer can pass for a real variable at first.
inline bool is_wide(const Space& space, Eigen::Index i) {
  return space.grid[i] > 0 && space.grid[i] * SliceConstants{}.wide_step <= 1 && !space.is_category(i);
}

enum class Slicing {
  relaxed,    ///< As `opening`, but wide integers pass for real, and are rounded, while its steps are long.
  opening,    ///< It holds the integers of the opening.
  following,  ///< It holds those of the best point, and begins anew when they change.
};

inline bool is_free(const Space& space, Eigen::Index i, Slicing kind) {
  return space.grid[i] == 0 || (kind == Slicing::relaxed && is_wide(space, i));
}

inline std::vector<Eigen::Index> free_axes(const Space& space, Slicing kind) {
  std::vector<Eigen::Index> axes;
  for (Eigen::Index i = 0; i < space.dimension(); ++i) {
    if (is_free(space, i, kind)) axes.push_back(i);
  }
  return axes;
}

/// Runs a search for real variables on a slice of the space, in which the integers are held.
class Slice : public SearchDefaults {
 public:
  using Maker = AnySearch (*)(const Situation&);

  Slice(const Situation& situation, Slicing kind, Maker make)
      : kind_(kind),
        make_(make),
        free_(free_axes(situation.space(), kind)),
        anchor_(situation.place(situation.origin.x)),
        mapping_(sliced(situation)),
        search_(seen(situation, make)) {}

  [[nodiscard]] bool due(const Situation& situation) const {
    return seen(situation, [&](const Situation& own) { return search_->due(own); });
  }

  void start(const Situation& situation) {
    anchor_ = situation.place(kind_ == Slicing::following ? situation.best().x : situation.opening.centre());
    mapped_ = false;
    act(situation, [&](const Situation& own) { search_->start(own); });
  }

  void propose(Matrix& points) const {
    Matrix own;
    search_->propose(own);
    points.resize(anchor_.size(), own.cols());
    for (Eigen::Index j = 0; j < own.cols(); ++j) points.col(j) = whole(own.col(j));
  }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    act(situation, [&](const Situation& own) { search_->take(own, outcomes); });
    follow(situation);
  }

  std::optional<Eigen::VectorXd> spare(const Situation& situation) {
    std::optional<Eigen::VectorXd> x;
    act(situation, [&](const Situation& own) { x = search_->spare(own); });
    return x ? std::optional(whole(*x)) : std::nullopt;
  }

  bool take_spare(const Situation& situation, const Eigen::VectorXd& proposal, const Outcome& outcome) {
    if (!holds(proposal)) return false;
    bool changed = false;
    act(situation,
        [&](const Situation& own) { changed = search_->take_spare(own, part(proposal), outcome); });
    return follow(situation) || changed;
  }

  void notice(const Sample& sample) {
    if (holds(sample.x)) search_->notice({part(sample.x), sample.value});
  }

  [[nodiscard]] SearchReport progress() const {
    SearchReport report = search_->progress();
    const auto free = static_cast<double>(free_.size());
    const double ratio = free / (static_cast<double>(anchor_.size()) - free);
    const double factor = std::clamp(ratio, 1 / k.most_factor, k.most_factor);
    report.leading_share *= factor;
    report.trailing_share *= factor;
    report.restarts += past_restarts_;
    report.holds_run_open = report.holds_run_open && report.local;
    if (report.advice != StopReason::diverged && !(report.advice == StopReason::local_minimum && is_all_))
      report.advice.reset();
    if (kind_ == Slicing::relaxed) {
      report.ended = report.ended || search_->snapshot().sigma < k.least_radius * widest_gap();
      report.finding = Finding::none;
      report.lessons = {};
    }
    return report;
  }

  [[nodiscard]] std::optional<Stencil> hand_over(const Situation& situation) const {
    std::optional<Stencil> own = seen(situation, [&](const Situation& s) { return search_->hand_over(s); });
    if (!own) return std::nullopt;
    return Stencil(situation.space(), whole(own->centre()), own->radius(), situation.batch());
  }

  [[nodiscard]] Snapshot snapshot() const {
    Snapshot snapshot = search_->snapshot();
    if (snapshot.mean.size() > 0) snapshot.mean = whole(snapshot.mean);
    return snapshot;
  }

  void state(Archive& archive) {
    archive(anchor_, is_all_);
    archive.counters(past_restarts_);
    archive.check(std::isfinite(anchor_.sum()));
    search_->state(archive);
    if (archive.loading()) mapped_ = false;
  }

 private:
  static constexpr SliceConstants k{};

  [[nodiscard]] Eigen::VectorXd part(const Eigen::VectorXd& x) const {
    Eigen::VectorXd own(std::ssize(free_));
    for (Eigen::Index j = 0; const Eigen::Index i : free_) own[j++] = x[i];
    return own;
  }

  [[nodiscard]] Eigen::VectorXd whole(const Eigen::VectorXd& own) const {
    Eigen::VectorXd x = anchor_;
    for (Eigen::Index j = 0; const Eigen::Index i : free_) x[i] = own[j++];
    return x;
  }

  /// Whether a point that has its integers whole is in the slice, to rounding.
  [[nodiscard]] bool holds(const Eigen::VectorXd& x) const {
    return ((x - whole(part(x))).array().abs() <= 1e-15 * x.array().abs()).all();
  }

  [[nodiscard]] Mapping sliced(const Situation& situation) const {
    const Mapping& mapping = situation.mapping;
    Eigen::VectorXd x(mapping.domain().dimension());
    mapping.to_domain(anchor_.data(), 1, x.data());
    std::vector<Eigen::Index> held;
    for (Eigen::Index axis = 0; axis < anchor_.size(); ++axis) {
      if (!std::binary_search(free_.begin(), free_.end(), axis)) held.push_back(mapping.variable(axis));
    }
    return mapping.holding(held, x);
  }

  /// Of the integers that pass for real, where its search is.
  [[nodiscard]] double widest_gap() const {
    const Space& space = mapping_.space();
    Eigen::VectorXd x = search_->snapshot().mean;
    space.fold(x);
    double widest = 0;
    for (Eigen::Index i = 0; i < x.size(); ++i) widest = std::max(widest, space.gap(i, x[i]));
    return widest;
  }

  /// Calls an action with the situation as it is within the slice.
  template <std::invocable<const Situation&> Action>
  auto seen(const Situation& situation, const Action& action) const
      -> std::invoke_result_t<Action, const Situation&> {
    const Conditions conditions = situation.conditions.within_slice(std::ssize(free_));
    const Origin origin{part(situation.origin.x), situation.origin.step};
    const Stencil opening(mapping_.space(), part(situation.opening.centre()), situation.opening.radius(),
                          situation.batch());
    return action(Situation{mapping_, situation.options, situation.record, conditions, origin, opening,
                            situation.finding, situation.lessons});
  }

  template <std::invocable<const Situation&> Action>
  void act(const Situation& situation, const Action& action) {
    if (!std::exchange(mapped_, true)) mapping_ = sliced(situation);
    seen(situation, action);
  }

  /// Says whether it has begun anew.
  bool follow(const Situation& situation) {
    if (kind_ != Slicing::following || situation.record.best().failed()) return false;
    const bool left = !holds(situation.best().x);
    is_all_ = !left && situation.options.stop_at_minimum && situation.neighbours_searched() &&
              situation.lessons.conclusive;
    if (!left) return false;
    past_restarts_ += search_->progress().restarts + 1;
    search_ = seen(situation, make_);
    start(situation);
    return true;
  }

  Slicing kind_;
  Maker make_;
  std::vector<Eigen::Index> free_;
  Eigen::VectorXd anchor_;  // A point of the slice.
  Mapping mapping_;
  bool mapped_ = false;  // The mapping is that of the anchor.
  AnySearch search_;
  bool is_all_ = false;  // A minimum of the slice is one of the whole space.
  std::int64_t past_restarts_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
