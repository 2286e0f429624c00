#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/core/cloned.hpp>
#include <evenstep/shell/runnable.hpp>

namespace evenstep {
namespace detail {

/// The calls that every optimizer has. It is a handle to the state, so a copy of this part of an optimizer
/// is that optimizer without its type.
class AnyOptimizer {
 public:
  AnyOptimizer(const AnyOptimizer&) = default;
  AnyOptimizer(AnyOptimizer&&) noexcept = default;
  ~AnyOptimizer() = default;

  /// The points that await their values. The view is valid until the next `tell`.
  Points ask() { return state_->ask(); }

  /// Takes the values of the first points of `ask()`: of all, or of any number from one up.
  void tell(const VectorArgument& values) { state_->tell(values); }

  /// The same with constraints, one column for each point. A point is feasible where all of them are <= 0.
  void tell(const VectorArgument& values, const Matrix& constraints) { state_->tell(values, constraints); }

  /// The same with whole outcomes: a list of them, or one.
  template <std::convertible_to<std::span<const Outcome>> Outcomes>
  void tell(const Outcomes& outcomes) {
    state_->tell_outcomes(outcomes);
  }
  void tell(std::initializer_list<Outcome> outcomes) {
    state_->tell_outcomes({outcomes.begin(), outcomes.size()});
  }
  template <std::same_as<Outcome> One>
  void tell(const One& outcome) {
    state_->tell_outcomes({&outcome, 1});
  }

  /// One point to evaluate, while any number are out. It is empty if the algorithm must wait for those.
  std::optional<Trial> ask_one() { return state_->ask_one(); }

  /// Takes the outcome of any trial that is out.
  void tell_one(std::int64_t id, const Outcome& outcome) { state_->tell_one(id, outcome); }
  template <Number Value>
  void tell_one(std::int64_t id, Value value) {
    tell_one(id, Outcome{static_cast<double>(value)});
  }

  /// Takes back a trial that will get no outcome. If its point is still needed, that goes out again.
  void withdraw(std::int64_t id) { state_->withdraw(id); }

  /// The trials that are out, the oldest first.
  [[nodiscard]] std::vector<Trial> pending() const { return state_->pending(); }

  /// Has a known good point evaluated once the current batch is done. If it is the best so far, and still is
  /// after the next batch, the search goes on from there.
  void inject(const VectorArgument& x) { state_->inject(x); }

  /// Takes an evaluation from elsewhere, without counting it. A point outside the domain is passed over.
  void observe(const VectorArgument& x, const Outcome& outcome) {
    const Evaluation evaluation{x.vector(), outcome};
    state_->observe({&evaluation, 1});
  }
  template <Number Value>
  void observe(const VectorArgument& x, Value value) {
    observe(x, Outcome{static_cast<double>(value)});
  }

  /// Why going on is of no use, if it is not. Asking and telling stay safe after that.
  [[nodiscard]] std::optional<StopReason> stop_reason() const { return state_->stop_reason(); }

  [[nodiscard]] Result result() const { return state_->result(stop_reason().value_or(StopReason::running)); }

  /// The state of the run, as an observer sees it.
  [[nodiscard]] Iteration iteration() const { return state_->iteration(); }

  [[nodiscard]] std::int64_t evaluations() const { return state_->evaluations(); }
  [[nodiscard]] std::int64_t iterations() const { return state_->iterations(); }
  [[nodiscard]] Eigen::Index population() const { return state_->population(); }
  [[nodiscard]] const Domain& domain() const { return state_->domain(); }

 protected:
  explicit AnyOptimizer(Cloned<Runnable> state) : state_(std::move(state)) {}

  /// Only between optimizers of one class. The state stays in its place, and so does what `domain()` gave.
  AnyOptimizer& operator=(AnyOptimizer other) noexcept {
    if (state_ && other.state_) {
      state_->move_from(*other.state_);
    } else {
      state_ = std::move(other.state_);
    }
    return *this;
  }

 private:
  friend Runnable& state_of(AnyOptimizer& optimizer);
  friend const Runnable& state_of(const AnyOptimizer& optimizer);

  Cloned<Runnable> state_;
};

inline Runnable& state_of(AnyOptimizer& optimizer) { return *optimizer.state_; }
inline const Runnable& state_of(const AnyOptimizer& optimizer) { return *optimizer.state_; }

}  // namespace detail

/// Any of the library's optimizers.
template <typename O>
concept Optimizer = std::derived_from<O, detail::AnyOptimizer>;

}  // namespace evenstep
