#include "report/scale.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace evenstep::bench {
namespace {

/// The least of 1, 2 or 5 times a power of ten that is at least `step`.
double round_step(double step) {
  const double decade = std::pow(10.0, std::floor(std::log10(step)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= step) return factor * decade;
  }
  return 10 * decade;
}

/// Such as 0.25, 1000 or 1e-8.
std::string tick_label(double value) {
  const bool plain = value == 0 || (std::abs(value) >= 0.01 && std::abs(value) < 1e5);
  const int exponent = plain ? 0 : static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-9));
  return fmt::format("{:.5g}{}", value / std::pow(10.0, exponent) + 0.0,
                     plain ? "" : fmt::format("e{}", exponent));
}

}  // namespace

Scale::Scale(const Axis& axis, const Sample& data, double from_pixel, double to_pixel)
    : log_(axis.log), from_pixel_(from_pixel), to_pixel_(to_pixel) {
  Sample ticks = axis.ticks;
  Sample shown;
  for (const double value : ticks.empty() ? data : ticks) {
    if (shows(value)) shown.push_back(transform(value));
  }
  if (!shown.empty()) {
    low_ = *std::min_element(shown.begin(), shown.end());
    high_ = *std::max_element(shown.begin(), shown.end());
  }
  if (log_ && ticks.empty() && high_ - low_ < 2) {
    low_ = std::floor(low_);
    high_ = std::ceil(high_);
  }
  if (const double margin = 1e-3 * std::abs(low_); high_ - low_ <= margin) {
    const double widening = log_ || margin < 1e-300 ? 1 : margin;
    low_ -= widening;
    high_ += widening;
  }
  if (ticks.empty()) {
    const double step =
        round_step(std::max((high_ - low_) / (from_pixel > to_pixel ? 8 : 6), log_ ? 1.0 : 0.0));
    for (double i = std::ceil(low_ / step - 1e-9); i * step <= high_ + 1e-9 * step; ++i) {
      ticks.push_back(log_ ? std::pow(10.0, i * step) : i * step);
    }
  }
  for (const double value : ticks) ticks_.push_back({(*this)(value), tick_label(value)});
}

bool Scale::shows(double value) const { return std::isfinite(value) && (!log_ || value > 0); }

double Scale::transform(double value) const {
  constexpr double limit = 1e300;  // Keeps the width of the axis finite.
  return log_ ? std::log10(std::clamp(value, 1 / limit, limit)) : std::clamp(value, -limit, limit);
}

double Scale::operator()(double value) const {
  return from_pixel_ + (to_pixel_ - from_pixel_) * (transform(value) - low_) / (high_ - low_);
}

}  // namespace evenstep::bench
