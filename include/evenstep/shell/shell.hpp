#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/cloned.hpp>
#include <evenstep/core/domain_access.hpp>
#include <evenstep/core/iteration.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/core/result.hpp>
#include <evenstep/shell/activity.hpp>
#include <evenstep/shell/any_algorithm.hpp>
#include <evenstep/shell/any_optimizer.hpp>
#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/bookmarks.hpp>
#include <evenstep/shell/homing.hpp>
#include <evenstep/shell/identity.hpp>
#include <evenstep/shell/incumbent.hpp>
#include <evenstep/shell/injections.hpp>
#include <evenstep/shell/lagrangian.hpp>
#include <evenstep/shell/mapping.hpp>
#include <evenstep/shell/recording_algorithm.hpp>
#include <evenstep/shell/scout.hpp>
#include <evenstep/shell/trials.hpp>

namespace evenstep::detail {

/// Makes an optimizer of an algorithm. All that optimizers have in common happens here, once: the domain,
/// batches that are told in parts or in any order, NaN, constraints, injected and known points, the counts
/// and the result.
template <typename A>
requires RecordingAlgorithm<A> || std::same_as<A, AnyAlgorithm>
class Shell final : public Runnable {
 public:
  using Maker = std::function<Cloned<A>(const Mapping&)>;

  Shell(const Domain& domain, const Traits& traits, double equality_tolerance, Maker make)
      : traits_(traits),
        make_(std::move(make)),
        mapping_(domain, traits),
        algorithm_(make_(mapping_)),
        batch_(domain.dimension(), algorithm_->population()),
        best_(domain.start(), equality_tolerance),
        injections_(best_, mapping_.space().guessed && !RecordingAlgorithm<A>),
        scout_(domain, noisy()) {
    require(equality_tolerance >= 0 && std::isfinite(equality_tolerance), traits_.name,
            ": equality_tolerance = ", equality_tolerance, " must be finite and at least 0");
    require(DomainAccess::rows(domain).empty() || algorithm_->bars_constraints().empty(), traits_.name, ": ",
            algorithm_->bars_constraints(), " = true cannot be used with the rows of with_linear");
    ranking_.reserve(algorithm_->population());
    if (noisy()) best_.distrust();
  }

  [[nodiscard]] const A& algorithm() const { return *algorithm_; }
  [[nodiscard]] const Mapping& mapping() const { return mapping_; }

  [[nodiscard]] std::unique_ptr<Runnable> clone() const override { return std::make_unique<Shell>(*this); }
  void move_from(Runnable& other) override { *this = std::move(static_cast<Shell&>(other)); }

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

  std::optional<Trial> ask_one() override {
    tell_all_held();
    drop_own_batch();
    if (batch_.done() && !open_side_batch() && !RecordingAlgorithm<A>) open_batch();
    if (const std::optional<Eigen::Index> number = batch_.lend()) {
      Eigen::VectorXd x = ConstVectorMap(batch_.point(batch_.place_of(*number)), domain().dimension());
      if constexpr (RecordingAlgorithm<A>) {
        if (shared_with_algorithm(x)) algorithm_->expect(x);
      }
      return trials_.add({std::move(x), number});
    }
    if constexpr (RecordingAlgorithm<A>) {
      if (std::optional<Eigen::VectorXd> x = algorithm_->propose_one()) return trials_.add({std::move(*x)});
    }
    return std::nullopt;
  }

  void tell_one(std::int64_t id, const Outcome& outcome) override {
    trials_.check(id, traits_.name, "tell_one");
    admit(outcome);
    const Trials::Entry trial = trials_.remove(id);
    if (!trial.number) return tell_alone(trial.x, outcome);
    if constexpr (RecordingAlgorithm<A>) {
      if (shared_with_algorithm(trial.x)) algorithm_->update_one(trial.x, outcome);
    }
    batch_.bring_forward(*trial.number);
    batch_.hold(batch_.told(), outcome);
    tell_held(1);
  }

