#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <utility>
#include <vector>

#include <evenstep/core/errors.hpp>
#include <evenstep/core/integers.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/vector_argument.hpp>

namespace evenstep {

/// Where to search: a start, the scale of each variable, hard bounds, and which variables are integers.
class Domain {
 public:
  /// No bounds. `step` is the first standard deviation of each variable; the start region is centre ± 2·step.
  static Domain around(const VectorArgument& centre, const VectorArgument& step) {
    Domain domain("centre", centre);
    domain.check_size("step", step);
    for (Eigen::Index i = 0; i < centre.size(); ++i) {
      detail::require(step[i] > 0 && std::isfinite(std::abs(centre[i]) + 2 * step[i]), "Domain: step[", i,
                      "] = ", step[i], " must be positive, and keep centre ± 2·step finite");
    }
    domain.step_ = step.vector();
    return domain;
  }

  template <detail::Number Step>
  static Domain around(const VectorArgument& centre, Step step) {
    return around(centre, Eigen::VectorXd::Constant(centre.size(), static_cast<double>(step)));
  }

  /// Hard bounds. The start region is the box, so the step is a quarter of its width.
  static Domain box(const VectorArgument& lower, const VectorArgument& upper) {
    Domain domain("lower", lower);
    domain.check_size("upper", upper);
    check_finite("upper", upper);
    domain.centre_ = lower.vector() / 2 + upper.vector() / 2;
    domain.start_ = domain.centre_;
    domain.step_ = upper.vector() / 4 - lower.vector() / 4;
    return domain.bounded(lower, upper);
  }

  /// A copy with hard bounds, which may be infinite, or equal to fix a variable.
  [[nodiscard]] Domain bounded(const VectorArgument& lower, const VectorArgument& upper) const {
    check_size("lower", lower);
    check_size("upper", upper);
    Domain copy = *this;
    copy.lower_ = lower.vector();
    copy.upper_ = upper.vector();
    copy.check_bounds();
    return copy;
  }

  /// A copy whose first search starts at `start`, not at the centre. The start region stays.
  [[nodiscard]] Domain starting_at(const VectorArgument& start) const {
    check_size("start", start);
    check_finite("start", start);
    Domain copy = *this;
    copy.start_ = start.vector();
    copy.check_bounds();
    return copy;
  }

  /// A copy in which the variables with these indices, too, take whole values.
  [[nodiscard]] Domain with_integers(std::initializer_list<Count> indices) const {
    return with_integers(std::vector<std::int64_t>(indices.begin(), indices.end()));
  }

  template <std::integral Integer>
  [[nodiscard]] Domain with_integers(const std::vector<Integer>& indices) const {
    Domain copy = *this;
    std::vector<Eigen::Index>& all = copy.integers_;
    for (const Integer index : indices) {
      all.push_back(checked_index(Count(index)));
    }
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
    copy.check_bounds();
    return copy;
  }

  [[nodiscard]] Eigen::Index dimension() const { return centre_.size(); }
  [[nodiscard]] const Eigen::VectorXd& centre() const { return centre_; }
  [[nodiscard]] const Eigen::VectorXd& start() const { return start_; }
  [[nodiscard]] const Eigen::VectorXd& step() const { return step_; }
  [[nodiscard]] const Eigen::VectorXd& lower() const { return lower_; }
  [[nodiscard]] const Eigen::VectorXd& upper() const { return upper_; }
  /// The indices of the integer variables, in rising order.
  [[nodiscard]] const std::vector<Eigen::Index>& integers() const { return integers_; }

  /// The start region, cut to the bounds.
  [[nodiscard]] Eigen::VectorXd region_lower() const { return cut(centre_ - 2 * step_); }
  [[nodiscard]] Eigen::VectorXd region_upper() const { return cut(centre_ + 2 * step_); }

 private:
  Domain(std::string_view name, const VectorArgument& centre) {
    const Eigen::Index n = centre.size();
    detail::require(n > 0, "Domain: ", name, " is empty; it needs one value for each variable");
    detail::require(n <= detail::max_dimension, "Domain: ", name, " has ", n, " values; the limit is ",
                    detail::max_dimension);
    check_finite(name, centre);
    centre_ = centre.vector();
    start_ = centre_;
    lower_.setConstant(n, -detail::infinity);
    upper_.setConstant(n, detail::infinity);
  }

  [[nodiscard]] Eigen::VectorXd cut(const Eigen::VectorXd& x) const {
    return x.cwiseMax(lower_).cwiseMin(upper_);
  }

  [[nodiscard]] Eigen::Index checked_index(std::int64_t index) const {
    detail::require(index >= 0 && index < dimension(), "Domain: the integer index ", index,
                    " must be from 0 to ", dimension() - 1);
    return static_cast<Eigen::Index>(index);
  }

  static void check_finite(std::string_view name, const VectorArgument& values) {
    for (Eigen::Index i = 0; i < values.size(); ++i) {
      detail::require(std::isfinite(values[i]), "Domain: ", name, "[", i, "] = ", values[i],
                      " must be finite");
    }
  }

  void check_size(std::string_view name, const VectorArgument& values) const {
    detail::require(values.size() == dimension(), "Domain: ", name, " has size ", values.size(),
                    ", but there are ", dimension(), " variables");
  }

  void check_bounds() const {
    for (Eigen::Index i = 0; i < dimension(); ++i) {
      const double low = lower_[i];
      const double high = upper_[i];
      detail::require(!std::isnan(low), "Domain: lower[", i, "] = nan must be a number or infinite");
      detail::require(!std::isnan(high), "Domain: upper[", i, "] = nan must be a number or infinite");
      detail::require(low <= high, "Domain: lower[", i, "] = ", low, " is above upper[", i, "] = ", high);
      detail::require(start_[i] >= low, "Domain: start[", i, "] = ", start_[i], " is below lower[", i,
                      "] = ", low);
      detail::require(start_[i] <= high, "Domain: start[", i, "] = ", start_[i], " is above upper[", i,
                      "] = ", high);
      detail::require(step_[i] > 0 || low == high, "Domain: step[", i,
                      "] = 0 must be positive, unless the bounds fix that variable");
    }
    for (const Eigen::Index i : integers_) {
      detail::require(std::ceil(lower_[i]) <= upper_[i], "Domain: variable ", i,
                      " is an integer, but none lies between lower[", i, "] = ", lower_[i], " and upper[", i,
                      "] = ", upper_[i]);
    }
  }

  Eigen::VectorXd centre_;
  Eigen::VectorXd start_;
  Eigen::VectorXd step_;
  Eigen::VectorXd lower_;
  Eigen::VectorXd upper_;
  std::vector<Eigen::Index> integers_;
};

}  // namespace evenstep
