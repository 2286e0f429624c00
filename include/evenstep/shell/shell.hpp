#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/domain_access.hpp>
#include <evenstep/core/iteration.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/core/result.hpp>
#include <evenstep/shell/activity.hpp>
#include <evenstep/shell/algorithm.hpp>
#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/bookmarks.hpp>
#include <evenstep/shell/identity.hpp>
#include <evenstep/shell/incumbent.hpp>
#include <evenstep/shell/injections.hpp>
#include <evenstep/shell/lagrangian.hpp>
#include <evenstep/shell/mapping.hpp>
#include <evenstep/shell/runnable.hpp>
#include <evenstep/shell/scale_check.hpp>
#include <evenstep/shell/trials.hpp>

namespace evenstep::detail {

/// What makes an optimizer of any algorithm: the domain, batches that are told in parts or in any order, NaN,
/// injected and known points, the counts and the result. RankingShell and AutoShell add the algorithm.
class Shell : public Runnable {
 public:
  [[nodiscard]] const Mapping& mapping() const { return mapping_; }

  Points ask() override {
    check_none_out("ask");
    if (batch_.done() && !open_side_batch()) open_batch();
    return batch_.rest();
  }

  void tell(const VectorArgument& values) override {
    check_told(values.size());
    Sizes sizes = batch_.sizes();
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      sizes.admit(values[i], {});
      if (sizes.known() && sizes.plain()) break;
    }
    batch_.sizes() = sizes;
    if (sizes.plain()) {
      if (best_.consider(batch_.rest().data(), values.vector())) note_best();
      batch_.tell(values.vector());
      return count_told(values.size());
    }
    for (Eigen::Index i = 0; i < values.size(); ++i) batch_.hold(batch_.told() + i, {values[i]});
    tell_held(values.size());
  }

