#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include <evenstep/catalogue/bbob_instance.hpp>
#include <evenstep/catalogue/formulas.hpp>
#include <evenstep/catalogue/scratch.hpp>

#include <evenstep/core/hide_macros.inc>

// Hansen, Finck, Ros and Auger, "Real-parameter black-box optimization benchmarking 2009: noiseless functions
// definitions". The symbols are theirs; f_opt and the boundary penalty are added in bbob.hpp.
namespace evenstep::detail::catalogue::bbob {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Work = Eigen::Map<VectorXd>;

/// A function whose least value is 0, and where it takes it.
struct Landscape {
  VectorXd x_opt;
  Function::Formula formula;
};

/// T_osz.
inline double oscillated(double x) {
  if (x == 0) return 0;
  const double log_x = std::log(std::abs(x));
  const double c1 = x > 0 ? 10 : 5.5;
  const double c2 = x > 0 ? 7.9 : 3.1;
  return x * std::exp(0.049 * (std::sin(c1 * log_x) + std::sin(c2 * log_x)));
}

inline Work& oscillate(Work& z) {
  for (double& entry : z) entry = oscillated(entry);
  return z;
}

/// T_asy^β.
inline Work& skew(Work& z, double beta) {
  const double slope = beta / static_cast<double>(z.size() - 1);
  for (Eigen::Index i = 1; i < z.size(); ++i)
    if (z[i] > 0) z[i] = std::pow(z[i], 1 + slope * static_cast<double>(i) * std::sqrt(z[i]));
  return z;
}

/// z <- m z.
inline Work& apply(const MatrixXd& m, Work& z) {
  Scratch copy(z.size());
  copy.vector() = z;
  z.noalias() = m * copy.vector();
  return z;
}

/// f_pen, for the box [-limit, limit]^n.
inline double penalty(const Point& x, double limit = 5) {
  return (x.array().abs() - limit).max(0.0).square().sum();
}

/// The landscape x -> rest(x - x_opt), where `rest` may overwrite its argument.
inline Landscape about(const VectorXd& x_opt, std::function<double(Work&)> rest) {
  return {x_opt, [x_opt, rest = std::move(rest)](const Point& x) {
            Scratch z(x.size());
            z.vector() = x - x_opt;
            return rest(z.vector());
          }};
}

inline VectorXd signs(const VectorXd& x) { return 1 - 2 * (x.array() < 0).cast<double>(); }

inline Landscape sphere(const Instance& at) {
  return about(at.x_opt(), [](Work& z) { return z.squaredNorm(); });
}

inline Landscape separable_ellipsoid(const Instance& at) {
  return about(at.x_opt(), [w = geometric(at.n, 1e6)](Work& z) { return w.dot(oscillate(z).cwiseAbs2()); });
}

inline Landscape separable_rastrigin(const Instance& at) {
  return about(at.x_opt(), [lambda = at.lambda(10)](Work& z) {
    skew(oscillate(z), 0.2).array() *= lambda.array();
    return catalogue::rastrigin(z);
  });
}

inline Landscape bueche_rastrigin(const Instance& at) {
  VectorXd x_opt = at.x_opt();
  for (Eigen::Index i = 0; i < at.n; i += 2) x_opt[i] = std::abs(x_opt[i]);
  return about(x_opt, [lambda = at.lambda(10)](Work& z) {
    oscillate(z).array() *= lambda.array();
    for (Eigen::Index i = 0; i < z.size(); i += 2)
      if (z[i] > 0) z[i] *= 10;
    return catalogue::rastrigin(z);
  });
}

inline Landscape linear_slope(const Instance& at) {
  const VectorXd sign = signs(at.x_opt());
  const VectorXd s = sign.cwiseProduct(geometric(at.n, 10));
  return about(5 * sign, [s](Work& z) { return (-s.array() * z.array()).max(0.0).sum(); });
}

inline Landscape attractive_sector(const Instance& at) {
  return about(at.x_opt(), [x_opt = at.x_opt(), m = at.r_lambda_q(10)](Work& z) {
    apply(m, z);
    double sum = 0;
    for (Eigen::Index i = 0; i < z.size(); ++i) sum += square(z[i] * x_opt[i] > 0 ? 100 * z[i] : z[i]);
    return std::pow(oscillated(sum), 0.9);
  });
}

inline Landscape step_ellipsoid(const Instance& at) {
  return about(at.x_opt(), [m = at.lambda_q(10), r = at.r(), w = geometric(at.n, 100)](Work& z) {
    const double first = std::abs(apply(m, z)[0]);
    for (double& entry : z)
      entry = std::abs(entry) > 0.5 ? std::floor(entry + 0.5) : std::floor(10 * entry + 0.5) / 10;
    return 0.1 * std::max(first / 1e4, w.dot(apply(r, z).cwiseAbs2()));
  });
}

inline double rosenbrock_scale(const Instance& at) {
  return std::max(1.0, std::sqrt(static_cast<double>(at.n)) / 8);
}

inline Landscape rosenbrock(const Instance& at) {
  return about(0.75 * at.x_opt(), [scale = rosenbrock_scale(at)](Work& z) {
    z.array() = scale * z.array() + 1;
    return catalogue::rosenbrock(z);
  });
}

/// The landscape x -> valley(scale Q x + 1/2), for a valley whose least point is (1, ..., 1).
inline Landscape rotated_valley(const Instance& at, double (*valley)(const Point&)) {
  const double scale = rosenbrock_scale(at);
  const MatrixXd q = at.q();
  return about(q.colwise().sum().transpose() / (2 * scale), [m = MatrixXd(scale * q), valley](Work& z) {
    apply(m, z).array() += 1;
    return valley(z);
  });
}

inline Landscape rotated_rosenbrock(const Instance& at) { return rotated_valley(at, catalogue::rosenbrock); }

inline Landscape ellipsoid(const Instance& at, double condition) {
  return about(at.x_opt(), [r = at.r(), w = geometric(at.n, condition)](Work& z) {
    return w.dot(oscillate(apply(r, z)).cwiseAbs2());
  });
}

inline Landscape discus(const Instance& at) {
  return about(at.x_opt(), [r = at.r()](Work& z) { return catalogue::discus(oscillate(apply(r, z))); });
}

inline Landscape bent_cigar(const Instance& at) {
  return about(at.second().x_opt(),
               [r = at.r()](Work& z) { return cigar(apply(r, skew(apply(r, z), 0.5))); });
}

inline Landscape sharp_ridge(const Instance& at) {
  return about(at.x_opt(), [m = at.r_lambda_q(10)](Work& z) { return catalogue::sharp_ridge(apply(m, z)); });
}

inline Landscape different_powers(const Instance& at) {
  return about(at.x_opt(), [r = at.r()](Work& z) { return catalogue::different_powers(apply(r, z)); });
}

inline Landscape rastrigin(const Instance& at) {
  return about(at.x_opt(), [r = at.r(), m = at.r_lambda_q(10)](Work& z) {
    return catalogue::rastrigin(apply(m, skew(oscillate(apply(r, z)), 0.2)));
  });
}

inline Landscape weierstrass(const Instance& at) {
  return about(at.x_opt(), [r = at.r(), m = at.r_lambda_q(0.01)](Work& z) {
    double sum = 0;
    for (const double entry : apply(m, oscillate(apply(r, z)))) {
      // The point on the unit circle is cubed to triple its angle: one sine and cosine serve all 12 terms.
      double c = std::cos(two_pi * entry);
      double s = std::sin(two_pi * entry);
      double amplitude = 1;
      for (int k = 0; k < 12; ++k, amplitude /= 2) {
        sum += amplitude * (1 - c);  // cos(2π 3^k (z + 1/2)) minus its least value
        const double next_c = c * (c * c - 3 * s * s);
        s *= 3 * c * c - s * s;
        c = next_c;
      }
    }
    const double mean = sum / static_cast<double>(z.size());
    return 10 * mean * mean * mean;
  });
}

inline Landscape schaffer(const Instance& at, double condition) {
  return about(at.x_opt(), [r = at.r(), m = at.lambda_q(condition)](Work& z) {
    apply(m, skew(apply(r, z), 0.5));
    double sum = 0;
    for (Eigen::Index i = 0; i + 1 < z.size(); ++i) {
      const double s = std::sqrt(square(z[i]) + square(z[i + 1]));
      sum += std::sqrt(s) * (1 + square(std::sin(50 * std::pow(s, 0.2))));
    }
    return square(sum / static_cast<double>(z.size() - 1));
  });
}

inline Landscape griewank_rosenbrock(const Instance& at) {
  return rotated_valley(at, [](const Point& z) {
    double sum = 0;
    for (Eigen::Index i = 0; i + 1 < z.size(); ++i) {
      const double s = rosenbrock_term(z[i], z[i + 1]);
      sum += s / 4000 - std::cos(s);
    }
    return 10 * sum / (size_of(z) - 1) + 10;
  });
}

inline Landscape schwefel(const Instance& at) {
  static constexpr double best = 4.2096874637;
  const VectorXd sign = signs(uniforms(at.n, at.seed).array() - 0.5);
  return about(best / 2 * sign, [sign, lambda = at.lambda(10)](Work& z) {
    z.array() *= 2 * sign.array();
    for (Eigen::Index i = z.size() - 1; i > 0; --i) z[i] += 0.25 * z[i - 1];
    z.array() = 100 * (lambda.array() * z.array() + best);
    double sum = 0;
    for (const double entry : z) sum += entry * std::sin(std::sqrt(std::abs(entry)));
    return 0.01 * (penalty(z, 500) + 418.9828872724339 - sum / static_cast<double>(z.size()));
  });
}

/// The permutation that sorts `count` uniform numbers, divided by count - 1.
inline VectorXd shuffled_ramp(Eigen::Index count, std::int64_t seed) {
  const VectorXd u = uniforms(count, seed);
  std::vector<Eigen::Index> order(static_cast<std::size_t>(count));
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&u](Eigen::Index a, Eigen::Index b) { return u[a] < u[b]; });
  return ramp(count)(order);
}

