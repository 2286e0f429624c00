#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/dispatcher.hpp>
#include <evenstep/optimizers/auto/portfolio.hpp>
#include <evenstep/optimizers/auto/record.hpp>
#include <evenstep/optimizers/auto/version_1_state.hpp>
#include <evenstep/shell/algorithm.hpp>
#include <evenstep/shell/incumbent.hpp>
#include <evenstep/shell/recording_algorithm.hpp>

namespace evenstep::detail {

// The searches are named in these two alone, so that they can be compiled apart.
std::vector<AnySearch> line_up(const Situation& situation);
Version1State read_version_1(Archive& archive, const Situation& situation);

/// Auto behind the interface of an algorithm. It keeps the record, and lets the portfolio work on it.
///
/// Known evaluations wait outside the record at first. For as long as they answer all that the searches ask,
/// the run goes as if they were being evaluated, so a run that is started afresh with its own log loses
/// nothing. At the first question that they cannot answer, the rest of them enter the record.
class AutoAlgorithm : public AlgorithmDefaults {
 public:
  using Options = AutoOptions;
  static constexpr Traits traits{
      .name = "Auto", .integers = true, .categories = true, .constraints = true, .injection = true};

  AutoAlgorithm(const Mapping& mapping, const Options& options)
      : mapping_(mapping),
        options_(checked(options, mapping.space().dimension())),
        record_(dimension(), options.equality_tolerance, {}),
        known_(dimension(), options.equality_tolerance, known_limits),
        portfolio_(basis(), line_up),
        needs_start_(!options.noisy),
        told_noisy_(options.noisy) {}

  [[nodiscard]] std::unique_ptr<AutoAlgorithm> clone() const {
    return std::make_unique<AutoAlgorithm>(*this);
  }

  Matrix propose() {
    if (options_.noisy && known_.size() > 0) admit_known(PointSet(dimension()));
    while (true) {
      PointSet batch(dimension());
      needs_start_ = needs_start_ && !record_.find(mapping_.start().data());
      if (needs_start_) batch.add(mapping_.start().data());
      // Known evaluations of other points can be ranked against the start only once that has a value.
      if (needs_start_ && known_.size() > 0 && !known_.find(batch[0].data())) {
        portfolio_.explore(basis(), batch, &known_);
        return batch.matrix();
      }
      portfolio_.fill(basis(), batch);
      if (batch.size() == 0 && known_.size() == 0) batch.add(mapping_.start().data());  // Past a stop.
      if (known_.size() == 0) return batch.matrix();
      if (!replay(batch)) admit_known(batch);
    }
  }

  void update(Batch& batch) { take({batch.point(0), dimension(), batch.told()}, batch.outcomes()); }

  /// It has none only if every point of the domain is known or out.
  std::optional<Eigen::VectorXd> propose_one() {
    Eigen::VectorXd start = mapping_.start();
    Flights& flights = dispatcher_.flights();
    needs_start_ = needs_start_ && !record_.find(start.data()) && !known_.find(start.data());
    if (!needs_start_ || flights.contains(start)) {
      if (needs_start_ && known_.size() > 0) return dispatcher_.explore(portfolio_, basis(), known_);
      if (known_.size() > 0) admit_known(PointSet(dimension()));
      std::optional<Eigen::VectorXd> x = dispatcher_.next(portfolio_, basis());
      if (x || flights.size() > 0) return x;
    }
    flights.add(start);  // First, and past a stop.
    return start;
  }

  /// A point that it did not propose is out, and will come to `update_one` or `withdraw`.
  void expect(const Eigen::VectorXd& x) { dispatcher_.flights().add(x); }

  std::optional<Repeats> update_one(const Eigen::VectorXd& x, const Outcome& outcome) {
    record_.add(x.data(), outcome);
    std::optional<Repeats> repeats = dispatcher_.land(portfolio_, basis(), x, outcome);
    heed_noise();
    if (!told_noisy_) repeats.reset();
    return repeats;
  }

  void withdraw(const Eigen::VectorXd& x) { dispatcher_.withdraw(portfolio_, basis(), x); }

  void observe(const double* x, const Outcome& outcome) {
    if (record_.answer(x) == nullptr) known_.add(x, outcome);
  }

