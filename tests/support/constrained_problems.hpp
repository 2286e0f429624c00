#pragma once

#include <Eigen/Core>
#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include <evenstep/core/domain.hpp>

namespace support {

struct ConstrainedProblem {
  std::string name;
  evenstep::Domain domain;
  std::function<double(const Eigen::VectorXd&)> f;
  std::function<Eigen::VectorXd(const Eigen::VectorXd&)> g;
  double optimum;
};

/// Four problems of the CEC 2006 suite (Liang et al.), with their published optima.
inline std::vector<ConstrainedProblem> constrained_problems() {
  using Eigen::VectorXd;
  using evenstep::Domain;
  using std::pow;
  return {
      {"G04", Domain::box({78, 33, 27, 27, 27}, {102, 45, 45, 45, 45}),
       [](const VectorXd& x) {
         return 5.3578547 * x[2] * x[2] + 0.8356891 * x[0] * x[4] + 37.293239 * x[0] - 40792.141;
       },
       [](const VectorXd& x) {
         const double u =
             85.334407 + 0.0056858 * x[1] * x[4] + 0.0006262 * x[0] * x[3] - 0.0022053 * x[2] * x[4];
         const double v =
             80.51249 + 0.0071317 * x[1] * x[4] + 0.0029955 * x[0] * x[1] + 0.0021813 * x[2] * x[2];
         const double w =
             9.300961 + 0.0047026 * x[2] * x[4] + 0.0012547 * x[0] * x[2] + 0.0019085 * x[2] * x[3];
         return VectorXd{{u - 92, -u, v - 110, 90 - v, w - 25, 20 - w}};
       },
       -30665.53867178},
      {"G06", Domain::box({13, 0}, {100, 100}),
       [](const VectorXd& x) { return pow(x[0] - 10, 3) + pow(x[1] - 20, 3); },
       [](const VectorXd& x) {
         return VectorXd{
             {100 - pow(x[0] - 5, 2) - pow(x[1] - 5, 2), pow(x[0] - 6, 2) + pow(x[1] - 5, 2) - 82.81}};
       },
       -6961.81387558},
      {"G07", Domain::box(VectorXd::Constant(10, -10), VectorXd::Constant(10, 10)),
       [](const VectorXd& x) {
         return x[0] * x[0] + x[1] * x[1] + x[0] * x[1] - 14 * x[0] - 16 * x[1] + pow(x[2] - 10, 2) +
                4 * pow(x[3] - 5, 2) + pow(x[4] - 3, 2) + 2 * pow(x[5] - 1, 2) + 5 * x[6] * x[6] +
                7 * pow(x[7] - 11, 2) + 2 * pow(x[8] - 10, 2) + pow(x[9] - 7, 2) + 45;
       },
       [](const VectorXd& x) {
         return VectorXd{{4 * x[0] + 5 * x[1] - 3 * x[6] + 9 * x[7] - 105,
                          10 * x[0] - 8 * x[1] - 17 * x[6] + 2 * x[7],
                          -8 * x[0] + 2 * x[1] + 5 * x[8] - 2 * x[9] - 12,
                          3 * pow(x[0] - 2, 2) + 4 * pow(x[1] - 3, 2) + 2 * x[2] * x[2] - 7 * x[3] - 120,
                          5 * x[0] * x[0] + 8 * x[1] + pow(x[2] - 6, 2) - 2 * x[3] - 40,
                          x[0] * x[0] + 2 * pow(x[1] - 2, 2) - 2 * x[0] * x[1] + 14 * x[4] - 6 * x[5],
                          0.5 * pow(x[0] - 8, 2) + 2 * pow(x[1] - 4, 2) + 3 * x[4] * x[4] - x[5] - 30,
                          -3 * x[0] + 6 * x[1] + 12 * pow(x[8] - 8, 2) - 7 * x[9]}};
       },
       24.30620906818},
      {"G09", Domain::box(VectorXd::Constant(7, -10), VectorXd::Constant(7, 10)),
       [](const VectorXd& x) {
         return pow(x[0] - 10, 2) + 5 * pow(x[1] - 12, 2) + pow(x[2], 4) + 3 * pow(x[3] - 11, 2) +
                10 * pow(x[4], 6) + 7 * x[5] * x[5] + pow(x[6], 4) - 4 * x[5] * x[6] - 10 * x[5] - 8 * x[6];
       },
       [](const VectorXd& x) {
         return VectorXd{
             {2 * x[0] * x[0] + 3 * pow(x[1], 4) + x[2] + 4 * x[3] * x[3] + 5 * x[4] - 127,
              7 * x[0] + 3 * x[1] + 10 * x[2] * x[2] + x[3] - x[4] - 282,
              23 * x[0] + x[1] * x[1] + 6 * x[5] * x[5] - 8 * x[6] - 196,
              4 * x[0] * x[0] + x[1] * x[1] - 3 * x[0] * x[1] + 2 * x[2] * x[2] + 5 * x[5] - 11 * x[6]}};
       },
       680.630057374402},
  };
}

}  // namespace support