/// Gaussian peaks whose centres lie in [-spread, spread]^n.
inline Landscape gallagher(const Instance& at, Eigen::Index peaks, double spread, double first_condition) {
  const VectorXd exponents = shuffled_ramp(peaks - 1, at.seed);
  VectorXd log_heights(peaks);
  log_heights << std::log(10.0), (1.1 + 8 * ramp(peaks - 1)).log();
  MatrixXd scales(at.n, peaks);
  for (Eigen::Index k = 0; k < peaks; ++k) {
    const double condition = k == 0 ? first_condition : std::pow(1000, exponents[k - 1]);
    scales.col(k) = (std::log(condition) * (shuffled_ramp(at.n, at.seed + 1000 * k).array() - 0.5)).exp();
  }
  scales /= 2 * static_cast<double>(at.n);
  MatrixXd centres = spread * (2 * uniforms(at.n * peaks, at.seed).reshaped(at.n, peaks).array() - 1);
  const VectorXd x_opt = 0.8 * centres.col(0);
  centres.colwise() -= x_opt;
  centres.col(0).setZero();
  const MatrixXd q = at.q();
  return about(x_opt, [q, y = MatrixXd(q * centres), scales, log_heights](Work& z) {
    apply(q, z);
    double highest = -std::numeric_limits<double>::infinity();
    for (Eigen::Index k = 0; k < y.cols(); ++k)
      highest = std::max(highest, log_heights[k] - scales.col(k).dot((z - y.col(k)).cwiseAbs2()));
    return square(oscillated(10 - std::exp(highest)));
  });
}

