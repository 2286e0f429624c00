#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>

#include <evenstep/catalogue/recipe.hpp>

namespace evenstep::detail::catalogue::fits {

using Eigen::ArrayXd;

using std::exp;
using std::pow;

/// A model whose values are to match those that it has at `solution`, so that the least sum of squares is 0.
struct Fit {
  const char* name;
  const char* description;
  ArrayXd (*model)(const Point&);
  Eigen::VectorXd solution;
  Eigen::VectorXd guess;
  Eigen::VectorXd step;
};

inline ArrayXd times(Eigen::Index count, double first, double last) {
  return ArrayXd::LinSpaced(count, first, last);
}

inline ArrayXd peak(const ArrayXd& t, const Point& p) { return p[0] * (-((t - p[1]) / p[2]).square()).exp(); }

/// The models of the first six are those of Moré, Garbow and Hillstrom (1981), with data that they fit
/// exactly. The others have the forms of everyday curve fits.
inline std::array<Fit, 14> all() {
  using V = Eigen::VectorXd;
  return {{
      {"fit/powell-badly-scaled", "Powell's badly scaled equations, n = 2",
       [](const Point& x) -> ArrayXd {
         return ArrayXd{{1e4 * x[0] * x[1], exp(-x[0]) + exp(-x[1])}};
       },
       V{{1.09815933e-5, 9.10614674}}, V{{0, 1}}, V{{1, 1}}},
      {"fit/beale", "Beale's equations, n = 2",
       [](const Point& x) -> ArrayXd {
         return x[0] * (1 - ArrayXd{{x[1], x[1] * x[1], pow(x[1], 3)}});
       },
       V{{3, 0.5}}, V{{1, 0}}, V{{1, 0.5}}},
      {"fit/box", "Box's difference of two decays, n = 3",
       [](const Point& x) -> ArrayXd {
         const ArrayXd t = times(10, 0.1, 1);
         return (-t * x[0]).exp() - (-t * x[1]).exp() - x[2] * ((-t).exp() - (-10 * t).exp());
       },
       V{{1, 10, 1}}, V{{0, 10, 20}}, V{{1, 3, 5}}},
      {"fit/meyer", "Meyer's thermistor, with parameters from 0.006 to 6,000, n = 3",
       [](const Point& x) -> ArrayXd { return x[0] * (x[1] / (times(16, 50, 125) + x[2])).exp(); },
       V{{0.0056096, 6181.35, 345.224}}, V{{0.02, 4000, 250}}, V{{0.005, 500, 30}}},
      {"fit/powell-singular", "Powell's equations, singular at the solution, n = 4",
       [](const Point& x) -> ArrayXd {
         return ArrayXd{{x[0] + 10 * x[1], std::sqrt(5.0) * (x[2] - x[3]), pow(x[1] - 2 * x[2], 2),
                         std::sqrt(10.0) * pow(x[0] - x[3], 2)}};
       },
       V{{0, 0, 0, 0}}, V{{3, -1, 0, 1}}, V{{1, 1, 1, 1}}},
      {"fit/osborne", "Osborne's constant and two decays, n = 5",
       [](const Point& x) -> ArrayXd {
         const ArrayXd t = times(33, 0, 320);
         return x[0] + x[1] * (-t * x[3]).exp() + x[2] * (-t * x[4]).exp();
       },
       V{{0.3754, 1.9358, -1.4647, 0.01287, 0.02212}}, V{{0.5, 1.5, -1, 0.01, 0.02}},
       V{{0.2, 0.5, 0.5, 0.003, 0.005}}},
      {"fit/saturation", "A curve that levels off, n = 2",
       [](const Point& x) -> ArrayXd { return x[0] * (1 - (-x[1] * times(14, 80, 760)).exp()); },
       V{{239, 5.5e-4}}, V{{500, 1e-4}}, V{{200, 2e-4}}},
      {"fit/logistic", "A dose and its response, n = 4",
       [](const Point& x) -> ArrayXd {
         return x[0] + x[1] / (1 + (x[2] * (x[3] - times(25, 0, 100))).exp());
       },
       V{{3, 70, 0.13, 38}}, V{{0, 100, 0.05, 50}}, V{{10, 30, 0.02, 15}}},
      {"fit/oscillation", "A damped oscillation, n = 5",
       [](const Point& x) -> ArrayXd {
         const ArrayXd t = times(60, 0, 6);
         return x[0] * (-x[1] * t).exp() * (x[2] * t + x[3]).cos() + x[4];
       },
       V{{2.5, 0.4, 3.1, 0.7, -0.3}}, V{{1.5, 0.7, 2.7, 0, 0}}, V{{1, 0.2, 0.5, 0.5, 1}}},
      {"fit/rational", "A ratio of two cubics, n = 7",
       [](const Point& x) -> ArrayXd {
         const ArrayXd t = times(37, -3, 2.2);
         return (x[0] + t * (x[1] + t * (x[2] + t * x[3]))) / (1 + t * (x[4] + t * (x[5] + t * x[6])));
       },
       V{{1288, 1491, 583, 75.4, 0.966, 0.398, 0.0497}}, V{{1000, 1000, 400, 40, 0.7, 0.3, 0.03}},
       V{{200, 200, 80, 8, 0.05, 0.02, 0.003}}},
      {"fit/two-peaks", "Two peaks on a decay, n = 8",
       [](const Point& x) -> ArrayXd {
         const ArrayXd t = times(80, 1, 250);
         return x[0] * (-x[1] * t).exp() + peak(t, x.segment(2, 3)) + peak(t, x.segment(5, 3));
       },
       V{{99, 0.011, 101, 107, 23.6, 72, 153, 19.5}}, V{{80, 0.008, 80, 95, 18, 90, 165, 25}},
       V{{20, 0.003, 20, 10, 5, 20, 10, 5}}},
      {"fit/polynomial", "The coefficients of a polynomial, n = 9",
       [](const Point& x) -> ArrayXd {
         const ArrayXd t = times(30, -1, 2);
         ArrayXd sum = ArrayXd::Zero(30);
         for (const double coefficient : x) sum = sum * t + coefficient;
         return sum;
       },
       V{{0.1, -0.3, 0.2, 1, -2, 0.5, 3, -1, 2}}, V::Zero(9), V::Ones(9)},
      {"fit/boundary-value", "A nonlinear boundary value problem on a grid, n = 10",
       [](const Point& x) -> ArrayXd {
         ArrayXd u = ArrayXd::Zero(12);
         u.segment(1, 10) = x;
         return 2 * x.array() - u.head(10) - u.tail(10) +
                (x.array() + times(10, 1, 10) / 11 + 1).cube() / 242;
       },
       V::LinSpaced(10, 0.3, 3).array().sin(), V::Zero(10), V::Constant(10, 0.5)},
      {"fit/four-peaks", "Four overlapping peaks, n = 12",
       [](const Point& x) -> ArrayXd {
         const ArrayXd t = times(80, 400, 700);
         return peak(t, x.head(3)) + peak(t, x.segment(3, 3)) + peak(t, x.segment(6, 3)) + peak(t, x.tail(3));
       },
       V{{900, 455, 18, 400, 520, 30, 650, 580, 22, 200, 640, 15}},
       V{{600, 450, 22, 600, 515, 22, 600, 585, 22, 300, 645, 22}},
       V{{150, 8, 4, 150, 8, 4, 150, 8, 4, 100, 8, 4}}},
  }};
}

/// The start is within half a step of the guess. The sum of squares is divided by its value there, so that a
/// target is the factor by which it must fall.
inline Function make(const Order& order) {
  const std::array fits = all();
  const Fit& fit =
      *std::find_if(fits.begin(), fits.end(), [&](const Fit& other) { return order.name == other.name; });
  const Eigen::VectorXd start = fit.guess + fit.step.cwiseProduct(order.start_within(0.5));
  const auto squares = [model = fit.model, data = fit.model(fit.solution)](const Point& x) {
    return (model(x) - data).square().sum();
  };
  return {order.name, Domain::around(start, fit.step),
          [squares, first = squares(start)](const Point& x) { return squares(x) / first; }, 0, fit.solution};
}

}  // namespace evenstep::detail::catalogue::fits
