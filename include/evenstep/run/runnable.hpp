#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <evenstep/shell/access.hpp>
#include <evenstep/storage/checkpoint.hpp>

namespace evenstep::detail {

/// An optimizer without its type, so that a run is compiled once for all of them.
class Runnable {
 public:
  /// What does not change as the run goes.
  struct Facts {
    Eigen::Index dimension;
    bool noisy;
    bool has_free_variable;
    double equality_tolerance;
  };

  virtual ~Runnable() = default;

  [[nodiscard]] virtual Facts facts() const = 0;
  [[nodiscard]] virtual const Names& names() const = 0;
  virtual void check_constraints_allowed() const = 0;
  virtual void check_injected(const Eigen::VectorXd& x) const = 0;
  virtual void inject_once(const Eigen::VectorXd& x) = 0;
  /// Gives the sizes that the run's outcomes have with these among them.
  [[nodiscard]] virtual Sizes check_known(std::span<const Evaluation> known) const = 0;
  virtual void observe(std::span<const Evaluation> known) = 0;
  virtual Bookmarks& bookmarks() = 0;

  /// The batch as it stands, which may be done; and the batch that awaits values.
  virtual Batch& batch() = 0;
  virtual Batch& ask() = 0;
  /// Tells the next `count` held outcomes, and says whether that ended an iteration.
  virtual bool tell_held(Eigen::Index count) = 0;

  virtual std::optional<Trial> ask_one() = 0;
  virtual void tell_one(std::int64_t id, const Outcome& outcome) = 0;
  [[nodiscard]] virtual std::vector<Trial> pending() const = 0;
  virtual void withdraw_all() = 0;
  /// Tells every held outcome, also those after one that is missing.
  virtual void tell_all_held() = 0;
  /// Counts and uses an evaluation of this run that matches no trial.
  virtual void count_stray(const Evaluation& evaluation) = 0;

  [[nodiscard]] virtual std::int64_t evaluations() const = 0;
  [[nodiscard]] virtual std::int64_t iterations() const = 0;
  /// Whether the target is reached, or else why the optimizer has stopped.
  [[nodiscard]] virtual std::optional<StopReason> ending(double target) const = 0;
  [[nodiscard]] virtual Iteration iteration() const = 0;
  [[nodiscard]] virtual Result result(StopReason reason) const = 0;

  [[nodiscard]] virtual std::string payload(std::string_view label) const = 0;
  /// Takes the stored state if that has at least `least_evaluations`. It is checked either way.
  virtual void restore(std::string payload, std::string_view label, std::int64_t least_evaluations) = 0;
};

template <Algorithm A>
class RunnableShell final : public Runnable {
 public:
  explicit RunnableShell(Shell<A>& shell) : shell_(shell) {}

  [[nodiscard]] Facts facts() const override {
    return {shell_.domain().dimension(), Access::noisy(shell_), Access::has_free_variable(shell_),
            Access::best(shell_).equality_tolerance()};
  }
  [[nodiscard]] const Names& names() const override { return shell_.domain().names(); }
  void check_constraints_allowed() const override { Access::check_constraints_allowed(shell_); }
  void check_injected(const Eigen::VectorXd& x) const override { Access::check_injected(shell_, x); }
  void inject_once(const Eigen::VectorXd& x) override { Access::inject_once(shell_, x); }
  [[nodiscard]] Sizes check_known(std::span<const Evaluation> known) const override {
    return Access::check_known(shell_, known);
  }
  void observe(std::span<const Evaluation> known) override { Access::observe_all(shell_, known); }
  Bookmarks& bookmarks() override { return Access::bookmarks(shell_); }

  Batch& batch() override { return Access::batch(shell_); }
  Batch& ask() override {
    shell_.ask();
    return batch();
  }
  bool tell_held(Eigen::Index count) override {
    const std::int64_t before = shell_.iterations();
    Access::tell_held(shell_, count);
    return shell_.iterations() != before;
  }

  std::optional<Trial> ask_one() override { return shell_.ask_one(); }
  void tell_one(std::int64_t id, const Outcome& outcome) override { shell_.tell_one(id, outcome); }
  [[nodiscard]] std::vector<Trial> pending() const override { return shell_.pending(); }
  void withdraw_all() override {
    for (const Trial& trial : pending()) shell_.withdraw(trial.id);
  }
  void tell_all_held() override { Access::tell_all_held(shell_); }
  void count_stray(const Evaluation& evaluation) override {
    Access::count_stray(shell_, evaluation.x, evaluation.outcome);
  }

  [[nodiscard]] std::int64_t evaluations() const override { return shell_.evaluations(); }
  [[nodiscard]] std::int64_t iterations() const override { return shell_.iterations(); }
  [[nodiscard]] std::optional<StopReason> ending(double target) const override {
    return Access::best(shell_).reaches(target) ? StopReason::target_reached : shell_.stop_reason();
  }
  [[nodiscard]] Iteration iteration() const override { return shell_.iteration(); }
  [[nodiscard]] Result result(StopReason reason) const override { return Access::result(shell_, reason); }

  [[nodiscard]] std::string payload(std::string_view label) const override {
    return payload_of(shell_, label);
  }
  void restore(std::string payload, std::string_view label, std::int64_t least_evaluations) override {
    Shell<A> stored = restored(shell_, std::move(payload), label);
    if (stored.evaluations() >= least_evaluations) shell_ = std::move(stored);
  }

 private:
  Shell<A>& shell_;
};

}  // namespace evenstep::detail