  void withdraw(std::int64_t id) override {
    trials_.check(id, traits_.name, "withdraw");
    const Trials::Entry trial = trials_.remove(id);
    if (trial.number) batch_.take_back(*trial.number);
    if constexpr (RecordingAlgorithm<A>) {
      if (!trial.number || shared_with_algorithm(trial.x)) algorithm_->withdraw(trial.x);
    }
  }

  [[nodiscard]] std::vector<Trial> pending() const override { return trials_.list(); }

  void inject(const VectorArgument& x) override {
    check_injected(x);
    injections_.add(x, noisy());
  }

  void observe(std::span<const Evaluation> known) override {
    adopt(check_known(known));
    for (const auto& [x, outcome] : known) {
      if (!mapping_.contains(x)) continue;
      activity_.watch(outcome.constraints);
      const bool best = best_.consider(x.data(), outcome);
      if constexpr (RecordingAlgorithm<A>) {
        algorithm_->observe(x.data(), outcome);
      } else if (best && best_.usable()) {
        injections_.note_best(true);
      }
    }
  }

  [[nodiscard]] std::optional<StopReason> stop_reason() const override {
    if (best_.value() == -infinity && best_.feasible()) return StopReason::diverged;
    if (!mapping_.has_free_variable() && best_.seen()) return explained(StopReason::no_free_variable);
    if (injections_.under_way() || (source_ != Source::algorithm && !batch_.done())) return std::nullopt;
    // Answers from a record can bring a stop while a batch is made. A run that is cut within that must end as
    // a whole one does.
    if (RecordingAlgorithm<A> && batch_.told() > 0 && !batch_.done()) return std::nullopt;
    const std::optional<StopReason> reason = algorithm_->stop_reason();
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
            .noise = algorithm_->noise()};
  }

  [[nodiscard]] Iteration iteration() const override {
    const Snapshot search = algorithm_->snapshot();
    return {.iterations = iterations_,
            .evaluations = evaluations_,
            .restarts = algorithm_->restarts(),
            .best_value = best_.usable() ? best_.value() : not_a_number,
            .best_x = best_.x(),
            .sigma = search.sigma * mapping_.unit(),
            .axis_ratio = search.axis_ratio,
            .mean = search.mean.size() > 0 ? mapping_.to_domain(search.mean) : best_.x(),
            .names = domain().names()};
  }

  [[nodiscard]] std::int64_t evaluations() const override { return evaluations_; }
  [[nodiscard]] std::int64_t iterations() const override { return iterations_; }
  [[nodiscard]] Eigen::Index population() const override { return algorithm_->population(); }
  [[nodiscard]] const Domain& domain() const override { return mapping_.domain(); }

  [[nodiscard]] Facts facts() const override {
    return {domain().dimension(), noisy(), mapping_.has_free_variable(), best_.equality_tolerance()};
  }

  void check_constraints_allowed() const override {
    require(traits_.constraints, traits_.name, ": it cannot honour constraints; use Cma or Auto");
    require(algorithm_->bars_constraints().empty(), traits_.name, ": ", algorithm_->bars_constraints(),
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
      // The scout's rungs are far from where the search will be.
      if (source_ != Source::scout) activity_.watch(batch_.outcome(place).constraints);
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
    drop_own_batch();
    tell_alone(x, outcome);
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
        scout_.state(archive, domain().dimension());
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
      if constexpr (RecordingAlgorithm<A>)
        archive.section("record", 2, [&] { algorithm_->record_state(archive); });
      archive.section("algorithm", 3, [&] { archive(*algorithm_, lagrangian_, homing_); });
    }
    if (archive.loading()) check_loaded(archive);
  }

 private:
  /// Who asked for the current batch. Checkpoints store the numbers.
  enum class Source { algorithm, injections, scout };

  [[nodiscard]] bool noisy() const { return algorithm_->repeats() > 0; }

  /// Whether the algorithm is to treat a lent point of a side batch as one of its own. It goes on proposing
  /// meanwhile, and would ask for the start again.
  [[nodiscard]] bool shared_with_algorithm(const Eigen::VectorXd& x) const {
    const Eigen::VectorXd start = mapping_.start();
    return !noisy() && std::equal(x.begin(), x.end(), start.begin());
  }

