#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/confirmation.hpp>
#include <evenstep/optimizers/auto/explorer.hpp>
#include <evenstep/optimizers/auto/point_set.hpp>
#include <evenstep/optimizers/auto/scheduler.hpp>
#include <evenstep/optimizers/auto/search.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

// These are defined in line_up.hpp, so that the searches can be compiled apart.
std::vector<Cloned<Search>> line_up(const Situation& situation);
std::uint64_t searches_version();

struct DispatchConstants {
  /// The outcomes that searches may get without an evaluation: this many for each point that goes out, saved
  /// up to the next number. That bounds the time that they spend circling in a part of a grid that is known.
  Eigen::Index free_answers = 50;
  Eigen::Index most_free_answers = 20'000;
  /// Searches that are under way start over for more workers only if those are this many times as many.
  Eigen::Index worker_growth = 4;
};

/// Auto's engine. It takes points from the searches one at a time, as the scheduler says, and sends out those
/// that the record lacks. It puts each outcome into the record, and brings it to the searches that asked.
class Dispatch {
 public:
  Dispatch(const Mapping& mapping, const AutoOptions& options)
      : mapping_(mapping),
        options_(options),
        record_(mapping.domain().dimension(), options.equality_tolerance, {}),
        diagnosis_(first_diagnosis(options.noisy)),
        explorer_(mapping, options.seed) {
    start_over(diagnosis_.origin);
  }

  [[nodiscard]] const Mapping& mapping() const { return mapping_; }
  [[nodiscard]] const AutoOptions& options() const { return options_; }
  [[nodiscard]] const Record& record() const { return record_; }
  [[nodiscard]] const Conditions& conditions() const { return diagnosis_.conditions; }
  [[nodiscard]] const Explorer& explorer() const { return explorer_; }

  /// One point for a worker that does not wait for the others. There is none only if every point of the
  /// domain is known or out.
  std::optional<Eigen::VectorXd> ask_one() {
    if (conditions().workers == 0 && has_just_begun()) fit_to_workers(batch_of(options_));
    asynchronous_ = true;
    return next();
  }

  /// Adds the points that the leader wants now, and then others until every worker has as many.
  void ask(PointSet& batch) {
    asynchronous_ = false;
    const Eigen::Index workers = batch_of(options_);
    // The first outcomes may call for other searches, so they are asked for no faster than they must be.
    const bool tentative = has_just_begun() && conditions().by_values() &&
                           (!record_.sizes().known() || record_.sizes().constrained());
    const Eigen::Index most = tentative ? workers : max_population(1);
    const auto adds = [&](const std::optional<Eigen::VectorXd>& x) {
      if (x) batch.add(x->data());
      return x.has_value();
    };
    const Eigen::Index given = batch.size();
    while (batch.size() < most && adds(next_waiting())) continue;
    if (batch.size() == given && given < most && adds(next_of_searches(1))) {
      // The leader keeps its turn until it declines.
      while (batch.size() < most && free_answers_ > 0 && reports_[latest_].active) {
        std::optional<Request> request = request_of(latest_, true);
        if (!request) break;
        adds(send(std::move(*request)));
      }
    }
    // Under noise a generation is a batch of its own.
    while ((batch.size() == 0 || (batch.size() % workers != 0 && !conditions().noisy)) && adds(next()))
      continue;
  }

  /// Sends out a new point that is not in `avoided`, if there is one.
  std::optional<Eigen::VectorXd> explore(const Record& avoided) {
    std::optional<Eigen::VectorXd> x = explorer_.next(mapping_, avoided, record_.pending());
    if (x) expect(*x);
    return x;
  }

  /// Notes a point that goes out, with the requests that it will answer.
  void expect(const Eigen::VectorXd& x, std::vector<Request> requests = {}) {
    record_.pending().add(x, std::move(requests));
    free_answers_ = std::min(free_answers_ + k.free_answers, k.most_free_answers);
  }

  /// Takes back a point that will get no outcome. If a search has asked for it, it is the next to go out.
  void withdraw(const Eigen::VectorXd& x) {
    for (Request& request : record_.pending().remove(x)) waiting_.push_back(std::move(request));
  }

