#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/samplers/sampler.hpp>
#include <evenstep/samplers/source.hpp>

namespace evenstep {

/// Gives normal points in groups whose members are at right angles to each other. Each keeps its length, so
/// each is still normal (Wang, Emmerich and Bäck 2014). A group has n points, or 65,536/n if that is fewer,
/// and may span calls. It is cut from one long point of S: consecutive points of a low-discrepancy sequence
/// are not independent. Uniform points are the normal ones, put through the distribution function.
template <Sampler S>
class Orthogonal : public detail::SamplerBase<Orthogonal<S>> {
  using Base = detail::SamplerBase<Orthogonal>;

 public:
  using Options = SamplerOptions<S>;

  explicit Orthogonal(Count dimension, Seed seed = 0, const Options& options = {})
      : Base("Orthogonal", dimension),
        group_(detail::Matrix::Zero(this->dimension(), group_size(this->dimension()))),
        source_(group_.size(), seed, options) {}

  void state(detail::Archive& archive) {
    archive.expect("sampler", "Orthogonal");
    archive(source_, group_);
    archive.within(next_, 0, group_.cols() - 1);
  }

 private:
  friend Base;

  static Eigen::Index group_size(Eigen::Index n) { return std::clamp<Eigen::Index>(65'536 / n, 1, n); }

  void fill_uniform(std::span<double> numbers) {
    fill_normal(numbers);
    for (double& z : numbers) z = detail::inside_unit_interval(std::erfc(-z / std::numbers::sqrt2) / 2);
  }

  void fill_normal(std::span<double> numbers) {
    Eigen::Map<detail::Matrix> points = this->as_points(numbers);
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      if (next_ == 0) source_.normal(Eigen::Map<Eigen::VectorXd>(group_.data(), group_.size()));
      points.col(i) = group_.col(next_);
      turn(points.col(i));
      next_ = (next_ + 1) % group_.cols();
    }
  }

  /// A step of Gram-Schmidt, which leaves the point's direction in its column of the group.
  void turn(Eigen::Ref<Eigen::VectorXd> point) {
    auto axis = group_.col(next_);
    for (Eigen::Index j = 0; j < next_; ++j) axis -= axis.dot(group_.col(j)) * group_.col(j);
    // A point that the group already spans, as the origin is, stays as it is.
    if (const double length = point.norm(), rest = axis.norm(); rest > 1e-10 * length) {
      axis /= rest;
      point = length * axis;
    } else {
      axis.setZero();
    }
  }

  detail::Matrix group_;
  detail::Source<S> source_;
  Eigen::Index next_ = 0;
};

}  // namespace evenstep
