#pragma once

#include <array>
#include <cstddef>
#include <ostream>
#include <string_view>

namespace evenstep {

/// Why a run ended. `describe` says what each one means. Checkpoints store the numbers, so new ones go last.
enum class StopReason {
  running,
  target_reached,
  max_evaluations,
  max_time,
  observer,
  stop_requested,
  converged_step,
  converged_value,
  flat,
  stagnated,
  diverged,
  ill_conditioned,
  max_restarts,
  no_finite_value,
  no_feasible_point,
  no_free_variable,
  exhausted,
  local_minimum,
};

namespace detail {

struct StopText {
  std::string_view name;
  std::string_view sentence;
};

inline constexpr std::array<StopText, 18> stop_texts{{
    {"running", "The run has not stopped."},
    {"target_reached", "A value at or below the target was found."},
    {"max_evaluations", "The budget of evaluations is spent."},
    {"max_time", "The time is up."},
    {"observer", "The observer asked to stop."},
    {"stop_requested", "A stop was requested through the stop token."},
    {"converged_step", "The search converged: its steps fell below the step tolerance."},
    {"converged_value", "The search converged: its best values agree to within the value tolerance."},
    {"flat", "The objective is flat here: it gave the same value again and again. Try a larger step."},
    {"stagnated", "The values have not improved for a long time. The objective may be rugged or noisy."},
    {"diverged",
     "The search diverged: the objective seems to fall without end. Add bounds, or check its sign."},
    {"ill_conditioned", "The search has narrowed to a valley that is too thin for floating-point numbers."},
    {"max_restarts", "The last restart has ended."},
    {"no_finite_value", "The objective gave no finite value, only NaN or infinity. Check it at the start."},
    {"no_feasible_point", "No feasible point was found: none that was evaluated meets all the constraints."},
    {"no_free_variable", "The bounds or linear rows fix every variable, so there is one point only."},
    {"exhausted", "Every point of the domain has been evaluated, so the result is the best of all."},
    {"local_minimum", "A local minimum was found and confirmed. There may be better ones elsewhere."},
}};

}  // namespace detail

/// The name of the enumerator, such as "target_reached".
constexpr std::string_view to_string(StopReason reason) {
  return detail::stop_texts.at(static_cast<std::size_t>(reason)).name;
}

/// A sentence that says what the reason means.
constexpr std::string_view describe(StopReason reason) {
  return detail::stop_texts.at(static_cast<std::size_t>(reason)).sentence;
}

inline std::ostream& operator<<(std::ostream& out, StopReason reason) { return out << to_string(reason); }

}  // namespace evenstep
