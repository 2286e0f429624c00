#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/models/fraction_to_boundary.hpp>
#include <evenstep/optimizers/auto/models/stencil.hpp>
#include <evenstep/optimizers/auto/searches/descent.hpp>
#include <evenstep/optimizers/auto/searches/lbfgs/preconditioner.hpp>
#include <evenstep/optimizers/auto/situation.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct LbfgsConstants {
  /// The pairs that it keeps. More help on ill-conditioning, and cost time and memory.
  double pairs = 60;
  /// A first step goes at most this many radii of the stencil on each axis.
  double first_reach = 4;
  /// A later one goes at most this many times as far as the last, or as the least radius; before there is a
  /// pair, only as far. More leaps into other basins.
  double reach = 2;
  double least_radius = 0.1;
  /// A line search goes on beyond a gain if its parabola says this many times as far, by at most the next
  /// factor.
  double worth_extending = 3;
  double most_extension = 4;
  /// Without a gain it backtracks by a factor between these.
  double least_backtrack = 0.05;
  double most_backtrack = 0.5;
  /// The rounds of a line search.
  double most_rounds = 8;
  /// The trials in one round, where workers are spare.
  double most_trials = 7;
  /// A difference is between these shares of the coordinate's size.
  double least_difference = 1e-10;
  double most_difference = 1e-3;
  /// Where differences vanish, the values are taken to be rounded this much more coarsely, up to the next
  /// share.
  double rounding_step = 1e3;
  double most_rounding = 1e-4;
  /// It has converged when a gain is below this share of the value, or a step below this share of the size.
  double least_gain = 1e-14;
  double least_step = 1e-13;
  /// The least curvature over the greatest, and the least cosine between a step and its change of gradient.
  double least_ratio = 1e-10;
};

/// L-BFGS (Nocedal 1980; Algorithm 7.5 of Nocedal and Wright 2006, whose numbers these are) on finite
/// differences: forward ones (8.1) until a line search fails, then central ones (8.7). It takes O(n) time for
/// each evaluation, and its gradients are one batch. At bounds it is a projected method (Bertsekas 1982): a
/// variable that its slope drives onto one moves alone, and steps are cut off there.
class Lbfgs {
 public:
  Lbfgs(const Space& space, Eigen::Index batch)
      : space_(space),
        boundary_(space),
        trials_(std::min(batch, static_cast<Eigen::Index>(k.most_trials))),
        here_{Eigen::VectorXd::Zero(space.dimension())},
        best_(here_),
        probes_(space.dimension(), batch),
        gradient_(here_.x),
        curvature_(space.dimension()),
        direction_(here_.x),
        steps_(Matrix::Zero(space.dimension(), static_cast<Eigen::Index>(k.pairs))),
        changes_(steps_) {}

  [[nodiscard]] static bool suits(const Situation& situation) { return situation.descends_by_values(); }

  /// It has nothing to add where another descent has come to an end.
  [[nodiscard]] static Turn turn(const Situation& situation, const Stencil& /*stencil*/) {
    return situation.descent.end == DescentEnd::none ? Turn::now : Turn::never;
  }

  void begin(const Situation& /*situation*/, const Stencil& stencil) {
    eigen_assert(stencil.done() && stencil.informative());
    radius_ = stencil.radius();
    here_ = {stencil.centre(), stencil.value()};
    best_ = stencil.best();
    for (Eigen::Index i = 0; i < gradient_.size(); ++i) {
      const Parabola parabola = stencil.parabola(i);
      gradient_[i] = parabola.slope / radius_;
      curvature_.measured[i] = std::abs(parabola.curvature) / (radius_ * radius_);
      for (const int upper : {0, 1}) {
        const AxisProbes::Probe& side = stencil.side(i, upper);
        if (!(side.value < infinity)) boundary_.note_failure(space_, here_.x, side.from(here_.x));
      }
    }
    first_slope_ = gradient_.norm() + radius_ * curvature_.measured.norm();
    const double least = k.least_ratio * curvature_.measured.maxCoeff() + tiny;
    for (Eigen::Index i = 0; i < gradient_.size(); ++i) {
      curvature_.measured[i] =
          std::max({curvature_[i], std::abs(gradient_[i]) / (k.first_reach * radius_), least});
      direction_[i] = -gradient_[i] / curvature_[i];
    }
  }

  void propose(Matrix& points) const {
    if (!probes_.done()) return probes_.propose(here_.x, points);
    points.resize(here_.x.size(), trials_);
    for (Eigen::Index j = 0; j < trials_; ++j) points.col(j) = along(length(j));
  }

