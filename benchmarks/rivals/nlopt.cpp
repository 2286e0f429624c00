#include <nlopt.h>

#include <algorithm>
#include <exception>
#include <memory>
#include <new>
#include <utility>

#include "rivals/plain_task.hpp"
#include "rivals/scaled_problem.hpp"

namespace evenstep::bench {
namespace {

using Numbers = std::vector<double>;

/// One run of an algorithm of NLopt.
class NloptRun {
 public:
  NloptRun(nlopt_algorithm algorithm, const Numbers& lower, const Numbers& upper, double first_step)
      : optimizer_(nlopt_create(algorithm, static_cast<unsigned>(lower.size())), nlopt_destroy) {
    if (!optimizer_) throw std::bad_alloc();
    Numbers step(lower.size());
    for (std::size_t i = 0; i < step.size(); ++i) step[i] = std::min(first_step, (upper[i] - lower[i]) / 4);
    nlopt_set_lower_bounds(optimizer_.get(), lower.data());
    nlopt_set_upper_bounds(optimizer_.get(), upper.data());
    nlopt_set_initial_step(optimizer_.get(), step.data());
    nlopt_set_xtol_abs1(optimizer_.get(), 1e-11 * first_step);
  }

  /// Writes values at x, and their gradients as rows unless that is null. False ends the run.
  using Function = std::function<bool(const double* x, double* values, double* gradients)>;

  /// However it ends, the caller may start it again.
  void minimize(Numbers x, Function objective, Function constraints = {}, std::size_t count = 0) {
    objective_ = std::move(objective);
    constraints_ = std::move(constraints);
    nlopt_set_min_objective(optimizer_.get(), call_objective, this);
    if (count > 0) {
      nlopt_add_inequality_mconstraint(optimizer_.get(), static_cast<unsigned>(count), call_constraints, this,
                                       nullptr);
    }
    double value = 0;
    nlopt_optimize(optimizer_.get(), x.data(), &value);
    if (error_) std::rethrow_exception(error_);
  }

 private:
  // An exception must not unwind through C, so it waits here.
  void call(const Function& function, const double* x, double* values, double* gradients) {
    try {
      if (!error_ && function(x, values, gradients)) return;
    } catch (...) {
      error_ = std::current_exception();
    }
    nlopt_force_stop(optimizer_.get());
  }

  static double call_objective(unsigned /*n*/, const double* x, double* gradient, void* data) {
    NloptRun& run = *static_cast<NloptRun*>(data);
    double value = 0;
    run.call(run.objective_, x, &value, gradient);
    return value;
  }

  static void call_constraints(unsigned /*m*/, double* values, unsigned /*n*/, const double* x,
                               double* gradients, void* data) {
    NloptRun& run = *static_cast<NloptRun*>(data);
    run.call(run.constraints_, x, values, gradients);
  }

  std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimizer_;
  Function objective_, constraints_;
  std::exception_ptr error_;
};

void run_unconstrained(nlopt_algorithm algorithm, const PlainTask& task) {
  NloptRun(algorithm, task.lower, task.upper, 1)
      .minimize(task.start, [&](const double* x, double* value, double*) {
        if (task.finished()) return false;
        *value = task.objective({x, task.start.size()});
        return true;
      });
}

void run_constrained(nlopt_algorithm algorithm, const PlainTask& task) {
  ScaledProblem problem(task);
  if (!problem.scale_at_start()) return;
  const auto rows = [&](std::size_t first, std::size_t count) {
    return [&problem, first, count](const double* u, double* values, double* gradients) {
      return problem.write(u, first, count, values, gradients);
    };
  };
  const std::size_t m = problem.constraints();
  NloptRun(algorithm, ScaledProblem::in_unit_cube(task.lower), ScaledProblem::in_unit_cube(task.upper), 0.25)
      .minimize(ScaledProblem::in_unit_cube(task.start), rows(0, 1), rows(1, m), m);
}

}  // namespace

void nlopt_bobyqa(const PlainTask& task) { run_unconstrained(NLOPT_LN_BOBYQA, task); }
void nlopt_nelder_mead(const PlainTask& task) { run_unconstrained(NLOPT_LN_NELDERMEAD, task); }
void nlopt_cobyla(const PlainTask& task) { run_constrained(NLOPT_LN_COBYLA, task); }
void nlopt_slsqp(const PlainTask& task) { run_constrained(NLOPT_LD_SLSQP, task); }

}  // namespace evenstep::bench
