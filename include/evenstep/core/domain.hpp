#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/core/errors.hpp>
#include <evenstep/core/integers.hpp>
#include <evenstep/core/linear_row.hpp>
#include <evenstep/core/names.hpp>
#include <evenstep/core/same_flags.hpp>
#include <evenstep/core/scale.hpp>
#include <evenstep/core/vector_argument.hpp>

namespace evenstep {
namespace detail {

/// Where a search starts, and at what scale.
struct Frame {
  Eigen::VectorXd centre;
  Eigen::VectorXd start;
  Eigen::VectorXd step;

  bool operator==(const Frame& other) const;
};

struct DomainAccess;

}  // namespace detail

/// Where to search: a start, the scale of each variable, hard bounds and linear rows, and which variables are
/// integers, categories or logarithmic.
class Domain {
 public:
  /// No bounds. `step` is the first standard deviation of each variable; the start region is centre ± 2·step.
  static Domain around(const VectorArgument& centre, const VectorArgument& step);

  template <detail::Number Step>
  static Domain around(const VectorArgument& centre, Step step) {
    return around(centre, std::vector(static_cast<std::size_t>(centre.size()), static_cast<double>(step)));
  }

  /// Hard bounds. The start region is the box, so the step is a quarter of its width. In a box so wide that
  /// its bounds only mean "no limit", the step follows the size of the start instead.
  static Domain box(const VectorArgument& lower, const VectorArgument& upper);

  /// A copy with hard bounds, which may be infinite, or equal to fix a variable.
  [[nodiscard]] Domain bounded(const VectorArgument& lower, const VectorArgument& upper) const;

  /// A copy whose first search starts at `start`, not at the centre. The start region stays.
  [[nodiscard]] Domain starting_at(const VectorArgument& start) const;

  /// A copy in which the variables with these indices, too, take whole values.
  [[nodiscard]] Domain with_integers(std::initializer_list<Count> indices) const;

  template <std::integral Integer>
  [[nodiscard]] Domain with_integers(const std::vector<Integer>& indices) const {
    return adding_integers({indices.begin(), indices.end()});
  }

  /// A copy in which the variables with these indices, too, take the whole values within their bounds, in no
  /// order.
  [[nodiscard]] Domain with_categories(std::initializer_list<Count> indices) const;

  template <std::integral Integer>
  [[nodiscard]] Domain with_categories(const std::vector<Integer>& indices) const {
    return adding_categories({indices.begin(), indices.end()});
  }

  /// A copy in which the variables with these indices, too, are searched by their logarithm. All numbers stay
  /// in your units: a step is the factor that leads from the centre to centre + step. A box gets its
  /// geometric centre.
  [[nodiscard]] Domain with_logarithmic(std::initializer_list<Count> indices) const;

  template <std::integral Integer>
  [[nodiscard]] Domain with_logarithmic(const std::vector<Integer>& indices) const {
    return adding_logarithmic({indices.begin(), indices.end()});
  }

  /// A copy whose variables have these names in results, files and messages.
  [[nodiscard]] Domain with_names(std::vector<std::string> names) const;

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
                                   const VectorArgument& upper) const;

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
  [[nodiscard]] Eigen::VectorXd region_lower() const;
  [[nodiscard]] Eigen::VectorXd region_upper() const;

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

  Domain(std::string_view name, const VectorArgument& centre);
  void settle();
  void frame_geometrically(Eigen::Index i);
  void frame_if_endless(Eigen::Index i);
  void add_row(const VectorArgument& row, double lower, double upper);
  void move_inside();
  [[nodiscard]] Eigen::VectorXd cut(const Eigen::VectorXd& x) const;
  [[nodiscard]] detail::Scale scale(Eigen::Index i) const;
  [[nodiscard]] double coordinate_step(Eigen::Index i) const;
  [[nodiscard]] Eigen::VectorXd steps_from_centre(double count) const;
  [[nodiscard]] double least(Eigen::Index i) const;
  [[nodiscard]] Domain adding_integers(const std::vector<Count>& indices) const;
  [[nodiscard]] Domain adding_categories(const std::vector<Count>& indices) const;
  [[nodiscard]] Domain adding_logarithmic(const std::vector<Count>& indices) const;
  void add_indices(std::string_view kind, const std::vector<Count>& indices,
                   std::vector<Eigen::Index>& all) const;

  template <detail::TextPart... Parts>
  void require_of(Eigen::Index i, bool holds, const Parts&... parts) const {
    detail::require_of(names_, i, holds, "Domain: ", parts...);
  }

  void check_finite(std::string_view name, const VectorArgument& values) const;
  void check_size(std::string_view name, const VectorArgument& values) const;
  void check_bounds() const;
  void require_in_no_row(std::string_view kind, Eigen::Index i) const;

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

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/core/domain_inl.hpp>
#endif
