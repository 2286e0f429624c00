#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/any_search.hpp>
#include <evenstep/optimizers/auto/explorer.hpp>
#include <evenstep/optimizers/auto/record.hpp>
#include <evenstep/optimizers/auto/scheduler.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Auto's searches at work: it fills batches with the points that the scheduler chooses and the record lacks,
/// and brings the outcomes back.
class Portfolio {
 public:
  using Wait = Lane::Wait;
  /// How it gets its searches.
  using LineUp = std::vector<AnySearch> (*)(const Situation&);

  /// What it works on, which its owner keeps.
  struct Basis {
    const Mapping& mapping;
    const AutoOptions& options;
    const Record& record;
  };

  Portfolio(const Basis& basis, LineUp line_up)
      : line_up_(line_up),
        origin_{basis.mapping.space().start},
        opening_(basis.mapping.space(), origin_.x, origin_.step, batch_of(basis.options)),
        explorer_(basis.mapping, derive_seed(basis.options.seed, 3)) {
    start_over(basis, origin_);
  }

  /// Begins all searches anew, from the record.
  void start_over(const Basis& basis, const Origin& origin) {
    past_restarts_ = restarts();
    origin_ = origin;
    const Eigen::Index workers = conditions_.workers;
    conditions_ = Conditions::of(basis.mapping.space(), basis.options, basis.record);
    conditions_.workers = workers;
    opening_ = Stencil(basis.mapping.space(), origin_.x, origin_.step, situation(basis).batch());
    ++line_ups_;
    finding_ = Finding::none;
    has_learnt_ = false;
    leader_ = 0;
    scheduler_ = Scheduler(line_up_(situation(basis)));
  }

  /// Begins anew in other units.
  void reframe(const Basis& basis) {
    const std::int64_t line_ups = line_ups_;
    *this = Portfolio(basis, line_up_);
    line_ups_ += line_ups;
  }

  void fit_to_workers(const Basis& basis, Eigen::Index workers) {
    conditions_.workers = workers;
    start_over(basis, origin_);
  }

  /// Begins anew if these outcomes, which the record has, call for other searches. Else wakes those that are
  /// due.
  void review(const Basis& basis, std::span<const Outcome> outcomes) {
    if (conditions_.outdated_by(outcomes, basis.options, basis.record)) return start_over(basis, origin_);
    const Situation now = situation(basis);
    for (std::size_t k = 0; k < size(); ++k) {
      if (!lane(k).progress().ended || !lane(k).search()->due(now)) continue;
      scheduler_.give_turn(k);
      start(basis, k);
    }
  }

  /// Adds the leader's points to the batch, and then others until every worker has one.
  void fill(const Basis& basis, PointSet& batch) {
    earn_credit(batch_of(basis.options));
    bool asks = false;
    while (!asks && credit_ > 0) asks = has_questions(basis, choose_leader());
    // Under noise a point is worth evaluating again, and a generation is a batch of its own.
    const bool noisy = basis.options.noisy;
    // The first outcomes may call for other searches, so the opening is asked for no faster than it must be.
    const Sizes& sizes = basis.record.sizes();
    const bool tentative = !has_learnt_ && conditions_.by_values() && (!sizes.known() || sizes.constrained());
    if (asks) lane(leader_).lend(batch, tentative ? batch_of(basis.options) : max_population(1), !noisy);
    if (noisy) return;
    const Eigen::Index whole = whole_size(basis, batch);
    for (std::size_t k = 0; k < size(); ++k) {
      while (k != leader_ && batch.size() < whole && scheduler_.open(k) && credit_ > 0) {
        if (!has_questions(basis, k)) continue;
        lane(k).lend(batch, whole, true);
        break;
      }
    }
    explore(basis, batch);
  }

  /// Adds new points until every worker has one, or the domain has no more. It avoids those of `known` too.
  void explore(const Basis& basis, PointSet& batch, const Record* known = nullptr) {
    const Eigen::Index whole = whole_size(basis, batch);
    const auto in_batch = [&](const Eigen::VectorXd& x) { return batch.find(x.data()).has_value(); };
    while (batch.size() < whole) {
      const std::optional<Eigen::VectorXd> x =
          explorer_.next(basis.mapping, known != nullptr ? *known : basis.record, batch.size(), in_batch);
      if (!x) return;
      batch.add(x->data());
    }
  }

  /// Takes the outcomes of a batch, which the record has already. Each search is shown those that were not
  /// its own.
  void deliver(const Basis& basis, const ConstMatrixMap& points, std::span<const Outcome> outcomes) {
    review(basis, outcomes);
    for (std::size_t k = 0; k < size(); ++k) {
      if (!lane(k).under_way()) continue;
      const std::vector<bool> own = lane(k).collect(outcomes, basis.record);
      for (Eigen::Index j = 0; j < points.cols(); ++j) {
        const auto place = static_cast<std::size_t>(j);
        if (!own[place])
          lane(k).notice({basis.mapping.to_space(points.col(j)), comparable(total(outcomes[place]))});
      }
      if (!lane(k).answers(Wait::for_all).empty()) advance(basis, k, Wait::for_all);
    }
  }

  /// Takes back the points of the last batch, which will not be evaluated as it is.
  void withdraw(const Basis& basis) {
    for (Lane& each : scheduler_.lanes()) each.collect({}, basis.record);
  }

  // What a Dispatcher needs, to serve it one point at a time.

