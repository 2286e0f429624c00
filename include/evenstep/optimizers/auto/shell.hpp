#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/algorithm.hpp>
#include <evenstep/shell/shell.hpp>

namespace evenstep::detail {

/// The shell of Auto, whose algorithm is given whole outcomes, and serves single points as well as batches.
class AutoShell final : public Shell {
 public:
  AutoShell(const Domain& domain, const AutoOptions& options)
      : Shell(domain, AutoAlgorithm::traits, options.equality_tolerance), algorithm_(mapping_, options) {
    prepare(algorithm_.population(), options.noisy, {});
  }

  [[nodiscard]] Eigen::Index population() const override { return algorithm_.population(); }

  [[nodiscard]] std::unique_ptr<Runnable> clone() const override {
    return std::make_unique<AutoShell>(*this);
  }
  void move_from(Runnable& other) override { *this = std::move(static_cast<AutoShell&>(other)); }

  std::optional<Trial> ask_one() override {
    tell_all_held();
    drop_own_batch();
    if (batch_.done()) open_side_batch();
    if (std::optional<Trial> trial = lend()) {
      if (is_shared(trial->x)) algorithm_.expect(trial->x);
      return trial;
    }
    std::optional<Eigen::VectorXd> x = algorithm_.ask_one();
    return x ? std::optional(trials_.add({std::move(*x)})) : std::nullopt;
  }

  void tell_one(std::int64_t id, const Outcome& outcome) override {
    const Trials::Entry trial = end_trial(id, outcome);
    if (!trial.number) return tell_alone(trial.x, outcome);
    if (is_shared(trial.x)) algorithm_.tell_one(trial.x, outcome);
    tell_lent(*trial.number, outcome);
  }

  void withdraw(std::int64_t id) override {
    const Trials::Entry trial = withdraw_trial(id);
    if (is_own(trial)) algorithm_.withdraw(trial.x);
  }

 private:
  /// Whether the algorithm is to treat a lent point of a side batch as one of its own. It goes on asking
  /// meanwhile, and would ask for the start again.
  [[nodiscard]] bool is_shared(const Eigen::VectorXd& x) const {
    return !noisy_ && x.size() == domain().dimension() && x == mapping_.start();
  }

  [[nodiscard]] bool is_own(const Trials::Entry& trial) const { return !trial.number || is_shared(trial.x); }

  [[nodiscard]] std::vector<Eigen::VectorXd> own_trials() const {
    std::vector<Eigen::VectorXd> points;
    for (const auto& [id, trial] : trials_.entries()) {
      if (is_own(trial)) points.push_back(trial.x);
    }
    return points;
  }

  void open_batch() override {
    source_ = Source::algorithm;
    const PointSet points = algorithm_.ask();
    std::copy_n(points.matrix().data(), points.matrix().size(), batch_.open(points.size()));
  }

  std::optional<Repeats> tell_batch() {
    return algorithm_.tell({batch_.point(0), domain().dimension(), batch_.told()}, batch_.outcomes());
  }

  /// Gives the algorithm the told part of its batch, and takes back the rest.
  void drop_own_batch() {
    if (!in_own_batch()) return;
    for (Eigen::Index j = 0; j < batch_.rest().cols(); ++j) algorithm_.withdraw(batch_.rest().col(j));
    const std::int64_t restarts_before = restarts();
    estimate(tell_batch(), restarts_before);
    batch_.open(0);
  }

  void take_batch() override {
    if (source_ == Source::injections) tell_batch();
    // Of the scale check's points, only the start is of use to a search.
    if (source_ == Source::scale_check && !scale_check_.done() && !noisy_ && evaluations_ == batch_.size())
      algorithm_.observe(batch_.point(0), batch_.outcomes().front());
    if (source_ != Source::algorithm) return;
    const std::int64_t restarts_before = restarts();
    estimate(tell_batch(), restarts_before);
    ++iterations_;
    follow_injections(batch_.values(), restarts() != restarts_before);
  }

  /// Takes the outcome of a point outside the batch. That is an iteration, or under noise an estimate is.
  void tell_alone(const Eigen::VectorXd& x, const Outcome& outcome) {
    count_alone(x, outcome);
    const std::int64_t restarts_before = restarts();
    const std::optional<Repeats> repeats = algorithm_.tell_one(x, outcome);
    estimate(repeats, restarts_before);
    if (noisy_ && !repeats) return;
    ++iterations_;
    const double value = total(outcome);
    if (batch_.done()) follow_injections({&value, 1}, restarts() != restarts_before);
  }

  /// The result is an estimate only if the user has said that there is noise.
  void estimate(const std::optional<Repeats>& repeats, std::int64_t restart) {
    if (repeats && noisy_) best_.estimate(repeats->x.data(), repeats->outcomes, restart);
  }

  void take_known(const Eigen::VectorXd& x, const Outcome& outcome, bool /*is_best*/) override {
    algorithm_.observe(x.data(), outcome);
  }

  void tell_stray(const Eigen::VectorXd& x, const Outcome& outcome) override {
    drop_own_batch();
    tell_alone(x, outcome);
  }

  void answer_scale_check() override {
    while (!scale_check_.done() && !noisy_) {
      const Matrix points = scale_check_.points(domain(), mapping_.start());
      std::vector<Outcome> outcomes;
      for (Eigen::Index j = 0; j < points.cols(); ++j) {
        const Outcome* const outcome = algorithm_.known(&points(0, j));
        if (outcome == nullptr) return;
        outcomes.push_back(*outcome);
      }
      report_to_scale_check(outcomes);
    }
  }

  void go_on_from_best(Approach approach) override {
    algorithm_.recentre(mapping_.to_space(best_.x()), approach);
  }
  void follow_mapping() override { algorithm_.reframe(mapping_); }

  /// Answers from the record can bring a stop while a batch is made. A run that is cut within that batch must
  /// end as a whole one does.
  [[nodiscard]] std::optional<StopReason> algorithm_stop_reason() const override {
    return batch_.told() > 0 && in_own_batch() ? std::nullopt : algorithm_.stop_reason();
  }
  [[nodiscard]] Snapshot snapshot() const override { return algorithm_.snapshot(); }
  [[nodiscard]] std::int64_t restarts() const override { return algorithm_.restarts(); }
  [[nodiscard]] double found_noise() const override { return algorithm_.found_noise(); }

  void algorithm_state(Archive& archive) override {
    archive.section("record", 2, [&] { algorithm_.record_state(archive); });
    archive.section("algorithm", 4, [&] {
      algorithm_.check_options(archive);
      algorithm_.searches_state(archive, archive.loading() ? own_trials() : std::vector<Eigen::VectorXd>());
      if (archive.version() < 4) archive.skip_rest();  // Multipliers that Auto never used.
    });
  }

  void load_version_1_algorithm(Archive& archive) override {
    algorithm_.check_options(archive);
    const Version1Start start = read_version_1(archive, mapping_.space(), algorithm_.options());
    Lagrangian unused;
    load_version_1_run(archive, unused);
    algorithm_ = AutoAlgorithm(mapping_, algorithm_.options());
    algorithm_.resume(best_, start);
  }

  /// Single points go out only between its batches.
  [[nodiscard]] bool fits_algorithm() const override { return !in_own_batch() || trials_.size() == 0; }

  AutoAlgorithm algorithm_;
};

}  // namespace evenstep::detail
