#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <string_view>
#include <vector>

#include <evenstep/core/domain_access.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/linalg/scaling.hpp>
#include <evenstep/shell/elimination.hpp>
#include <evenstep/shell/traits.hpp>
#include <evenstep/shell/walls.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Carries points between an algorithm's Space and the user's Domain: scales, bounds, fixed variables,
/// integers, logarithms, linear rows.
class Mapping {
 public:
  Mapping(const Domain& domain, const Traits& traits)
      : domain_(domain),
        folds_(traits.bounds == BoundRule::fold),
        lower_(domain.lower().cwiseMax(-largest)),
        upper_(domain.upper().cwiseMin(largest)) {
    const Eigen::Index n = domain.dimension();
    require(traits.dimension == Eigen::Dynamic || traits.dimension == n, traits.name,
            ": Dim = ", traits.dimension, " must be the number of variables in the domain, ", n);
    for (const Eigen::Index i : domain.categories())
      require_of(domain.names(), i, traits.categories, traits.name,
                 ": it cannot search over categories; use Cma or Auto");
    for (const Eigen::Index i : domain.integers()) {
      require_of(domain.names(), i, traits.integers, traits.name,
                 ": it cannot search over integer variables; use Cma or Auto");
    }
    for (const Eigen::Index i : domain.logarithmic()) lower_[i] = DomainAccess::least(domain, i);
    for (const Eigen::Index i : domain.integers()) {
      lower_[i] = std::ceil(lower_[i]);
      upper_[i] = std::floor(upper_[i]);
    }
    require(traits.constraints || rows().empty(), traits.name,
            ": it cannot honour the rows of with_linear; use Cma or Auto");
    const Polyhedron range = Polyhedron{rows(), lower_, upper_}.tightened();
    if (!rows().empty()) eliminate(range);
    // A fixed or dependent variable keeps an axis, which has no effect, only where the dimension cannot
    // shrink.
    Eigen::Index free = 0;
    for (Eigen::Index i = 0; i < n; ++i) free += is_free(i) ? 1 : 0;
    has_free_variable_ = free > 0;
    const bool drops_fixed = traits.dimension == Eigen::Dynamic && has_free_variable_;
    const Eigen::Index axes = drops_fixed ? free : n;
    for (Eigen::VectorXd* field :
         {&scale_, &inner_lower_, &inner_upper_, &space_.start, &space_.lower, &space_.upper,
          &space_.region_lower, &space_.region_upper, &space_.margin, &space_.grid, &space_.log_unit}) {
      field->resize(axes);
    }
    for (Eigen::Index i = 0, axis = 0; i < n; ++i) {
      if (drops_fixed && !is_free(i)) continue;
      if (axes < n) variables_.push_back(i);
      set_axis(axis++, i, range);
    }
    if (!rows().empty()) set_walls();
    space_.unfold(space_.start);
    space_.guessed = DomainAccess::has_start(domain) || !domain.integers().empty();
    if (DomainAccess::is_box(domain)) space_.resolution = std::min(1.0, coarsest_unit / unit());
    only_scaled_ = free == n && rows().empty() && domain.logarithmic().empty();
  }

  [[nodiscard]] const Domain& domain() const { return domain_; }
  [[nodiscard]] const Space& space() const { return space_; }
  [[nodiscard]] bool has_free_variable() const { return has_free_variable_; }
  /// Whether a variable is neither fixed nor set by the others.
  [[nodiscard]] bool is_free(Eigen::Index i) const {
    return lower_[i] < upper_[i] && !elimination_.depends(i);
  }
  /// The start as it is evaluated, with its integers whole.
  [[nodiscard]] Eigen::VectorXd start() const {
    Eigen::VectorXd x(lower_.size());
    write_start(x.data());
    return x;
  }
  /// The bounds, finite, and whole for integers.
  [[nodiscard]] const Eigen::VectorXd& lower() const { return lower_; }
  [[nodiscard]] const Eigen::VectorXd& upper() const { return upper_; }
  /// The length in the domain of a unit step along the longest axis. Here and in all spreads, a logarithmic
  /// variable stands as its natural logarithm.
  [[nodiscard]] double unit() const { return scale_.maxCoeff(); }

