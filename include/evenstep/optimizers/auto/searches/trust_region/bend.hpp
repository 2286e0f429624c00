#pragma once

#include <Eigen/Core>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/models/metric.hpp>
#include <evenstep/optimizers/auto/searches/trust_region/kriging.hpp>

namespace evenstep::detail {

struct BendConstants {
  /// The standard deviation of the change that one fit makes at the tip of the ellipsoid, in units of its
  /// width. More follows a winding valley sooner, and takes more of the model's other errors for a bend.
  double deviation = 0.3;
  /// When the axis turns, the bend fades by this power of the angle's cosine.
  double fading = 20;
};

/// Bends a trust region along a parabola: a displacement d becomes d + (axis·d)²·curvature, where the axis is
/// the ellipsoid's longest, and the curvature is at right angles to it. So the map keeps volumes, and its
/// inverse has the opposite curvature.
///
/// A quadratic has a straight valley. In a curved one it holds only until the floor has moved aside by the
/// valley's width, so the narrower that is, the shorter the steps. In bent coordinates the floor is straight.
class Bend {
 public:
  explicit Bend(Eigen::Index n) : axis_(Eigen::VectorXd::Ones(n)), curvature_(Eigen::VectorXd::Zero(n)) {
    axis_ /= axis_.norm();
  }

  /// Both take displacements from the centre, in columns.
  [[nodiscard]] Matrix bent(const Matrix& displacements) const { return shifted(displacements, 1); }
  [[nodiscard]] Matrix straightened(const Matrix& displacements) const { return shifted(displacements, -1); }

  /// Moves the centre, and shears the ellipsoid onto the parabola's tangent there. The coordinates of all
  /// points then change by the same shift.
  void move(const Eigen::VectorXd& displacement, Metric& metric) const {
    const Eigen::VectorXd shear = 2 * axis_.dot(displacement) * curvature_;
    metric.frame += product(shear, product(axis_.transpose(), metric.frame));
    metric.inverse -= product(product(metric.inverse, shear), axis_.transpose());
  }

  /// Turns the axis toward the ellipsoid's longest, by a step of the power method.
  void align(const Metric& metric) {
    Eigen::VectorXd axis = product(metric.frame, local_axis(metric));
    axis /= axis.norm();
    curvature_ -= axis.dot(curvature_) * axis;
    curvature_ *= std::pow(axis.dot(axis_), k.fading);
    axis_ = axis;
  }

  /// Takes a step of Gauss and Newton toward the bend under which the heights at the kriging's points are
  /// likeliest. Returns the heights as they are then, to first order.
  Eigen::VectorXd learn(const Metric& metric, double radius, const Matrix& points, const Kriging& kriging,
                        const Eigen::VectorXd& heights) {
    const Eigen::VectorXd gradient = kriging.gradient(heights);
    const Matrix hessian = kriging.hessian(heights);
    const Matrix derivatives =
        effects(metric, points, product(hessian, points).colwise() + gradient).transpose();
    const Matrix whitened = kriging.innovations(derivatives);
    const double scale = typical_change(gradient.norm(), hessian.norm(), gradient.size());
    Matrix normal = overlaps(whitened, whitened);
    for (Eigen::Index i = 0; i < normal.rows(); ++i) normal(i, i) += scale * scale;
    Matrix lower;
    if (!kernels::cholesky(normal, lower)) return heights;
    const Eigen::VectorXd parameters =
        solve_factored(lower, overlaps(whitened, kriging.innovations(heights)));
    const Eigen::VectorXd at_tip = product(metric.frame, parameters);
    curvature_ += k.deviation / radius / local_axis(metric).squaredNorm() * at_tip;
    return heights - product(derivatives, parameters).col(0);
  }

  [[nodiscard]] bool straight() const { return curvature_.squaredNorm() == 0; }
  void clear() { curvature_.setZero(); }

  void state(Archive& archive) { archive(axis_, curvature_); }

 private:
  static constexpr BendConstants k{};

  /// axis·d is this times the ellipsoid's coordinates of d.
  [[nodiscard]] Eigen::VectorXd local_axis(const Metric& metric) const {
    return overlaps(metric.frame, axis_);
  }

  /// The derivatives of a model's values by the n parameters of a change in the bend, from its slopes. Each
  /// point has a column, in the ellipsoid's coordinates.
  [[nodiscard]] Matrix effects(const Metric& metric, const Matrix& points, Matrix slopes) const {
    Eigen::VectorXd along = local_axis(metric);
    along /= along.norm();
    for (Eigen::Index j = 0; j < points.cols(); ++j) {
      const double place = along.dot(points.col(j));
      slopes.col(j) -= along.dot(slopes.col(j)) * along;
      slopes.col(j) *= -k.deviation * place * place;
    }
    return slopes;
  }

  [[nodiscard]] Matrix shifted(Matrix displacements, double sign) const {
    if (straight()) return displacements;
    for (Eigen::Index j = 0; j < displacements.cols(); ++j) {
      const double place = axis_.dot(displacements.col(j));
      displacements.col(j) += sign * place * place * curvature_;
    }
    return displacements;
  }

  Eigen::VectorXd axis_;
  Eigen::VectorXd curvature_;
};

}  // namespace evenstep::detail
