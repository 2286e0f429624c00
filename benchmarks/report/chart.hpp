#pragma once

// Line charts as SVG. Series differ in colour, dashes and marker at once, so none depends on colour alone.

#include <string>
#include <vector>

#include "statistics/statistics.hpp"

namespace evenstep::bench {

struct Series {
  std::size_t style = 0;
  Sample x{}, y{};       ///< A point that is not finite, or not positive on a log axis, leaves a gap.
  Sample low{}, high{};  ///< The edges of a band around y, or empty.
};

struct Axis {
  std::string label;
  bool log = false;
  Sample ticks{};  ///< Ascending, and the first and last are the ends. Empty to fit the data.
};

struct Chart {
  std::string title;
  Axis x, y;
  std::vector<Series> series{};
  std::vector<std::string> legend{};  ///< The names of styles 0, 1, ..., listed below the chart.
  int width = 280;
  int height = 220;

  std::string svg() const;
};

/// The line and marker of a style, as a small image for a legend.
std::string style_swatch(std::size_t style);

/// Points of the square [low, high]^2.
std::string scatter_svg(const std::string& title, const Sample& x, const Sample& y, double low, double high);

}  // namespace evenstep::bench