  [[nodiscard]] Eigen::Index variable(Eigen::Index axis) const {
    return variables_.empty() ? axis : variables_[static_cast<std::size_t>(axis)];
  }

  /// The mapping for the other variables, while these integers stay as x has them.
  [[nodiscard]] Mapping holding(const std::vector<Eigen::Index>& integers, const Eigen::VectorXd& x) const {
    return {DomainAccess::holding(domain_, integers, x),
            {.name = "Auto", .integers = true, .categories = true, .constraints = true}};
  }

  /// Writes the points of the domain that `count` proposals stand for. They are finite, within the bounds,
  /// and meet the rows.
  void to_domain(const double* proposals, Eigen::Index count, double* points) const {
    const Eigen::Index n = lower_.size();
    if (!only_scaled_ || !kernels::scale_within(n, count, proposals, scale_.data(), inner_lower_.data(),
                                                inner_upper_.data(), points)) {
      for (Eigen::Index j = 0; j < count; ++j) map_each(proposals + j * scale_.size(), points + j * n);
    }
    for (const Eigen::Index i : domain_.integers()) {
      for (Eigen::Index k = i; k < count * n; k += n) points[k] = std::round(points[k]) + 0.0;  // Never -0.
    }
  }

  /// Scaling and folding round, so a proposal that is the start is given the user's own numbers again.
  void restore_start(const double* proposals, Eigen::Index count, double* points) const {
    for (Eigen::Index j = 0; j < count; ++j) {
      if (!std::equal(space_.start.begin(), space_.start.end(), proposals + j * scale_.size())) continue;
      write_start(points + j * lower_.size());
    }
  }

  /// One point of the domain, with its integers not rounded: for the mean of a distribution.
  [[nodiscard]] Eigen::VectorXd to_domain(const Eigen::VectorXd& proposal) const {
    Eigen::VectorXd point(lower_.size());
    map_each(proposal.data(), point.data());
    return point;
  }

  /// Where a proposal lands in the space: between the bounds, inside the walls, and with its integers whole.
  [[nodiscard]] Eigen::VectorXd place(Eigen::VectorXd proposal) const {
    if (walls_) {
      proposal = walls_->inside(space_, proposal);
    } else {
      space_.fold(proposal);
    }
    for (Eigen::Index i = 0; i < proposal.size(); ++i) proposal[i] = space_.whole(i, proposal[i]);
    return proposal;
  }

  /// A proposal that stands for a point of the domain.
  [[nodiscard]] Eigen::VectorXd to_space(const VectorArgument& point) const {
    Eigen::VectorXd proposal(scale_.size());
    for (Eigen::Index axis = 0; axis < proposal.size(); ++axis) {
      const double t = scale_on(axis).coordinate(point[variable(axis)]);
      proposal[axis] = scale_[axis] > 0 ? space_.unfold(axis, t / scale_[axis]) : 0;
    }
    return proposal;
  }

  /// A covariance of the space, in the domain, over unit()². Fixed variables get rows of zeros.
  [[nodiscard]] Matrix covariance_in_domain(const Matrix& covariance) const {
    if (!rows().empty() && has_free_variable_) {
      const Matrix axes = directions() / unit();
      return product(product(axes, covariance), axes.transpose());
    }
    Matrix result = Matrix::Zero(lower_.size(), lower_.size());
    const double longest = unit();
    for (Eigen::Index j = 0; longest > 0 && j < scale_.size(); ++j) {
      for (Eigen::Index i = 0; i < scale_.size(); ++i) {
        result(variable(i), variable(j)) = covariance(i, j) * ((scale_[i] / longest) * (scale_[j] / longest));
      }
    }
    return result;
  }

