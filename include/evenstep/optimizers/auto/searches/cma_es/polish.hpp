#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include <evenstep/optimizers/auto/searches/cma_es/cma_es.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct PolishConstants {
  /// Its claims.
  double leading_share = 1;
  double trailing_share = 0.25;
  /// It is due when the best value has stood for this many evaluations for each variable, and for this share
  /// of the run.
  double least_age = 50;
  double age_share = 0.05;
  /// Its step is log-uniform between these.
  double least_step = 0.01;
  double most_step = 0.1;
  /// It gives up after this many evaluations for each variable without a gain.
  double patience = 100;
};

/// Runs CMA-ES with a short step from a best point that no search has converged to or is working on. That may
/// be where a descent has stalled on a kink or in noise, or a lucky sample of a search that has gone
/// elsewhere.
class Polish final : public Search {
 public:
  explicit Polish(const Situation& situation) : options_(situation.options), origin_(situation.origin) {
    options_.surrogate = false;  // Its time is the main run's.
  }

  [[nodiscard]] static bool suits(const Situation& situation) {
    return situation.descends_by_values() && situation.options.local_restarts && FullCmaEs::suits(situation);
  }

  [[nodiscard]] std::unique_ptr<Search> clone() const override { return std::make_unique<Polish>(*this); }

  std::optional<Eigen::VectorXd> propose(const Situation& situation) override {
    if (!search_) start(situation);
    return (*search_)->propose(inside(situation));
  }

  void take(const Situation& situation, std::span<const Answer> answers) override {
    if (!search_) return;
    (*search_)->take(inside(situation), answers);
    double value = infinity;
    for (const Answer& answer : answers) value = std::min(value, comparable(total(answer.outcome)));
    const bool gains = situation.diagnosis.improves(value, reached_);
    if (gains) reached_ = value;
    idle_ = gains ? 0 : idle_ + static_cast<double>(answers.size());
    const bool converged = (*search_)->report(inside(situation)).restarts > 0;
    if (converged || idle_ >= k.patience * static_cast<double>(situation.dimension())) search_.reset();
  }

  [[nodiscard]] Report report(const Situation& situation) const override {
    return {.active = search_ || due(situation),
            .leading_share = k.leading_share,
            .trailing_share = k.trailing_share,
            .restarts = runs_};
  }

  [[nodiscard]] Position position() const override { return search_ ? (*search_)->position() : Position{}; }

  void state(Archive& archive, const Situation& situation) override {
    bool running = search_.has_value();
    archive(running, reached_, idle_);
    archive.counters(runs_);
    if (archive.loading() && running) make_run(situation);
    if (running) (*search_)->state(archive, inside(situation));
  }

 private:
  static constexpr PolishConstants k{};

  [[nodiscard]] bool due(const Situation& situation) const {
    const Record& record = situation.record;
    const double best = record.best().value;
    const auto age = static_cast<double>(record.best_age());
    const double known = std::min(reached_, situation.diagnosis.minimum);
    return situation.diagnosis.improves(best, known) &&
           age > k.least_age * static_cast<double>(situation.dimension()) &&
           age > k.age_share * static_cast<double>(record.evaluations());
  }

  [[nodiscard]] Situation inside(const Situation& situation) const {
    return situation.with({.options = &options_, .origin = &origin_});
  }

  void start(const Situation& situation) {
    ++runs_;
    reached_ = situation.best().value;
    idle_ = 0;
    make_run(situation);
  }

  /// Each run has a seed and a step of its own.
  void make_run(const Situation& situation) {
    const std::uint64_t seed = derive_seed(situation.seed("polish"), runs_);
    options_.seed = seed;
    origin_.step = k.most_step * std::pow(k.least_step / k.most_step, binary_fraction(seed));
    search_ = make_search<FullCmaEs>(inside(situation));
  }

  AutoOptions options_;
  Origin origin_;
  std::optional<Cloned<Search>> search_;
  double reached_ = infinity;
  double idle_ = 0;  // The evaluations since its last gain.
  std::int64_t runs_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
