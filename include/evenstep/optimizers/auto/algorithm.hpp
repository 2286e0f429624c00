#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <evenstep/optimizers/auto/dispatch.hpp>
#include <evenstep/optimizers/auto/version_1_start.hpp>
#include <evenstep/shell/algorithm.hpp>
#include <evenstep/shell/incumbent.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Auto behind the interface of an algorithm: the dispatch, and what comes before it, which is the start and
/// the known evaluations.
///
/// Known evaluations wait outside the record at first. For as long as they answer all that the searches ask,
/// the run goes as if they were being evaluated, so a run that is started afresh with its own log loses
/// nothing. At the first question that they cannot answer, the rest of them enter the record.
class AutoAlgorithm {
 public:
  static constexpr Traits traits{
      .name = "Auto", .integers = true, .categories = true, .constraints = true, .injection = true};

  AutoAlgorithm(const Mapping& mapping, const AutoOptions& options)
      : dispatch_(mapping, checked(options, mapping.space().dimension())),
        known_(dimension(), options.equality_tolerance, known_limits),
        needs_start_(!options.noisy) {}

  [[nodiscard]] const AutoOptions& options() const { return dispatch_.options(); }

  /// A batch of points of the domain.
  PointSet ask() {
    const Eigen::VectorXd start = mapping().start();
    if (noisy() && known_.size() > 0) admit_known(PointSet(dimension()));
    while (true) {
      PointSet batch(dimension());
      needs_start_ = needs_start_ && !record().find(start.data());
      if (needs_start_) {
        batch.add(start.data());
        dispatch_.expect(start);
      }
      // Known evaluations of other points can be ranked against the start only once that has a value.
      if (needs_start_ && known_.size() > 0 && !known_.find(start.data())) {
        while (batch.size() < batch_of(options())) {
          const std::optional<Eigen::VectorXd> x = dispatch_.explore(known_);
          if (!x) break;
          batch.add(x->data());
        }
        return batch;
      }
      dispatch_.ask(batch);
      if (batch.size() == 0 && known_.size() == 0) batch.add(start.data());  // Past a stop.
      if (known_.size() == 0) return batch;
      if (!replay(batch)) admit_known(batch);
    }
  }

  /// It has none only if every point of the domain is known or out.
  std::optional<Eigen::VectorXd> ask_one() {
    Eigen::VectorXd start = mapping().start();
    needs_start_ = needs_start_ && !record().find(start.data()) && !known_.find(start.data());
    if (!needs_start_ || record().pending().contains(start)) {
      if (needs_start_ && known_.size() > 0) return dispatch_.explore(known_);
      if (known_.size() > 0) admit_known(PointSet(dimension()));
      std::optional<Eigen::VectorXd> x = dispatch_.ask_one();
      if (x || record().pending().size() > 0) return x;
    }
    dispatch_.expect(start);  // First, and past a stop.
    return start;
  }

  /// A point that it did not ask for is out, and will come to `tell_one` or `withdraw`.
  void expect(const Eigen::VectorXd& x) { dispatch_.expect(x); }
  void withdraw(const Eigen::VectorXd& x) { dispatch_.withdraw(x); }

  std::optional<Repeats> tell(const ConstMatrixMap& points, std::span<const Outcome> outcomes) {
    return dispatch_.tell(points, outcomes);
  }
  std::optional<Repeats> tell_one(const Eigen::VectorXd& x, const Outcome& outcome) {
    return dispatch_.tell_one(x, outcome);
  }

  void observe(const double* x, const Outcome& outcome) {
    if (record().answer(x) == nullptr) known_.add(x, outcome);
  }

  /// The outcome that it has been given for x, while that has yet to enter the record.
  [[nodiscard]] const Outcome* known(const double* x) const {
    const std::optional<Eigen::Index> index = known_.find(x);
    return index ? &known_[*index].outcome : nullptr;
  }

  void reframe(const Mapping& mapping) { dispatch_.reframe(mapping); }

  /// Goes on from a point of the space that the user gave.
  void recentre(const Eigen::VectorXd& point, Approach approach) {
    // A descent keeps to its best point, so it cannot have strayed.
    const Conditions& is = dispatch_.conditions();
    if (approach == Approach::closely && is.continuous && (is.by_values() || is.by_outputs()) &&
        options().local_search)
      return;
    dispatch_.start_over({point, approach == Approach::closely ? close_step : 1});
  }

  /// Goes on from an earlier run, of which only the result is left.
  void resume(const Incumbent& best, const Version1Start& start) {
    if (best.seen()) dispatch_.remember(best.x().data(), best.outcome());
    dispatch_.start_over({start.from_best ? dispatch_.best_point() : start.origin.x, start.origin.step},
                         start.end);
    needs_start_ = false;
  }

