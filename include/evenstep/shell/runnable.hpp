#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <evenstep/core/domain.hpp>
#include <evenstep/core/iteration.hpp>
#include <evenstep/core/outcome.hpp>
#include <evenstep/core/points.hpp>
#include <evenstep/core/result.hpp>

namespace evenstep::detail {

class Archive;
class Batch;
struct Bookmarks;
class Sizes;

/// The one section in which the payload of a version 1 checkpoint is loaded.
inline constexpr std::string_view version_1_section = "version 1";

/// The state of an optimizer, without its type. Shell implements it.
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
  [[nodiscard]] virtual std::unique_ptr<Runnable> clone() const = 0;
  /// Takes the state of another of the same class.
  virtual void move_from(Runnable& other) = 0;

  // The calls of AnyOptimizer, which describes them.
  virtual Points ask() = 0;
  virtual void tell(const VectorArgument& values) = 0;
  virtual void tell(const VectorArgument& values, const Matrix& constraints) = 0;
  virtual void tell_outcomes(std::span<const Outcome> outcomes) = 0;
  virtual std::optional<Trial> ask_one() = 0;
  virtual void tell_one(std::int64_t id, const Outcome& outcome) = 0;
  virtual void withdraw(std::int64_t id) = 0;
  [[nodiscard]] virtual std::vector<Trial> pending() const = 0;
  virtual void inject(const VectorArgument& x) = 0;
  virtual void observe(std::span<const Evaluation> known) = 0;
  [[nodiscard]] virtual std::optional<StopReason> stop_reason() const = 0;
  [[nodiscard]] virtual Result result(StopReason reason) const = 0;
  [[nodiscard]] virtual Iteration iteration() const = 0;
  [[nodiscard]] virtual std::int64_t evaluations() const = 0;
  [[nodiscard]] virtual std::int64_t iterations() const = 0;
  [[nodiscard]] virtual Eigen::Index population() const = 0;
  [[nodiscard]] virtual const Domain& domain() const = 0;

  // What running and saving need beyond those.
  [[nodiscard]] virtual Facts facts() const = 0;
  virtual void check_constraints_allowed() const = 0;
  virtual void check_injected(const VectorArgument& x) const = 0;
  /// Passes over a point that an earlier call has injected.
  virtual void inject_once(const Eigen::VectorXd& x) = 0;
  /// Gives the sizes that the run's outcomes have with these among them.
  [[nodiscard]] virtual Sizes check_known(std::span<const Evaluation> known) const = 0;
  virtual Bookmarks& bookmarks() = 0;
  /// The batch as it stands, which may be done.
  virtual Batch& batch() = 0;
  /// Tells the next `count` held outcomes.
  virtual void tell_held(Eigen::Index count) = 0;
  /// Tells every held outcome, also those after one that is missing.
  virtual void tell_all_held() = 0;
  /// Counts and uses an evaluation of this run that matches no trial.
  virtual void count_stray(const Evaluation& evaluation) = 0;
  /// Whether the target is reached, or else why the optimizer has stopped.
  [[nodiscard]] virtual std::optional<StopReason> ending(double target) const = 0;
  /// Saves or loads all of the state.
  virtual void state(Archive& archive, std::string_view label) = 0;

  void withdraw_all() {
    for (const Trial& trial : pending()) withdraw(trial.id);
  }
};

}  // namespace evenstep::detail