  /// Takes the outcomes of any points of the domain. Under noise they may complete the repeats of one.
  std::optional<Repeats> tell(const ConstMatrixMap& points, std::span<const Outcome> outcomes) {
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) record_.add(points.col(j++).data(), outcome);
    std::vector<std::vector<Answer>> answers(searches_.size());
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) {
      const Eigen::VectorXd x = points.col(j++);
      for (Request& request : record_.pending().remove(x)) {
        if (!is_current(request)) continue;
        if (tries_again(request, x)) {
          waiting_.push_back(std::move(request));
        } else {
          answers[request.search].push_back({std::move(request.proposal), outcome});
        }
      }
    }
    if (reconsider(outcomes)) return std::nullopt;
    for (std::size_t search = 0; search < answers.size(); ++search) give(search, answers[search]);
    review();
    heed_noise();
    return std::exchange(diagnosis_.repeats, std::nullopt);
  }

  /// The same for one point, while others may be out. Their number shows how many workers there are.
  std::optional<Repeats> tell_one(const Eigen::VectorXd& x, const Outcome& outcome) {
    const Eigen::Index workers =
        std::min(record_.pending().size(), most_workers(mapping_.space().dimension()));
    if (workers > (has_just_begun() ? 1 : k.worker_growth) * situation().batch()) fit_to_workers(workers);
    return tell({x.data(), x.size(), 1}, {&outcome, 1});
  }

  /// Puts an evaluation from elsewhere into the record, and says whether it is the best. `start_over` or
  /// `review` must follow.
  bool remember(const double* x, const Outcome& outcome) { return record_.add(x, outcome); }

  /// Starts over, and says so, if these outcomes in the record call for other searches.
  bool reconsider(std::span<const Outcome> outcomes) {
    const bool outdated = conditions().outdated_by(outcomes, options_, record_);
    if (outdated) start_over(diagnosis_.origin);
    return outdated;
  }

  /// Gets every search's report.
  void review() {
    const Situation now = situation();
    for (std::size_t search = 0; search < searches_.size(); ++search)
      reports_[search] = searches_[search]->report(now);
    scheduler_.update(reports_);
    at_minimum_ = Confirmation::stops(now);
  }

  /// Makes the searches anew. They begin from the record, and else at this origin. Descents run
  /// unless one has come to an `end` already.
  void start_over(Origin origin, DescentEnd end = DescentEnd::none) {
    past_restarts_ = restarts();
    const Eigen::Index workers = conditions().workers;
    diagnosis_.conditions = Conditions::of(mapping_.space(), conditions().noisy, record_);
    diagnosis_.conditions.workers = workers;
    diagnosis_.descent = {Stencil(mapping_.space(), origin.x, origin.step, situation().batch()), end};
    diagnosis_.origin = std::move(origin);
    record_.pending().cancel_requests();
    waiting_.clear();
    answered_ = 0;
    make_searches();
    review();
  }

  /// Begins anew in other units, with the evaluations that it has.
  void reframe(const Mapping& mapping) {
    mapping_ = mapping;
    diagnosis_ = first_diagnosis(conditions().noisy);
    explorer_ = Explorer(mapping, options_.seed);
    start_over(diagnosis_.origin);
  }

  /// Whether the searches have had fewer than two outcomes for each variable, so that starting over loses
  /// little.
  [[nodiscard]] bool has_just_begun() const {
    return answered_ < 2 * std::int64_t{mapping_.space().dimension()};
  }

  /// The record's best point in the space, or the start while there is none.
  [[nodiscard]] Eigen::VectorXd best_point() const {
    return record_.best().failed() ? mapping_.space().start : mapping_.to_space(record_.best_point());
  }

  /// The standard deviation of large noise that it has found without being told, or 0.
  [[nodiscard]] double found_noise() const { return found_noise_; }
  [[nodiscard]] std::optional<StopReason> advice() const {
    return at_minimum_ ? StopReason::local_minimum : Scheduler::advice(reports_);
  }
  [[nodiscard]] Snapshot snapshot() const { return searches_[latest_]->position().snapshot; }
  /// The line-up ends with CMA-ES, whose generations are the run's.
  [[nodiscard]] Eigen::Index population() const { return searches_.back()->position().population; }

  [[nodiscard]] std::int64_t restarts() const {
    std::int64_t count = past_restarts_;
    for (const Report& report : reports_) count += report.restarts;
    return count;
  }

  void record_state(Archive& archive) { archive(record_); }

  void noise_state(Archive& archive) {
    bool& noisy = diagnosis_.conditions.noisy;
    archive.since(2, found_noise_);
    archive.since(2, noisy);
    noisy = noisy || options_.noisy;
  }

  /// All but those two.
  void state(Archive& archive) {
    archive(diagnosis_, explorer_, waiting_);
    archive.counters(past_restarts_, answered_);
    archive.within(free_answers_, 0, k.most_free_answers);
    if (archive.loading()) {
      const Conditions now = Conditions::of(mapping_.space(), conditions().noisy, record_);
      archive.check(conditions().continuous == now.continuous &&
                    conditions().partly_continuous == now.partly_continuous);
      make_searches();
    }
    for (Cloned<Search>& search : searches_) search->state(archive, situation());
    archive(scheduler_);
    archive.within(latest_, 0, searches_.size() - 1);
    const auto valid = [&](const Request& request) {
      return request.search < searches_.size() && request.proposal.size() == mapping_.space().dimension();
    };
    archive.check(std::all_of(waiting_.begin(), waiting_.end(), valid));
    record_.pending().state(archive, valid);
    if (archive.loading()) review();
  }

 private:
  static constexpr DispatchConstants k{};

  [[nodiscard]] Diagnosis first_diagnosis(bool noisy) const {
    const Space& space = mapping_.space();
    return {{.noisy = noisy}, {space.start}, {Stencil(space, space.start, 1, batch_of(options_))}};
  }

  Situation situation() { return {mapping_, options_, record_, diagnosis_, asynchronous_}; }

  void make_searches() {
    searches_ = line_up(situation());
    reports_.assign(searches_.size(), {});
    scheduler_ = Scheduler(searches_.size());
    latest_ = 0;
  }

  void fit_to_workers(Eigen::Index workers) {
    diagnosis_.conditions.workers = workers;
    start_over(diagnosis_.origin);
  }

  /// On finding large noise it goes on as with the option `noisy`, unless the trust region has
  /// constraints or residuals to model, and smooths those by it.
  void heed_noise() {
    if (conditions().noisy || !diagnosis_.noise.is_large(record_, mapping_.space().dimension())) return;
    found_noise_ = diagnosis_.noise.deviation;
    diagnosis_.conditions.noisy = !conditions().by_outputs();
    if (conditions().noisy) start_over({best_point()});
  }

  std::optional<Eigen::VectorXd> next() {
    std::optional<Eigen::VectorXd> x = next_waiting();
    if (!x) x = next_of_searches(searches_.size());
    return x ? x : explore(record_);
  }

  std::optional<Eigen::VectorXd> next_waiting() {
    std::optional<Eigen::VectorXd> x;
    while (!x && !waiting_.empty()) {
      Request request = std::move(waiting_.front());
      waiting_.erase(waiting_.begin());
      if (is_current(request)) x = send(std::move(request));
    }
    return x;
  }

  /// A point of the first search that has one, among the first `most` in the scheduler's order.
  std::optional<Eigen::VectorXd> next_of_searches(std::size_t most) {
    for (std::size_t turn = 0; free_answers_ > 0 && turn < std::min(most, scheduler_.order().size());) {
      const std::size_t search = scheduler_.order()[turn];
      std::optional<Request> request = request_of(search, turn == 0);
      if (std::optional<Eigen::VectorXd> x = request ? send(std::move(*request)) : std::nullopt) return x;
      // After a free answer or the end of a search, the order may be another.
      turn = request || !reports_[search].active ? 0 : turn + 1;
    }
    return std::nullopt;
  }

  std::optional<Request> request_of(std::size_t search, bool leads) {
    const Situation now = situation();
    std::optional<Eigen::VectorXd> proposal = searches_[search]->propose(now);
    if (!proposal) {
      review();
      return std::nullopt;
    }
    if (leads) latest_ = search;
    reports_[search] = searches_[search]->report(now);
    scheduler_.count(search, reports_[search], now);
    scheduler_.update(reports_);
    return Request{search, reports_[search].restarts, std::move(*proposal)};
  }

  /// Gives the point that must go out for a request. There is none if the record answers it, or a point that
  /// is out will. Under noise every point is worth evaluating again.
  std::optional<Eigen::VectorXd> send(Request request) {
    Eigen::VectorXd x = situation().in_domain(request.proposal);
    const Outcome* const outcome = conditions().noisy ? nullptr : record_.answer(x.data());
    if (outcome != nullptr) {
      const Answer answer{std::move(request.proposal), *outcome};
      give(request.search, {&answer, 1});
      review();
    } else if (std::vector<Request>* const others =
                   conditions().noisy ? nullptr : record_.pending().requests(x)) {
      others->push_back(std::move(request));
    } else {
      std::vector<Request> requests;
      requests.push_back(std::move(request));
      expect(x, std::move(requests));
      return x;
    }
    free_answers_ = std::max<Eigen::Index>(free_answers_ - 1, 0);
    return std::nullopt;
  }

  void give(std::size_t search, std::span<const Answer> answers) {
    if (answers.empty()) return;
    const Situation now = situation();
    for (const Answer& answer : answers) scheduler_.credit(search, now.fitness(answer.outcome), diagnosis_);
    answered_ += std::ssize(answers);
    searches_[search]->take(now, answers);
  }

  [[nodiscard]] bool is_current(const Request& request) const {
    return reports_[request.search].active && reports_[request.search].restarts == request.restarts;
  }

  /// A local search depends on each of its points, so one that may have failed by chance goes out again.
  [[nodiscard]] bool tries_again(const Request& request, const Eigen::VectorXd& x) const {
    return reports_[request.search].local && record_.retries_pay() && record_.find(x.data()) &&
           record_.answer(x.data()) == nullptr;
  }

  Mapping mapping_;
  AutoOptions options_;
  Record record_;
  Diagnosis diagnosis_;
  double found_noise_ = 0;
  std::vector<Cloned<Search>> searches_;
  std::vector<Report> reports_;
  Scheduler scheduler_{0};
  Explorer explorer_;
  std::vector<Request> waiting_;  // To go out again.
  std::size_t latest_ = 0;        // The search that has led last.
  Eigen::Index free_answers_ = k.most_free_answers;
  std::int64_t answered_ = 0;  // The outcomes that these searches have had.
  std::int64_t past_restarts_ = 0;
  bool at_minimum_ = false;
  bool asynchronous_ = false;  // The latest call was ask_one.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