  [[nodiscard]] std::optional<StopReason> stop_reason() const {
    const bool on_grid = !noisy() && dispatch_.explorer().can_exhaust(record());
    if (on_grid && exhausted()) return StopReason::exhausted;
    if (!noisy() && known_.best() < record().best()) return std::nullopt;
    const std::optional<StopReason> advice = dispatch_.advice();
    if (on_grid && advice != StopReason::local_minimum) return std::nullopt;
    // CMA-ES may see nothing but a plateau around a well that a descent has been down.
    const bool level = advice == StopReason::flat || advice == StopReason::no_finite_value;
    return level && record().varied() ? StopReason::stagnated : advice;
  }

  [[nodiscard]] Eigen::Index population() const { return dispatch_.population(); }
  [[nodiscard]] double found_noise() const { return dispatch_.found_noise(); }
  [[nodiscard]] std::int64_t restarts() const { return dispatch_.restarts(); }
  [[nodiscard]] Snapshot snapshot() const { return dispatch_.snapshot(); }

  /// What the user has paid for.
  void record_state(Archive& archive) {
    dispatch_.record_state(archive);
    archive(known_, needs_start_);
    dispatch_.noise_state(archive);
  }

  void check_options(Archive& archive) const {
    archive.expect("batch", batch_of(options()));
    archive.expect("seed", std::uint64_t{options().seed});
    archive.expect("noisy", options().noisy);
    archive.expect("local_search", options().local_search);
    archive.expect("coordinate_search", options().coordinate_search);
    archive.expect("local_restarts", options().local_restarts);
    archive.expect("surrogate", options().surrogate);
  }

  /// Searches of another version start again from the record, and from its points that are `out`.
  void searches_state(Archive& archive, const std::vector<Eigen::VectorXd>& out) {
    archive.section("searches", searches_version(), [&] {
      if (archive.version() == searches_version()) return dispatch_.state(archive);
      archive.skip_rest();
      dispatch_.start_over({dispatch_.best_point()});
      for (const Eigen::VectorXd& x : out) dispatch_.expect(x);
    });
  }

 private:
  /// A log of up to this size is replayed exactly.
  static constexpr Record::Limits known_limits{.points = 1 << 20, .numbers = 1 << 24};

  static AutoOptions checked(AutoOptions options, Eigen::Index n) {
    options.batch = checked_size("Auto", "batch", options.batch, 1, 1, most_workers(n));
    return options;
  }

  [[nodiscard]] const Mapping& mapping() const { return dispatch_.mapping(); }
  [[nodiscard]] const Record& record() const { return dispatch_.record(); }
  [[nodiscard]] Eigen::Index dimension() const { return mapping().domain().dimension(); }
  [[nodiscard]] bool noisy() const { return dispatch_.conditions().noisy; }

  /// Answers a batch from the known evaluations, if they have all of it.
  bool replay(const PointSet& batch) {
    std::vector<Eigen::Index> indices;
    for (Eigen::Index j = 0; j < batch.size(); ++j) {
      const std::optional<Eigen::Index> index = known_.find(batch[j].data());
      if (!index || known_[*index].tries == 0) return false;
      indices.push_back(*index);
    }
    std::vector<Outcome> outcomes;
    for (const Eigen::Index index : indices) {
      outcomes.push_back(known_[index].outcome);
      known_.use_up(index);
    }
    if (!indices.empty()) tell(batch.matrix(), outcomes);
    return !indices.empty();
  }

  /// Moves the known evaluations into the record. Those that the searches have not asked for in `asked` are
  /// news to them, and if the best is among those, they begin again from there.
  void admit_known(const PointSet& asked) {
    for (Eigen::Index j = 0; j < asked.size(); ++j) dispatch_.withdraw(asked[j]);
    std::vector<Outcome> news;
    bool best_is_news = false;
    for (Eigen::Index index = 0; index < known_.size(); ++index) {
      const double* const x = known_.point(index).data();
      if (known_[index].tries == 0) continue;
      const bool is_news = !asked.find(x) && !record().find(x);
      for (std::int64_t tries = std::min<std::int64_t>(known_[index].tries, Record::most_tries); tries > 0;
           --tries) {
        if (dispatch_.remember(x, known_[index].outcome)) best_is_news = is_news;
      }
      if (is_news) news.push_back(known_[index].outcome);
    }
    known_.clear();
    // One noisy value is too little to leave a search for.
    const bool starts_over = dispatch_.has_just_begun() ? !news.empty() : best_is_news && !noisy();
    if (starts_over) return dispatch_.start_over({dispatch_.best_point()});
    if (!dispatch_.reconsider(news)) dispatch_.review();
  }

  [[nodiscard]] bool exhausted() const {
    const double grid_size = dispatch_.explorer().grid_size();
    Eigen::Index settled = record().settled();
    if (static_cast<double>(settled + known_.settled()) < grid_size) return false;
    for (Eigen::Index index = 0; index < known_.size(); ++index) {
      if (known_.is_settled(known_[index]) && record().answer(known_.point(index).data()) == nullptr)
        ++settled;
    }
    return static_cast<double>(settled) >= grid_size;
  }

  Dispatch dispatch_;
  Record known_;      // Here an entry's tries are those that have not been replayed.
  bool needs_start_;  // The start comes first, whatever the searches do.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
