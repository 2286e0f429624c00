#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/auto/diagnosis.hpp>
#include <evenstep/optimizers/auto/models/outputs.hpp>
#include <evenstep/optimizers/auto/options.hpp>
#include <evenstep/optimizers/auto/record.hpp>
#include <evenstep/shell/algorithm.hpp>
#include <evenstep/shell/mapping.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

inline Eigen::Index batch_of(const AutoOptions& options) {
  return static_cast<Eigen::Index>(options.batch.value_or(1));
}

/// Evaluated points of the space, in columns, with their values.
struct Samples {
  Matrix points;
  Eigen::VectorXd values;
};

/// All that a search is shown of the run.
struct Situation {
  /// With a step that suits the problem, the optimum is about this many steps away in each variable. Under
  /// the next share of that, the step may be too long. It is not lengthened by more than the last factor.
  static constexpr double usual_way = 1.5;
  static constexpr double short_way = 0.07;
  static constexpr double most_reach = 1e12;
  /// A step that is too short ends in a minimum that is too near, so the way to that counts this many times.
  static constexpr double overshoot = 2;

  const Mapping& mapping;
  const AutoOptions& options;
  const Record& record;
  Diagnosis& diagnosis;
  /// Whether points go out one at a time, so that a worker that gets none would be idle.
  bool asynchronous = false;
  const Conditions& conditions = diagnosis.conditions;
  const Origin& origin = diagnosis.origin;
  DescentStart& descent = diagnosis.descent;

  /// What a search that holds another shows it in place of the run's.
  struct Own {
    const Mapping* mapping = nullptr;
    const AutoOptions* options = nullptr;
    const Conditions* conditions = nullptr;
    const Origin* origin = nullptr;
    DescentStart* descent = nullptr;
  };

  [[nodiscard]] Situation with(const Own& own) const {
    const auto either = [](auto* first, auto& second) -> auto& { return first ? *first : second; };
    return {either(own.mapping, mapping),
            either(own.options, options),
            record,
            diagnosis,
            asynchronous,
            either(own.conditions, conditions),
            either(own.origin, origin),
            either(own.descent, descent)};
  }

  /// Has the next descent begin at this proposal, with this radius.
  void hand_over(const Eigen::VectorXd& proposal, double radius) const {
    descent.stencil = Stencil(space(), proposal, radius, batch());
  }

  /// The same from where a descent has ended, and tells the diagnosis how.
  void end_descent(const Sample& last, double radius, DescentEnd end) const {
    hand_over(last.x, radius);
    if (end != DescentEnd::none) descent.end = end;
    if (end == DescentEnd::minimum) diagnosis.note_minimum(last.value);
  }

  [[nodiscard]] const Space& space() const { return mapping.space(); }
  [[nodiscard]] Eigen::Index dimension() const { return space().dimension(); }
  [[nodiscard]] Eigen::Index batch() const { return std::max(batch_of(options), conditions.workers); }

  [[nodiscard]] Outputs outputs() const { return {record.sizes(), options.equality_tolerance}; }
  [[nodiscard]] Fitness fitness(const Outcome& outcome) const {
    return Fitness::of(outcome, options.equality_tolerance);
  }

  [[nodiscard]] Eigen::VectorXd place(const Eigen::VectorXd& proposal) const {
    return mapping.place(proposal);
  }

  /// The point of the domain that is evaluated for a proposal.
  [[nodiscard]] Eigen::VectorXd in_domain(const Eigen::VectorXd& proposal) const {
    Eigen::VectorXd x(mapping.domain().dimension());
    mapping.to_domain(proposal.data(), 1, x.data());
    mapping.restore_start(proposal.data(), 1, x.data());
    return x;
  }

  /// Of two points that have landed.
  [[nodiscard]] bool same_integers(const Eigen::VectorXd& a, const Eigen::VectorXd& b) const {
    return (space().grid.array() <= 0 || a.array() == b.array()).all();
  }

