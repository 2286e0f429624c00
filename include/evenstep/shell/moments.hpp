#pragma once

#include <cmath>

#include <evenstep/core/vector_argument.hpp>

namespace evenstep::detail {

/// The mean and the standard deviation of those entries of a vector that are finite.
class Moments {
 public:
  Moments() = default;
  template <Dense Vector>
  explicit Moments(const Vector& numbers) {
    for (const double number : numbers) add(number);
  }

  void add(double number) {
    if (!std::isfinite(number)) return;
    const double change = number - mean_;  // Welford's update.
    mean_ += change / ++count_;
    squares_ += change * (number - mean_);
  }

  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] double deviation() const { return count_ > 1 ? std::sqrt(squares_ / (count_ - 1)) : 0; }

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

}  // namespace evenstep::detail
