#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/space.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/linalg/least_distance.hpp>
#include <evenstep/linalg/symmetric_eigen.hpp>
#include <evenstep/optimizers/auto/searches/integers/differences.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct RelaxationConstants {
  /// The quadratic programs, of which each has the multipliers of the last.
  int rounds = 3;
  /// Where the Lagrangian has no curvature, a step without limits is about this many first steps long. Where
  /// it has no slope either, a curvature is at least the next share of the greatest.
  double longest_step = 1000;
  double least_curvature = 1e-14;
  /// The curvature across an active constraint, over the mean of the others.
  double stiffness = 100;
};

/// One step of SQP in all variables, with the integers taken as real. It is given as quadratics without
/// constraints that are least where the step ends, so that whole values can be found near that.
class Relaxation {
 public:
  /// From a centre that is not `feasible`, it is the shortest step that meets the constraints.
  Relaxation(const Space& space, const Differences& model, bool feasible)
      : limits_(limits(space, model)), multipliers_(Eigen::VectorXd::Zero(limits_.offsets.size())) {
    const Eigen::Index n = space.dimension();
    if (!feasible) solve({Eigen::VectorXd::Zero(n), Matrix::Identity(n, n)});
    for (int round = 0; feasible && round < k.rounds; ++round) solve(lagrangian(model));
  }

  /// With the Lagrangian's curvature.
  [[nodiscard]] Quadratic loose() const { return {-product(hessian_, step_), hessian_}; }

  /// With a steep rise across each active constraint too, so that its valley keeps to those.
  [[nodiscard]] Quadratic tight() const {
    const double across = k.stiffness * hessian_.trace() / static_cast<double>(hessian_.cols());
    Matrix hessian = hessian_;
    for (Eigen::Index j = 0; j < multipliers_.size(); ++j) {
      if (!(multipliers_[j] > 0)) continue;
      const Matrix normal = limits_.normals.col(j) / limits_.normals.col(j).norm();
      hessian += across * product(normal, normal.transpose());
    }
    return {-product(hessian, step_), hessian};
  }

 private:
  static constexpr RelaxationConstants k{};

  /// An upper and a lower limit for each linearized constraint, then for each variable, then for each wall.
  static Halfspaces limits(const Space& space, const Differences& model) {
    const Eigen::Index n = space.dimension();
    const Eigen::Index count = 2 * (model.constraints() + n + space.wall_offsets.size());
    Halfspaces all{Matrix(n, count), Eigen::VectorXd(count)};
    Eigen::Index next = 0;
    const auto add = [&](const Eigen::VectorXd& slope, double value, double lower, double upper) {
      all.normals.col(next) = slope;
      all.offsets[next++] = upper - value;
      all.normals.col(next) = -slope;
      all.offsets[next++] = value - lower;
    };
    for (Eigen::Index j = 0; j < model.constraints(); ++j)
      add(model.constraint(j).gradient, model.y[1 + j], model.outputs.lower[j], model.outputs.upper[j]);
    for (Eigen::Index i = 0; i < n; ++i)
      add(Eigen::VectorXd::Unit(n, i), model.centre[i], space.lower[i], space.upper[i]);
    for (Eigen::Index j = 0; j < space.wall_offsets.size(); ++j) {
      const Eigen::VectorXd normal = space.wall_normals.col(j);
      add(normal, normal.dot(model.centre), -infinity, space.wall_offsets[j]);
    }
    return all;
  }

  /// The objective's slope with the Lagrangian's curvature.
  [[nodiscard]] Quadratic lagrangian(const Differences& model) const {
    Quadratic sum = model.objective();
    for (Eigen::Index j = 0; j < model.constraints(); ++j)
      sum.hessian += (multipliers_[2 * j] - multipliers_[2 * j + 1]) * model.constraint(j).hessian;
    return sum;
  }

  /// Minimizes within the limits, with the curvatures made positive. In the coordinates of `root` that is to
  /// find the least distance from Newton's step.
  void solve(const Quadratic& quadratic) {
    const SymmetricEigen signed_curvature(quadratic.hessian);
    const double least =
        std::max(quadratic.gradient.norm() / k.longest_step, k.least_curvature * signed_curvature.greatest());
    const SymmetricEigen curvature = signed_curvature.convex(least > 0 ? least : 1);
    const Matrix factor = curvature.scaled_vectors(0.5);
    const Matrix root = curvature.scaled_vectors(-0.5);
    const Eigen::VectorXd newton = -product(root, overlaps(root, quadratic.gradient));
    const LeastDistance program(overlaps(root, limits_.normals),
                                limits_.offsets - overlaps(limits_.normals, newton).col(0));
    hessian_ = product(factor, factor.transpose());
    step_ = newton + product(root, program.point).col(0);
    multipliers_ = program.multipliers;
  }

  Halfspaces limits_;
  Eigen::VectorXd multipliers_;
  Eigen::VectorXd step_;
  Matrix hessian_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
