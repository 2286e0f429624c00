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
#include <evenstep/core/names.hpp>
#include <evenstep/core/polyhedron.hpp>
#include <evenstep/core/scale.hpp>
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
/// integers, categories or logarithmic.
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
    domain.check_finite("upper", upper);
    domain.written_.centre = lower.vector() / 2 + upper.vector() / 2;
    domain.written_.start = domain.written_.centre;
    domain.written_.step = upper.vector() / 4 - lower.vector() / 4;
    domain.box_ = {lower.vector(), upper.vector()};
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

  /// A copy in which the variables with these indices, too, are searched by their logarithm. All numbers stay
  /// in your units: a step is the factor that leads from the centre to centre + step. A box gets its
  /// geometric centre.
  [[nodiscard]] Domain with_logarithmic(std::initializer_list<Count> indices) const {
    return with_logarithmic(std::vector<std::int64_t>(indices.begin(), indices.end()));
  }

  template <std::integral Integer>
  [[nodiscard]] Domain with_logarithmic(const std::vector<Integer>& indices) const {
    Domain copy = *this;
    add_indices("logarithmic", indices, copy.logarithmic_);
    copy.settle();
    return copy;
  }

  /// A copy whose variables have these names in results, files and messages.
  [[nodiscard]] Domain with_names(std::vector<std::string> names) const {
    detail::require(std::ssize(names) == dimension(), "Domain: with_names got ", names.size(),
                    " names, but there are ", dimension(), " variables");
    detail::check_names(names);
    Domain copy = *this;
    copy.names_ = std::move(names);
    return copy;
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
  [[nodiscard]] const std::vector<Eigen::Index>& logarithmic() const { return logarithmic_; }
  /// Empty if none were given.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// The start region, cut to the bounds.
  [[nodiscard]] Eigen::VectorXd region_lower() const { return steps_from_centre(-2); }
  [[nodiscard]] Eigen::VectorXd region_upper() const { return steps_from_centre(2); }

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

  /// The start region as `box` was given it.
  struct Box {
    Eigen::VectorXd lower;
    Eigen::VectorXd upper;
  };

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
    for (Eigen::Index i = 0; box_ && i < dimension(); ++i) {
      if (scale(i).logarithmic) {
        frame_geometrically(i);
      } else {
        frame_if_endless(i);
      }
    }
    check_bounds();
    move_inside();
  }

  /// The centre of the box, and a quarter of its width, in logarithms.
  void frame_geometrically(Eigen::Index i) {
    const double low = box_->lower[i] > 0 ? box_->lower[i] : lower_[i];
    const double high = box_->upper[i];
    require_of(i, low > 0 && low <= high, "variable ", i,
               " is logarithmic, so its box must be positive, but lower[", i, "] = ", box_->lower[i]);
    frame_.centre[i] = std::clamp(std::sqrt(low) * std::sqrt(high), low, high);
    frame_.step[i] = frame_.centre[i] * std::expm1(scale(i).distance(low, high - low) / 4);
    if (!has_start_) frame_.start[i] = frame_.centre[i];
  }

  /// Where the bounds only mean "no limit", the frame follows the start.
  void frame_if_endless(Eigen::Index i) {
    const double nearest_to_zero = std::min(std::max(0.0, lower_[i]), upper_[i]);
    const double anchor = has_start_ ? written_.start[i] : nearest_to_zero;
    const double size = std::max(std::abs(anchor), 1.0);
    const double step = std::min(written_.step[i], upper_[i] / 4 - lower_[i] / 4);
    if (!(4 * step >= (has_start_ ? endless_width_with_start : endless_width) && step > absurd_ratio * size))
      return;
    // A start of our own choice keeps a step away from the bounds, where objectives are often singular.
    const double inside = std::min(std::max(anchor, lower_[i] + size), upper_[i] - size);
    frame_.centre[i] = frame_.start[i] = has_start_ ? anchor : inside;
    frame_.step[i] = size;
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
    if (!box_) frame_.centre = polyhedron.nearest(cut(centre()), step()).value_or(*inside);
    frame_.start = *inside;
  }

  [[nodiscard]] Eigen::VectorXd cut(const Eigen::VectorXd& x) const {
    return x.cwiseMax(lower_).cwiseMin(upper_);
  }

  [[nodiscard]] detail::Scale scale(Eigen::Index i) const {
    return {std::binary_search(logarithmic_.begin(), logarithmic_.end(), i)};
  }

  [[nodiscard]] double coordinate_step(Eigen::Index i) const {
    return scale(i).distance(centre()[i], step()[i]);
  }

  [[nodiscard]] Eigen::VectorXd steps_from_centre(double count) const {
    Eigen::VectorXd x = centre();
    for (Eigen::Index i = 0; i < dimension(); ++i)
      x[i] = scale(i).value(scale(i).coordinate(x[i]) + count * coordinate_step(i));
    return cut(x);
  }

  /// The lower bound that holds, which for a logarithmic variable is positive.
  [[nodiscard]] double least(Eigen::Index i) const {
    return lower_[i] > 0 || !scale(i).logarithmic ? lower_[i]
                                                  : std::min(detail::Scale::least_positive, start()[i]);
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

  template <detail::TextPart... Parts>
  void require_of(Eigen::Index i, bool holds, const Parts&... parts) const {
    detail::require_of(names_, i, holds, "Domain: ", parts...);
  }

  void check_finite(std::string_view name, const VectorArgument& values) const {
    for (Eigen::Index i = 0; i < values.size(); ++i)
      require_of(i, std::isfinite(values[i]), name, "[", i, "] = ", values[i], " must be finite");
  }

  void check_size(std::string_view name, const VectorArgument& values) const {
    detail::require(values.size() == dimension(), "Domain: ", name, " has size ", values.size(),
                    ", but there are ", dimension(), " variables");
  }

  void check_bounds() const {
    for (Eigen::Index i = 0; i < dimension(); ++i) {
      const double low = lower_[i];
      const double high = upper_[i];
      require_of(i, !std::isnan(low), "lower[", i, "] = nan must be a number or infinite");
      require_of(i, !std::isnan(high), "upper[", i, "] = nan must be a number or infinite");
      require_of(i, low <= high, "lower[", i, "] = ", low, " is above upper[", i, "] = ", high);
      require_of(i, start()[i] >= low, "start[", i, "] = ", start()[i], " is below lower[", i, "] = ", low);
      require_of(i, start()[i] <= high, "start[", i, "] = ", start()[i], " is above upper[", i, "] = ", high);
      require_of(i, step()[i] > 0 || low == high, "step[", i,
                 "] = 0 must be positive, unless the bounds fix that variable");
    }
    for (const Eigen::Index i : logarithmic_) {
      const auto require_positive = [&](std::string_view name, double value, bool holds) {
        require_of(i, holds, "variable ", i, " is logarithmic, so it must be positive, but ", name, "[", i,
                   "] = ", value);
      };
      require_positive("centre", centre()[i], centre()[i] > 0);
      require_positive("start", start()[i], start()[i] > 0);
      require_positive("lower", lower_[i], lower_[i] >= 0 || lower_[i] == -detail::infinity);
      require_in_no_row("logarithmic", i);
    }
    for (const Eigen::Index i : categories_) {
      require_of(i, !scale(i).logarithmic, "variable ", i,
                 " is a category, whose values have no order, so it cannot be logarithmic");
      require_of(i, std::floor(upper_[i]) - std::ceil(lower_[i]) < most_choices, "variable ", i,
                 " is a category, so it needs finite bounds with at most ", most_choices,
                 " whole values, but lower[", i, "] = ", lower_[i], " and upper[", i, "] = ", upper_[i]);
    }
    for (const Eigen::Index i : integers_) {
      require_of(i, std::ceil(least(i)) <= upper_[i], "variable ", i,
                 " is an integer, but none lies between lower[", i, "] = ", least(i), " and upper[", i,
                 "] = ", upper_[i]);
      require_in_no_row("integer", i);
    }
  }

  void require_in_no_row(std::string_view kind, Eigen::Index i) const {
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      require_of(i, rows_[k].coefficients[i] == 0, "linear row ", k, " has the ", kind, " variable ", i,
                 ", and cannot be made to hold in every call; give it as a constraint instead");
    }
  }

  detail::Frame written_;
  detail::Frame frame_;
  std::optional<Box> box_;
  bool has_start_ = false;
  Eigen::VectorXd lower_;
  Eigen::VectorXd upper_;
  std::vector<Eigen::Index> integers_;
  std::vector<Eigen::Index> categories_;
  std::vector<Eigen::Index> logarithmic_;
  std::vector<detail::LinearRow> rows_;
  detail::Names names_;
};