  void update(const Situation& situation, const Ranking& ranking) {
    noise_ = situation.diagnosis.noise_at(best_.value);
    if (probes_.done()) return search_line(ranking);
    probes_.update(ranking);
    if (!probes_.done()) return;
    if (rounding_ > k.most_rounding || !lost_in_rounding()) return take_gradient();
    rounding_ *= k.rounding_step;
    ask_gradient();
  }

  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] static bool gave_up() { return false; }
  /// The slope now over that at the start. On a plateau that says nothing.
  [[nodiscard]] double slope() const {
    return gradient_.norm() == 0 ? 1 : gradient_.cwiseProduct(free_variables()).norm() / first_slope_;
  }
  /// The length of the latest useful step.
  [[nodiscard]] double radius() const { return radius_; }

  void state(Archive& archive) {
    archive(radius_, here_, best_, probes_, gradient_, curvature_, direction_, steps_, changes_, first_slope_,
            length_, reached_, central_, done_);
    archive.counters(pairs_, rounds_, gradients_);
    archive(boundary_, rounding_);
    archive.check(probes_.size() == 0 || probes_.size() == here_.x.size() * (central_ ? 2 : 1));
  }

 private:
  static constexpr LbfgsConstants k{};

  [[nodiscard]] Eigen::VectorXd along(double length) const {
    return boundary_.cut(space_, here_.x, here_.x + length * direction_);
  }

  /// Spare workers try 1/2, 2, 1/4, 4, ... times the step.
  [[nodiscard]] double length(Eigen::Index trial) const {
    return std::ldexp(length_, static_cast<int>(trial % 2 == 1 ? -(trial + 1) / 2 : trial / 2));
  }

  /// The column that holds a pair.
  [[nodiscard]] Eigen::Index slot(std::int64_t pair) const {
    return static_cast<Eigen::Index>(pair % steps_.cols());
  }

  void search_line(const Ranking& ranking) {
    const double tried = length(ranking[0]);
    if (!(ranking.best() < infinity) && boundary_.note_failure(space_, here_.x, along(tried))) return;
    const bool gained = best_.keep_better(along(tried), ranking.best());
    if (gained) reached_ = tried;
    // The least point of the parabola with this slope at 0, and this value: (3.58).
    const double fall = -gradient_.dot(along(tried) - here_.x);
    const double excess = ranking.best() - here_.value + fall;
    const double ratio = excess > 0 ? fall / (2 * excess) : infinity;
    const auto rounds = static_cast<double>(++rounds_);
    if (gained && ratio > k.worth_extending && rounds < k.most_rounds) {
      length_ = tried * std::min(ratio, k.most_extension);
    } else if (best_.value < here_.value && (reached_ > 0 || rounds > 1)) {
      advance();
    } else if (rounds < k.most_rounds) {
      length_ = tried * std::clamp(ratio, k.least_backtrack, k.most_backtrack);
    } else {
      fail();
    }
  }

  void advance() {
    const Eigen::VectorXd step = best_.x - here_.x;
    steps_.col(slot(pairs_)) = step;
    radius_ = step.norm();
    const bool spent = here_.value - best_.value <= k.least_gain * std::abs(best_.value) + noise_ ||
                       radius_ < k.least_step * std::clamp(best_.x.norm(), space_.resolution, 1.0);
    here_ = best_;
    if (spent) return fail();
    ask_gradient();
  }

  void fail() {
    std::fill_n(&steps_(0, slot(pairs_)), steps_.rows(), 0.0);
    done_ = central_;
    central_ = gradients_ > 0;
    ask_gradient();
  }

  void ask_gradient() {
    probes_.clear();
    const double error = std::max(rounding_ * std::abs(here_.value), noise_);
    for (Eigen::Index i = 0; i < here_.x.size(); ++i) {
      // The step at which the values' error and curvature spoil the difference alike.
      const double x = here_.x[i];
      const double balanced = 2 * std::sqrt(error / curvature_.measured[i]);
      const double h = std::clamp(balanced, k.least_difference * (space_.resolution + std::abs(x)),
                                  k.most_difference * (1 + std::abs(x)));
      const double up = boundary_.cut(space_, i, x, x + h);
      const double down = boundary_.cut(space_, i, x, x - h);
      probes_.add(i, central_ || up == x + h || up - x > x - down ? up : down);
      if (central_) probes_.add(i, down);
    }
  }

  /// Whether most probes have changed nothing, on the axes that had a slope.
  [[nodiscard]] bool lost_in_rounding() const {
    Eigen::Index balance = 0;
    for (Eigen::Index j = 0; j < probes_.size(); ++j) {
      if (gradient_[probes_[j].axis] != 0) balance += probes_[j].value == here_.value ? 1 : -1;
    }
    return balance > 0;
  }

  void take_gradient() {
    const Eigen::Index next = slot(pairs_);
    for (Eigen::Index i = 0; i < gradient_.size(); ++i) {
      const AxisProbes::Probe& up = probes_[central_ ? 2 * i : i];
      const AxisProbes::Probe down =
          central_ ? probes_[2 * i + 1] : AxisProbes::Probe{i, here_.x[i], here_.value};
      const double difference = (up.value - down.value) / (up.place - down.place);
      const double slope = std::isfinite(difference) ? difference : 0;
      changes_(i, next) = slope - std::exchange(gradient_[i], slope);
    }
    // The stencil's slopes make no pair with local ones.
    const Eigen::VectorXd s = steps_.col(next);
    const Eigen::VectorXd y = changes_.col(next);
    if (gradients_++ > 0 && curves_up(s.dot(y), s.norm(), y.norm())) {
      ++pairs_;
      curvature_.learn(s, y);
    }
    choose_direction();
    length_ =
        std::min(1.0, (pairs_ > 0 ? k.reach : 1) * std::max(radius_, k.least_radius) / direction_.norm());
    reached_ = 0;
    rounds_ = 0;
    const double fall = -gradient_.dot(direction_);
    done_ = !(fall > k.least_gain * std::abs(here_.value) && fall < infinity);
  }

  /// 0 for each variable whose own Newton step would reach a bound, and 1 for the others.
  [[nodiscard]] Eigen::VectorXd free_variables() const {
    Eigen::VectorXd free(gradient_.size());
    for (Eigen::Index i = 0; i < free.size(); ++i)
      free[i] = space_.presses(i, here_.x[i], gradient_[i], std::abs(gradient_[i]) / curvature_.measured[i])
                    ? 0
                    : 1;
    return free;
  }

  /// The two loops of Algorithm 7.4, in the free variables. One column is reserved for the next pair.
  void choose_direction() {
    const Eigen::Index n = gradient_.size();
    const Eigen::VectorXd free = free_variables();
    const auto s = [&](Eigen::Index pair) { return free.cwiseProduct(steps_.col(pair)); };
    const auto y = [&](Eigen::Index pair) { return free.cwiseProduct(changes_.col(pair)); };
    struct Pair {
      Eigen::Index slot;
      double sy;
      double alpha;
    };
    std::vector<Pair> pairs;  // From the latest on.
    direction_ = -free.cwiseProduct(gradient_);
    for (std::int64_t age = 0; age < std::min<std::int64_t>(pairs_, steps_.cols() - 1); ++age) {
      const Eigen::Index j = slot(pairs_ - 1 - age);
      const double sy = s(j).dot(changes_.col(j));
      if (!curves_up(sy, s(j).norm(), y(j).norm())) continue;
      pairs.push_back({j, sy, direction_.dot(steps_.col(j)) / sy});
      direction_ -= pairs.back().alpha * y(j);
    }
    // The scale of the first Hessian: (7.20), but from sᵀ·B·s, for a diagonal B.
    double gamma = pairs.empty() ? 1 : 0;
    for (Eigen::Index i = 0; !pairs.empty() && i < n; ++i)
      gamma += free[i] * std::pow(steps_(i, pairs[0].slot), 2) * curvature_[i];
    if (!pairs.empty()) gamma /= pairs[0].sy;
    for (Eigen::Index i = 0; i < n; ++i) direction_[i] *= gamma / curvature_[i];
    for (auto pair = pairs.rbegin(); pair != pairs.rend(); ++pair) {
      const double beta = direction_.dot(changes_.col(pair->slot)) / pair->sy;
      direction_ += (pair->alpha - beta) * s(pair->slot);
    }
    for (Eigen::Index i = 0; i < n; ++i) {
      if (free[i] == 0)
        direction_[i] =
            boundary_.cut(space_, i, here_.x[i], here_.x[i] - gradient_[i] / curvature_.measured[i]) -
            here_.x[i];
    }
  }

  static bool curves_up(double sy, double s_length, double y_length) {
    return sy > k.least_ratio * s_length * y_length;
  }

  Space space_;
  FractionToBoundary boundary_;
  Eigen::Index trials_;
  double radius_ = 1;
  double rounding_ = 0x1p-53;  // A share of the value.
  double noise_ = 0;
  Sample here_;  // Where the gradient was taken.
  Sample best_;
  AxisProbes probes_;
  Eigen::VectorXd gradient_;
  Preconditioner curvature_;
  Eigen::VectorXd direction_;
  Matrix steps_;
  Matrix changes_;
  double first_slope_ = 0;
  double length_ = 1;
  double reached_ = 0;
  std::int64_t pairs_ = 0;
  std::int64_t rounds_ = 0;
  std::int64_t gradients_ = 0;
  bool central_ = false;
  bool done_ = false;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
