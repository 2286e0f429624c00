#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <functional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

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
  /// The step size, in the units of the variable that has the largest first step, or of its logarithm.
  double sigma = detail::not_a_number;
  /// The longest axis of the search distribution over its shortest, with each variable in units of its
  /// first step. For a full covariance it is an estimate from below.
  double axis_ratio = detail::not_a_number;
  /// The centre of the search; the best point if the optimizer has none.
  Eigen::VectorXd mean{};
  /// Those of `Domain::with_names`; empty if there are none.
  std::vector<std::string> names{};
};

/// An observer's answer.
enum class Action { proceed, stop };

namespace detail {

class Run;

template <typename F>
concept ObserverFunction = std::invocable<F&, const Iteration&> &&
    (std::is_void_v<std::invoke_result_t<F&, const Iteration&>> ||
     std::same_as<std::invoke_result_t<F&, const Iteration&>, Action>);

/// The base of an observer that lets most iterations pass. It has `due()`, and is shown only those for which
/// that holds, since an Iteration can cost more than a cheap objective.
struct Occasional {};

}  // namespace detail

/// Holds a copyable callable that takes `const Iteration&` and returns an Action or nothing.
class Observer {
 public:
  Observer() = default;

  template <typename F>
  requires(!std::same_as<F, Observer> && detail::ObserverFunction<F>) Observer(F function) {
    if constexpr (std::is_pointer_v<F> || std::same_as<F, std::function<Action(const Iteration&)>>) {
      if (function == nullptr) return;
    }
    function_ = [watch = std::move(function)](const Maker& make) mutable {
      if constexpr (std::derived_from<F, detail::Occasional>) {
        if (!watch.due()) return Action::proceed;
      }
      const Iteration iteration = make();
      if constexpr (std::is_void_v<std::invoke_result_t<F&, const Iteration&>>) {
        watch(iteration);
        return Action::proceed;
      } else {
        return watch(iteration);
      }
    };
  }

  explicit operator bool() const { return static_cast<bool>(function_); }
  Action operator()(const Iteration& iteration) const {
    return show([&] { return iteration; });
  }

 private:
  friend class detail::Run;
  using Maker = std::function<Iteration()>;

  [[nodiscard]] Action show(const Maker& make) const { return function_ ? function_(make) : Action::proceed; }

  std::function<Action(const Maker&)> function_;
};

}  // namespace evenstep
