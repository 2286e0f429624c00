#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/models/ball_program.hpp>
#include <evenstep/optimizers/auto/models/differences.hpp>
#include <evenstep/optimizers/auto/models/outputs.hpp>

namespace evenstep::detail {

/// A quadratic of the objective and one of each constraint, by differences on the same points.
template <Deferred = void>
class OutcomeDifferences {
 public:
  Outputs outputs;
  Eigen::VectorXd centre;
  /// The objective at the centre, and then the constraints.
  Eigen::VectorXd y;

  /// A point beyond a wall would be moved, so the centre lies a little inside of x where that is near one.
  OutcomeDifferences(const Space& space, Outputs all, const Eigen::VectorXd& x)
      : outputs(std::move(all)), centre(x) {
    const Eigen::VectorXd room = space.wall_offsets.array() - wall_room * DifferencesConstants{}.spacing;
    if (room.size() > 0) {
      centre = Halfspaces{space.wall_normals, room}.nearest(x).cwiseMax(space.lower).cwiseMin(space.upper);
    }
    const bool fits = outputs.constraints() <= most_numbers / (x.size() * x.size());
    y.setZero(1 + (fits ? outputs.constraints() : 0));
    quadratics_.assign(static_cast<std::size_t>(y.size()), Differences(x.size()));
    for (Differences& each : quadratics_) each.begin(space, centre);
  }

  [[nodiscard]] const Quadratic& objective() const { return quadratics_[0]; }
  [[nodiscard]] Eigen::Index constraints() const { return y.size() - 1; }
  [[nodiscard]] const Quadratic& constraint(Eigen::Index j) const {
    return quadratics_[static_cast<std::size_t>(1 + j)];
  }

  [[nodiscard]] bool done() const { return has_centre_ && quadratics_[0].done(); }

  void propose(Matrix& points) const {
    if (has_centre_) return quadratics_[0].propose(centre, points);
    points = centre;
  }

  void take(std::span<const Outcome> outcomes) {
    if (!std::exchange(has_centre_, true)) {
      y = modelled(outcomes[0]);
      return;
    }
    Matrix rises(y.size(), std::ssize(outcomes));
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) rises.col(j++) = modelled(outcome) - y;
    for (Eigen::Index i = 0; Differences & each : quadratics_) each.update(rises.row(i++).transpose());
  }

  void state(Archive& archive) {
    archive(centre, y, has_centre_);
    for (Differences& each : quadratics_) {
      archive(each);
      archive.check(each.asks_as(quadratics_[0]));
    }
  }

 private:
  /// In spacings of the differences, which reach two of them from the centre.
  static constexpr double wall_room = 3;
  /// The constraints get quadratics only if those take no more numbers than this.
  static constexpr Eigen::Index most_numbers = 1 << 20;

  [[nodiscard]] Eigen::VectorXd modelled(const Outcome& outcome) const {
    Eigen::VectorXd all = outputs.of(outcome);
    if (all.size() == 0) return Eigen::VectorXd::Constant(y.size(), not_a_number);
    all[0] = outputs.objective(all);
    return all.head(y.size());
  }

  std::vector<Differences> quadratics_;  // In the order of y.
  bool has_centre_ = false;
};

}  // namespace evenstep::detail
