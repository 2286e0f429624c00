#include <Eigen/Core>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <unsupported/Eigen/NonLinearOptimization>

#include "rivals/levenberg_marquardt.hpp"

namespace evenstep::bench {
namespace {

/// What Eigen's port of MINPACK calls. A negative return ends its run.
class Residuals {
 public:
  Residuals(const Task& task, double noise)
      : task_(task), step_(std::sqrt(std::fmax(noise, std::numeric_limits<double>::epsilon()))) {
    evaluate(task.domain.start());
  }

  Eigen::Index values() const { return last_.size(); }

  int operator()(const Eigen::VectorXd& x, Eigen::VectorXd& residuals) {
    if (task_.finished() || !x.allFinite()) return -1;
    if (x != last_x_) evaluate(x);
    residuals = last_;
    return 0;
  }

  /// Forward differences with MINPACK's steps. Eigen's NumericalDiff would evaluate x once more.
  int df(const Eigen::VectorXd& x, Eigen::MatrixXd& jacobian) {
    Eigen::VectorXd here, there;
    if ((*this)(x, here) < 0) return -1;
    for (Eigen::Index j = 0; j < x.size(); ++j) {
      const double h = step_ * (x[j] == 0 ? 1 : std::abs(x[j]));
      Eigen::VectorXd beside = x;
      beside[j] += h;
      if ((*this)(beside, there) < 0) return -1;
      jacobian.col(j) = (there - here) / h;
    }
    return 0;
  }

 private:
  void evaluate(const Eigen::VectorXd& x) {
    last_x_ = x;
    last_ = task_.outcome(x).residuals;
    for (double& r : last_) r = std::fmax(-1e100, std::fmin(r, 1e100));
  }

  const Task& task_;
  double step_;
  Eigen::VectorXd last_x_, last_;
};

}  // namespace

void levenberg_marquardt(const Task& task, double noise) {
  if (!task.parts.residuals || task.parts.constraints) {
    throw std::invalid_argument("it needs residuals, and cannot honour constraints");
  }
  if (task.finished()) return;
  Residuals residuals(task, noise);
  Eigen::LevenbergMarquardt<Residuals> solver(residuals);
  solver.parameters.maxfev = std::numeric_limits<Eigen::Index>::max();
  solver.parameters.ftol = solver.parameters.xtol = 1e-14;
  Eigen::VectorXd x = task.domain.start();
  solver.minimize(x);
}

}  // namespace evenstep::bench
