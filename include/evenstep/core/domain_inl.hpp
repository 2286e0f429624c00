#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <evenstep/core/domain.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/linkage.hpp>
#include <evenstep/core/polyhedron.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

EVENSTEP_INLINE bool detail::Frame::operator==(const Frame& other) const {
  return centre == other.centre && start == other.start && step == other.step;
}

EVENSTEP_INLINE Domain Domain::around(const VectorArgument& centre, const VectorArgument& step) {
  Domain domain("centre", centre);
  domain.check_size("step", step);
  for (Eigen::Index i = 0; i < centre.size(); ++i) {
    detail::require(step[i] > 0 && std::isfinite(std::abs(centre[i]) + 2 * step[i]), "Domain: step[", i,
                    "] = ", step[i],
                    " must be positive, and keep the points two steps from the centre finite");
  }
  domain.written_.step = step.vector();
  domain.settle();
  return domain;
}

EVENSTEP_INLINE Domain Domain::box(const VectorArgument& lower, const VectorArgument& upper) {
  Domain domain("lower", lower);
  domain.check_size("upper", upper);
  domain.check_finite("upper", upper);
  domain.written_.centre = lower.vector() / 2 + upper.vector() / 2;
  domain.written_.start = domain.written_.centre;
  domain.written_.step = upper.vector() / 4 - lower.vector() / 4;
  domain.box_ = {lower.vector(), upper.vector()};
  return domain.bounded(lower, upper);
}

EVENSTEP_INLINE Domain Domain::bounded(const VectorArgument& lower, const VectorArgument& upper) const {
  check_size("lower", lower);
  check_size("upper", upper);
  Domain copy = *this;
  copy.lower_ = lower.vector();
  copy.upper_ = upper.vector();
  copy.settle();
  return copy;
}

EVENSTEP_INLINE Domain Domain::starting_at(const VectorArgument& start) const {
  check_size("start", start);
  check_finite("start", start);
  Domain copy = *this;
  copy.written_.start = start.vector();
  copy.has_start_ = true;
  copy.settle();
  return copy;
}

EVENSTEP_INLINE Domain Domain::with_integers(std::initializer_list<Count> indices) const {
  return adding_integers(indices);
}

EVENSTEP_INLINE Domain Domain::with_categories(std::initializer_list<Count> indices) const {
  return adding_categories(indices);
}

EVENSTEP_INLINE Domain Domain::with_logarithmic(std::initializer_list<Count> indices) const {
  return adding_logarithmic(indices);
}

EVENSTEP_INLINE Domain Domain::with_names(std::vector<std::string> names) const {
  detail::require(std::ssize(names) == dimension(), "Domain: with_names got ", names.size(),
                  " names, but there are ", dimension(), " variables");
  detail::check_names(names);
  Domain copy = *this;
  copy.names_ = std::move(names);
  return copy;
}

EVENSTEP_INLINE Domain Domain::with_linear(const std::vector<std::vector<double>>& a,
                                           const VectorArgument& lower, const VectorArgument& upper) const {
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

EVENSTEP_INLINE Eigen::VectorXd Domain::region_lower() const { return steps_from_centre(-2); }

EVENSTEP_INLINE Eigen::VectorXd Domain::region_upper() const { return steps_from_centre(2); }

EVENSTEP_INLINE Domain::Domain(std::string_view name, const VectorArgument& centre) {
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
EVENSTEP_INLINE void Domain::settle() {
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
EVENSTEP_INLINE void Domain::frame_geometrically(Eigen::Index i) {
  const double low = box_->lower[i] > 0 ? box_->lower[i] : lower_[i];
  const double high = box_->upper[i];
  require_of(i, low > 0 && low <= high, "variable ", i,
             " is logarithmic, so its box must be positive, but lower[", i, "] = ", box_->lower[i]);
  frame_.centre[i] = std::clamp(std::sqrt(low) * std::sqrt(high), low, high);
  frame_.step[i] = frame_.centre[i] * std::expm1(scale(i).distance(low, high - low) / 4);
  if (!has_start_) frame_.start[i] = frame_.centre[i];
}

/// Where the bounds only mean "no limit", the frame follows the start.
EVENSTEP_INLINE void Domain::frame_if_endless(Eigen::Index i) {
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
EVENSTEP_INLINE void Domain::add_row(const VectorArgument& row, double lower, double upper) {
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
EVENSTEP_INLINE void Domain::move_inside() {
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

EVENSTEP_INLINE Eigen::VectorXd Domain::cut(const Eigen::VectorXd& x) const {
  return x.cwiseMax(lower_).cwiseMin(upper_);
}

EVENSTEP_INLINE detail::Scale Domain::scale(Eigen::Index i) const {
  return {std::binary_search(logarithmic_.begin(), logarithmic_.end(), i)};
}

EVENSTEP_INLINE double Domain::coordinate_step(Eigen::Index i) const {
  return scale(i).distance(centre()[i], step()[i]);
}

EVENSTEP_INLINE Eigen::VectorXd Domain::steps_from_centre(double count) const {
  Eigen::VectorXd x = centre();
  for (Eigen::Index i = 0; i < dimension(); ++i)
    x[i] = scale(i).value(scale(i).coordinate(x[i]) + count * coordinate_step(i));
  return cut(x);
}

/// The lower bound that holds, which for a logarithmic variable is positive.
EVENSTEP_INLINE double Domain::least(Eigen::Index i) const {
  return lower_[i] > 0 || !scale(i).logarithmic ? lower_[i]
                                                : std::min(detail::Scale::least_positive, start()[i]);
}

EVENSTEP_INLINE Domain Domain::adding_integers(const std::vector<Count>& indices) const {
  Domain copy = *this;
  add_indices("integer", indices, copy.integers_);
  copy.check_bounds();
  return copy;
}

EVENSTEP_INLINE Domain Domain::adding_categories(const std::vector<Count>& indices) const {
  Domain copy = *this;
  add_indices("category", indices, copy.categories_);
  return copy.adding_integers(indices);
}

EVENSTEP_INLINE Domain Domain::adding_logarithmic(const std::vector<Count>& indices) const {
  Domain copy = *this;
  add_indices("logarithmic", indices, copy.logarithmic_);
  copy.settle();
  return copy;
}

/// Keeps `all` in rising order, without repeats.
EVENSTEP_INLINE void Domain::add_indices(std::string_view kind, const std::vector<Count>& indices,
                                         std::vector<Eigen::Index>& all) const {
  for (const std::int64_t index : indices) {
    detail::require(index >= 0 && index < dimension(), "Domain: the ", kind, " index ", index,
                    " must be from 0 to ", dimension() - 1);
    all.push_back(static_cast<Eigen::Index>(index));
  }
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
}

EVENSTEP_INLINE void Domain::check_finite(std::string_view name, const VectorArgument& values) const {
  for (Eigen::Index i = 0; i < values.size(); ++i)
    require_of(i, std::isfinite(values[i]), name, "[", i, "] = ", values[i], " must be finite");
}

EVENSTEP_INLINE void Domain::check_size(std::string_view name, const VectorArgument& values) const {
  detail::require(values.size() == dimension(), "Domain: ", name, " has size ", values.size(),
                  ", but there are ", dimension(), " variables");
}

EVENSTEP_INLINE void Domain::check_bounds() const {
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

EVENSTEP_INLINE void Domain::require_in_no_row(std::string_view kind, Eigen::Index i) const {
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    require_of(i, rows_[k].coefficients[i] == 0, "linear row ", k, " has the ", kind, " variable ", i,
               ", and cannot be made to hold in every call; give it as a constraint instead");
  }
}

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
