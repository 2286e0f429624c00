#pragma once

#include <Eigen/Core>
#include <cmath>
#include <numbers>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/samplers/sampler.hpp>
#include <evenstep/samplers/source.hpp>

namespace evenstep {

/// Makes normals from the uniform points of S by the Box-Muller transform, as Kimura and Matsumura (2006) do.
/// It pairs coordinates (1, 2), (3, 4), ... of the same point: consecutive points of a low-discrepancy
/// sequence are not independent. In an odd dimension, S has one coordinate more.
template <Sampler S>
class BoxMuller : public detail::SamplerBase<BoxMuller<S>> {
  using Base = detail::SamplerBase<BoxMuller>;

 public:
  using Options = SamplerOptions<S>;

  explicit BoxMuller(Count dimension, Seed seed = 0, const Options& options = {})
      : Base("BoxMuller", dimension),
        point_(this->dimension() + this->dimension() % 2),
        source_(point_.size(), seed, options) {}

  void state(detail::Archive& archive) {
    archive.expect("sampler", "BoxMuller");
    archive(source_);
  }

 private:
  friend Base;

  void fill_uniform(std::span<double> numbers) { fill_points(this->as_points(numbers), false); }
  void fill_normal(std::span<double> numbers) { fill_points(this->as_points(numbers), true); }

  void fill_points(Eigen::Map<detail::Matrix> points, bool normal) {
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      source_.uniform(point_);
      for (Eigen::Index j = 0; normal && j < point_.size(); j += 2) {
        const double radius = std::sqrt(-2 * std::log(point_[j]));
        const double angle = 2 * std::numbers::pi * point_[j + 1];
        point_[j] = radius * std::cos(angle);
        point_[j + 1] = radius * std::sin(angle);
      }
      points.col(i) = point_.head(points.rows());
    }
  }

  Eigen::VectorXd point_;
  detail::Source<S> source_;
};

}  // namespace evenstep
