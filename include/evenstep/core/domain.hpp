#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <evenstep/core/errors.hpp>
#include <evenstep/core/integers.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/polyhedron.hpp>
#include <evenstep/core/vector_argument.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {
namespace detail {

/// Where a search starts, and at what scale.
struct Frame {
  Eigen::VectorXd centre;
  Eigen::VectorXd start;
  Eigen::VectorXd step;

  bool operator==(const Frame&) const = default;
};

struct DomainAccess;

}  // namespace detail

/// Where to search: a start, the scale of each variable, hard bounds and linear rows, and which variables are
/// integers or categories.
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
    domain.written_.step = step.vector();
    domain.settle();
    return domain;
  }

  template <detail::Number Step>
  static Domain around(const VectorArgument& centre, Step step) {
    return around(centre, Eigen::VectorXd::Constant(centre.size(), static_cast<double>(step)));
  }

  /// Hard bounds. The start region is the box, so the step is a quarter of its width. In a box so wide that
  /// its bounds only mean "no limit", the step follows the size of the start instead.
  static Domain box(const VectorArgument& lower, const VectorArgument& upper) {
    Domain domain("lower", lower);
    domain.check_size("upper", upper);
    check_finite("upper", upper);
    domain.written_.centre = lower.vector() / 2 + upper.vector() / 2;
    domain.written_.start = domain.written_.centre;
    domain.written_.step = upper.vector() / 4 - lower.vector() / 4;
    domain.is_box_ = true;
    return domain.bounded(lower, upper);
  }

  /// A copy with hard bounds, which may be infinite, or equal to fix a variable.
  [[nodiscard]] Domain bounded(const VectorArgument& lower, const VectorArgument& upper) const {
    check_size("lower", lower);
    check_size("upper", upper);
    Domain copy = *this;
    copy.lower_ = lower.vector();
    copy.upper_ = upper.vector();
    copy.settle();
    return copy;
  }

  /// A copy whose first search starts at `start`, not at the centre. The start region stays.
  [[nodiscard]] Domain starting_at(const VectorArgument& start) const {
    check_size("start", start);
    check_finite("start", start);
    Domain copy = *this;
    copy.written_.start = start.vector();
    copy.has_start_ = true;
    copy.settle();
    return copy;
  }

  /// A copy in which the variables with these indices, too, take whole values.
  [[nodiscard]] Domain with_integers(std::initializer_list<Count> indices) const {
    return with_integers(std::vector<std::int64_t>(indices.begin(), indices.end()));
  }

  template <std::integral Integer>
  [[nodiscard]] Domain with_integers(const std::vector<Integer>& indices) const {
    Domain copy = *this;
    add_indices("integer", indices, copy.integers_);
    copy.check_bounds();
    return copy;
  }

  /// A copy in which the variables with these indices, too, take the whole values within their bounds, in no
  /// order.
  [[nodiscard]] Domain with_categories(std::initializer_list<Count> indices) const {
    return with_categories(std::vector<std::int64_t>(indices.begin(), indices.end()));
  }

  template <std::integral Integer>
  [[nodiscard]] Domain with_categories(const std::vector<Integer>& indices) const {
    Domain copy = *this;
    add_indices("category", indices, copy.categories_);
    return copy.with_integers(indices);
  }

  /// A copy in which lower <= A·x <= upper, too, holds in every call of the objective, to rounding. Limits
  /// may be infinite, or equal. The start moves to the point inside that is the fewest steps away.
  template <detail::Dense Rows>
  [[nodiscard]] Domain with_linear(const Rows& a, const VectorArgument& lower,
                                   const VectorArgument& upper) const {
    const auto& matrix = a.eval();
    std::vector<std::vector<double>> rows(static_cast<std::size_t>(matrix.rows()));
    for (Eigen::Index k = 0; std::vector<double> & row : rows) {
      for (Eigen::Index i = 0; i < matrix.cols(); ++i) row.push_back(static_cast<double>(matrix(k, i)));
      ++k;
    }
    return with_linear(rows, lower, upper);
  }

  /// The same for a list of rows, such as {{1, 1, 1}}.
  [[nodiscard]] Domain with_linear(const std::vector<std::vector<double>>& a, const VectorArgument& lower,
                                   const VectorArgument& upper) const {
    for (const auto& [name, size] : {std::pair("lower", lower.size()), std::pair("upper", upper.size())}) {
      detail::require(size == std::ssize(a), "Domain: with_linear's ", name, " has size ", size,
                      ", but needs one limit for each row of A, which has ", a.size());
    }
    Domain copy = *this;
    for (Eigen::Index k = 0; const std::vector<double>& row : a) {
      copy.add_row(row, lower[k], upper[k]);
      ++k;
    }
    copy.settle();
    return copy;
  }

  [[nodiscard]] Eigen::Index dimension() const { return lower_.size(); }
  [[nodiscard]] const Eigen::VectorXd& centre() const { return frame_.centre; }
  [[nodiscard]] const Eigen::VectorXd& start() const { return frame_.start; }
  [[nodiscard]] const Eigen::VectorXd& step() const { return frame_.step; }
  [[nodiscard]] const Eigen::VectorXd& lower() const { return lower_; }
  [[nodiscard]] const Eigen::VectorXd& upper() const { return upper_; }
  /// The indices of the integer variables, in rising order. The categories are among them.
  [[nodiscard]] const std::vector<Eigen::Index>& integers() const { return integers_; }
  [[nodiscard]] const std::vector<Eigen::Index>& categories() const { return categories_; }

  /// The start region, cut to the bounds.
  [[nodiscard]] Eigen::VectorXd region_lower() const { return cut(centre() - 2 * step()); }
  [[nodiscard]] Eigen::VectorXd region_upper() const { return cut(centre() + 2 * step()); }

 private:
  friend struct detail::DomainAccess;

  /// The least width of a box whose bounds may mean "no limit". Solvers commonly write infinity as 1e20, and
  /// the other bound may take a little from that.
  static constexpr double endless_width = 0.9e20;
  /// A start that the user gave is evidence of the scale, so with one a narrower box can be doubted.
  static constexpr double endless_width_with_start = 0.9e10;
  /// A step this many times the size of the start is absurd.
  static constexpr double absurd_ratio = 1e6;
  /// Each choice of a category has to be tried, and takes memory.
  static constexpr int most_choices = 10'000;

  Domain(std::string_view name, const VectorArgument& centre) {
    const Eigen::Index n = centre.size();
    detail::require(n > 0, "Domain: ", name, " is empty; it needs one value for each variable");
    detail::require(n <= detail::max_dimension, "Domain: ", name, " has ", n, " values; the limit is ",
                    detail::max_dimension);
    check_finite(name, centre);
    written_.centre = centre.vector();
    written_.start = written_.centre;
    lower_.setConstant(n, -detail::infinity);
    upper_.setConstant(n, detail::infinity);
  }

  /// Works out the frame from what the user wrote, and checks it.
  void settle() {
    frame_ = written_;
    for (Eigen::Index i = 0; is_box_ && i < dimension(); ++i) {
      const double nearest_to_zero = std::min(std::max(0.0, lower_[i]), upper_[i]);
      const double anchor = has_start_ ? written_.start[i] : nearest_to_zero;
      const double size = std::max(std::abs(anchor), 1.0);
      const double step = std::min(written_.step[i], upper_[i] / 4 - lower_[i] / 4);
      if (!(4 * step >= (has_start_ ? endless_width_with_start : endless_width) &&
            step > absurd_ratio * size))
        continue;
      // A start of our own choice keeps a step away from the bounds, where objectives are often singular.
      const double inside = std::min(std::max(anchor, lower_[i] + size), upper_[i] - size);
      frame_.centre[i] = frame_.start[i] = has_start_ ? anchor : inside;
      frame_.step[i] = size;
    }
    check_bounds();
    move_inside();
  }

  /// Rows are numbered through all calls of with_linear.
  void add_row(const VectorArgument& row, double lower, double upper) {
    const std::string name = detail::text("linear row ", rows_.size());
    detail::require(dimension() <= detail::max_linear_dimension, "Domain: with_linear takes at most ",
                    detail::max_linear_dimension, " variables, but there are ", dimension());
    check_size(name, row);
    check_finite(name + ": A", row);
    detail::require(lower < detail::infinity, "Domain: ", name, ": lower = ", lower,
                    " must be a number or -inf");
    detail::require(upper > -detail::infinity, "Domain: ", name, ": upper = ", upper,
                    " must be a number or inf");
    detail::require(lower <= upper, "Domain: ", name, ": lower = ", lower, " is above upper = ", upper);
    rows_.push_back({row.vector(), lower, upper});
  }

  /// Has the start meet the rows. A start region that is not the whole box goes along.
  void move_inside() {
    if (rows_.empty()) return;
    const detail::Polyhedron polyhedron{rows_, lower_, upper_};
    const std::optional<Eigen::VectorXd> inside = polyhedron.nearest(start(), step());
    if (!inside) {
      detail::refuse("Domain: no point meets linear row ", polyhedron.first_conflict(start(), step()),
                     " together with the bounds and the rows before it");
    }
    if (!is_box_) frame_.centre = polyhedron.nearest(cut(centre()), step()).value_or(*inside);
    frame_.start = *inside;
  }

  [[nodiscard]] Eigen::VectorXd cut(const Eigen::VectorXd& x) const {
    return x.cwiseMax(lower_).cwiseMin(upper_);
  }

  /// Keeps `all` in rising order, without repeats.
  template <std::integral Integer>
  void add_indices(std::string_view kind, const std::vector<Integer>& indices,
                   std::vector<Eigen::Index>& all) const {
    for (const Integer each : indices) {
      const std::int64_t index = Count(each);
      detail::require(index >= 0 && index < dimension(), "Domain: the ", kind, " index ", index,
                      " must be from 0 to ", dimension() - 1);
      all.push_back(static_cast<Eigen::Index>(index));
    }
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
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
      detail::require(start()[i] >= low, "Domain: start[", i, "] = ", start()[i], " is below lower[", i,
                      "] = ", low);
      detail::require(start()[i] <= high, "Domain: start[", i, "] = ", start()[i], " is above upper[", i,
                      "] = ", high);
      detail::require(step()[i] > 0 || low == high, "Domain: step[", i,
                      "] = 0 must be positive, unless the bounds fix that variable");
    }
    for (const Eigen::Index i : categories_) {
      detail::require(std::floor(upper_[i]) - std::ceil(lower_[i]) < most_choices, "Domain: variable ", i,
                      " is a category, so it needs finite bounds with at most ", most_choices,
                      " whole values, but lower[", i, "] = ", lower_[i], " and upper[", i, "] = ", upper_[i]);
    }
    for (const Eigen::Index i : integers_) {
      detail::require(std::ceil(lower_[i]) <= upper_[i], "Domain: variable ", i,
                      " is an integer, but none lies between lower[", i, "] = ", lower_[i], " and upper[", i,
                      "] = ", upper_[i]);
      for (std::size_t k = 0; k < rows_.size(); ++k) {
        detail::require(rows_[k].coefficients[i] == 0, "Domain: linear row ", k, " has the integer variable ",
                        i, ", and cannot be made to hold in every call; give it as a constraint instead");
      }
    }
  }

  detail::Frame written_;
  detail::Frame frame_;
  bool is_box_ = false;
  bool has_start_ = false;
  Eigen::VectorXd lower_;
  Eigen::VectorXd upper_;
  std::vector<Eigen::Index> integers_;
  std::vector<Eigen::Index> categories_;
  std::vector<detail::LinearRow> rows_;
};

