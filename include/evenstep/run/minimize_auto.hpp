#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include <evenstep/optimizers/auto.hpp>
#include <evenstep/run/minimize.hpp>
#include <evenstep/storage/checkpoint_file.hpp>

namespace evenstep {
namespace detail {

/// Auto's `batch` where it is left empty: the checkpoint's if there is one, and otherwise the workers.
template <Optimizer O>
std::int64_t default_batch(const Domain& domain, const RunOptions& run, typename O::Options options,
                           std::int64_t workers) {
  options.batch = workers;
  std::optional<std::string> payload;
  if (!run.checkpoint.empty()) payload = CheckpointFile(run.checkpoint).read();
  try {
    if (payload) restored(O(domain, options), std::move(*payload), run.checkpoint_label);
  } catch (const OtherRun& difference) {
    if (difference.name() == "batch") return std::stoll(difference.stored());
  } catch (const CheckpointError&) {
    // The run reports it, with the path.
  }
  return *options.batch;
}

/// The default call. The target evenstep::compiled has it already.
template <std::same_as<Auto> O>
Result minimize_task(const Task& task, const Domain& domain, const RunOptions& options,
                     AutoOptions auto_options);

#if !defined(EVENSTEP_COMPILED) || defined(EVENSTEP_COMPILING)
template <std::same_as<Auto> O>
Result minimize_task(const Task& task, const Domain& domain, const RunOptions& options,
                     AutoOptions auto_options) {
  if (!auto_options.batch)
    auto_options.batch = default_batch<O>(domain, options, auto_options, checked_threads(options.threads));
  O optimizer(domain, auto_options);
  RunnableShell<typename O::Algorithm> runnable(optimizer);
  Run run(task, runnable, options);
  return complete(run);
}
#endif

}  // namespace detail

/// Minimizes with Auto, whose options come last.
template <Problem P, std::same_as<Auto> O = Auto>
Result minimize(P&& problem, const Domain& domain, const RunOptions& options = {},
                AutoOptions auto_options = {}) {
  return detail::minimize_task<O>(detail::task_of(problem), domain, options, auto_options);
}

// clang-format off
template <detail::NotAProblem F>
Result minimize(F&&, const Domain&, const RunOptions& = {}, AutoOptions = {}) = delete;  // f must map const Eigen::VectorXd& to double
// clang-format on

}  // namespace evenstep