  /// Opens a batch of the scout's or of injected points, if there are any.
  bool open_side_batch() {
    if (!scout_.done()) scout_from_known();
    if (!scout_.done()) {
      source_ = Source::scout;
      const Matrix points = scout_.points(domain(), mapping_.start());
      std::copy_n(points.data(), points.size(), batch_.open(points.cols()));
    } else if (injections_.waiting().cols() > 0) {
      source_ = Source::injections;
      injections_.hand_over(batch_);
    }
    return !batch_.done();
  }

  void open_batch() {
    source_ = Source::algorithm;
    const auto& proposals = algorithm_->propose();
    double* const points = batch_.open(proposals.cols());
    if constexpr (RecordingAlgorithm<A>) {
      std::copy_n(proposals.data(), proposals.size(), points);
    } else {
      mapping_.to_domain(proposals.data(), proposals.cols(), points);
      if (iterations_ == 0) mapping_.restore_start(proposals.data(), proposals.cols(), points);
    }
  }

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

  /// Gives a recording algorithm the told part of its batch. It will ask for the rest again.
  void drop_own_batch() {
    if constexpr (RecordingAlgorithm<A>) {
      if (source_ != Source::algorithm || batch_.done()) return;
      algorithm_->update(batch_);
      batch_.open(0);
    }
  }

  /// Takes the outcome of a point outside the batch. That is an iteration, or under noise an estimate is.
  void tell_alone(const Eigen::VectorXd& x, const Outcome& outcome) {
    activity_.watch(outcome.constraints);
    if (best_.consider(x.data(), outcome)) injections_.note_best(false);
    ++evaluations_;
    if constexpr (RecordingAlgorithm<A>) {
      const std::int64_t restarts = algorithm_->restarts();
      const std::optional<Repeats> estimate = algorithm_->update_one(x, outcome);
      if (estimate) best_.estimate(estimate->x.data(), estimate->repeats, restarts);
      if (noisy() && !estimate) return;
      ++iterations_;
      const double value = total(outcome);
      if (injections_.has_business() && batch_.done())
        follow_injections({&value, 1}, algorithm_->restarts() != restarts);
    }
  }

  void note_best() { injections_.note_best(source_ == Source::injections); }

  void count_told(Eigen::Index count) {
    evaluations_ += count;
    if (!batch_.done()) return;
    if (source_ == Source::algorithm) return learn();
    if (source_ == Source::injections && noisy()) injections_.average(batch_, algorithm_->restarts());
    if constexpr (RecordingAlgorithm<A>) {
      if (source_ == Source::injections) algorithm_->update(batch_);
    }
    if (source_ == Source::scout && !scout_.done()) {
      // Of the scout's points, only the start is of use to a search.
      if constexpr (RecordingAlgorithm<A>) {
        if (!noisy() && evaluations_ == batch_.size())
          algorithm_->observe(batch_.point(0), batch_.outcomes().front());
      }
      report_to_scout(batch_.outcomes());
    }
  }

  void report_to_scout(std::span<const Outcome> outcomes) {
    scout_.take(domain(), outcomes, best_.equality_tolerance());
    if (scout_.done()) search_in(scout_.frame(domain()));
  }

  /// Answers the scout for as long as known evaluations have all of its points.
  void scout_from_known() {
    if constexpr (RecordingAlgorithm<A>) {
      while (!scout_.done() && !noisy()) {
        const Matrix points = scout_.points(domain(), mapping_.start());
        std::vector<Outcome> outcomes;
        for (Eigen::Index j = 0; j < points.cols(); ++j) {
          const Outcome* const outcome = algorithm_->known(&points(0, j));
          if (outcome == nullptr) return;
          outcomes.push_back(*outcome);
        }
        report_to_scout(outcomes);
      }
    }
  }

