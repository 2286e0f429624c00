#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include <evenstep/catalogue/constrained_problem.hpp>

/// Problems of mechanical design, each constraint in its own units.
namespace evenstep::detail::catalogue::design {

using std::pow;
using std::sqrt;

/// Ragsdell and Phillips's beam, in Coello's (2000) form with seven constraints.
inline Outcome welded_beam(const double* x) {
  constexpr double load = 6000, span = 14, young = 30e6, rigidity = 12e6;
  const double h = x[0], l = x[1], t = x[2], b = x[3];
  const double throat = std::numbers::sqrt2 * h * l;
  const double arm = std::hypot(l, h + t) / 2;
  const double polar_moment = 2 * throat * (l * l / 12 + pow(h + t, 2) / 4);
  const double direct = load / throat;
  const double torsional = load * (span + l / 2) * arm / polar_moment;
  const double shear = sqrt(direct * direct + direct * torsional * l / arm + torsional * torsional);
  const double bending = 6 * load * span / (b * t * t);
  const double deflection = 4 * load * pow(span, 3) / (young * pow(t, 3) * b);
  const double buckling =
      4.013 * young * t * pow(b, 3) / (6 * span * span) * (1 - t / (2 * span) * sqrt(young / (4 * rigidity)));
  const double bar_cost = 0.04811 * t * b * (span + l);
  return {.value = 1.10471 * h * h * l + bar_cost,
          .constraints = {shear - 13600, bending - 30000, h - b, 0.10471 * h * h + bar_cost - 5, 0.125 - h,
                          deflection - 0.25, load - buckling}};
}

/// Belegundu's and Arora's spring.
inline Outcome spring(const double* x) {
  const double wire = x[0], coil = x[1], turns = x[2];
  return {.value = (turns + 2) * coil * wire * wire,
          .constraints = {1 - pow(coil, 3) * turns / (71785 * pow(wire, 4)),
                          coil * (4 * coil - wire) / (12566 * pow(wire, 3) * (coil - wire)) +
                              1 / (5108 * wire * wire) - 1,
                          1 - 140.45 * wire / (coil * coil * turns), (wire + coil) / 1.5 - 1}};
}

/// Golinski's gearbox. The number of teeth is continuous here; at the optimum it is on its bound of 17.
inline Outcome speed_reducer(const double* x) {
  const double b = x[0], m = x[1], z = x[2], l1 = x[3], l2 = x[4], d1 = x[5], d2 = x[6];
  return {.value = 0.7854 * b * m * m * (3.3333 * z * z + 14.9334 * z - 43.0934) -
                   1.508 * b * (d1 * d1 + d2 * d2) + 7.4777 * (pow(d1, 3) + pow(d2, 3)) +
                   0.7854 * (l1 * d1 * d1 + l2 * d2 * d2),
          .constraints = {
              27 / (b * m * m * z) - 1, 397.5 / (b * m * m * z * z) - 1,
              1.93 * pow(l1, 3) / (m * z * pow(d1, 4)) - 1, 1.93 * pow(l2, 3) / (m * z * pow(d2, 4)) - 1,
              sqrt(pow(745 * l1 / (m * z), 2) + 16.9e6) / (110 * pow(d1, 3)) - 1,
              sqrt(pow(745 * l2 / (m * z), 2) + 157.5e6) / (85 * pow(d2, 3)) - 1, m * z / 40 - 1,
              5 * m / b - 1, b / (12 * m) - 1, (1.5 * d1 + 1.9) / l1 - 1, (1.1 * d2 + 1.9) / l2 - 1}};
}

/// Sandgren's vessel.
inline Outcome pressure_vessel(const double* x) {
  const double shell = x[0], head = x[1], r = x[2], l = x[3];
  return {.value = 0.6224 * shell * r * l + 1.7781 * head * r * r + shell * shell * (3.1661 * l + 19.84 * r),
          .constraints = {0.0193 * r - shell, 0.00954 * r - head,
                          1296000 - std::numbers::pi * r * r * (l + 4 * r / 3), l - 240}};
}

/// The same with the two thicknesses in whole sixteenths of an inch.
inline Outcome discrete_pressure_vessel(const double* x) {
  const double inches[] = {x[0] / 16, x[1] / 16, x[2], x[3]};
  return pressure_vessel(inches);
}

/// The optima solve the equations of the active constraints, and agree with the published digits.
inline std::vector<ConstrainedProblem> problems() {
  return {
      {"design/welded-beam",
       "the cost of a welded beam",
       welded_beam,
       List(4, 0.1),
       {2, 10, 10, 2},
       1.72485230859736,
       {0.20572963978607944, 3.4704886656280016, 9.036623910357633, 0.20572963978607944}},
      {"design/spring",
       "the weight of a coil spring",
       spring,
       {0.05, 0.25, 2},
       {2, 1.3, 15},
       0.0126652327883194,
       {0.051689061031264825, 0.3567177385605193, 11.288965824247448}},
      {"design/speed-reducer",
       "the weight of a gearbox",
       speed_reducer,
       {2.6, 0.7, 17, 7.3, 7.3, 2.9, 5},
       {3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5},
       2994.47106614682,
       {3.5, 0.7, 17, 7.3, 7.715319911478245, 3.3502146660964476, 5.286654464980222}},
      {"design/pressure-vessel",
       "the cost of a pressure vessel",
       pressure_vessel,
       {0.0625, 0.0625, 10, 10},
       {6.1875, 6.1875, 200, 200},
       5885.33277361646,
       {0.7781686413751054, 0.38464916262790183, 40.319618724098724, 200}},
      {"design/discrete-pressure-vessel",
       "the same with two integer thicknesses",
       discrete_pressure_vessel,
       {1, 1, 10, 10},
       {99, 99, 200, 200},
       6059.71433504844,
       {13, 7, 42.09844559585492, 176.63659584243945},
       {0, 1}},
  };
}

}  // namespace evenstep::detail::catalogue::design
