#pragma once

#include <cmath>
#include <numbers>

#include <evenstep/catalogue/bounded_problem.hpp>

// Quadratics in the heights of a surface on a square grid, as CUTEst has them. The obstacles are those of
// Dembo and Tulowitzki (1983), and torsion and the journal bearing those of Moré and Toraldo (1991).
namespace evenstep::detail::catalogue::bounds {

/// The variables are the heights at the inner nodes, 1 to `side` each way. The edge has height 0.
struct Grid {
  explicit Grid(const Point& x)
      : heights(x.data()), side(static_cast<int>(std::lround(std::sqrt(x.size())))) {}

  double operator()(int i, int j) const {
    return i < 1 || j < 1 || i > side || j > side ? 0 : heights[(i - 1) * side + j - 1];
  }

  const double* heights;
  int side;
};

/// A function of the unit square, at the inner nodes.
inline List at_nodes(int side, double (*height)(double, double)) {
  List heights;
  for (int i = 1; i <= side; ++i) {
    for (int j = 1; j <= side; ++j) heights.push_back(height(i / (side + 1.0), j / (side + 1.0)));
  }
  return heights;
}

/// The energy of a membrane under a constant force.
inline double membrane(const Point& x, double force) {
  const Grid v(x);
  const double cell_area = 1 / square(v.side + 1);
  double sum = 0;
  for (int i = 1; i <= v.side; ++i) {
    for (int j = 1; j <= v.side; ++j) {
      for (const double neighbour : {v(i + 1, j), v(i - 1, j), v(i, j + 1), v(i, j - 1)})
        sum += square(neighbour - v(i, j)) / 4;
      sum -= force * cell_area * v(i, j);
    }
  }
  return sum;
}

inline double torsion(const Point& x) { return membrane(x, 5); }
inline double distance_to_edge(double s, double t) {
  return std::fmin(std::fmin(s, 1 - s), std::fmin(t, 1 - t));
}
inline double negated_distance_to_edge(double s, double t) { return -distance_to_edge(s, t); }

inline double obstacle(const Point& x) { return membrane(x, 1); }
inline double floor_a(double s, double t) { return std::sin(3.2 * s) * std::sin(3.3 * t); }
inline double wave_b(double s, double t) { return std::sin(9.2 * s) * std::sin(9.3 * t); }
inline double floor_b(double s, double t) { return std::pow(wave_b(s, t), 3); }
inline double ceiling_b(double s, double t) { return square(wave_b(s, t)) + 0.02; }

/// The pressure in a film of oil, on [0, 2π] × [0, 20]. Each node has a triangle before it and one behind.
inline double journal_bearing(const Point& x) {
  constexpr double eccentricity = 0.1;
  const Grid v(x);
  const double h_angle = 2 * std::numbers::pi / (v.side + 1);
  const double h_length = 20.0 / (v.side + 1);
  const auto cubed_gap = [&](int i) { return std::pow(1 + eccentricity * std::cos(i * h_angle), 3); };
  double sum = 0;
  for (int i = 0; i <= v.side + 1; ++i) {
    for (const int way : {1, -1}) {
      const double weight = (2 * cubed_gap(i) + cubed_gap(i + way)) / 12;
      for (int j = 0; j <= v.side + 1; ++j) {
        sum += weight *
               (square((v(i + way, j) - v(i, j)) / h_angle) + square((v(i, j + way) - v(i, j)) / h_length));
      }
    }
    for (int j = 1; j <= v.side; ++j) sum -= eccentricity * std::sin(i * h_angle) * v(i, j);
  }
  return h_angle * h_length * sum;
}

inline double bearing_start(double s, double /*t*/) { return std::sin(2 * std::numbers::pi * s); }

}  // namespace evenstep::detail::catalogue::bounds
