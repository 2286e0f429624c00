#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/models/ball_program.hpp>
#include <evenstep/optimizers/auto/models/outputs.hpp>
#include <evenstep/optimizers/auto/searches/integers/differences.hpp>

namespace evenstep::detail {

/// A quadratic of the objective and one of each constraint, by differences on the same points. It begins
/// with the axes alone, and goes on to their pairs only if some output is not a sum of terms in one variable.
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
    for (Differences& each : quadratics_) each.begin(space, centre, false);
  }

  [[nodiscard]] const Quadratic& objective() const { return quadratics_[0]; }
  [[nodiscard]] Eigen::Index constraints() const { return y.size() - 1; }
  [[nodiscard]] const Quadratic& constraint(Eigen::Index j) const {
    return quadratics_[static_cast<std::size_t>(1 + j)];
  }

  [[nodiscard]] bool done() const { return stage_ == Stage::done; }

  void propose(Matrix& points) const {
    if (asks_rows()) return quadratics_[0].propose(centre, points);
    points = centre;
    if (stage_ == Stage::corner) points += quadratics_[0].corner();
  }

  void take(const Space& space, std::span<const Outcome> outcomes) {
    if (stage_ == Stage::middle) {
      y = modelled(outcomes[0]);
      stage_ = quadratics_[0].done() ? Stage::done : Stage::axes;
      return;
    }
    Matrix rises(y.size(), std::ssize(outcomes));
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) rises.col(j++) = modelled(outcome) - y;
    if (stage_ == Stage::corner) {
      bool separable = true;
      for (Eigen::Index i = 0; const Differences& each : quadratics_)
        separable = separable && each.adds_up(rises(i++, 0));
      stage_ = separable ? Stage::done : Stage::pairs;
      for (std::size_t i = 0; !separable && i < quadratics_.size(); ++i) quadratics_[i].begin(space, centre);
      return;
    }
    for (Eigen::Index i = 0; Differences & each : quadratics_) each.update(rises.row(i++).transpose());
    if (quadratics_[0].done()) stage_ = stage_ == Stage::axes ? Stage::corner : Stage::done;
  }

  void state(Archive& archive) {
    archive(centre, y, stage_);
    archive.check(stage_ >= Stage::middle && stage_ <= Stage::done);
    for (Differences& each : quadratics_) {
      archive(each);
      archive.check(each.asks_as(quadratics_[0]));
    }
    archive.check(!asks_rows() || !quadratics_[0].done());
  }

 private:
  enum class Stage { middle, axes, corner, pairs, done };

  /// In spacings of the differences, which reach two of them from the centre.
  static constexpr double wall_room = 3;
  /// The constraints get quadratics only if those take no more numbers than this.
  static constexpr Eigen::Index most_numbers = 1 << 20;

  [[nodiscard]] bool asks_rows() const { return stage_ == Stage::axes || stage_ == Stage::pairs; }

  [[nodiscard]] Eigen::VectorXd modelled(const Outcome& outcome) const {
    Eigen::VectorXd all = outputs.of(outcome);
    if (all.size() == 0) return Eigen::VectorXd::Constant(y.size(), not_a_number);
    all[0] = outputs.objective(all);
    return all.head(y.size());
  }

  std::vector<Differences> quadratics_;  // In the order of y.
  Stage stage_ = Stage::middle;
};

}  // namespace evenstep::detail
