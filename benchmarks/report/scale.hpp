#pragma once

#include <string>
#include <vector>

#include "report/chart.hpp"

namespace evenstep::bench {

struct Tick {
  double position;
  std::string label;
};

/// Maps the values along an axis to pixels, and chooses round ticks.
class Scale {
 public:
  Scale(const Axis& axis, const Sample& data, double from_pixel, double to_pixel);

  bool shows(double value) const;
  double operator()(double value) const;
  const std::vector<Tick>& ticks() const { return ticks_; }

 private:
  double transform(double value) const;

  bool log_;
  double from_pixel_, to_pixel_;
  double low_ = 0, high_ = 1;
  std::vector<Tick> ticks_;
};

}  // namespace evenstep::bench