  /// The outcome that it has been given for x, while that has yet to enter the record.
  [[nodiscard]] const Outcome* known(const double* x) const {
    const std::optional<Eigen::Index> place = known_.find(x);
    return place ? &known_[*place].outcome : nullptr;
  }

  /// Begins anew in other units, with the evaluations that it has.
  void reframe(const Mapping& mapping) {
    mapping_ = mapping;
    portfolio_.reframe(basis());
  }

  void recentre(const Eigen::VectorXd& point, double /*value*/, Approach approach) {
    // A descent keeps to its best point, so it cannot have strayed.
    const Conditions& is = portfolio_.conditions();
    if (approach == Approach::closely && is.smooth && (is.by_values() || is.by_outputs()) &&
        options_.local_search)
      return;
    portfolio_.start_over(basis(), {point, approach == Approach::closely ? close_step : 1});
  }

  [[nodiscard]] std::optional<StopReason> stop_reason() const {
    const bool on_grid = !options_.noisy && portfolio_.explorer().can_exhaust(record_);
    if (on_grid && exhausted()) return StopReason::exhausted;
    if (!options_.noisy && known_.best() < record_.best()) return std::nullopt;
    const std::optional<StopReason> advice = portfolio_.advice();
    if (on_grid && advice != StopReason::local_minimum) return std::nullopt;
    // CMA-ES may see nothing but a plateau around a well that a descent has been down.
    const bool level = advice == StopReason::flat || advice == StopReason::no_finite_value;
    return level && record_.varied() ? StopReason::stagnated : advice;
  }

  [[nodiscard]] Eigen::Index population() const { return portfolio_.last()->population(); }
  [[nodiscard]] Eigen::Index repeats() const { return told_noisy_ ? portfolio_.last()->repeats() : 0; }
  [[nodiscard]] double noise() const { return noise_; }
  [[nodiscard]] std::int64_t restarts() const { return portfolio_.restarts(); }
  [[nodiscard]] Snapshot snapshot() const { return portfolio_.leader()->snapshot(); }

  void record_state(Archive& archive) {
    archive(record_, known_, needs_start_);
    archive.since(2, noise_);
    archive.since(2, options_.noisy);
    options_.noisy = options_.noisy || told_noisy_;
  }

  void state(Archive& archive) {
    archive.expect("batch", batch_of(options_));
    archive.expect("seed", std::uint64_t{options_.seed});
    archive.expect("noisy", told_noisy_);
    archive.expect("local_search", options_.local_search);
    archive.expect("coordinate_search", options_.coordinate_search);
    archive.expect("local_restarts", options_.local_restarts);
    archive.expect("surrogate", options_.surrogate);
    if (archive.version() == 1) {
      options_.noisy = told_noisy_;
      *this = AutoAlgorithm(mapping_, options_);
      version_1_ = read_version_1(archive, portfolio_.situation(basis()));
      return;
    }
    archive.section("searches", searches_version, [&] {
      if (archive.version() == searches_version) {
        portfolio_.state(archive, basis());
        return dispatcher_.flights().state(archive, mapping_.space().dimension());
      }
      dispatcher_ = {};
      archive.skip_rest();
      portfolio_.start_over(basis(), {best_point()});
    });
  }

  /// Version 1 has the result and the multipliers after the algorithm's state.
  void finish_version_1(const Incumbent& best, const Lagrangian& lagrangian) {
    const Version1State old = std::exchange(version_1_, {});
    if (best.seen()) record_.add(best.x().data(), best.outcome());
    std::vector<AnySearch> searches;
    searches.reserve(old.searches.size());
    for (const auto& search : old.searches) searches.push_back(search(lagrangian));
    portfolio_.start_over(basis(), {old.finding == Finding::none ? mapping_.space().start : best_point()});
    portfolio_.take_over(basis(), old.opening, old.finding, searches);
    needs_start_ = false;
  }

 private:
  /// Any change to the state of a search raises it. The searches of an older checkpoint then start again from
  /// its record.
  static constexpr std::uint64_t searches_version = 13;
  /// A log of up to this size is replayed exactly.
  static constexpr Record::Limits known_limits{.points = 1 << 20, .numbers = 1 << 24};

