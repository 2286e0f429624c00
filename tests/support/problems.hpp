#pragma once

#include <Eigen/Core>
#include <cmath>
#include <numbers>

#include <evenstep/core/domain.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>
#include <evenstep/shell/any_optimizer.hpp>

namespace support {

/// A start that is uniform in [-4, 4]^n, with step 2.
inline evenstep::Domain random_start(Eigen::Index n, int seed) {
  Eigen::VectorXd start(n);
  evenstep::MersenneTwister(n, 1000 + seed).uniform(start);
  return evenstep::Domain::around(Eigen::VectorXd::Zero(n), 2).starting_at(8 * start.array() - 4);
}

/// ‖root·x‖², with randomly turned axes whose curvatures span `condition`.
struct Ellipsoid {
  Eigen::MatrixXd root;

  Ellipsoid(Eigen::Index n, double condition) : root(n, n) {
    evenstep::MersenneTwister(n, 77).normal(root);
    for (Eigen::Index i = 0; i < n; ++i) {
      for (Eigen::Index j = 0; j < i; ++j) root.row(i) -= root.row(i).dot(root.row(j)) * root.row(j);
      root.row(i).normalize();
    }
    root = Eigen::pow(condition, Eigen::ArrayXd::LinSpaced(n, 0, 0.5)).matrix().asDiagonal() * root;
  }

  double operator()(const Eigen::VectorXd& x) const { return root.lazyProduct(x).squaredNorm(); }
};

inline double rastrigin(const Eigen::VectorXd& x) {
  return (x.array().square() + 10 * (1 - (2 * std::numbers::pi * x.array()).cos())).sum();
}

inline double rosenbrock(const Eigen::VectorXd& x) {
  const auto head = x.head(x.size() - 1).array();
  return (100 * (x.tail(x.size() - 1).array() - head.square()).square() + (1 - head).square()).sum();
}

/// One round of ask and tell.
template <typename O, typename F>
void step(O& optimizer, const F& f) {
  const auto points = optimizer.ask();
  Eigen::VectorXd values(points.cols());
  for (Eigen::Index i = 0; i < points.cols(); ++i) values[i] = f(points.col(i));
  optimizer.tell(values);
}

/// An optimizer that was made afresh and given the state of this one.
template <typename O>
O reloaded(O& optimizer, const typename O::Options& options) {
  evenstep::detail::Archive saved;
  state_of(optimizer).state(saved, "");
  evenstep::detail::Archive loaded(saved.bytes());
  O fresh(optimizer.domain(), options);
  state_of(fresh).state(loaded, "");
  return fresh;
}

}  // namespace support