  /// Standard deviations along the axes of the space, as those of the domain's variables.
  [[nodiscard]] Eigen::VectorXd deviations_in_domain(const Eigen::VectorXd& deviations) const {
    Eigen::VectorXd result = Eigen::VectorXd::Zero(lower_.size());
    for (Eigen::Index i = 0; i < scale_.size(); ++i) result[variable(i)] = deviations[i] * scale_[i];
    if (rows().empty()) return result;
    const Matrix axes = directions();
    for (Eigen::Index i = 0; i < result.size(); ++i) {
      for (Eigen::Index axis = 0; axis < axes.cols() && !is_free(i); ++axis)
        result[i] = std::hypot(result[i], axes(i, axis) * deviations[axis]);
    }
    return result;
  }

  /// Whether x, of the right size, is a point of the domain.
  [[nodiscard]] bool contains(const VectorArgument& x) const {
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      if (!(x[i] >= lower_[i] && x[i] <= upper_[i])) return false;
    }
    const std::vector<Eigen::Index>& integers = domain_.integers();
    return !broken_row(x) && std::all_of(integers.begin(), integers.end(),
                                         [&](Eigen::Index i) { return x[i] == std::round(x[i]); });
  }

  /// Whether a logarithmic variable that has no bound there has come to an end of the positive doubles.
  [[nodiscard]] bool at_end_of_doubles(const Eigen::VectorXd& x) const {
    const std::vector<Eigen::Index>& variables = domain_.logarithmic();
    return std::any_of(variables.begin(), variables.end(), [&](Eigen::Index i) {
      return (domain_.upper()[i] == infinity && x[i] > largest / 2) ||
             (domain_.lower()[i] <= 0 && x[i] < 2 * Scale::least_positive);
    });
  }

  /// The inequalities among the rows that x has no room in.
  [[nodiscard]] std::vector<Eigen::Index> active_rows(const Eigen::VectorXd& x) const {
    std::vector<Eigen::Index> indices;
    for (Eigen::Index k = 0; const LinearRow& row : rows()) {
      Eigen::VectorXd sizes = x.cwiseAbs();
      for (Eigen::Index axis = 0; axis < scale_.size(); ++axis)
        sizes[variable(axis)] += active_share * space_.resolution * scale_[axis];
      if (row.lower < row.upper && !meets(row, x, sizes, -active_share)) indices.push_back(k);
      ++k;
    }
    return indices;
  }

  /// Refuses what is not a point of the domain.
  void check(std::string_view name, const VectorArgument& x) const {
    require(x.size() == lower_.size(), name, " has size ", x.size(), ", but there are ", lower_.size(),
            " variables");
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      require_of(
          domain_.names(), i, x[i] >= lower_[i] && x[i] <= upper_[i], name, "[", i, "] = ", x[i],
          DomainAccess::scale(domain_, i).logarithmic ? " must be positive, finite" : " must be finite",
          " and within the bounds");
    }
    for (const Eigen::Index i : domain_.integers()) {
      require_of(domain_.names(), i, x[i] == std::round(x[i]), name, "[", i, "] = ", x[i],
                 " must be a whole number");
    }
    if (const std::optional<std::size_t> k = broken_row(x)) {
      const LinearRow& row = rows()[*k];
      refuse(name, " gives ", row.coefficients.dot(x.vector()), " in linear row ", *k,
             ", which must be from ", row.lower, " to ", row.upper);
    }
  }

 private:
  static constexpr double largest = std::numeric_limits<double>::max();
  // A wider margin bends more of the interior; a narrower one makes an active bound a stiffer direction.
  static constexpr double margin = 0.2;
  // However wide a box, a value near zero is resolved as it would be with a step of this length.
  static constexpr double coarsest_unit = 1e3;
  // A point from elsewhere may miss a row by this share of the row's terms.
  static constexpr double row_rounding = 1e-11;
  // A row is active within this share of them.
  static constexpr double active_share = 1e-6;

  [[nodiscard]] const std::vector<LinearRow>& rows() const { return DomainAccess::rows(domain_); }

  [[nodiscard]] std::optional<std::size_t> broken_row(const VectorArgument& x) const {
    if (rows().empty()) return std::nullopt;
    const Eigen::VectorXd point = x.vector();
    const Eigen::VectorXd sizes = elimination_.sizes(point);
    for (std::size_t k = 0; k < rows().size(); ++k) {
      if (!meets(rows()[k], point, sizes, row_rounding)) return k;
    }
    return std::nullopt;
  }

  /// A step is at most half of the range, and long enough to change the start.
  [[nodiscard]] double scale_of(Eigen::Index i, const Polyhedron& range) const {
    const Scale scale = DomainAccess::scale(domain_, i);
    const double start = scale.coordinate(std::clamp(domain_.start()[i], lower_[i], upper_[i]));
    const double half_range = scale.coordinate(range.upper[i]) / 2 - scale.coordinate(range.lower[i]) / 2;
    const double step = std::min(DomainAccess::coordinate_step(domain_, i), half_range);
    return std::max({step, std::abs(start) * 0x1p-52, scale.logarithmic ? 0x1p-52 : 1e-300});
  }

  [[nodiscard]] Scale scale_on(Eigen::Index axis) const { return {space_.log_unit[axis] > 0}; }

  void eliminate(const Polyhedron& range) {
    Eigen::VectorXd scales(lower_.size());
    for (Eigen::Index i = 0; i < scales.size(); ++i) scales[i] = is_free(i) ? scale_of(i, range) : 0;
    for (const Eigen::Index i : domain_.logarithmic()) scales[i] = 0;  // They are in no row.
    elimination_ = Elimination(DomainAccess::polyhedron(domain_), scales, domain_.start());
  }

  void set_walls() {
    std::vector<Eigen::Index> variables;
    for (Eigen::Index axis = 0; axis < scale_.size(); ++axis) variables.push_back(variable(axis));
    elimination_.write_walls(variables, space_.wall_normals, space_.wall_offsets);
    walls_.emplace(space_);
    for (Eigen::Index axis = 0; axis < scale_.size(); ++axis) {
      if (Walls::crosses(space_, axis)) space_.margin[axis] = 0;
    }
  }

  /// How the variables change along each axis, in a domain with rows.
  [[nodiscard]] Matrix directions() const {
    Matrix axes(lower_.size(), scale_.size());
    for (Eigen::Index axis = 0; axis < axes.cols(); ++axis) {
      axes.col(axis) = elimination_.direction(variable(axis));
      axes(variable(axis), axis) = scale_[axis];
    }
    return axes;
  }

  void write_start(double* x) const {
    std::copy_n(domain_.start().data(), lower_.size(), x);
    for (const Eigen::Index i : domain_.integers())
      x[i] = std::clamp(std::round(x[i]), lower_[i], upper_[i]) + 0.0;
  }

  void set_axis(Eigen::Index axis, Eigen::Index i, const Polyhedron& range) {
    const bool fixed = !is_free(i);
    const bool integer = std::binary_search(domain_.integers().begin(), domain_.integers().end(), i);
    const bool category = std::binary_search(domain_.categories().begin(), domain_.categories().end(), i);
    if (category && !fixed) space_.categories.push_back(axis);
    const double scale = fixed ? 1 : scale_of(i, range);
    space_.log_unit[axis] = !fixed && DomainAccess::scale(domain_, i).logarithmic ? scale : 0;
    const auto on_axis = [&](double x) { return scale_on(axis).coordinate(x) / scale; };
    const double start = on_axis(std::clamp(domain_.start()[i], lower_[i], upper_[i]));
    const bool open_below =
        lower_[i] == -largest || (scale_on(axis).logarithmic && !integer && domain_.lower()[i] <= 0);
    const double lower = fixed || open_below ? -infinity : on_axis(lower_[i]);
    const double upper = fixed || upper_[i] == largest ? infinity : on_axis(upper_[i]);
    scale_[axis] = fixed ? 0 : scale;
    space_.start[axis] = fixed ? 0 : start;
    space_.lower[axis] = lower;
    space_.upper[axis] = upper;
    space_.margin[axis] = folds_ && !integer ? std::min(margin, (upper - lower) / 4) : 0;
    space_.grid[axis] = fixed ? -1 : integer ? 1 / scale : 0;
    space_.grid[axis] = space_.gap(axis, start);

    // Cut to the range, the region may have no width. It is then laid around the start.
    const double least = range.lower[i] > lower_[i] ? on_axis(range.lower[i]) : lower;
    const double most = range.upper[i] < upper_[i] ? on_axis(range.upper[i]) : upper;
    const double reach = category ? infinity : 2 * (DomainAccess::coordinate_step(domain_, i) / scale);
    double centre = on_axis(domain_.centre()[i]);
    if (!(centre + reach > least && centre - reach < most)) centre = start;
    const double from = std::max(centre - reach, least);
    const double to = std::min(centre + reach, most);
    // Half a gap more gives an integer's end values their full share.
    space_.region_lower[axis] = fixed ? -2 : from - space_.gap(axis, from) / 2;
    space_.region_upper[axis] = fixed ? 2 : to + space_.gap(axis, to) / 2;
    // Between these a proposal is only scaled. They keep enough room for that not to round past a bound, or
    // overflow.
    const double limit = largest / 2 / std::max(scale, 1.0);
    inner_lower_[axis] =
        std::max(lower, -limit) + space_.margin[axis] + 1e-15 * std::min(std::abs(lower), limit);
    inner_upper_[axis] =
        std::min(upper, limit) - space_.margin[axis] - 1e-15 * std::min(std::abs(upper), limit);
    space_.bounded = space_.bounded || std::isfinite(lower) || std::isfinite(upper);
  }

  void map_each(const double* proposal, double* point) const {
    if (!walls_) return scale_each(proposal, folds_, point);
    const Eigen::VectorXd z =
        walls_->inside(space_, Eigen::Map<const Eigen::VectorXd>(proposal, scale_.size()));
    Eigen::VectorXd x(lower_.size());
    scale_each(z.data(), false, x.data());
    elimination_.complete(x);
    // The rows hold even for a proposal so far out that its numbers overflow.
    if (broken_row(x)) return write_start(point);
    std::copy(x.begin(), x.end(), point);
  }

  void scale_each(const double* proposal, bool folds, double* point) const {
    std::copy(lower_.begin(), lower_.end(), point);
    for (Eigen::Index axis = 0; axis < scale_.size(); ++axis) {
      const Eigen::Index i = variable(axis);
      const double u = folds ? space_.fold(axis, proposal[axis]) : proposal[axis];
      // A bound is hit exactly, whatever the scaling has rounded. In this order a NaN, too, ends on a bound.
      const double x = u <= space_.lower[axis]   ? lower_[i]
                       : u >= space_.upper[axis] ? upper_[i]
                                                 : scale_on(axis).value(u * scale_[axis]);
      point[i] = std::max(lower_[i], std::min(x, upper_[i]));
    }
  }

  Domain domain_;
  bool folds_;
  bool has_free_variable_ = true;
  bool only_scaled_ = true;  // No variable is fixed or logarithmic, and there are no rows.
  Eigen::VectorXd lower_;    // Finite, and whole for integers.
  Eigen::VectorXd upper_;
  std::vector<Eigen::Index> variables_;  // The variable of each axis; empty if every variable has one.
  Eigen::VectorXd scale_;
  Eigen::VectorXd inner_lower_;
  Eigen::VectorXd inner_upper_;
  Space space_;
  Elimination elimination_;
  std::optional<Walls> walls_;  // If there are rows.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
