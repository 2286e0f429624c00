#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <evenstep/optimizers/auto/search.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct SliceConstants {
  /// An integer is wide if a first step spans this many of its values.
  double wide_step = 3;
  /// A descent on wide integers ends when its radius is this many gaps.
  double least_radius = 3;
};

/// Whether an integer can pass for a real variable at first.
inline bool is_wide(const Space& space, Eigen::Index i) {
  return space.grid[i] > 0 && space.grid[i] * SliceConstants{}.wide_step <= 1 && !space.is_category(i);
}

enum class Slicing {
  relaxed,    ///< As `fixed`, but wide integers pass for real, and are rounded, while its steps are long.
  fixed,      ///< It holds the integers of the point at which the next descent begins.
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
class Slice final : public Search {
 public:
  using Maker = Cloned<Search> (*)(const Situation&);

  Slice(const Situation& situation, Slicing kind, Maker make)
      : kind_(kind),
        make_(make),
        free_(free_axes(situation.space(), kind)),
        anchor_(situation.place(situation.origin.x)),
        mapping_(sliced(situation)),
        conditions_(situation.conditions.within_slice(std::ssize(free_))),
        origin_{part(situation.origin.x), situation.origin.step},
        descent_(sliced_descent(situation)),
        search_(make(inside(situation))) {}

  /// Whether there is such a slice, with a problem on it that suits the search.
  template <SearchMethod S>
  [[nodiscard]] static bool suits(const Situation& situation, Slicing kind) {
    const Eigen::Index free = std::ssize(free_axes(situation.space(), kind));
    const Conditions own = situation.conditions.within_slice(free);
    // Rounded points would not keep a constraint.
    const bool relaxes = free > std::ssize(free_axes(situation.space(), Slicing::fixed)) &&
                         !own.constrained && own.few_variables;
    return situation.conditions.by_neighbours(situation.options) && free > 0 &&
           (kind != Slicing::relaxed || relaxes) && S::suits(situation.with({.conditions = &own}));
  }

  [[nodiscard]] std::unique_ptr<Search> clone() const override { return std::make_unique<Slice>(*this); }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (!running_) start(situation);
    const std::optional<Eigen::VectorXd> own = search_->propose(inside(situation));
    if (own) return whole(*own);
    end_if_done(situation);
    return std::nullopt;
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    std::vector<Answer> own;
    own.reserve(answers.size());
    for (const Answer& answer : answers) own.push_back({part(answer.proposal), answer.outcome});
    search_->take(inside(situation), own);
    if (kind_ == Slicing::following) follow(situation);
    too_fine_ =
        kind_ == Slicing::relaxed && search_->position().snapshot.sigma < k.least_radius * widest_gap();
    end_if_done(situation);
  }

  [[nodiscard]] Report report(const Situation& situation) const override {
    Report report = search_->report(seen(situation));
    report.active = report.active && !too_fine_;
    report.restarts += past_restarts_;
    return report;
  }

  [[nodiscard]] Position position() const override {
    Position position = search_->position();
    if (position.snapshot.mean.size() > 0) position.snapshot.mean = whole(position.snapshot.mean);
    return position;
  }

  void state(Archive& archive, const Situation& situation) override {
    archive(anchor_, descent_, running_, too_fine_);
    archive.counters(past_restarts_);
    archive.check(std::isfinite(anchor_.sum()));
    if (archive.loading()) mapping_ = sliced(situation);
    search_->state(archive, inside(situation));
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
    Eigen::VectorXd x = search_->position().snapshot.mean;
    space.fold(x);
    double widest = 0;
    for (Eigen::Index i = 0; i < x.size(); ++i) widest = std::max(widest, space.gap(i, x[i]));
    return widest;
  }

  [[nodiscard]] DescentStart sliced_descent(const Situation& situation) const {
    const Stencil& stencil = situation.descent.stencil;
    return {Stencil(mapping_.space(), part(stencil.proposal()), stencil.radius(), situation.batch()),
            situation.descent.end};
  }

  /// The situation as it is within the slice.
  [[nodiscard]] Situation seen(const Situation& situation) const {
    return situation.with({.mapping = &mapping_, .conditions = &conditions_, .origin = &origin_});
  }

  /// The same for calls in which its search may hand over.
  Situation inside(const Situation& situation) { return seen(situation).with({.descent = &descent_}); }

  void start(const Situation& situation) {
    anchor_ = situation.place(kind_ == Slicing::following ? situation.best().x
                                                          : situation.descent.stencil.proposal());
    mapping_ = sliced(situation);
    descent_ = sliced_descent(situation);
    running_ = true;
  }

  /// Once its search has ended, the next descent begins where that one would have it.
  void end_if_done(const Situation& situation) {
    running_ = report(situation).active;
    if (running_ || kind_ == Slicing::following) return;
    const Snapshot last = too_fine_ ? search_->position().snapshot
                                    : Snapshot{descent_.stencil.proposal(), descent_.stencil.radius()};
    situation.hand_over(whole(last.mean), last.sigma);
    if (kind_ == Slicing::fixed) situation.descent.end = descent_.end;
  }

  /// Begins anew if the best point has other integers.
  void follow(const Situation& situation) {
    if (situation.record.best().failed() || holds(situation.best().x)) return;
    past_restarts_ += search_->report(seen(situation)).restarts + 1;
    start(situation);
    search_ = make_(inside(situation));
  }

  Slicing kind_;
  Maker make_;
  std::vector<Eigen::Index> free_;
  Eigen::VectorXd anchor_;  // A point of the slice.
  Mapping mapping_;
  Conditions conditions_;
  Origin origin_;
  DescentStart descent_;
  Cloned<Search> search_;
  bool running_ = false;
  bool too_fine_ = false;  // The steps are too short for integers to pass for real.
  std::int64_t past_restarts_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
