#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <evenstep/core/linkage.hpp>
#include <evenstep/optimizers/auto/line_up.hpp>
#include <evenstep/optimizers/auto/version_1_state.hpp>

namespace evenstep::detail {

/// Walks Auto's state in a checkpoint of version 1. Every number here is a fact of that format. CMA-ES is
/// read as `Cma` reads its own. A descent's method is offered the fields that were passed over, and starts
/// again from its stencil if they no longer fit it, so no tuning decides whether a file opens.
class Version1Reader {
 public:
  Version1Reader(Archive& archive, const Situation& situation)
      : archive_(archive), situation_(situation), n_(situation.dimension()) {}

  Version1State read() {
    const bool constrained = word() != 0;
    const bool has_globals = word() != 0;
    const bool large = n_ > 200;
    Conditions conditions = situation_.conditions;
    conditions.constrained = constrained;
    smooth_ = conditions.by_values();
    const Situation situation{situation_.mapping, situation_.options, situation_.record,
                              conditions,         situation_.origin,  situation_.opening};
    if (has_globals && !large) read_global<FullCmaEs>(situation);
    if (has_globals && large) read_global<SeparableCmaEs>(situation);
    if (has_globals && large && smooth_) read_global<LimitedMemoryCmaEs>(situation);
    if (smooth_) read_locals(large ? 3 : 2);
    return state_;
  }

 private:
  enum class Method { none, coordinates, trust_region, lbfgs };

  std::int64_t word() {
    std::int64_t bits = 0;
    archive_(bits);
    return bits;
  }

  void skip(std::int64_t words) {
    for (; words > 0; --words) word();
  }

  Matrix matrix() {
    Matrix stored;
    archive_.resizable(stored);
    return stored;
  }

  void skip_matrices(int count) {
    for (; count > 0; --count) matrix();
  }

  void skip_sample() {
    matrix();
    word();
  }

  void skip_probes() { skip(3 * std::int64_t{archive_.count(0)} + 1); }

  void skip_sobol() {
    archive_.expect("sampler", "Sobol");
    skip(2);
  }

  template <Search S>
  void read_global(const Situation& situation) {
    std::string name;
    archive_(name);
    skip(5);  // The most restarts, and the schedule up to its population.
    Eigen::Index population = 0;
    archive_.within(population, round_up(default_population(n_), situation.batch()), max_population(n_));
    skip(2);
    std::int64_t restarts = 0;
    archive_.within(restarts, 0, 9);
    skip(6);  // The rest of the schedule, and the outlook.
    skip_sobol();
    matrix();
    if (word() != 0) word();  // A stop reason.
    archive_.ballast(static_cast<double>(population * (n_ + 16)));
    S search(situation);
    archive_(search.make_run_for(population, restarts));
    if (smooth_ && situation.options.surrogate && n_ <= 20 && population > situation.batch()) {
      skip_matrices(2);
      skip(2);
      skip_matrices(3);
      skip(2);
    }
    state_.searches.emplace_back([search](const Lagrangian& lagrangian) {
      S copy = search;
      copy.go_on(lagrangian);
      return AnySearch::of(copy);
    });
  }

  void read_locals(int lanes) {
    skip(2);
    Stencil& stencil = state_.opening.emplace(situation_.opening);
    Sample best{stencil.centre()};
    archive_(stencil, best);
    const bool has_method = word() != 0;
    std::int64_t evaluations = 0;
    archive_.counters(evaluations);
    const std::size_t begin = archive_.position();
    const Method method = has_method ? skip_method() : Method::none;
    Archive fields(archive_.bytes().substr(begin, archive_.position() - begin));
    skip_sobol();
    const bool first = word() != 0;
    skip(11);
    skip_sobol();
    skip_sample();
    skip(1);
    const bool found_minimum = word() != 0;
    skip(1);
    matrix();
    for (; lanes > 0; --lanes) {
      skip_matrices(2);
      skip(3);
    }
    if (!first) {
      state_.opening.reset();
      state_.finding = found_minimum ? Finding::minimum : Finding::stall;
    } else if (method == Method::coordinates) {
      offer<CoordinateSearch>(best, evaluations, fields);
    } else if (method == Method::trust_region && situation_.conditions.few_variables) {
      offer<TrustRegion>(best, evaluations, fields);
    } else if (method == Method::lbfgs) {
      offer<Lbfgs>(best, evaluations, fields);
    }
  }

  template <DescentMethod M>
  void offer(const Sample& best, std::int64_t evaluations, Archive& fields) {
    Descent<M> descent(situation_);
    try {
      descent.resume(*state_.opening, best, evaluations, fields);
    } catch (const CheckpointError&) {
      return;
    }
    if (descent.ended()) {
      state_.finding = descent.progress().finding;
      return;
    }
    state_.searches.emplace_back([search = AnySearch::of(descent)](const Lagrangian&) { return search; });
  }

  /// The file does not name the method, but their fields differ in shape.
  Method skip_method() {
    if (word() != n_) {  // L-BFGS begins with its radius, and the others with a point.
      skip_sample();
      skip_sample();
      skip_probes();
      skip_matrices(5);
      skip(8);
      return Method::lbfgs;
    }
    skip(1 + n_ + 1);
    if (matrix().cols() > 1) {
      skip_matrices(5);
      skip(3);
      skip_matrices(1);
      skip(8);
      return Method::trust_region;
    }
    skip(1);
    skip_probes();
    for (Eigen::Index lines = archive_.count(0); lines > 0; --lines) {
      skip(2);
      skip(2 * std::int64_t{archive_.count(0)});
    }
    skip(2);
    return Method::coordinates;
  }

  Archive& archive_;
  const Situation& situation_;
  Eigen::Index n_;
  bool smooth_ = true;
  Version1State state_;
};

EVENSTEP_INLINE Version1State read_version_1(Archive& archive, const Situation& situation) {
  return Version1Reader(archive, situation).read();
}

}  // namespace evenstep::detail
