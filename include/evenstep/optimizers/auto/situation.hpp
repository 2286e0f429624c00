#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <string_view>

#include <evenstep/core/integers.hpp>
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

inline std::uint64_t named_seed(std::uint64_t seed, std::string_view name) {
  for (const char letter : name) seed = derive_seed(seed, static_cast<unsigned char>(letter));
  return seed;
}

/// All that a search is shown of the run. Its points have three forms:
///
/// - A *proposal* is any finite point of the `space`, in which each variable is divided by its first step.
/// - Its *place* is where that lands: folded into the bounds, and with whole integers. `Space::unfolded`
///   turns a place back into a proposal.
/// - `in_domain` gives it in the user's units, as the record has it.
struct Situation {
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
  /// The variables and the workers. A local search needs about this many evaluations for one gradient.
  [[nodiscard]] double breadth() const { return static_cast<double>(dimension() + batch()); }

  /// The seed of the random numbers with this name. Those of different names are independent.
  [[nodiscard]] std::uint64_t seed(std::string_view name) const { return named_seed(options.seed, name); }

  /// Whether there are descents that go by values alone, and ones that model each output.
  [[nodiscard]] bool descends_by_values() const { return options.local_search && conditions.by_values(); }
  [[nodiscard]] bool descends_by_outputs() const {
    return options.local_search && conditions.continuous && conditions.by_outputs();
  }

  /// What is modelled of an outcome: all of it, or the objective alone.
  [[nodiscard]] Outputs outputs() const {
    return {conditions.constrained || conditions.fit ? record.sizes() : Sizes(), options.equality_tolerance};
  }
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

  /// Of two places.
  [[nodiscard]] bool same_integers(const Eigen::VectorXd& a, const Eigen::VectorXd& b) const {
    return (space().grid.array() <= 0 || a.array() == b.array()).all();
  }

  /// A proposal for the best point so far, or the origin while there is none to trust.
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
    return !diagnosis.improves(record.best().value, searched.value) ||
           (same_integers(x, old) && (x - old).norm() < same_place);
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
