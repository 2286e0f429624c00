#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string_view>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/domain.hpp>
#include <evenstep/core/iteration.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/core/result.hpp>
#include <evenstep/shell/algorithm.hpp>
#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/incumbent.hpp>
#include <evenstep/shell/injections.hpp>
#include <evenstep/shell/lagrangian.hpp>
#include <evenstep/shell/mapping.hpp>

namespace evenstep {

/// A view of points, one in each column.
using Points = Eigen::Map<const detail::Matrix>;

namespace detail {

/// The one section in which the payload of a version 1 checkpoint is loaded.
inline constexpr std::string_view version_1_section = "version 1";

/// Makes an optimizer of an algorithm. All that optimizers have in common happens here, once: the domain,
/// batches that are told in parts, NaN, constraints, injected points, the counts and the result.
template <Algorithm A>
class Shell {
 public:
  using Algorithm = A;
  using Options = typename A::Options;

  /// The points that await their values. The view is valid until the next `tell`.
  Points ask() {
    if (batch_.done()) next_batch();
    return batch_.rest();
  }

  /// Takes the values of the first points of `ask()`: of all, or of any number from one up.
  void tell(const VectorArgument& values) {
    check_told(values.size(), 0);
    take(values.vector(), {nullptr, 0, values.size()});
  }

  /// The same with constraints, one column for each point. A point is feasible where all of them are <= 0.
  void tell(const VectorArgument& values, const Matrix& constraints) {
    require(constraints.cols() == values.size(), name, ": tell got ", constraints.cols(),
            " columns of constraints for ", values.size(), " values; it needs one for each");
    if (constraints.rows() > 0) check_constraints_allowed();
    check_told(values.size(), constraints.rows());
    take(values.vector(), {constraints.data(), constraints.rows(), constraints.cols()});
  }

  /// Has a known good point evaluated once the current batch is done. If it is the best so far, and still is
  /// after the next batch, the search goes on from there.
  void inject(const VectorArgument& x) {
    check_injected(x);
    injections_.add(x, algorithm_.repeats() > 0);
  }

  /// Why going on is of no use, if it is not. Asking and telling stay safe after that.
  [[nodiscard]] std::optional<StopReason> stop_reason() const {
    if (best_.value() == -infinity && violation(best_.constraints()) == 0) return StopReason::diverged;
    if (!mapping_.has_free_variable() && evaluations_ > 0) return explained(StopReason::no_free_variable);
    if (injections_.under_way() || (batch_is_injected_ && !batch_.done())) return std::nullopt;
    if (const std::optional<StopReason> reason = algorithm_.stop_reason()) return explained(*reason);
    return std::nullopt;
  }

  [[nodiscard]] Result result() const { return result(stop_reason().value_or(StopReason::running)); }

  /// The state of the run, as an observer sees it.
  [[nodiscard]] Iteration iteration() const {
    const Snapshot search = algorithm_.snapshot();
    return {.iterations = iterations_,
            .evaluations = evaluations_,
            .restarts = algorithm_.restarts(),
            .best_value = best_.usable() ? best_.value() : not_a_number,
            .best_x = best_.x(),
            .sigma = search.sigma * mapping_.unit(),
            .axis_ratio = search.axis_ratio,
            .mean = search.mean.size() > 0 ? mapping_.to_domain(search.mean) : best_.x()};
  }

  [[nodiscard]] std::int64_t evaluations() const { return evaluations_; }
  [[nodiscard]] std::int64_t iterations() const { return iterations_; }
  [[nodiscard]] Eigen::Index population() const { return algorithm_.population(); }
  [[nodiscard]] const Domain& domain() const { return mapping_.domain(); }

 protected:
  Shell(const Domain& domain, const Options& options)
      : options_(options),
        mapping_(domain, A::traits),
        algorithm_(mapping_.space(), options),
        batch_(domain.dimension(), algorithm_.population()),
        best_(domain.start()),
        injections_(domain.start(), mapping_.space().guessed) {
    ranking_.reserve(algorithm_.population());
    if (algorithm_.repeats() > 0) best_.distrust();
  }

  [[nodiscard]] const A& algorithm() const { return algorithm_; }
  [[nodiscard]] const Mapping& mapping() const { return mapping_; }

 private:
  friend struct Access;
  static constexpr std::string_view name = A::traits.name;

