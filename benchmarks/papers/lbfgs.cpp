#include "papers/lbfgs.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>

#include <evenstep/samplers/mersenne_twister.hpp>

#ifdef EVENSTEP_HAVE_NLOPT
#include <nlopt.h>
#endif

namespace evenstep::bench::papers {

#ifdef EVENSTEP_HAVE_NLOPT
namespace {

struct Differences {
  const catalogue::Function::Formula& f;
  const Domain& domain;
  nlopt_opt solver;
  int left;

  double value(const Eigen::VectorXd& x) {
    if (left == 0) return 0;
    if (--left == 0) nlopt_force_stop(solver);
    return f(x);
  }

  static double call(unsigned n, const double* point, double* gradient, void* data) {
    Differences& self = *static_cast<Differences*>(data);
    Eigen::VectorXd x = Eigen::Map<const Eigen::VectorXd>(point, n);
    const double here = self.value(x);
    for (unsigned i = 0; gradient != nullptr && i < n; ++i) {
      const double length = 1e-8 * std::max(1.0, std::abs(x[i]));
      const double h = x[i] + length <= self.domain.upper()[i] ? length : -length;
      x[i] += h;
      gradient[i] = (self.value(x) - here) / h;
      x[i] = point[i];
    }
    return here;
  }
};

}  // namespace

bool has_lbfgs() { return true; }

void run_lbfgs(const catalogue::Function::Formula& f, const Domain& domain, int budget, std::uint64_t seed) {
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> solver(
      nlopt_create(NLOPT_LD_LBFGS, static_cast<unsigned>(domain.dimension())), nlopt_destroy);
  Differences differences{f, domain, solver.get(), budget};
  nlopt_set_lower_bounds(solver.get(), domain.lower().data());
  nlopt_set_upper_bounds(solver.get(), domain.upper().data());
  nlopt_set_vector_storage(solver.get(), 10);
  nlopt_set_min_objective(solver.get(), Differences::call, &differences);
  MersenneTwister starts(domain.dimension(), seed);
  Eigen::VectorXd x(domain.dimension());
  while (differences.left > 0) {
    starts.uniform(x);
    x = domain.lower() + x.cwiseProduct(domain.upper() - domain.lower());
    const int left = differences.left;
    double value = 0;
    nlopt_optimize(solver.get(), x.data(), &value);
    if (differences.left == left) throw std::runtime_error("this NLopt was built without L-BFGS");
  }
}

#else

bool has_lbfgs() { return false; }

void run_lbfgs(const catalogue::Function::Formula& /*f*/, const Domain& /*domain*/, int /*budget*/,
               std::uint64_t /*seed*/) {
  throw std::runtime_error("L-BFGS needs a build with NLopt");
}

#endif

}  // namespace evenstep::bench::papers
