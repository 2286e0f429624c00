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
#include <evenstep/optimizers/auto/flights.hpp>
#include <evenstep/optimizers/auto/record.hpp>
#include <evenstep/optimizers/auto/scheduler.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Auto's searches at work: it fills batches with the points that the scheduler chooses and the record lacks,
/// and brings the outcomes back.
class Portfolio {
 public:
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
    flights_.drop_claims();
    finding_ = Finding::none;
    has_learnt_ = false;
    leader_ = 0;
    scheduler_ = Scheduler(line_up_(situation(basis)));
  }

  /// Begins anew in other units. The points that are out stay so.
  void reframe(const Basis& basis) {
    Flights flights = std::move(flights_);
    flights.drop_claims();
    *this = Portfolio(basis, line_up_);
    flights_ = std::move(flights);
  }

  /// Adds the leader's points to the batch, and then others until every worker has one.
  void fill(const Basis& basis, PointSet& batch) {
    earn_credit(batch_of(basis.options));
    bool asks = false;
    while (!asks && credit_ > 0) {
      leader_ = scheduler_.leader();
      asks = has_questions(basis, leader_);
    }
    // Under noise a point is worth evaluating again, and a generation is a batch of its own.
    const bool noisy = basis.options.noisy;
    // The first outcomes may call for other searches, so the opening is asked for no faster than it must be.
    const Sizes& sizes = basis.record.sizes();
    const bool tentative = !has_learnt_ && conditions_.by_values() && (!sizes.known() || sizes.constrained());
    if (asks) lane(leader_).lend(batch, tentative ? batch_of(basis.options) : max_population(1), !noisy);
    if (noisy) return;
    const Eigen::Index whole = whole_size(basis, batch);
    for (std::size_t k = 0; k < scheduler_.lanes().size(); ++k) {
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
    if (conditions_.outdated_by(outcomes, basis.options, basis.record)) return start_over(basis, origin_);
    for (std::size_t k = 0; k < scheduler_.lanes().size(); ++k) {
      if (!lane(k).started() || lane(k).progress().ended) continue;
      const std::vector<bool> own = lane(k).collect(outcomes);
      for (Eigen::Index j = 0; j < points.cols(); ++j) {
        const auto place = static_cast<std::size_t>(j);
        if (!own[place])
          lane(k).notice({basis.mapping.to_space(points.col(j)), comparable(total(outcomes[place]))});
      }
      if (!lane(k).answers(Wait::for_all).empty()) advance(basis, k, Wait::for_all);
    }
  }

  /// Takes back the points of the last batch, which will not be evaluated as it is.
  void withdraw() {
    for (Lane& each : scheduler_.lanes()) each.collect({});
  }

  /// A point for one free worker: the leader's, or while that waits, another search's.
  std::optional<Eigen::VectorXd> dispatch(const Basis& basis) {
    if (conditions_.workers == 0 && !has_learnt_) fit_to_workers(basis, batch_of(basis.options));
    earn_credit(1);
    // The leader has the first turn, and the searches follow in their order.
    for (std::size_t turn = 0; turn <= scheduler_.lanes().size() && credit_ > 0;) {
      leader_ = scheduler_.leader();
      const std::size_t k = turn == 0 ? leader_ : turn - 1;
      const bool takes_turn = turn == 0 || (k != leader_ && scheduler_.open(k));
      if (takes_turn && !lane(k).started()) {
        start(basis, k);
        continue;
      }
      const std::optional<Lane::Offer> offer = takes_turn ? lane(k).offer(situation(basis)) : std::nullopt;
      if (!offer) {
        ++turn;
        continue;
      }
      if (k == leader_) lane(k).pay(basis.record, 1);
      if (launch(basis, k, *offer)) return offer->x;
    }
    return explore_one(basis, basis.record);
  }

  /// A new point for one free worker, which is not in `avoided`.
  std::optional<Eigen::VectorXd> explore_one(const Basis& basis, const Record& avoided) {
    const auto is_out = [&](const Eigen::VectorXd& x) { return flights_.contains(x); };
    std::optional<Eigen::VectorXd> x = explorer_.next(basis.mapping, avoided, flights_.size(), is_out);
    if (x) flights_.add(*x);
    return x;
  }

  /// Takes the outcome of one point, which the record has already. Under noise that may complete the repeats
  /// of a point.
  std::optional<Repeats> land(const Basis& basis, const Eigen::VectorXd& x, const Outcome& outcome) {
    const Eigen::Index workers =
        std::min(flights_.size(), max_population(basis.mapping.space().dimension()) / 4);
    if (workers > (has_learnt_ ? most_crowding : 1) * situation(basis).batch())
      fit_to_workers(basis, workers);
    if (conditions_.outdated_by({&outcome, 1}, basis.options, basis.record)) start_over(basis, origin_);
    const std::optional<Flights::Claim> claim = flights_.remove(x);
    std::optional<Repeats> estimate;
    for (std::size_t k = 0; k < scheduler_.lanes().size(); ++k) {
      if (!lane(k).started() || lane(k).progress().ended) continue;
      const bool claimed = claim && claim->lane == k && claim->restarts == lane(k).progress().restarts;
      if (claimed) take_spare(basis, k, claim->proposal, outcome);
      if (lane(k).land(x, &outcome, !basis.options.noisy)) {
        const std::span<const Outcome> answers = lane(k).answers(Wait::for_awaited);
        if (answers.empty()) continue;
        if (basis.options.noisy) estimate = Repeats{x, {answers.begin(), answers.end()}};
        advance(basis, k, Wait::for_awaited);
      } else if (!claimed) {
        lane(k).notice({basis.mapping.to_space(x), comparable(total(outcome))});
      }
    }
    return estimate;
  }

  /// Takes back one point that is out.
  void withdraw(const Basis& basis, const Eigen::VectorXd& x) {
    flights_.remove(x);
    for (Lane& each : scheduler_.lanes()) each.land(x, nullptr, !basis.options.noisy);
  }

  [[nodiscard]] Flights& flights() { return flights_; }

  /// Goes on from an older run. Each of its searches takes the place of the one of its kind.
  void take_over(const Basis& basis, const std::optional<Stencil>& opening, Finding finding,
                 const std::vector<AnySearch>& searches) {
    if (opening) opening_ = *opening;
    finding_ = finding;
    for (const AnySearch& search : searches) {
      for (Lane& each : scheduler_.lanes()) {
        if (each.search()->kind() == search->kind()) each.resume(search, situation(basis));
      }
    }
  }

  [[nodiscard]] Situation situation(const Basis& basis) const {
    return {basis.mapping, basis.options, basis.record, conditions_, origin_, opening_, finding_};
  }

  /// Whether any search has been given an outcome.
  [[nodiscard]] bool has_learnt() const { return has_learnt_; }
  [[nodiscard]] const Conditions& conditions() const { return conditions_; }
  [[nodiscard]] const Explorer& explorer() const { return explorer_; }
  [[nodiscard]] std::optional<StopReason> advice() const { return scheduler_.advice(); }
  [[nodiscard]] std::int64_t restarts() const { return past_restarts_ + scheduler_.restarts(); }
  [[nodiscard]] const AnySearch& leader() const { return scheduler_.lanes()[leader_].search(); }
  /// The line-up ends with CMA-ES, whose generations are the run's.
  [[nodiscard]] const AnySearch& last() const { return scheduler_.lanes().back().search(); }

  void state(Archive& archive, const Basis& basis) {
    conditions_.state(archive, basis.mapping.space().dimension());
    archive(origin_.x, origin_.step, opening_, explorer_, finding_, has_learnt_);
    archive.counters(past_restarts_);
    archive.within(credit_, -max_population(1), most_answers);
    const Conditions now = Conditions::of(basis.mapping.space(), basis.options, basis.record);
    archive.check(conditions_.smooth == now.smooth && conditions_.partly_smooth == now.partly_smooth);
    if (archive.loading()) scheduler_ = Scheduler(line_up_(situation(basis)));
    for (Lane& each : scheduler_.lanes()) each.state(archive, situation(basis));
    archive.within(leader_, 0, scheduler_.lanes().size() - 1);
    flights_.state(archive, scheduler_.lanes().size(), basis.mapping.space().dimension());
  }

 private:
  using Wait = Lane::Wait;

  /// Searches that are under way begin anew for more workers only if those are this many times as many.
  static constexpr Eigen::Index most_crowding = 4;
  /// The outcomes that searches may get from the record: this many for each evaluation, saved up to the next
  /// number. That bounds the time that they spend circling in a part of a grid that is known.
  static constexpr Eigen::Index answers_per_evaluation = 50;
  static constexpr Eigen::Index most_answers = 20'000;

  /// The size at which every worker has as many points as the others.
  static Eigen::Index whole_size(const Basis& basis, const PointSet& batch) {
    return round_up(std::max<Eigen::Index>(batch.size(), 1), batch_of(basis.options));
  }

  Lane& lane(std::size_t k) { return scheduler_.lanes()[k]; }

  void earn_credit(Eigen::Index evaluations) {
    credit_ = std::min(credit_ + answers_per_evaluation * evaluations, most_answers);
  }

  void fit_to_workers(const Basis& basis, Eigen::Index workers) {
    conditions_.workers = workers;
    start_over(basis, origin_);
  }

  /// Sends out a point that a search has offered, and says so, unless it is out already or the record answers
  /// it.
  bool launch(const Basis& basis, std::size_t k, const Lane::Offer& offer) {
    const Outcome* const answer = basis.options.noisy ? nullptr : basis.record.answer(offer.x.data());
    if (answer == nullptr && (basis.options.noisy || !flights_.contains(offer.x))) {
      std::optional<Flights::Claim> claim;
      if (offer.spare) claim = {k, lane(k).progress().restarts, *offer.spare};
      flights_.add(offer.x, std::move(claim));
      return true;
    }
    --credit_;
    if (answer == nullptr) return false;
    if (offer.spare) {
      take_spare(basis, k, *offer.spare, *answer);
    } else if (lane(k).land(offer.x, answer, true) && !lane(k).answers(Wait::for_awaited).empty()) {
      advance(basis, k, Wait::for_awaited);
    }
    return false;
  }

  void take_spare(const Basis& basis, std::size_t k, const Eigen::VectorXd& proposal,
                  const Outcome& outcome) {
    has_learnt_ = true;
    lane(k).take_spare(situation(basis), proposal, outcome);
  }

  void start(const Basis& basis, std::size_t k) {
    lane(k).start(situation(basis));
    if (lane(k).progress().ended) retire(basis, k);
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

  /// A search that is served one point at a time has paid for each already.
  void advance(const Basis& basis, std::size_t k, Wait wait) {
    has_learnt_ = true;
    lane(k).advance(situation(basis), wait, k == leader_ && wait == Wait::for_all);
    if (lane(k).progress().ended) retire(basis, k);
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
  Scheduler scheduler_;
  Explorer explorer_;
  Flights flights_;
  std::size_t leader_ = 0;
  Eigen::Index credit_ = most_answers;
  bool has_learnt_ = false;
  std::int64_t past_restarts_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
