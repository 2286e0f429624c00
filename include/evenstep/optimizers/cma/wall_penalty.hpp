#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/shell/moments.hpp>
#include <evenstep/shell/penalty_term.hpp>
#include <evenstep/shell/walls.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// A proposal beyond a wall is evaluated at the nearest point inside, so the values have a kink at the wall
/// and are flat beyond it. A PenaltyTerm mends both: its multiplier acts on the point that was evaluated,
/// where it cancels the slope into the wall, and its penalty acts on the proposal.
///
/// A proposal's depth in a wall is how far the wall pushed it back, or else minus the room left where it
/// landed. The plain distance would not do: in a narrow corner a wall can push nearly all proposals, also
/// those on its inner side, and the search would never learn that it should leave that wall.
class WallPenalty {
 public:
  explicit WallPenalty(const Space& space)
      : space_(space),
        walls_(space),
        terms_(static_cast<std::size_t>(walls_.projection().size())),
        rooms_(Eigen::VectorXd::Zero(walls_.projection().size())) {}

  /// The proposal for the point that this one is evaluated at.
  [[nodiscard]] Eigen::VectorXd inside(const Eigen::VectorXd& proposal) const {
    Eigen::VectorXd z = walls_.inside(space_, proposal);
    space_.unfold(z);
    return z;
  }

  void reset() {
    terms_.assign(terms_.size(), {});
    least_best_ = least_median_ = infinity;
  }

  /// The ranking of these proposals by their merits. It is valid until the next call.
  const Ranking& rank(const double* proposals, const Ranking& ranking) {
    measure(proposals, ranking.size());
    const double f_spread = Moments(ranking.values()).deviation();
    merits_ = ranking.values();
    for (Eigen::Index k = 0; PenaltyTerm & term : terms_) {
      // While f is level the merits are too, so that the search ends as flat.
      if (!term.started() && f_spread > 0 && column(k).maxCoeff() > 0) term.start(column(k), f_spread);
      for (Eigen::Index i = 0; i < merits_.size() && term.started(); ++i) {
        const double beyond = term.offset(depths_(i, k), {});
        merits_[i] += term.multiplier * std::min(beyond, 0.0) + term.penalty * beyond * beyond / 2;
      }
      ++k;
    }
    ranking_.assign(merits_.data(), merits_.size(), news(ranking));
    // The better half may all have landed on one vertex, so the spread is that of the whole generation.
    const MeritScales scales{static_cast<double>(space_.dimension()), 0, Moments(merits_).deviation()};
    for (Eigen::Index k = 0; PenaltyTerm & term : terms_) {
      rooms_[k] = std::max(rooms_[k], -column(k).minCoeff());
      const Interval target{.high = std::max(0.0, margin * term.width - rooms_[k])};
      if (term.started()) term.adapt(column(k), target, ranking_, scales, constants);
      ++k;
    }
    return ranking_;
  }

  void state(Archive& archive) {
    for (PenaltyTerm& term : terms_) archive(term);
    archive(rooms_, least_best_, least_median_);
  }

 private:
  /// Walls are straight and known, so their multipliers can learn faster, and need less of a penalty.
  static constexpr PenaltyConstants constants{.multiplier_rate = 0.15, .weak = 1};
  /// Between walls that leave less room than this many widths, the search is not pressed to fit.
  static constexpr double margin = 1.5;
  /// Values within this share of each other show that the search is on its walls.
  static constexpr double same_value = 1e-10;

  Ranking::Merits news(const Ranking& ranking) {
    const double median = ranking.value_at_rank(ranking.size() / 2);
    const bool record = ranking.best() < least_best_ || median < least_median_;
    least_best_ = std::min(least_best_, ranking.best());
    least_median_ = std::min(least_median_, median);
    Ranking::Merits merits = ranking.merits().value_or(Ranking::Merits{record, true});
    merits.conclusive = merits.conclusive && median - ranking.best() <= same_value * std::abs(median);
    return merits;
  }

  [[nodiscard]] PenaltyTerm::Column column(Eigen::Index k) const { return {&depths_(0, k), depths_.rows()}; }

  void measure(const double* proposals, Eigen::Index count) {
    const Projection& projection = walls_.projection();
    depths_.resize(count, projection.size());
    for (Eigen::Index i = 0; i < count; ++i) {
      Eigen::VectorXd z = PenaltyTerm::Column(proposals + i * space_.dimension(), space_.dimension());
      walls_.fold(space_, z);
      Eigen::VectorXd pushes = Eigen::VectorXd::Zero(projection.size());
      projection.move_inside(z, &pushes);
      for (Eigen::Index k = 0; k < projection.size(); ++k)
        depths_(i, k) = pushes[k] > 0 ? pushes[k] : std::min(projection.height(k, z), 0.0);
    }
  }

  Space space_;
  Walls walls_;
  std::vector<PenaltyTerm> terms_;
  Eigen::VectorXd rooms_;  // The most that each wall has left to any point.
  double least_best_ = infinity;
  double least_median_ = infinity;
  // Scratch.
  Matrix depths_;  // A row for each proposal, and a column for each wall.
  Eigen::VectorXd merits_;
  Ranking ranking_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
