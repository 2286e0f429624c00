#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include <evenstep/core/limits.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct DerivativeConstants {
  /// The first step, as a share of the variable's size.
  double first_step = 1e-4;
  /// The ratio of each step on the ladder to the next, and the most rungs that are tried in each direction.
  double rung_ratio = 4;
  double most_rungs = 12;
  /// A relative error that is small enough. Above the next, two differences have nothing in common, so the
  /// climb goes on whether or not the error falls.
  double accurate = 1e-6;
  double unrelated = 0.1;
  /// Of many rough differences two may agree by chance, so the best is checked at this multiple of its step.
  double check_ratio = 1.37;
};

/// The derivative of a vector function of one variable, with an estimate of its error. Differences of second
/// order are taken on a ladder of steps. Rounding and noise spoil the short ones and curvature the long ones,
/// so the best is where two neighbours agree most.
class Derivative {
 public:
  using Function = std::function<Eigen::VectorXd(double)>;

  /// Where it is taken, and how far the variable may move down and up from there.
  struct Place {
    double x;
    double below;
    double above;
    /// The variable's size, and the longest step that says anything of this place.
    double size;
    double longest;
  };

  Eigen::VectorXd slope;
  /// Relative to the slope's norm; infinite if there is no slope to be seen.
  double error = infinity;
  /// The longest change that any step made in the function; NaN if none gave a value.
  double effect = not_a_number;

  /// `f` gives a vector that is not finite where it fails. `centre` is its value at x.
  Derivative(const Function& f, const Eigen::VectorXd& centre, const Place& place)
      : slope(Eigen::VectorXd::Zero(centre.size())) {
    const double longest = std::min(place.longest, std::max(place.below, place.above) / 2);
    const double first = std::min(k.first_step * place.size, longest / k.rung_ratio);
    const Eigen::VectorXd at_first = difference(f, centre, place, first);
    double best_step = 0;
    for (const double ratio : {k.rung_ratio, 1 / k.rung_ratio}) {
      Eigen::VectorXd last = at_first;
      double step = first * ratio;
      for (int rung = 0; rung < k.most_rungs && !accurate() && step <= longest; ++rung, step *= ratio) {
        Eigen::VectorXd next = difference(f, centre, place, step);
        const double change = (next - last).norm() / std::min(next.norm(), last.norm());
        if (change < error) {
          error = change;
          slope = ratio > 1 ? last : next;
          best_step = ratio > 1 ? step / ratio : step;
        } else if (error < k.unrelated) {
          break;
        }
        last = std::move(next);
      }
    }
    if (accurate() || error == infinity) return;
    const Eigen::VectorXd check = difference(f, centre, place, k.check_ratio * best_step);
    error = std::fmax(error, (check - slope).norm() / slope.norm());
  }

  [[nodiscard]] bool accurate() const { return error <= k.accurate; }

 private:
  static constexpr DerivativeConstants k{};

  /// Central where there is room and both sides give values, and otherwise to one side. NaN if neither does.
  Eigen::VectorXd difference(const Function& f, const Eigen::VectorXd& centre, const Place& place,
                             double step) {
    const auto quotient = [&](double offset) -> Eigen::VectorXd {
      const double x = place.x + offset;
      const bool allowed = offset >= -place.below && offset <= place.above && x != place.x;
      if (!allowed) return Eigen::VectorXd::Constant(centre.size(), not_a_number);
      const Eigen::VectorXd change = f(x) - centre;
      if (change.allFinite()) effect = std::fmax(effect, change.norm());
      return change / (x - place.x);
    };
    const Eigen::VectorXd up = quotient(step);
    const Eigen::VectorXd down = quotient(-step);
    if (up.allFinite() == down.allFinite()) return (up + down) / 2;
    return up.allFinite() ? 2 * up - quotient(2 * step) : 2 * down - quotient(-2 * step);
  }
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