  void next_batch() {
    batch_is_injected_ = injections_.waiting().cols() > 0;
    if (batch_is_injected_) {
      injections_.hand_over(batch_);
    } else {
      const auto& proposals = algorithm_.propose();
      double* const points = batch_.open(proposals.cols());
      mapping_.template to_domain<A::traits.dimension>(proposals.data(), proposals.cols(), points);
      if (iterations_ == 0) mapping_.restore_start(proposals.data(), proposals.cols(), points);
    }
  }

  void check_told(Eigen::Index count, Eigen::Index constraints) const {
    require(!batch_.done(), name, ": tell got ", count, " values, but no points await one; call ask first");
    require(count >= 1 && count <= batch_.rest().cols(), name, ": tell got ", count,
            " values; it needs from 1 to ", batch_.rest().cols(), ", for the first points of ask");
    require(evaluations_ == 0 || constraints == batch_.constraints().rows(), name, ": tell got ", constraints,
            " constraints for each point; it needs ", batch_.constraints().rows(), ", as before");
  }

  void check_constraints_allowed() const {
    require(A::traits.constraints, name, ": it cannot honour constraints; use Cma or Auto");
    require(algorithm_.bars_constraints().empty(), name, ": ", algorithm_.bars_constraints(),
            " = true cannot be used with constraints");
  }

  void check_injected(const VectorArgument& x) const {
    require(A::traits.injection, name, ": it cannot take injected points; use Cma or Auto");
    mapping_.check("inject: x", x);
  }

  void inject_once(const Eigen::VectorXd& x) {
    check_injected(x);
    if (injections_.offer(x)) inject(x);
  }

  void take(const ConstVectorMap& values, const ConstMatrixMap& constraints) {
    if (best_.consider(batch_.rest().data(), values, constraints)) injections_.note_best(batch_is_injected_);
    evaluations_ += values.size();
    batch_.add(values, constraints);
    if (!batch_.done()) return;
    if (!batch_is_injected_) return learn();
    if (algorithm_.repeats() > 0) injections_.average(batch_, algorithm_.restarts());
  }

  void learn() {
    const std::int64_t restarts = algorithm_.restarts();
    const ConstMatrixMap constraints = batch_.constraints();
    if (const Eigen::Index repeats = algorithm_.repeats(); repeats > 0) {
      best_.estimate(batch_.points(), {batch_.values().data(), repeats},
                     {constraints.data(), constraints.rows(), repeats}, restarts);
    }
    if (constraints.rows() > 0) {
      lagrangian_.rank(batch_.values(), constraints, mapping_.space().dimension(), ranking_);
    } else {
      ranking_.assign(batch_.values().data(), batch_.values().size());
    }
    algorithm_.update(ranking_);
    if (!algorithm_.mid_iteration()) ++iterations_;
    if (algorithm_.restarts() != restarts) lagrangian_.reset();
    if constexpr (A::traits.injection) {
      const Injections::Search search{.noisy = algorithm_.repeats() > 0,
                                      .stopped = algorithm_.stop_reason().has_value(),
                                      .restarted = algorithm_.restarts() != restarts};
      if (search.noisy) injections_.challenge(best_);
      if (const std::optional<Approach> step = injections_.redirect(best_, batch_, search)) {
        algorithm_.recentre(mapping_.to_space(best_.x()), comparable(best_.value()), *step);
        lagrangian_.reset();
      }
    }
  }

  /// A run that has no answer says why, rather than what ended it.
  [[nodiscard]] StopReason explained(StopReason reason) const {
    if (best_.usable() && reason == StopReason::no_finite_value) return StopReason::stagnated;
    if (best_.usable() || evaluations_ == 0 || reason == StopReason::running) return reason;
    if (comparable(best_.value()) == infinity) return StopReason::no_finite_value;
    return violation(best_.constraints()) > 0 ? StopReason::no_feasible_point : StopReason::diverged;
  }

  [[nodiscard]] Result result(StopReason reason) const {
    return {best_.x(), best_.value(), evaluations_, iterations_, explained(reason), best_.constraints()};
  }

