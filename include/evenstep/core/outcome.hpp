#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <initializer_list>
#include <span>
#include <vector>

#include <evenstep/core/vector_argument.hpp>

namespace evenstep {

/// An Eigen vector that is also made from a braced list of numbers, a std::vector<double> or a span.
class Values : public Eigen::VectorXd {
 public:
  Values() = default;
  Values(std::initializer_list<detail::ListEntry> values) { assign(VectorArgument(values)); }
  Values(const std::vector<double>& values) { assign(values); }
  Values(std::span<const double> values) { assign(values); }
  template <detail::Dense Vector>
  Values(const Vector& values) {
    assign(values);
  }

  /// It allocates only if the size changes.
  void assign(const VectorArgument& values) {
    resize(values.size());
    std::copy_n(values.vector().data(), values.size(), data());
  }
};

/// All that one evaluation gives. Where `value` is NaN, the vectors may be left out.
struct Outcome {
  /// What is minimized is this plus the sum of the squared residuals.
  double value = 0;
  /// Feasible where each is <= 0.
  Values constraints{};
  /// Feasible where each is within the optimizer's `equality_tolerance` of 0.
  Values equalities{};
  /// Model minus data.
  Values residuals{};
};

/// A point with its outcome.
struct Evaluation {
  Values x{};
  Outcome outcome{};
};

}  // namespace evenstep