  void tell(const VectorArgument& values, const Matrix& constraints) override {
    require(constraints.cols() == values.size(), traits_.name, ": tell got ", constraints.cols(),
            " columns of constraints for ", values.size(), " values; it needs one for each");
    check_told(values.size());
    Sizes sizes = batch_.sizes();
    for (Eigen::Index i = 0; i < values.size(); ++i) sizes.admit(values[i], {constraints.rows(), 0, 0});
    adopt(sizes);
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      column_.value = values[i];
      column_.constraints.assign(
          ConstVectorMap(constraints.data() + i * constraints.rows(), constraints.rows()));
      batch_.hold(batch_.told() + i, column_);
    }
    tell_held(values.size());
  }

  void tell_outcomes(std::span<const Outcome> outcomes) override {
    const auto count = static_cast<Eigen::Index>(outcomes.size());
    check_told(count);
    Sizes sizes = batch_.sizes();
    for (const Outcome& outcome : outcomes) sizes.admit(outcome);
    adopt(sizes);
    for (Eigen::Index place = batch_.told(); const Outcome& outcome : outcomes) batch_.hold(place++, outcome);
    tell_held(count);
  }

  [[nodiscard]] std::vector<Trial> pending() const override { return trials_.list(); }

  void inject(const VectorArgument& x) override {
    check_injected(x);
    injections_.add(x, noisy_);
  }

  void observe(std::span<const Evaluation> known) override {
    adopt(check_known(known));
    for (const auto& [x, outcome] : known) {
      if (!mapping_.contains(x)) continue;
      activity_.watch(outcome.constraints);
      take_known(x, outcome, best_.consider(x.data(), outcome));
    }
  }

  [[nodiscard]] std::optional<StopReason> stop_reason() const override {
    if (best_.value() == -infinity && best_.feasible()) return StopReason::diverged;
    if (!mapping_.has_free_variable() && best_.seen()) return explained(StopReason::no_free_variable);
    if (injections_.under_way() || (source_ != Source::algorithm && !batch_.done())) return std::nullopt;
    const std::optional<StopReason> reason = algorithm_stop_reason();
    if (!reason) return std::nullopt;
    return explained(mapping_.at_end_of_doubles(best_.x()) ? StopReason::diverged : *reason);
  }

  [[nodiscard]] Result result(StopReason reason) const override {
    return {.x = best_.x(),
            .value = best_.value(),
            .evaluations = evaluations_,
            .iterations = iterations_,
            .reason = explained(reason),
            .constraints = best_.outcome().constraints,
            .equalities = best_.outcome().equalities,
            .residuals = best_.outcome().residuals,
            .equality_tolerance = best_.equality_tolerance(),
            .active_constraints = activity_.active(best_.outcome().constraints),
            .active_rows = mapping_.active_rows(best_.x()),
            .names = domain().names(),
            .noise = found_noise()};
  }

  [[nodiscard]] Iteration iteration() const override {
    const Snapshot search = snapshot();
    return {.iterations = iterations_,
            .evaluations = evaluations_,
            .restarts = restarts(),
            .best_value = best_.usable() ? best_.value() : not_a_number,
            .best_x = best_.x(),
            .sigma = search.sigma * mapping_.unit(),
            .axis_ratio = search.axis_ratio,
            .mean = search.mean.size() > 0 ? mapping_.to_domain(search.mean) : best_.x(),
            .names = domain().names()};
  }

  [[nodiscard]] std::int64_t evaluations() const override { return evaluations_; }
  [[nodiscard]] std::int64_t iterations() const override { return iterations_; }
  [[nodiscard]] const Domain& domain() const override { return mapping_.domain(); }

  [[nodiscard]] Facts facts() const override {
    return {domain().dimension(), noisy_, mapping_.has_free_variable(), best_.equality_tolerance()};
  }

  void check_constraints_allowed() const override {
    require(traits_.constraints, traits_.name, ": it cannot honour constraints; use Cma or Auto");
    require(bars_constraints_.empty(), traits_.name, ": ", bars_constraints_,
            " = true cannot be used with constraints");
  }

  void check_injected(const VectorArgument& x) const override {
    require(traits_.injection, traits_.name, ": it cannot take injected points; use Cma or Auto");
    mapping_.check("inject: x", x);
  }

  void inject_once(const Eigen::VectorXd& x) override {
    if (injections_.offer(x)) inject(x);
  }

  [[nodiscard]] Sizes check_known(std::span<const Evaluation> known) const override {
    require(traits_.injection, traits_.name, ": it cannot use known evaluations; use Cma or Auto");
    Sizes sizes = batch_.sizes();
    for (std::size_t k = 0; k < known.size(); ++k) {
      const Values& x = known[k].x;
      require(x.size() == domain().dimension(), traits_.name, ": known evaluation ", k, " has an x of size ",
              x.size(), ", but there are ", domain().dimension(), " variables");
      for (Eigen::Index i = 0; i < x.size(); ++i)
        require_of(domain().names(), i, !std::isnan(x[i]), traits_.name, ": known evaluation ", k,
                   " has nan in x");
      sizes.admit(known[k].outcome);
    }
    if (sizes.constrained()) check_constraints_allowed();
    return sizes;
  }

  Bookmarks& bookmarks() override { return bookmarks_; }
  Batch& batch() override { return batch_; }

  void tell_held(Eigen::Index count) override {
    for (Eigen::Index place = batch_.told(); place < batch_.told() + count; ++place) {
      // The points of the scale check are far from where the search will be.
      if (source_ != Source::scale_check) activity_.watch(batch_.outcome(place).constraints);
      if (best_.consider(batch_.point(place), batch_.outcome(place))) note_best();
    }
    batch_.tell_held(count);
    count_told(count);
  }

  void tell_all_held() override {
    if (const Eigen::Index count = batch_.bring_held_forward(); count > 0) tell_held(count);
  }

  void count_stray(const Evaluation& evaluation) override {
    const Eigen::VectorXd& x = evaluation.x;
    const Outcome& outcome = evaluation.outcome;
    mapping_.check("a recovered x", x);
    admit(outcome);
    tell_stray(x, outcome);
  }

  [[nodiscard]] std::optional<StopReason> ending(double target) const override {
    return best_.reaches(target) ? StopReason::target_reached : stop_reason();
  }

  /// A section whose fields version 1 of the format had too is at version 2.
  void state(Archive& archive, std::string_view label) override {
    if (archive.next_is(version_1_section)) {
      archive.section(version_1_section, 1, [&] { load_version_1(archive, label); });
    } else {
      archive.section("identity", 5, [&] { identify(archive, label); });
      archive.section("frame", 1, [&] {
        Frame frame = DomainAccess::frame(domain());
        archive(frame.centre, frame.start, frame.step);
        search_in(frame);
        scale_check_.state(archive, domain().dimension());
      });
      archive.section("counts", 2, [&] {
        archive.counters(evaluations_, iterations_);
        archive(bookmarks_);
      });
      archive.section("result", 4, [&] { archive(best_, activity_); });
      archive.section("pending", 4, [&] {
        archive(batch_, source_, injections_);
        archive.since(3, trials_);
      });
      algorithm_state(archive);
    }
    if (archive.loading()) check_loaded(archive);
  }

 protected:
  /// Who asked for the current batch. Checkpoints store the numbers.
  enum class Source { algorithm, injections, scale_check };

  Shell(const Domain& domain, const Traits& traits, double equality_tolerance)
      : traits_(traits),
        mapping_(domain, traits),
        batch_(domain.dimension(), 0),
        best_(domain.start(), equality_tolerance),
        injections_(best_, false),
        scale_check_(domain, false) {
    require(equality_tolerance >= 0 && std::isfinite(equality_tolerance), traits_.name,
            ": equality_tolerance = ", equality_tolerance, " must be finite and at least 0");
  }

  /// Ends the construction, once the algorithm is made. `bars_constraints` names an option that rules those
  /// out.
  void prepare(Eigen::Index population, bool noisy, std::string_view bars_constraints) {
    require(DomainAccess::rows(mapping_.domain()).empty() || bars_constraints.empty(), traits_.name, ": ",
            bars_constraints, " = true cannot be used with the rows of with_linear");
    bars_constraints_ = bars_constraints;
    noisy_ = noisy;
    batch_ = Batch(mapping_.domain().dimension(), population);
    scale_check_ = ScaleCheck(mapping_.domain(), noisy);
    if (noisy) best_.distrust();
  }

  /// Opens a batch of the algorithm's points.
  virtual void open_batch() = 0;
  /// Takes the batch, which has just been completed, whatever its source.
  virtual void take_batch() = 0;
  virtual void take_known(const Eigen::VectorXd& x, const Outcome& outcome, bool is_best) = 0;
  /// Takes an evaluation of this run that matches no trial.
  virtual void tell_stray(const Eigen::VectorXd& x, const Outcome& outcome) = 0;
  /// Gives the scale check the outcomes of its points, if they are known.
  virtual void answer_scale_check() {}
  virtual void go_on_from_best(Approach approach) = 0;
  /// Makes the algorithm begin anew in the units of the mapping.
  virtual void follow_mapping() = 0;

  [[nodiscard]] virtual std::optional<StopReason> algorithm_stop_reason() const = 0;
  [[nodiscard]] virtual Snapshot snapshot() const = 0;
  [[nodiscard]] virtual std::int64_t restarts() const = 0;
  /// The standard deviation of large noise that the algorithm has found without being told, or 0.
  [[nodiscard]] virtual double found_noise() const { return 0; }

  /// The last sections of a checkpoint.
  virtual void algorithm_state(Archive& archive) = 0;
  /// Loads the algorithm, and then calls `load_version_1_run`.
  virtual void load_version_1_algorithm(Archive& archive) = 0;
  /// Whether the loaded batch and trials are such as the algorithm gives.
  [[nodiscard]] virtual bool fits_algorithm() const = 0;

  /// Whether a batch of the algorithm's is open.
  [[nodiscard]] bool in_own_batch() const { return source_ == Source::algorithm && !batch_.done(); }

  /// Opens a batch of the scale check's or of injected points, if there are any.
  bool open_side_batch() {
    if (!scale_check_.done()) answer_scale_check();
    if (!scale_check_.done()) {
      source_ = Source::scale_check;
      const Matrix points = scale_check_.points(domain(), mapping_.start());
      std::copy_n(points.data(), points.size(), batch_.open(points.cols()));
    } else if (injections_.waiting().cols() > 0) {
      source_ = Source::injections;
      injections_.hand_over(batch_);
    }
    return !batch_.done();
  }

  /// Sends out the next point of the batch as a trial, if there is one.
  std::optional<Trial> lend() {
    const std::optional<Eigen::Index> number = batch_.lend();
    if (!number) return std::nullopt;
    return trials_.add(
        {ConstVectorMap(batch_.point(batch_.place_of(*number)), domain().dimension()), number});
  }

  /// Ends a trial, once its id and the sizes of its outcome have been checked.
  Trials::Entry end_trial(std::int64_t id, const Outcome& outcome) {
    trials_.check(id, traits_.name, "tell_one");
    admit(outcome);
    return trials_.remove(id);
  }

  Trials::Entry withdraw_trial(std::int64_t id) {
    trials_.check(id, traits_.name, "withdraw");
    Trials::Entry trial = trials_.remove(id);
    if (trial.number) batch_.take_back(*trial.number);
    return trial;
  }

  /// Takes the outcome of a point that was lent from the batch.
  void tell_lent(Eigen::Index number, const Outcome& outcome) {
    batch_.bring_forward(number);
    batch_.hold(batch_.told(), outcome);
    tell_held(1);
  }

  /// Counts the outcome of a point outside the batch.
  void count_alone(const Eigen::VectorXd& x, const Outcome& outcome) {
    activity_.watch(outcome.constraints);
    if (best_.consider(x.data(), outcome)) injections_.note_best(false);
    ++evaluations_;
  }

  void report_to_scale_check(std::span<const Outcome> outcomes) {
    scale_check_.take(domain(), outcomes, best_.equality_tolerance());
    if (scale_check_.done()) search_in(scale_check_.frame(domain()));
  }

  void follow_injections(const ConstVectorMap& values, bool restarted) {
    if (!injections_.has_business()) return;
    if (noisy_) injections_.challenge(best_);
    const Injections::Stand search{noisy_, algorithm_stop_reason().has_value(), restarted};
    if (const std::optional<Approach> approach = injections_.redirect(best_, values, search))
      go_on_from_best(*approach);
  }

  /// What follows the algorithm's state in a checkpoint of version 1.
  void load_version_1_run(Archive& archive, Lagrangian& lagrangian) {
    bool injected_is_best = false;
    const Eigen::Index constraints = batch_.load_version_1(archive);
    archive(best_, lagrangian, source_, injected_is_best);
    archive.counters(evaluations_, iterations_);
    injections_.load_version_1(archive, injected_is_best);
    if (evaluations_ > 0) batch_.sizes().admit(0, {constraints, 0, 0});
  }

  Traits traits_;
  Mapping mapping_;
  bool noisy_ = false;  // As the user has said.
  Batch batch_;
  Trials trials_;
  Source source_ = Source::algorithm;
  Incumbent best_;
  Injections injections_;
  ScaleCheck scale_check_;
  std::int64_t evaluations_ = 0;
  std::int64_t iterations_ = 0;

 private:
  void check_none_out(std::string_view call) const {
    require(trials_.size() == 0, traits_.name, ": ", call, " cannot be used while ", trials_.size(),
            " trials of ask_one are out; give each to tell_one or withdraw first");
  }

  void check_told(Eigen::Index count) const {
    check_none_out("tell");
    require(!batch_.done(), traits_.name, ": tell got ", count,
            " values, but no points await one; call ask first");
    require(count >= 1 && count <= batch_.rest().cols(), traits_.name, ": tell got ", count,
            " values; it needs from 1 to ", batch_.rest().cols(), ", for the first points of ask");
  }

  /// Takes the sizes that outcomes have shown, unless they include constraints that it cannot honour.
  void adopt(const Sizes& sizes) {
    if (sizes.constrained()) check_constraints_allowed();
    batch_.sizes() = sizes;
  }

  void admit(const Outcome& outcome) {
    Sizes sizes = batch_.sizes();
    sizes.admit(outcome);
    adopt(sizes);
  }

  void note_best() { injections_.note_best(source_ == Source::injections); }

  void count_told(Eigen::Index count) {
    evaluations_ += count;
    if (!batch_.done()) return;
    if (source_ == Source::injections && noisy_) injections_.average(batch_, restarts());
    take_batch();
    if (source_ == Source::scale_check && !scale_check_.done()) report_to_scale_check(batch_.outcomes());
  }

  /// The algorithm's state is in the units of the frame.
  void search_in(const Frame& frame) {
    if (frame == DomainAccess::frame(domain())) return;
    mapping_ = Mapping(DomainAccess::framed(domain(), frame), traits_);
    follow_mapping();
  }

  /// A run that has no answer says why, rather than what ended it.
  [[nodiscard]] StopReason explained(StopReason reason) const {
    if (best_.usable()) return reason == StopReason::no_finite_value ? StopReason::stagnated : reason;
    if (!best_.seen() || reason == StopReason::running) return reason;
    if (comparable(best_.value()) == infinity) return StopReason::no_finite_value;
    return best_.feasible() ? StopReason::diverged : StopReason::no_feasible_point;
  }

  void load_version_1(Archive& archive, std::string_view label) {
    identify(archive, label);
    search_in(DomainAccess::written(domain()));
    scale_check_.cancel();
    bookmarks_ = {};
    activity_ = {};
    trials_ = {};
    load_version_1_algorithm(archive);
  }

  void identify(Archive& archive, std::string_view label) const {
    archive.expect("label", label);
    archive.expect("optimizer", traits_.name);
    identify_domain(archive, domain());
    if (archive.version() >= 2) archive.expect("equality_tolerance", best_.equality_tolerance());
  }

  /// Points that came from a file go to the objective, which is promised that they are within the bounds.
  void check_loaded(const Archive& archive) const {
    for (const Points& points : {batch_.rest(), injections_.waiting()}) {
      for (Eigen::Index j = 0; j < points.cols(); ++j) {
        archive.check(mapping_.contains(ConstVectorMap(points.data() + j * points.rows(), points.rows())));
      }
    }
    trials_.check_loaded(archive, mapping_, batch_);
    archive.check(source_ == Source::algorithm || source_ == Source::injections ||
                  source_ == Source::scale_check);
    archive.check(scale_check_.done() || scale_check_.proposed(domain()) > 0);
    if (source_ == Source::scale_check && !batch_.done())
      archive.check(scale_check_.done() || batch_.size() == scale_check_.proposed(domain()));
    archive.check(fits_algorithm());
  }

  std::string_view bars_constraints_;
  Activity activity_;
  Bookmarks bookmarks_;
  Outcome column_;  // Scratch.
};

}  // namespace evenstep::detail
