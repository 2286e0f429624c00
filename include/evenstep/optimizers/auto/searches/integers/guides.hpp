#pragma once

#include <Eigen/Core>
#include <concepts>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <evenstep/optimizers/auto/search.hpp>
#include <evenstep/optimizers/auto/searches/integers/differences.hpp>
#include <evenstep/optimizers/auto/searches/integers/reduced_model.hpp>
#include <evenstep/optimizers/auto/searches/integers/retune.hpp>
#include <evenstep/optimizers/auto/searches/integers/slice.hpp>

namespace evenstep::detail {

/// An evaluated point between the bounds. It is no proposal: a fold would bend the valleys.
struct Candidate {
  Eigen::VectorXd x;
  Fitness fitness{};

  void state(Archive& archive) { archive(x, fitness); }
};

/// What a sweep over neighbours goes by. It has two tasks, and each asks for points until it is `done`. It
/// *surveys* the centre for the moves that are worth a try. And it *tunes* the real
/// variables of a point: to the end, or until it knows whether that beats a rival. It is `conclusive` if a
/// sweep without a gain shows that no neighbour is better. `make_exhaustive` makes it so until the next
/// survey, at more cost, and says whether that is a change.
template <typename G>
concept Guide = std::copyable<G> && Stateful<G> &&
    requires(G& guide, const G& fixed, const Situation& situation, const Candidate& centre, Matrix& points,
             std::span<const Outcome> outcomes, const std::optional<Fitness>& rival) {
  guide.survey(situation, centre);
  { guide.moves(situation.space()) } -> std::same_as<std::vector<Eigen::VectorXd>>;
  guide.tune(situation, centre.x, rival);
  { fixed.tuned() } -> std::same_as<Candidate>;
  fixed.propose(situation.space(), points);
  guide.take(situation, outcomes);
  {
    fixed.done() && fixed.conclusive() && guide.make_exhaustive() && G::retunes&& G::suits(situation)
    } -> std::same_as<bool>;
};

/// Steps up and down on each integer, and moves no real variable. That is cheap, and spares a descent the
/// worst integers. Wide ones are left to the descent.
class AxisGuide {
 public:
  static constexpr bool retunes = false;

  explicit AxisGuide(const Situation& situation) : point_{situation.origin.x} {}

  [[nodiscard]] static bool suits(const Situation& situation) { return !situation.conditions.constrained; }

  void survey(const Situation& /*situation*/, const Candidate& centre) { point_ = centre; }

  [[nodiscard]] std::vector<Eigen::VectorXd> moves(const Space& space) const {
    std::vector<Eigen::VectorXd> moves;
    for (Eigen::Index i = 0; i < space.dimension(); ++i) {
      if (space.grid[i] < 0 || space.is_category(i) || is_free(space, i, Slicing::relaxed)) continue;
      for (const double sign : {1, -1})
        moves.emplace_back(Eigen::VectorXd::Zero(space.dimension()))[i] = sign * space.gap(i, point_.x[i]);
    }
    return moves;
  }

  void tune(const Situation& /*situation*/, const Eigen::VectorXd& x,
            const std::optional<Fitness>& /*rival*/) {
    point_ = {x};
    done_ = false;
  }

  void propose(const Space& space, Matrix& points) const {
    points = point_.x;
    space.unfold(points);
  }

  void take(const Situation& /*situation*/, std::span<const Outcome> outcomes) {
    point_.fitness = {0, comparable(total(outcomes[0]))};
    done_ = true;
  }

  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] Candidate tuned() const { return point_; }
  [[nodiscard]] static bool conclusive() { return false; }
  static bool make_exhaustive() { return false; }

  void state(Archive& archive) { archive(point_, done_); }

 private:
  Candidate point_;
  bool done_ = true;
};

/// A quadratic by differences proposes the moves, and gives BFGS the curvature with which it tunes each.
class QuadraticGuide {
 public:
  static constexpr bool retunes = true;

  explicit QuadraticGuide(const Situation& situation)
      : centre_{situation.origin.x},
        differences_(situation.dimension()),
        retune_(situation.space(), free_axes(situation.space(), Slicing::fixed)) {}

  [[nodiscard]] static bool suits(const Situation& situation) { return !situation.conditions.constrained; }

  void survey(const Situation& situation, const Candidate& centre) {
    centre_ = {centre.x, centre.fitness.value};
    noise_ = situation.diagnosis.noise_at(centre_.value);
    differences_.begin(situation.space(), centre.x);
    tunes_ = exhaustive_ = false;
  }

  std::vector<Eigen::VectorXd> moves(const Space& space) {
    std::vector<Eigen::VectorXd> moves;
    const ReducedModel model(space, centre_.x, differences_, true);
    model.add_moves(moves);
    ReducedModel(space, centre_.x, differences_, false).add_moves(moves);
    hessian_ = model.real_hessian();
    return moves;
  }

  void tune(const Situation& /*situation*/, const Eigen::VectorXd& x, const std::optional<Fitness>& rival) {
    retune_.begin(x, exhaustive_ ? infinity : rival.value_or(Fitness{0, centre_.value}).value, hessian_,
                  noise_);
    tunes_ = true;
  }

  void propose(const Space& space, Matrix& points) const {
    tunes_ ? retune_.propose(points) : differences_.propose(centre_.x, points);
    space.unfold(points);
  }

  void take(const Situation& situation, std::span<const Outcome> outcomes) {
    Eigen::VectorXd values(std::ssize(outcomes));
    for (Eigen::Index j = 0; const Outcome& outcome : outcomes) values[j++] = comparable(total(outcome));
    if (tunes_) return retune_.update(values);
    const Eigen::VectorXd rises = values.array() - centre_.value;
    if (!differences_.lengthen(situation.space(), centre_.x, rises, noise_)) differences_.update(rises);
  }

  [[nodiscard]] bool done() const { return tunes_ ? retune_.done() : differences_.done(); }
  [[nodiscard]] Candidate tuned() const { return {retune_.best().x, {0, retune_.best().value}}; }
  /// In a curved valley the first steps promise too little, so only tuning to the end shows a loss.
  [[nodiscard]] bool conclusive() const { return exhaustive_; }
  bool make_exhaustive() { return !std::exchange(exhaustive_, true); }

  void state(Archive& archive) {
    archive(centre_, differences_, retune_, noise_, tunes_, exhaustive_);
    archive.resizable(hessian_);
    archive.check(!tunes_ || retune_.fits(hessian_));
  }

 private:
  Sample centre_;
  Differences differences_;
  Retune retune_;
  Matrix hessian_;    // Of the real variables.
  double noise_ = 0;  // Its deviation at the centre.
  bool tunes_ = false;
  bool exhaustive_ = false;
};

}  // namespace evenstep::detail
