#pragma once

#include <Eigen/Core>
#include <span>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/samplers/sampler.hpp>
#include <evenstep/samplers/source.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

/// Follows each point of S with its mirror image: z, -z for normals (Brockhoff et al. 2010), and u, 1 - u in
/// the unit cube. A pair may span two calls of the same kind.
template <Sampler S>
class Mirrored : public detail::SamplerBase<Mirrored<S>> {
  using Base = detail::SamplerBase<Mirrored>;

 public:
  using Options = SamplerOptions<S>;

  explicit Mirrored(Count dimension, Seed seed = 0, const Options& options = {})
      : Base("Mirrored", dimension),
        source_(this->dimension(), seed, options),
        mirror_(Eigen::VectorXd::Zero(this->dimension())) {}

  [[nodiscard]] bool is_mirrored() const { return true; }

  /// Forgets a mirror image that is still to come, so that the next point starts a pair.
  void drop_mirror() { pending_ = Kind::none; }

  void state(detail::Archive& archive) {
    archive.expect("sampler", "Mirrored");
    archive(source_, mirror_, pending_);
  }

 private:
  friend Base;
  enum class Kind { none, uniform, normal };

  void fill_uniform(std::span<double> numbers) { fill_pairs(this->as_points(numbers), Kind::uniform); }
  void fill_normal(std::span<double> numbers) { fill_pairs(this->as_points(numbers), Kind::normal); }

  void fill_pairs(Eigen::Map<detail::Matrix> points, Kind kind) {
    if (points.cols() == 0) return;
    const Eigen::Index first = pending_ == kind ? 1 : 0;
    if (first == 1) points.col(0) = mirror_;
    pending_ = Kind::none;
    const Eigen::Index pairs = (points.cols() - first + 1) / 2;
    if (pairs == 0) return;
    if (kind == Kind::uniform) {
      source_.uniform(points.middleCols(first, pairs));
    } else {
      source_.normal(points.middleCols(first, pairs));
    }
    // From the back, so that no point is overwritten before it has moved.
    for (Eigen::Index pair = pairs; pair-- > 0;) {
      const Eigen::Index column = first + 2 * pair;
      points.col(column) = points.col(first + pair);
      if (column + 1 < points.cols()) {
        reflect(points.col(column), points.col(column + 1), kind);
      } else {
        reflect(points.col(column), mirror_, kind);
        pending_ = kind;
      }
    }
  }

  static void reflect(const Eigen::Ref<const Eigen::VectorXd>& point, Eigen::Ref<Eigen::VectorXd> image,
                      Kind kind) {
    if (kind == Kind::uniform) {
      image = (1 - point.array()).min(detail::inside_unit_interval(1.0));
    } else {
      image = -point;
    }
  }

  detail::Source<S> source_;
  Eigen::VectorXd mirror_;
  Kind pending_ = Kind::none;
};

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
