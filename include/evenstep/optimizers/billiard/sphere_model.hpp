#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <string_view>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/billiard/polytope.hpp>
#include <evenstep/shell/algorithm.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// The family ‖u - θ‖. Until the values contradict it, its posterior is the paper's: θ is uniform on the part
/// of the start region that agrees with the ranking.
template <Real Scalar>
class SphereModel {
 public:
  using Vector = Eigen::VectorX<Scalar>;
  using Matrix = MatrixOf<Scalar>;
  static constexpr std::string_view name = "Spheres";
  static constexpr BoundRule bounds = BoundRule::clip;

  explicit SphereModel(const Space& space)
      : lower_(space.lower),
        upper_(space.upper),
        prior_lower_(space.region_lower),
        prior_upper_(space.region_upper) {}

  template <std::signed_integral Integer>
  static Integer parameters(Integer n) {
    return n;
  }
  /// Older points than these are so far off that their faces no longer touch the polytope.
  static Eigen::Index window(Eigen::Index n) { return 4 * n + 4; }
  static Eigen::Index prior_faces(Eigen::Index n) { return 2 * n; }
  static Eigen::Index usual_bounces(Eigen::Index n) { return 10 * n; }

  static Matrix whiten(const Matrix& offsets) { return offsets; }
  static Vector unwhiten(const Vector& u) { return u; }
  [[nodiscard]] Vector deviations() const { return Vector::Ones(lower_.size()); }

  void prior(Polytope<Scalar>& polytope, const Vector& best, Scalar scale) {
    for (Eigen::Index i = 0; i < best.size(); ++i) {
      if (contradicted_) {
        polytope.bound(i, -1, 1);
      } else {
        widen(i, best[i]);
        polytope.bound(i, std::max((prior_lower_[i] - best[i]) / scale, -reach),
                       std::min((prior_upper_[i] - best[i]) / scale, reach));
      }
    }
  }

  /// θ is on the better point's side of the plane midway between the two.
  static void prefer(Polytope<Scalar>& polytope, const Vector& better, const Vector& worse) {
    polytope.add(worse - better, (worse - better).dot(worse + better) / 2);
  }

  [[nodiscard]] Vector minimizer(const Vector& theta, Scalar radius, bool trusted) const {
    const bool exact = trusted && !contradicted_;
    return exact || theta.norm() <= radius ? theta : Vector(radius * theta.normalized());
  }

  /// From here on the family is only a local model, and θ stays near the best point.
  void contradict() { contradicted_ = true; }
  static void learn(const Vector& /*centre*/) {}

  void state(Archive& archive) { archive(prior_lower_, prior_upper_, contradicted_); }

 private:
  /// Where ties leave a side open, the region's far face would make the polytope too long to resolve.
  static constexpr Scalar reach = 1e4;

  /// A best point at the region's edge suggests an optimum beyond it, so that side moves out.
  void widen(Eigen::Index i, Scalar best) {
    const Scalar width = prior_upper_[i] - prior_lower_[i];
    if (best < prior_lower_[i] + width / 1000) prior_lower_[i] = std::max(best - width, lower_[i]);
    if (best > prior_upper_[i] - width / 1000) prior_upper_[i] = std::min(best + width, upper_[i]);
  }

  Vector lower_;
  Vector upper_;
  Vector prior_lower_;
  Vector prior_upper_;
  bool contradicted_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