  static Options checked(Options options, Eigen::Index n) {
    options.batch = checked_size("Auto", "batch", options.batch, 1, 1, max_population(n) / 4);
    return options;
  }

  [[nodiscard]] Eigen::Index dimension() const { return mapping_.domain().dimension(); }
  [[nodiscard]] Portfolio::Basis basis() const { return {mapping_, options_, record_}; }

  [[nodiscard]] Eigen::VectorXd best_point() const {
    return record_.best().failed() ? mapping_.space().start : mapping_.to_space(record_.best_point());
  }

  void take(const ConstMatrixMap& points, std::span<const Outcome> outcomes) {
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) record_.add(points.col(j++).data(), outcome);
    portfolio_.deliver(basis(), points, outcomes);
    heed_noise();
  }

  /// On finding large noise it goes on as with the option `noisy`, unless SQP is at work, which has its own
  /// way with that.
  void heed_noise() {
    const std::optional<Noise>& noise = portfolio_.lessons().noise;
    if (options_.noisy || !noise || !noise->large) return;
    noise_ = noise->deviation;
    options_.noisy = !portfolio_.conditions().by_outputs();
    if (options_.noisy) portfolio_.start_over(basis(), {best_point()});
  }

  /// Answers a batch from the known evaluations, if they have all of it.
  bool replay(const PointSet& batch) {
    std::vector<Eigen::Index> places;
    for (Eigen::Index j = 0; j < batch.size(); ++j) {
      const std::optional<Eigen::Index> place = known_.find(batch[j].data());
      if (!place || known_[*place].tries == 0) return false;
      places.push_back(*place);
    }
    std::vector<Outcome> outcomes;
    for (const Eigen::Index place : places) {
      outcomes.push_back(known_[place].outcome);
      known_.use_up(place);
    }
    if (!places.empty()) take(batch.matrix(), outcomes);
    return !places.empty();
  }

  /// Moves the known evaluations into the record. Those that the searches have not asked for in `asked` are
  /// news to them, and if the best is among those, they begin again from there.
  void admit_known(const PointSet& asked) {
    portfolio_.withdraw(basis());
    PointSet news(dimension());
    std::vector<Outcome> outcomes;
    bool best_is_news = false;
    for (Eigen::Index place = 0; place < known_.size(); ++place) {
      const double* const x = known_.point(place).data();
      if (known_[place].tries == 0) continue;
      const bool is_news = !asked.find(x) && !record_.find(x);
      for (std::int64_t tries = std::min<std::int64_t>(known_[place].tries, Record::most_tries); tries > 0;
           --tries) {
        if (record_.add(x, known_[place].outcome)) best_is_news = is_news;
      }
      if (!is_news) continue;
      news.add(x);
      outcomes.push_back(known_[place].outcome);
    }
    known_.clear();
    // One noisy value is too little to leave a search for.
    const bool starts_over = portfolio_.has_learnt() ? best_is_news && !options_.noisy : news.size() > 0;
    if (starts_over) return portfolio_.start_over(basis(), {best_point()});
    portfolio_.deliver(basis(), news.matrix(), outcomes);
  }

  [[nodiscard]] bool exhausted() const {
    const double grid_size = portfolio_.explorer().grid_size();
    Eigen::Index settled = record_.settled();
    if (static_cast<double>(settled + known_.settled()) < grid_size) return false;
    for (Eigen::Index place = 0; place < known_.size(); ++place) {
      if (known_.is_settled(known_[place]) && record_.answer(known_.point(place).data()) == nullptr)
        ++settled;
    }
    return static_cast<double>(settled) >= grid_size;
  }

  Mapping mapping_;
  Options options_;
  Record record_;
  Record known_;  // Here an entry's tries are those that have not been replayed.
  Portfolio portfolio_;
  Dispatcher dispatcher_;
  bool needs_start_;         // The start comes first, whatever the searches do.
  bool told_noisy_;          // The option as the user set it.
  double noise_ = 0;         // The deviation of large noise that it has found.
  Version1State version_1_;  // Only while one is being loaded.
};

}  // namespace evenstep::detail