inline Landscape katsuura(const Instance& at) {
  return about(at.x_opt(), [m = at.r_lambda_q(100)](Work& z) {
    apply(m, z);
    const auto n = static_cast<double>(z.size());
    double log_product = 0;
    for (Eigen::Index i = 0; i < z.size(); ++i) {
      // The distance to the nearest integer of 2z follows from that of z by the tent map, without rounding.
      double distance = std::abs(z[i] - std::round(z[i]));
      double sum = 0;
      double weight = 0.5;
      for (int j = 0; j < 32; ++j, weight /= 2) {
        distance = std::min(2 * distance, 1 - 2 * distance);
        sum += weight * distance;
      }
      log_product += std::log1p(static_cast<double>(i + 1) * sum);
    }
    return 10 / (n * n) * std::expm1(10 / std::pow(n, 1.2) * log_product);
  });
}

inline Landscape lunacek(const Instance& at) {
  constexpr double mu0 = 2.5;
  const auto n = static_cast<double>(at.n);
  const double s = 1 - 0.5 / (std::sqrt(n + 20) - 4.1);
  const double gap = mu0 + std::sqrt((mu0 * mu0 - 1) / s);  // μ0 - μ1
  const VectorXd sign = signs(normals(at.n, at.seed));
  return about(mu0 / 2 * sign, [sign, n, s, gap, m = at.r_lambda_q(100)](Work& z) {
    z.array() *= 2 * sign.array();
    const double funnels = std::min(z.squaredNorm(), n + s * (z.array() + gap).square().sum());
    return funnels + 10 * (n - cosine_sum(apply(m, z)));
  });
}

}  // namespace evenstep::detail::catalogue::bbob

#include <evenstep/core/restore_macros.inc>