namespace detail {

/// What mapping and saving need of a domain, beyond its public interface.
struct DomainAccess {
  /// The frame that the user's calls spell, which identifies a run, and the one that is searched.
  static const Frame& written(const Domain& domain) { return domain.written_; }
  static const Frame& frame(const Domain& domain) { return domain.frame_; }
  static bool is_box(const Domain& domain) { return domain.is_box_; }
  static bool has_start(const Domain& domain) { return domain.has_start_; }
  static const std::vector<LinearRow>& rows(const Domain& domain) { return domain.rows_; }
  static Polyhedron polyhedron(const Domain& domain) { return {domain.rows_, domain.lower_, domain.upper_}; }

  /// A copy in which these integers are fixed where x has them. The other variables keep their frame.
  static Domain holding(Domain domain, const std::vector<Eigen::Index>& integers, const Eigen::VectorXd& x) {
    for (const Eigen::Index i : integers) domain.lower_[i] = domain.upper_[i] = domain.frame_.start[i] = x[i];
    return domain;
  }

  /// A copy whose start region is its start ± 2·step.
  static Domain around_start(Domain domain, double step) {
    domain.written_ = Domain::around(domain.start(), step).written_;
    domain.is_box_ = false;
    domain.settle();
    return domain;
  }

  /// A copy that is searched in this frame.
  static Domain framed(Domain domain, const Frame& frame) {
    Domain::check_finite("centre", frame.centre);
    Domain::check_finite("start", frame.start);
    Domain::check_finite("step", frame.step);
    domain.frame_ = frame;
    domain.check_bounds();
    domain.move_inside();
    return domain;
  }
};

}  // namespace detail
}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
