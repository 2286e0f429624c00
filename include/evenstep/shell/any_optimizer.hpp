#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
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
  Points ask() { return state().ask(); }

  /// Takes the values of the first points of `ask()`: of all, or of any number from one up.
  void tell(const VectorArgument& values) { state().tell(values); }

  /// The same with constraints, one column for each point. A point is feasible where all of them are <= 0.
  void tell(const VectorArgument& values, const Matrix& constraints) { state().tell(values, constraints); }

  /// The same with whole outcomes: a list of them, or one.
  template <std::convertible_to<std::span<const Outcome>> Outcomes>
  void tell(const Outcomes& outcomes) {
    state().tell_outcomes(outcomes);
  }
  void tell(std::initializer_list<Outcome> outcomes) {
    state().tell_outcomes({outcomes.begin(), outcomes.size()});
  }
  template <std::same_as<Outcome> One>
  void tell(const One& outcome) {
    state().tell_outcomes({&outcome, 1});
  }

  /// One point to evaluate, while any number are out. It is empty if the algorithm must wait for those.
  std::optional<Trial> ask_one() { return state().ask_one(); }

  /// Takes the outcome of any trial that is out.
  void tell_one(std::int64_t id, const Outcome& outcome) { state().tell_one(id, outcome); }
  template <Number Value>
  void tell_one(std::int64_t id, Value value) {
    tell_one(id, Outcome{static_cast<double>(value)});
  }

  /// Takes back a trial that will get no outcome. If its point is still needed, that goes out again.
  void withdraw(std::int64_t id) { state().withdraw(id); }

  /// The trials that are out, the oldest first.
  [[nodiscard]] std::vector<Trial> pending() const { return state().pending(); }

  /// Has a known good point evaluated once the current batch is done. If it is the best so far, and still is
  /// after the next batch, the search goes on from there.
  void inject(const VectorArgument& x) { state().inject(x); }

  /// Takes an evaluation from elsewhere, without counting it. A point outside the domain is passed over.
  void observe(const VectorArgument& x, const Outcome& outcome) {
    const Evaluation evaluation{x.vector(), outcome};
    state().observe({&evaluation, 1});
  }
  template <Number Value>
  void observe(const VectorArgument& x, Value value) {
    observe(x, Outcome{static_cast<double>(value)});
  }

  /// Why going on is of no use, if it is not. Asking and telling stay safe after that.
  [[nodiscard]] std::optional<StopReason> stop_reason() const { return state().stop_reason(); }

  [[nodiscard]] Result result() const { return state().result(stop_reason().value_or(StopReason::running)); }

  /// The state of the run, as an observer sees it.
  [[nodiscard]] Iteration iteration() const { return state().iteration(); }

  [[nodiscard]] std::int64_t evaluations() const { return state().evaluations(); }
  [[nodiscard]] std::int64_t iterations() const { return state().iterations(); }
  [[nodiscard]] Eigen::Index population() const { return state().population(); }
  [[nodiscard]] const Domain& domain() const { return state().domain(); }

 protected:
  explicit AnyOptimizer(Cloned<Runnable> state) : state_(std::move(state)) {}

  /// Only between optimizers of one class. The state stays in its place, and so does what `domain()` gave.
  AnyOptimizer& operator=(const AnyOptimizer& other) { return *this = AnyOptimizer(other); }
  AnyOptimizer& operator=(AnyOptimizer&& other) noexcept {
    if (this == &other) return *this;
    if (state_ && other.state_) {
      state_->move_from(*other.state_);
      other.state_ = std::unique_ptr<Runnable>();
    } else {
      state_ = std::move(other.state_);
    }
    return *this;
  }

 private:
  friend Runnable& state_of(AnyOptimizer& optimizer);
  friend const Runnable& state_of(const AnyOptimizer& optimizer);

  [[nodiscard]] const Runnable& state() const {
    if (!state_) throw std::logic_error("this optimizer has been moved from; assign to it first");
    return *state_;
  }
  Runnable& state() { return const_cast<Runnable&>(std::as_const(*this).state()); }

  Cloned<Runnable> state_;
};

inline Runnable& state_of(AnyOptimizer& optimizer) { return optimizer.state(); }
inline const Runnable& state_of(const AnyOptimizer& optimizer) { return optimizer.state(); }

}  // namespace detail

/// Any of the library's optimizers.
template <typename O>
concept Optimizer = std::derived_from<O, detail::AnyOptimizer>;

}  // namespace evenstep