  void state(Archive& archive, std::string_view label) {
    if (archive.next_is(version_1_section)) {
      archive.section(version_1_section, 1, [&] { load_version_1(archive, label); });
    } else {
      archive.section("identity", 1, [&] { identify(archive, label); });
      archive.section("frame", 1, [&] {
        Frame frame = DomainAccess::frame(domain());
        archive(frame.centre, frame.start, frame.step);
        search_in(frame);
      });
      archive.section("counts", 1, [&] { archive.counters(evaluations_, iterations_); });
      archive.section("result", 1, [&] { archive(best_); });
      archive.section("pending", 1, [&] { archive(batch_, batch_is_injected_, injections_); });
      archive.section("algorithm", 2, [&] { archive(algorithm_, lagrangian_); });
    }
    archive.check(evaluations_ > 0 || (batch_.told() == 0 && batch_.constraints().rows() == 0));
    if (archive.loading()) check_loaded_points(archive);
    archive.check(batch_.done() || batch_is_injected_ || batch_.values().size() == algorithm_.proposed());
  }

  void load_version_1(Archive& archive, std::string_view label) {
    identify(archive, label);
    search_in(DomainAccess::written(domain()));
    bool injected_is_best = false;
    archive(algorithm_, batch_, best_, lagrangian_, batch_is_injected_, injected_is_best);
    archive.counters(evaluations_, iterations_);
    injections_.load_version_1(archive, injected_is_best);
  }

  void identify(Archive& archive, std::string_view label) const {
    archive.expect("label", label);
    archive.expect("optimizer", name);
    mapping_.identify(archive);
  }

  /// An algorithm's state is in the units of the frame that its run began with, so a run keeps that.
  void search_in(const Frame& frame) {
    if (frame != DomainAccess::frame(domain()))
      *this = Shell(DomainAccess::framed(domain(), frame), options_);
  }

  /// Points that came from a file go to the objective, which is promised that they are within the bounds.
  void check_loaded_points(const Archive& archive) const {
    for (const Points& points : {batch_.rest(), injections_.waiting()}) {
      for (Eigen::Index i = 0; i < points.size(); ++i) {
        const double x = points.data()[i];
        const Eigen::Index variable = i % points.rows();
        archive.check(std::isfinite(x) && x >= domain().lower()[variable] && x <= domain().upper()[variable]);
      }
    }
  }

  Options options_;
  Mapping mapping_;
  A algorithm_;
  Batch batch_;
  Ranking ranking_;
  Incumbent best_;
  Lagrangian lagrangian_;
  Injections injections_;
  bool batch_is_injected_ = false;
  std::int64_t evaluations_ = 0;
  std::int64_t iterations_ = 0;
};

}  // namespace detail

/// Any of the library's optimizers.
template <typename O>
concept Optimizer = std::derived_from<O, detail::Shell<typename O::Algorithm>>;

namespace detail {

/// What running and saving need of an optimizer, beyond its public interface.
struct Access {
  template <Algorithm A>
  static const Incumbent& best(const Shell<A>& shell) {
    return shell.best_;
  }

  template <Algorithm A>
  static Result result(const Shell<A>& shell, StopReason reason) {
    return shell.result(reason);
  }

  template <Algorithm A>
  static bool noisy(const Shell<A>& shell) {
    return shell.algorithm_.repeats() > 0;
  }

  template <Algorithm A>
  static void check_constraints_allowed(const Shell<A>& shell) {
    shell.check_constraints_allowed();
  }

  template <Algorithm A>
  static bool has_free_variable(const Shell<A>& shell) {
    return shell.mapping_.has_free_variable();
  }

  template <Algorithm A>
  static void check_injected(const Shell<A>& shell, const Eigen::VectorXd& x) {
    shell.check_injected(x);
  }

  template <Algorithm A>
  static void inject_once(Shell<A>& shell, const Eigen::VectorXd& x) {
    shell.inject_once(x);
  }

  template <Algorithm A>
  static Batch& batch(Shell<A>& shell) {
    return shell.batch_;
  }

  /// Tells the held values of the next `count` points.
  template <Algorithm A>
  static void tell_held(Shell<A>& shell, Eigen::Index count) {
    const Held& held = shell.batch_.held();
    const Eigen::Index first = shell.batch_.told();
    shell.check_told(count, held.width());
    if (held.width() > 0) shell.check_constraints_allowed();
    shell.take({held.values(first), count}, {held.constraints(first), held.width(), count});
  }

  template <Algorithm A>
  static void state(Shell<A>& shell, Archive& archive, std::string_view label = {}) {
    shell.state(archive, label);
  }
};

}  // namespace detail
}  // namespace evenstep
