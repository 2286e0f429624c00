#include <nlopt.h>

#include <algorithm>
#include <exception>
#include <memory>
#include <new>

#include "rivals/plain_task.hpp"

namespace evenstep::bench {
namespace {

struct NloptCall {
  const PlainTask& task;
  nlopt_opt optimizer;
  std::exception_ptr error{};
};

// An exception must not unwind through C, so it waits in the call.
double nlopt_objective(unsigned n, const double* x, double* /*gradient*/, void* data) {
  NloptCall& call = *static_cast<NloptCall*>(data);
  try {
    if (!call.error && !call.task.finished()) return call.task.objective({x, n});
  } catch (...) {
    call.error = std::current_exception();
  }
  nlopt_force_stop(call.optimizer);
  return 0;
}

void run_nlopt(nlopt_algorithm algorithm, const PlainTask& task) {
  std::vector<double> x = task.start;
  const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimizer(
      nlopt_create(algorithm, static_cast<unsigned>(x.size())), nlopt_destroy);
  if (!optimizer) throw std::bad_alloc();
  std::vector<double> step(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) step[i] = std::min(1.0, (task.upper[i] - task.lower[i]) / 4);

  NloptCall call{task, optimizer.get()};
  nlopt_set_min_objective(optimizer.get(), nlopt_objective, &call);
  nlopt_set_lower_bounds(optimizer.get(), task.lower.data());
  nlopt_set_upper_bounds(optimizer.get(), task.upper.data());
  nlopt_set_initial_step(optimizer.get(), step.data());
  nlopt_set_xtol_abs1(optimizer.get(), 1e-11);
  double value = 0;
  nlopt_optimize(optimizer.get(), x.data(), &value);  // However it ends, the caller may start it again.
  if (call.error) std::rethrow_exception(call.error);
}

}  // namespace

void nlopt_bobyqa(const PlainTask& task) { run_nlopt(NLOPT_LN_BOBYQA, task); }
void nlopt_nelder_mead(const PlainTask& task) { run_nlopt(NLOPT_LN_NELDERMEAD, task); }

}  // namespace evenstep::bench
