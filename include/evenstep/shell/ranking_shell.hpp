#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include <evenstep/core/cloned.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/shell/any_algorithm.hpp>
#include <evenstep/shell/feasible_restart.hpp>
#include <evenstep/shell/lagrangian.hpp>
#include <evenstep/shell/shell.hpp>

namespace evenstep::detail {

/// The shell of an algorithm that sees only the order of values. It maps the algorithm's batches into the
/// domain, and ranks their outcomes. Single trials are lent from those batches.
class RankingShell final : public Shell {
 public:
  using Maker = std::function<Cloned<AnyAlgorithm>(const Space&)>;

  RankingShell(const Domain& domain, const Traits& traits, double equality_tolerance, Maker make)
      : Shell(domain, traits, equality_tolerance),
        make_(std::move(make)),
        algorithm_(make_(mapping_.space())) {
    prepare(algorithm_->population(), algorithm_->repeats() > 0, algorithm_->bars_constraints());
    injections_ = Injections(best_, mapping_.space().guessed);
    ranking_.reserve(algorithm_->population());
  }

  [[nodiscard]] const AnyAlgorithm& algorithm() const { return *algorithm_; }
  [[nodiscard]] Eigen::Index population() const override { return algorithm_->population(); }

  [[nodiscard]] std::unique_ptr<Runnable> clone() const override {
    return std::make_unique<RankingShell>(*this);
  }
  void move_from(Runnable& other) override { *this = std::move(static_cast<RankingShell&>(other)); }

  std::optional<Trial> ask_one() override {
    tell_all_held();
    if (batch_.done() && !open_side_batch()) open_batch();
    return lend();
  }

  void tell_one(std::int64_t id, const Outcome& outcome) override {
    tell_lent(end_trial(id, outcome).number.value(), outcome);
  }

  void withdraw(std::int64_t id) override { withdraw_trial(id); }

 private:
  void open_batch() override {
    source_ = Source::algorithm;
    const Points proposals = algorithm_->propose();
    double* const points = batch_.open(proposals.cols());
    mapping_.to_domain(proposals.data(), proposals.cols(), points);
    if (iterations_ == 0) mapping_.restore_start(proposals.data(), proposals.cols(), points);
  }

  void take_batch() override {
    if (source_ != Source::algorithm) return;
    const std::int64_t restarts_before = algorithm_->restarts();
    if (const Eigen::Index repeats = algorithm_->repeats(); repeats > 0 && repeats <= batch_.size())
      best_.estimate(batch_.point(0), batch_.outcomes().first(static_cast<std::size_t>(repeats)),
                     restarts_before);
    if (batch_.sizes().constrained()) {
      lagrangian_.rank(batch_.outcomes(), batch_.sizes(), best_.equality_tolerance(),
                       mapping_.space().dimension(), ranking_);
    } else {
      ranking_.assign(batch_.values().data(), batch_.size());
    }
    algorithm_->update(ranking_);
    if (!algorithm_->mid_iteration()) ++iterations_;

    const bool restarted = algorithm_->restarts() != restarts_before;
    if (traits_.injection) {
      follow_injections(batch_.values(), restarted);
      if (lagrangian_.binds() && !noisy_ && (restarted || algorithm_->stop_reason()) &&
          feasible_restart_.due(best_.fitness(), batch_.outcomes(), best_.equality_tolerance()))
        go_on_from_best(Approach::closely);
    }
    if (restarted) lagrangian_.reset();
  }

  void take_known(const Eigen::VectorXd& /*x*/, const Outcome& /*outcome*/, bool is_best) override {
    if (is_best && best_.usable()) injections_.note_best(true);
  }

  void tell_stray(const Eigen::VectorXd& x, const Outcome& outcome) override { count_alone(x, outcome); }

  void go_on_from_best(Approach approach) override {
    algorithm_->recentre(mapping_.to_space(best_.x()), comparable(best_.value()), approach);
    lagrangian_.reset();
  }

  void follow_mapping() override { algorithm_ = make_(mapping_.space()); }

  [[nodiscard]] std::optional<StopReason> algorithm_stop_reason() const override {
    return algorithm_->stop_reason();
  }
  [[nodiscard]] Snapshot snapshot() const override { return algorithm_->snapshot(); }
  [[nodiscard]] std::int64_t restarts() const override { return algorithm_->restarts(); }

  void algorithm_state(Archive& archive) override {
    archive.section("algorithm", 3, [&] { archive(*algorithm_, lagrangian_, feasible_restart_); });
  }

  void load_version_1_algorithm(Archive& archive) override {
    feasible_restart_ = {};
    archive(*algorithm_);
    load_version_1_run(archive, lagrangian_);
  }

  [[nodiscard]] bool fits_algorithm() const override {
    return trials_.size() == batch_.lent() && (!in_own_batch() || batch_.size() == algorithm_->proposed());
  }

  Maker make_;
  Cloned<AnyAlgorithm> algorithm_;
  Lagrangian lagrangian_;
  FeasibleRestart feasible_restart_;
  Ranking ranking_;  // Scratch.
};

}  // namespace evenstep::detail
