#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/samplers/sampler.hpp>
#include <evenstep/samplers/source.hpp>

namespace evenstep {

/// Turns the normal points of S, in groups of min(dimension, 256), until they are at right angles to each
/// other. Each keeps its length, so each is still normal (Wang, Emmerich and Bäck 2014). A group may span
/// calls. Uniform points are the normal ones, put through the distribution function.
template <Sampler S>
class Orthogonal : public detail::SamplerBase<Orthogonal<S>> {
  using Base = detail::SamplerBase<Orthogonal>;

 public:
  using Options = SamplerOptions<S>;

  explicit Orthogonal(Count dimension, Seed seed = 0, const Options& options = {})
      : Base("Orthogonal", dimension),
        source_(this->dimension(), seed, options),
        basis_(Eigen::MatrixXd::Zero(this->dimension(), group_size(this->dimension()))),
        overlaps_(basis_.cols()) {}

  void state(detail::Archive& archive) {
    archive.expect("sampler", "Orthogonal");
    archive(source_, basis_);
    archive.within(used_, 0, basis_.cols() - 1);
  }

 private:
  friend Base;

  static Eigen::Index group_size(Eigen::Index dimension) {
    return std::min({dimension, Eigen::Index{256}, detail::max_population(dimension)});
  }

  void fill_uniform(std::span<double> numbers) {
    fill_normal(numbers);
    for (double& z : numbers) z = detail::inside_unit_interval(std::erfc(-z / std::numbers::sqrt2) / 2);
  }

  void fill_normal(std::span<double> numbers) {
    Eigen::Map<Eigen::MatrixXd> points = this->as_points(numbers);
    source_.normal(points);
    for (Eigen::Index i = 0; i < points.cols(); ++i) turn(points.col(i));
  }

  /// Gram-Schmidt, done twice to hold the rounding down.
  void turn(Eigen::Ref<Eigen::VectorXd> point) {
    const double length = point.norm();
    auto axis = basis_.col(used_);
    axis = point;
    for (int pass = 0; pass < 2; ++pass) {
      overlaps_.head(used_).noalias() = basis_.leftCols(used_).transpose() * axis;
      axis.noalias() -= basis_.leftCols(used_) * overlaps_.head(used_);
    }
    // A point that the group already spans, as the origin is, stays as it is.
    if (const double rest = axis.norm(); rest > 1e-10 * length) {
      axis /= rest;
      point = length * axis;
    } else {
      axis.setZero();
    }
    used_ = (used_ + 1) % basis_.cols();
  }

  detail::Source<S> source_;
  Eigen::MatrixXd basis_;
  Eigen::VectorXd overlaps_;
  Eigen::Index used_ = 0;
};

}  // namespace evenstep
