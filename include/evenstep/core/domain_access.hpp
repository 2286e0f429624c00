#pragma once

#include <Eigen/Core>
#include <vector>

#include <evenstep/core/domain.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/polyhedron.hpp>

namespace evenstep::detail {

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

}  // namespace evenstep::detail