  /// The best point so far, or the origin while there is none to trust.
  [[nodiscard]] Sample best() const {
    if (record.best().failed() || conditions.noisy) return {origin.x};
    return {mapping.to_space(record.best_point()), record.best().value};
  }

  /// Whether the neighbours of the best point have been searched, or those of one that is all but the same.
  [[nodiscard]] bool neighbours_searched() const {
    constexpr double same_place = 1e-3;
    const Sample& searched = diagnosis.searched;
    if (searched.x.size() != dimension() || record.best().violation > 0) return false;
    const Eigen::VectorXd x = place(best().x);
    const Eigen::VectorXd old = place(searched.x);
    return record.best().value + diagnosis.margin_at(searched.value) >= searched.value ||
           (same_integers(x, old) && (x - old).norm() < same_place);
  }

  /// By what a restart is to multiply the first step and the start region. That is more than 1 if the best
  /// point lies far outside the region. It is less at every other `turn` if the best point is still very near
  /// to the start: by turns, since a good guess looks the same as a step that is too long.
  [[nodiscard]] double reach(std::int64_t turn) const {
    // Fewer points than a stencil has say nothing of where the optimum is.
    if (record.evaluations() < 2 * dimension() + 2) return 1;
    if (record.best().failed() || record.best().violation > 0) return 1;
    const Eigen::VectorXd x = place(mapping.to_space(record.best_point()));
    const auto steps_to = [&](const Eigen::VectorXd& from) {
      return (x - from).norm() / std::sqrt(static_cast<double>(x.size())) / usual_way;
    };
    const bool outside =
        (x.array() < space().region_lower.array() || x.array() > space().region_upper.array()).any();
    if (const double out = steps_to(region_middle()); outside && out > 1)
      return std::min(overshoot * out, most_reach);
    const double way = steps_to(place(space().start));
    return turn % 2 == 0 && way > 0 && way < short_way ? std::max(way, close_step) : 1;
  }

  [[nodiscard]] Eigen::VectorXd region_middle() const {
    return space().region_lower / 2 + space().region_upper / 2;
  }

  /// The proposal for a point of the unit cube, in the start region when that is scaled by `reach`.
  [[nodiscard]] Eigen::VectorXd in_region(Eigen::VectorXd unit, double reach) const {
    space().spread_over_region(unit);
    if (reach == 1) return unit;
    return (reach < 1 ? space().start : region_middle()) + reach * (unit - region_middle());
  }

  /// The places in the record of up to `most` points with finite values, from the nearest to `centre`
  /// outward.
  [[nodiscard]] std::vector<Eigen::Index> nearest_places(const Eigen::VectorXd& centre,
                                                         Eigen::Index most) const {
    Eigen::VectorXd distances(record.size());
    Eigen::Index finite = 0;
    for (Eigen::Index place = 0; place < record.size(); ++place) {
      // The mapping may be that of a slice.
      const bool usable = std::isfinite(record[place].fitness.value) &&
                          (mapping.domain().integers().empty() || mapping.contains(record.point(place)));
      distances[place] = usable ? (mapping.to_space(record.point(place)) - centre).squaredNorm() : infinity;
      if (distances[place] < infinity) ++finite;
    }
    Ranking order;
    order.assign(distances.data(), distances.size());
    std::vector<Eigen::Index> places;
    for (Eigen::Index rank = 0; rank < std::min(most, finite); ++rank) places.push_back(order[rank]);
    return places;
  }

  /// Those points.
  [[nodiscard]] Samples nearest(const Eigen::VectorXd& centre, Eigen::Index most) const {
    const std::vector<Eigen::Index> places = nearest_places(centre, most);
    Samples samples{Matrix(dimension(), std::ssize(places)), Eigen::VectorXd(std::ssize(places))};
    for (Eigen::Index k = 0; const Eigen::Index at : places) {
      samples.points.col(k) = mapping.to_space(record.point(at));
      samples.values[k++] = record[at].fitness.value;
    }
    return samples;
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