  [[nodiscard]] std::size_t size() const { return scheduler_.lanes().size(); }
  [[nodiscard]] bool open(std::size_t k) const { return scheduler_.open(k); }
  [[nodiscard]] std::int64_t line_ups() const { return line_ups_; }
  Lane& lane(std::size_t k) { return scheduler_.lanes()[k]; }
  Explorer& explorer() { return explorer_; }
  std::size_t choose_leader() { return leader_ = scheduler_.leader(); }

  [[nodiscard]] bool has_credit() const { return credit_ > 0; }
  void spend_credit() { --credit_; }
  void earn_credit(Eigen::Index evaluations) {
    credit_ = std::min(credit_ + answers_per_evaluation * evaluations, most_answers);
  }

  void take_spare(const Basis& basis, std::size_t k, const Eigen::VectorXd& proposal,
                  const Outcome& outcome) {
    has_learnt_ = true;
    lane(k).take_spare(situation(basis), proposal, outcome);
    lessons_.add(lane(k).progress().lessons);
    if (lane(k).progress().ended) retire(basis, k);
  }

  void start(const Basis& basis, std::size_t k) {
    lane(k).start(situation(basis));
    if (lane(k).progress().ended) retire(basis, k);
  }

  /// A search that is served one point at a time has paid for each already.
  void advance(const Basis& basis, std::size_t k, Wait wait) {
    has_learnt_ = true;
    lane(k).advance(situation(basis), wait, k == leader_ && wait == Wait::for_all);
    lessons_.add(lane(k).progress().lessons);
    if (lane(k).progress().ended) retire(basis, k);
  }

  /// Goes on from an older run. Each of its searches takes the place of the one of its kind.
  void take_over(const Basis& basis, const std::optional<Stencil>& opening, Finding finding,
                 const std::vector<AnySearch>& searches) {
    if (opening) opening_ = *opening;
    finding_ = finding;
    // Its CMA-ES has already gone on from where the descents stalled, so that point needs no polish.
    if (finding == Finding::stall) lessons_.minimum = basis.record.best().value;
    for (const AnySearch& search : searches) {
      for (Lane& each : scheduler_.lanes()) {
        if (each.search()->kind() == search->kind()) each.resume(search, situation(basis));
      }
    }
  }

  [[nodiscard]] Situation situation(const Basis& basis) const {
    return {basis.mapping, basis.options, basis.record, conditions_, origin_, opening_, finding_, lessons_};
  }

  /// Whether any search has been given an outcome.
  [[nodiscard]] bool has_learnt() const { return has_learnt_; }
  [[nodiscard]] const Lessons& lessons() const { return lessons_; }
  [[nodiscard]] const Conditions& conditions() const { return conditions_; }
  [[nodiscard]] const Explorer& explorer() const { return explorer_; }
  [[nodiscard]] std::optional<StopReason> advice() const { return scheduler_.advice(); }
  [[nodiscard]] std::int64_t restarts() const { return past_restarts_ + scheduler_.restarts(); }
  [[nodiscard]] const AnySearch& leader() const { return scheduler_.lanes()[leader_].search(); }
  /// The line-up ends with CMA-ES, whose generations are the run's.
  [[nodiscard]] const AnySearch& last() const { return scheduler_.lanes().back().search(); }

  void state(Archive& archive, const Basis& basis) {
    conditions_.state(archive, basis.mapping.space().dimension());
    archive(origin_.x, origin_.step, opening_, explorer_, finding_, lessons_, has_learnt_);
    archive.counters(past_restarts_, line_ups_);
    archive.within(credit_, -max_population(1), most_answers);
    const Conditions now = Conditions::of(basis.mapping.space(), basis.options, basis.record);
    archive.check(conditions_.smooth == now.smooth && conditions_.partly_smooth == now.partly_smooth);
    if (archive.loading()) scheduler_ = Scheduler(line_up_(situation(basis)));
    for (Lane& each : scheduler_.lanes()) each.state(archive, situation(basis));
    archive.within(leader_, 0, size() - 1);
  }

 private:
  /// The outcomes that searches may get from the record: this many for each evaluation, saved up to the next
  /// number. That bounds the time that they spend circling in a part of a grid that is known.
  static constexpr Eigen::Index answers_per_evaluation = 50;
  static constexpr Eigen::Index most_answers = 20'000;

  /// The size at which every worker has as many points as the others.
  static Eigen::Index whole_size(const Basis& basis, const PointSet& batch) {
    return round_up(std::max<Eigen::Index>(batch.size(), 1), batch_of(basis.options));
  }

  /// Whether a search has points that must be evaluated. If not, it is moved on by one step.
  bool has_questions(const Basis& basis, std::size_t k) {
    if (!lane(k).started()) {
      start(basis, k);
      return false;
    }
    if (!basis.options.noisy) credit_ -= lane(k).consult(basis.record);
    if (lane(k).answers(Wait::for_all).empty()) return true;
    advance(basis, k, Wait::for_all);
    return false;
  }

  void retire(const Basis& basis, std::size_t k) {
    if (lane(k).progress().finding != Finding::none) finding_ = lane(k).progress().finding;
    if (std::optional<Stencil> next = lane(k).search()->hand_over(situation(basis)))
      opening_ = std::move(*next);
    scheduler_.pass_on(k);
  }

  LineUp line_up_;
  Conditions conditions_;
  Origin origin_;
  Stencil opening_;
  Finding finding_ = Finding::none;
  Lessons lessons_;
  Scheduler scheduler_;
  Explorer explorer_;
  std::size_t leader_ = 0;
  Eigen::Index credit_ = most_answers;
  bool has_learnt_ = false;
  std::int64_t past_restarts_ = 0;
  std::int64_t line_ups_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
