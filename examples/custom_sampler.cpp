// A sampler of your own: the Kronecker sequence frac(shift + i * alpha), with square roots of primes as
// alpha.

#include <cmath>
#include <cstdint>
#include <iostream>

#include <evenstep/evenstep.hpp>

namespace es = evenstep;

/// A sampler needs this constructor and `uniform`. The library derives normal points from it.
class Kronecker {
 public:
  Kronecker(Eigen::Index dimension, std::uint64_t seed) : alpha_(dimension), point_(dimension) {
    int candidate = 1;
    for (double& alpha : alpha_) {
      while (!is_prime(++candidate)) continue;
      alpha = std::sqrt(candidate);
    }
    es::MersenneTwister(dimension, seed).uniform(point_);
  }

  /// Fills each column with the next point of the unit cube.
  void uniform(Eigen::Ref<Eigen::MatrixXd> block) {
    for (Eigen::Index i = 0; i < block.cols(); ++i) {
      point_ += alpha_;
      point_ -= point_.floor();
      block.col(i) = point_;
    }
  }

 private:
  static bool is_prime(int number) {
    for (int divisor = 2; divisor * divisor <= number; ++divisor) {
      if (number % divisor == 0) return false;
    }
    return true;
  }

  Eigen::ArrayXd alpha_, point_;
};

int main() {
  const auto sphere = [](const Eigen::VectorXd& x) { return x.squaredNorm(); };
  es::Cma<Kronecker> cma(es::Domain::around(Eigen::VectorXd::Constant(8, 3), 2));
  const es::Result result = es::minimize(sphere, cma, {.max_evaluations = 5000, .target = 1e-8});
  std::cout << result;
  return result.reason == es::StopReason::target_reached ? 0 : 1;
}