  void learn() {
    const std::int64_t restarts = algorithm_->restarts();
    if (const Eigen::Index repeats = algorithm_->repeats(); repeats > 0 && repeats <= batch_.size()) {
      best_.estimate(batch_.point(0), batch_.outcomes().first(static_cast<std::size_t>(repeats)), restarts);
    }
    if constexpr (RecordingAlgorithm<A>) {
      algorithm_->update(batch_);
    } else {
      if (batch_.sizes().constrained()) {
        lagrangian_.rank(batch_.outcomes(), batch_.sizes(), best_.equality_tolerance(),
                         mapping_.space().dimension(), ranking_);
      } else {
        ranking_.assign(batch_.values().data(), batch_.size());
      }
      algorithm_->update(ranking_);
    }
    if (!algorithm_->mid_iteration()) ++iterations_;
    const bool restarted = algorithm_->restarts() != restarts;
    if (traits_.injection) {
      if (injections_.has_business()) follow_injections(batch_.values(), restarted);
      if (lagrangian_.binds() && !noisy() && (restarted || algorithm_->stop_reason()) &&
          homing_.due(best_.standing(), batch_.outcomes(), best_.equality_tolerance()))
        go_on_from_best(Approach::closely);
    }
    if (restarted) lagrangian_.reset();
  }

  void follow_injections(const ConstVectorMap& values, bool restarted) {
    if (noisy()) injections_.challenge(best_);
    const Injections::Stand search{noisy(), algorithm_->stop_reason().has_value(), restarted};
    if (const std::optional<Approach> approach = injections_.redirect(best_, values, search))
      go_on_from_best(*approach);
  }

  void go_on_from_best(Approach approach) {
    algorithm_->recentre(mapping_.to_space(best_.x()), comparable(best_.value()), approach);
    lagrangian_.reset();
  }

  /// Makes the algorithm anew, if the frame differs: its state is in the frame's units.
  void search_in(const Frame& frame) {
    if (frame == DomainAccess::frame(domain())) return;
    mapping_ = Mapping(DomainAccess::framed(domain(), frame), traits_);
    if constexpr (RecordingAlgorithm<A>) {
      algorithm_->reframe(mapping_);
    } else {
      algorithm_ = make_(mapping_);
    }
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
    scout_.cancel();
    bookmarks_ = {};
    activity_ = {};
    homing_ = {};
    trials_ = {};
    bool injected_is_best = false;
    archive(*algorithm_);
    const Eigen::Index constraints = batch_.load_version_1(archive);
    archive(best_, lagrangian_, source_, injected_is_best);
    archive.counters(evaluations_, iterations_);
    injections_.load_version_1(archive, injected_is_best);
    if (evaluations_ > 0) batch_.sizes().admit(0, {constraints, 0, 0});
    if constexpr (RecordingAlgorithm<A>) algorithm_->finish_version_1(best_, std::exchange(lagrangian_, {}));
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
    // A recording algorithm gives single points, and only between its batches. Others' come from the batch.
    const bool own_batch = source_ == Source::algorithm && !batch_.done();
    trials_.check_loaded(archive, mapping_, batch_);
    archive.check(RecordingAlgorithm<A> ? !own_batch || trials_.size() == 0
                                        : trials_.size() == batch_.lent());
    archive.check(source_ == Source::algorithm || source_ == Source::injections || source_ == Source::scout);
    archive.check(scout_.done() || scout_.proposed(domain()) > 0);
    if (batch_.done()) return;
    if (source_ == Source::scout) archive.check(scout_.done() || batch_.size() == scout_.proposed(domain()));
    if constexpr (!RecordingAlgorithm<A>) {
      if (source_ == Source::algorithm) archive.check(batch_.size() == algorithm_->proposed());
    }
  }

  Traits traits_;
  Maker make_;
  Mapping mapping_;
  Cloned<A> algorithm_;
  Batch batch_;
  Trials trials_;
  Source source_ = Source::algorithm;
  Incumbent best_;
  Activity activity_;
  Injections injections_;
  Scout scout_;
  Lagrangian lagrangian_;
  Homing homing_;
  std::int64_t evaluations_ = 0;
  std::int64_t iterations_ = 0;
  Bookmarks bookmarks_;
  // Scratch.
  Ranking ranking_;
  Outcome column_;
};

}  // namespace evenstep::detail
