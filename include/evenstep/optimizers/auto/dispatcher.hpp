#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>

#include <evenstep/optimizers/auto/flights.hpp>
#include <evenstep/optimizers/auto/portfolio.hpp>
#include <evenstep/shell/recording_algorithm.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Serves a portfolio one point at a time: it finds a point for each free worker, and brings each outcome
/// back to the search that asked.
class Dispatcher {
 public:
  using Basis = Portfolio::Basis;

  [[nodiscard]] Flights& flights() { return flights_; }

  /// The leader's next point, or while that waits, another search's.
  std::optional<Eigen::VectorXd> next(Portfolio& portfolio, const Basis& basis) {
    if (portfolio.conditions().workers == 0 && !portfolio.has_learnt())
      portfolio.fit_to_workers(basis, batch_of(basis.options));
    portfolio.earn_credit(1);
    // The leader has the first turn, and the searches follow in their order.
    for (std::size_t turn = 0; turn <= portfolio.size() && portfolio.has_credit();) {
      const std::size_t leader = portfolio.choose_leader();
      const std::size_t k = turn == 0 ? leader : turn - 1;
      const bool takes_turn = turn == 0 || (k != leader && portfolio.open(k));
      if (takes_turn && !portfolio.lane(k).started()) {
        portfolio.start(basis, k);
        continue;
      }
      const std::optional<Lane::Offer> offer =
          takes_turn ? portfolio.lane(k).offer(portfolio.situation(basis)) : std::nullopt;
      if (!offer) {
        ++turn;
        continue;
      }
      if (k == leader) portfolio.lane(k).pay(portfolio.situation(basis), 1);
      if (launch(portfolio, basis, k, *offer)) return offer->x;
    }
    return explore(portfolio, basis, basis.record);
  }

  /// A new point, which is not in `avoided`.
  std::optional<Eigen::VectorXd> explore(Portfolio& portfolio, const Basis& basis, const Record& avoided) {
    const auto is_out = [&](const Eigen::VectorXd& x) { return flights_.contains(x); };
    std::optional<Eigen::VectorXd> x =
        portfolio.explorer().next(basis.mapping, avoided, flights_.size(), is_out);
    if (x) flights_.add(*x);
    return x;
  }

  /// Takes the outcome of one point, which the record has already. Under noise that may complete the repeats
  /// of a point.
  std::optional<Repeats> land(Portfolio& portfolio, const Basis& basis, const Eigen::VectorXd& x,
                              const Outcome& outcome) {
    const Eigen::Index workers =
        std::min(flights_.size(), max_population(basis.mapping.space().dimension()) / 4);
    if (workers > (portfolio.has_learnt() ? most_crowding : 1) * portfolio.situation(basis).batch())
      portfolio.fit_to_workers(basis, workers);
    portfolio.review(basis, {&outcome, 1});
    const std::optional<Claim> claim = flights_.remove(x);
    std::optional<Repeats> repeats;
    for (std::size_t k = 0; k < portfolio.size(); ++k) {
      Lane& lane = portfolio.lane(k);
      if (!lane.under_way()) continue;
      const bool claimed = claim && claim->owner == owner(portfolio, k);
      if (claimed) portfolio.take_spare(basis, k, claim->proposal, outcome);
      if (lane.land(x, &outcome, basis.record, !basis.options.noisy)) {
        // It pays point by point, and must not seem to trail behind its own.
        lane.note_best(portfolio.situation(basis), outcome);
        const std::span<const Outcome> answers = lane.answers(Lane::Wait::for_awaited);
        if (answers.empty()) continue;
        if (basis.options.noisy) repeats = Repeats{x, {answers.begin(), answers.end()}};
        portfolio.advance(basis, k, Lane::Wait::for_awaited);
      } else if (!claimed) {
        lane.notice({basis.mapping.to_space(x), comparable(total(outcome))});
      }
    }
    return repeats;
  }

  void withdraw(Portfolio& portfolio, const Basis& basis, const Eigen::VectorXd& x) {
    flights_.remove(x);
    for (std::size_t k = 0; k < portfolio.size(); ++k)
      portfolio.lane(k).land(x, nullptr, basis.record, !basis.options.noisy);
  }

 private:
  /// Searches that are under way begin anew for more workers only if those are this many times as many.
  static constexpr Eigen::Index most_crowding = 4;

  static Claimant owner(Portfolio& portfolio, std::size_t k) {
    return {portfolio.line_ups(), k, portfolio.lane(k).progress().restarts};
  }

  /// Sends out a point that a search has offered, and says so, unless it is out already or the record answers
  /// it.
  bool launch(Portfolio& portfolio, const Basis& basis, std::size_t k, const Lane::Offer& offer) {
    const Outcome* const answer = basis.options.noisy ? nullptr : basis.record.answer(offer.x.data());
    if (answer == nullptr && (basis.options.noisy || !flights_.contains(offer.x))) {
      std::optional<Claim> claim;
      if (offer.spare) claim = {owner(portfolio, k), *offer.spare};
      flights_.add(offer.x, std::move(claim));
      return true;
    }
    portfolio.spend_credit();
    if (answer == nullptr) return false;
    Lane& lane = portfolio.lane(k);
    if (offer.spare) {
      portfolio.take_spare(basis, k, *offer.spare, *answer);
    } else if (lane.land(offer.x, answer, basis.record, true) &&
               !lane.answers(Lane::Wait::for_awaited).empty()) {
      portfolio.advance(basis, k, Lane::Wait::for_awaited);
    }
    return false;
  }

  Flights flights_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
