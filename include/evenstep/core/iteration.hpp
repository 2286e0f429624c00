#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <functional>
#include <type_traits>
#include <utility>

#include <evenstep/core/limits.hpp>

namespace evenstep {

/// The state of a run after an iteration, as an observer sees it. What an optimizer does not have is NaN.
struct Iteration {
  std::int64_t iterations = 0;
  std::int64_t evaluations = 0;
  std::int64_t restarts = 0;
  /// The value of the result so far; NaN while no point is usable.
  double best_value = detail::not_a_number;
  /// The point of the result so far.
  Eigen::VectorXd best_x{};
  /// The step size, in the units of the variable that has the largest first step.
  double sigma = detail::not_a_number;
  /// The longest axis of the search distribution over its shortest, with each variable in units of its
  /// first step. For a full covariance it is an estimate from below.
  double axis_ratio = detail::not_a_number;
  /// The centre of the search; the best point if the optimizer has none.
  Eigen::VectorXd mean{};
};

/// An observer's answer.
enum class Action { proceed, stop };

namespace detail {

template <typename F>
concept ObserverFunction = std::invocable<F&, const Iteration&> &&
    (std::is_void_v<std::invoke_result_t<F&, const Iteration&>> ||
     std::same_as<std::invoke_result_t<F&, const Iteration&>, Action>);

}  // namespace detail

/// Holds a copyable callable that takes `const Iteration&` and returns an Action or nothing.
class Observer {
 public:
  Observer() = default;

  template <typename F>
  requires(!std::same_as<F, Observer> && detail::ObserverFunction<F>) Observer(F function) {
    if constexpr (std::is_void_v<std::invoke_result_t<F&, const Iteration&>>) {
      function_ = [watch = std::move(function)](const Iteration& iteration) mutable {
        watch(iteration);
        return Action::proceed;
      };
    } else {
      function_ = std::move(function);
    }
  }

  explicit operator bool() const { return static_cast<bool>(function_); }
  Action operator()(const Iteration& iteration) const {
    return function_ ? function_(iteration) : Action::proceed;
  }

 private:
  std::function<Action(const Iteration&)> function_;
};

}  // namespace evenstep