namespace detail {

/// What mapping and saving need of a domain, beyond its public interface.
struct DomainAccess {
  /// The frame that the user's calls spell, which identifies a run, and the one that is searched.
  static const Frame& written(const Domain& domain) { return domain.written_; }
  static const Frame& frame(const Domain& domain) { return domain.frame_; }
  static bool is_box(const Domain& domain) { return domain.box_.has_value(); }
  static bool has_start(const Domain& domain) { return domain.has_start_; }
  static Scale scale(const Domain& domain, Eigen::Index i) { return domain.scale(i); }
  static double coordinate_step(const Domain& domain, Eigen::Index i) { return domain.coordinate_step(i); }
  static double least(const Domain& domain, Eigen::Index i) { return domain.least(i); }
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
    domain.box_.reset();
    domain.settle();
    return domain;
  }

  /// A copy without names, and with one more variable, which has no bounds and starts at 0.
  static Domain extended(Domain domain, double step) {
    const auto append = [](Eigen::VectorXd& values, double value) {
      values.conservativeResize(values.size() + 1);
      values[values.size() - 1] = value;
    };
    append(domain.written_.centre, 0);
    append(domain.written_.start, 0);
    append(domain.written_.step, step);
    append(domain.lower_, -infinity);
    append(domain.upper_, infinity);
    for (LinearRow& row : domain.rows_) append(row.coefficients, 0);
    domain.names_.clear();
    domain.settle();
    return domain;
  }

  /// A copy that is searched in this frame.
  static Domain framed(Domain domain, const Frame& frame) {
    domain.check_finite("centre", frame.centre);
    domain.check_finite("start", frame.start);
    domain.check_finite("step", frame.step);
    domain.frame_ = frame;
    domain.check_bounds();
    domain.move_inside();
    return domain;
  }
};

}  // namespace detail
}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
