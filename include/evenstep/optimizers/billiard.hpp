#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/billiard/elite.hpp>
#include <evenstep/optimizers/billiard/families.hpp>
#include <evenstep/optimizers/billiard/trajectory.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/samplers/source.hpp>
#include <evenstep/shell/elitist_watch.hpp>
#include <evenstep/shell/first_points.hpp>
#include <evenstep/shell/ranking_optimizer.hpp>
#include <evenstep/shell/termination.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep {

/// How a member of the family is chosen among those that agree with the ranking.
enum class BilliardWalk {
  billiard,         ///< From a billiard's path.
  analytic_centre,  ///< No billiard: the point where it would start. Nearly the mean, and much cheaper.
  first_feasible,   ///< No billiard: the first that is met. This is the paper's control, and does not
                    ///< converge.
};

/// The options of Beda and Breda.
template <Sampler S>
struct BilliardOptions {
  Seed seed = 0;
  /// λ, the points in each batch after the first n + 1. By default 1.
  std::optional<Count> population{};
  /// The length of a billiard's path. By default, for Breda, 10·n with spheres and 2p + 20 with the p
  /// parameters of a quadratic; for Beda ten times that.
  std::optional<Count> bounces{};
  BilliardWalk walk = BilliardWalk::billiard;
  Tolerances tolerances{};
  SamplerOptions<S> sampler{};
};

namespace detail {

/// Algorithms 1 to 3 of Gelly, Ruette and Teytaud (2007). The members of the family that rank the points as
/// the objective did form a polytope. BREDA evaluates the minimum of a random one, and BEDA that of their
/// mean.
///
/// Not in the paper: where no member fits, the worst points are set aside until one does, and steps are kept
/// within a radius that falls while new points rank below all those in use.
template <Sampler S, Family F, bool Random>
class BilliardAlgorithm : public AlgorithmDefaults {
  using Model = ModelOf<F>;
  using Table = typename Polytope<typename Model::Vector::Scalar>::Rounded;

 public:
  using Options = BilliardOptions<S>;
  static constexpr Traits traits{.name = Random ? "Breda" : "Beda", .bounds = Model::bounds};

  BilliardAlgorithm(const Space& space, const Options& options)
      : seed_(options.seed),
        walk_(options.walk),
        n_(space.dimension()),
        p_(checked_parameters(n_)),
        lambda_(checked_size(traits.name, "population", options.population, 1, 1, 4096)),
        bounces_(
            checked_size(traits.name, "bounces", options.bounces, usual_bounces(), 1, max_population(p_))),
        termination_(traits.name, options.tolerances, space, lambda_),
        sampler_(p_ + 1, derive_seed(seed_, 0), options.sampler),
        space_(space),
        model_(space),
        elite_(n_, Model::window(n_)),
        window_(elite_.capacity()),
        points_(n_, n_ + 1) {
    require(walk_ == BilliardWalk::billiard || lambda_ == 1, traits.name, ": population = ", lambda_,
            " needs walk = billiard; the other walks give one point");
    Source<S>(n_, derive_seed(seed_, 1), options.sampler).uniform(points_);
    make_first_points(space, points_);
  }

  const Matrix& propose() {
    if (elite_.size() == 0) return points_;
    const Eigen::VectorXd best = elite_.best();
    Matrix u = model_.whiten(elite_.offsets());
    const double scale = scale_of(u);
    u /= scale;

    const auto [members, centre] = choose(u, best, scale);
    points_.resize(n_, lambda_);
    for (Eigen::Index j = 0; j < lambda_; ++j) {
      const Eigen::VectorXd x =
          best + scale * model_.unwhiten(model_.minimizer(members.col(j), radius_, radius_ == most_radius));
      points_.col(j) = x.cwiseMax(-Termination::most_step).cwiseMin(Termination::most_step);
    }
    bring_inside();
    model_.learn(centre);
    return points_;
  }

  void update(const Ranking& ranking) {
    watch_.watch(termination_, elite_.last_value(), ranking.best(), ranking.worst(), ranking.size());
    const Eigen::Index first_rank = elite_.insert(points_.col(ranking[0]), ranking.best());
    for (Eigen::Index i = 1; i < ranking.size(); ++i)
      elite_.insert(points_.col(ranking[i]), ranking.value_at_rank(i));
    radius_ =
        first_rank < window_ ? std::min(1.5 * radius_, most_radius) : std::max(radius_ / 2, least_radius);
    window_ = std::min(window_ + 2 * lambda_, elite_.capacity());

    if (elite_.worse_than_last(1)) termination_.watch_spread(elite_.best(), deviations());
  }

  [[nodiscard]] Eigen::Index proposed() const { return points_.cols(); }
  [[nodiscard]] Eigen::Index population() const { return lambda_; }
  [[nodiscard]] std::optional<StopReason> stop_reason() const { return termination_.reason(); }

  [[nodiscard]] Snapshot snapshot() const {
    if (elite_.size() == 0) return {};
    const Eigen::VectorXd spread = deviations();
    return {elite_.best(), spread.maxCoeff(), spread.maxCoeff() / spread.minCoeff()};
  }

  void state(Archive& archive) {
    archive.expect("seed", seed_);
    archive.expect("family", Model::name);
    archive.expect("population", lambda_);
    archive.expect("bounces", bounces_);
    archive.expect("walk", walk_);
    archive(termination_, watch_, sampler_, model_, elite_, radius_);
    archive.within(window_, 1, elite_.capacity());
    archive.resizable(points_);
    archive.check(points_.rows() == n_ &&
                  (points_.cols() == n_ + 1 || (elite_.size() > 0 && points_.cols() == lambda_)));
  }

 private:
  static constexpr Eigen::Index most_parameters = 512;
  static constexpr double most_radius = 2;
  static constexpr double least_radius = 1e-20;

  struct Choice {
    Matrix members;
    Eigen::VectorXd centre;
  };

  static Eigen::Index checked_parameters(Eigen::Index n) {
    const std::int64_t p = Model::parameters(std::int64_t{n});  // n² can pass a 32-bit index.
    require(p <= most_parameters, traits.name, ": ", Model::name, " has ", p, " parameters in ", n,
            " variables; the limit is ", most_parameters);
    return static_cast<Eigen::Index>(p);
  }

  [[nodiscard]] Eigen::Index usual_bounces() const {
    return Random ? Model::usual_bounces(n_) : std::max(10 * Model::usual_bounces(n_), 20 * lambda_);
  }

  /// Beyond a bound the objective repeats itself in a mirror, which no member of a family does.
  void bring_inside() {
    if constexpr (Model::bounds == BoundRule::fold) {
      space_.fold(points_);
      space_.unfold(points_);
    } else {
      points_ =
          points_.cwiseMax(space_.lower.replicate(1, lambda_)).cwiseMin(space_.upper.replicate(1, lambda_));
    }
  }

  /// The root mean square distance of the best 2n + 2 points from the best one.
  [[nodiscard]] double scale_of(const Matrix& u) const {
    const Eigen::Index count = std::min(2 * n_ + 2, u.cols());
    return std::max(u.leftCols(count).norm() / std::sqrt(static_cast<double>(count)), 1e-150);
  }

  [[nodiscard]] Eigen::VectorXd deviations() const {
    return scale_of(model_.whiten(elite_.offsets())) * model_.deviations();
  }

  /// λ members that agree with the ranking of the points u, or of as many of the best as can be agreed with.
  Choice choose(const Matrix& u, const Eigen::VectorXd& best, double scale) {
    for (;; window_ -= (window_ + 11) / 12) {
      const Eigen::Index count = std::min(window_, u.cols());
      Polytope<typename Model::Vector::Scalar> polytope(p_, Model::prior_faces(n_) + count);
      model_.prior(polytope, best, scale);
      // The comparisons of neighbours imply all the others.
      for (Eigen::Index i = 1; i < count; ++i) {
        if (elite_.worse_than_last(i)) model_.prefer(polytope, u.col(i - 1), u.col(i));
      }
      if (const std::optional<Table> table = polytope.rounded()) {
        const Eigen::VectorXd& centre = table->centre;
        if (walk_ == BilliardWalk::billiard) return {play(*table), centre};
        return {walk_ == BilliardWalk::first_feasible ? polytope.entry_toward(centre) : centre, centre};
      }
      model_.contradict();
      window_ = count;
      if (window_ == 1) return {Matrix::Zero(p_, lambda_), Eigen::VectorXd::Zero(p_)};
    }
  }

  /// Each point of the sampler gives a direction, and for BREDA the place on that direction's path.
  Matrix play(const Table& table) {
    using Path = Trajectory<typename Model::Vector::Scalar>;
    Matrix draws(p_ + 1, Random ? lambda_ : 1);
    sampler_.normal(draws);
    drop_mirror(sampler_);
    if constexpr (Random) {
      Matrix members(p_, lambda_);
      for (Eigen::Index j = 0; j < lambda_; ++j) {
        const double share = std::erfc(-draws(p_, j) / std::numbers::sqrt2) / 2;
        members.col(j) = Path(table, draws.col(j).head(p_), bounces_).at(share);
      }
      return table.restore(members);
    } else {
      const Path path(table, draws.col(0).head(p_), bounces_);
      return k_means(table.restore(path.samples(std::max(bounces_ / 2, 10 * lambda_))), lambda_);
    }
  }

  std::uint64_t seed_;
  BilliardWalk walk_;
  Eigen::Index n_;
  Eigen::Index p_;
  Eigen::Index lambda_;
  Eigen::Index bounces_;
  Termination termination_;
  ElitistWatch watch_;
  Source<S> sampler_;
  Space space_;
  Model model_;
  Elite elite_;
  Eigen::Index window_;  // How many of the best points the members must agree with.
  double radius_ = most_radius;
  Matrix points_;
};

}  // namespace detail

/// Evaluates where the optimum of a random member of a family lies, among those that agree with the ranking
/// so far: S. Gelly, S. Ruette and O. Teytaud, "Comparison-based algorithms are robust and randomized
/// algorithms are anytime" (2007).
template <Sampler S = Sobol, Family F = Spheres>
class Breda : public detail::OptimizerOf<detail::BilliardAlgorithm<S, F, true>> {
 public:
  using Walk = BilliardWalk;

  explicit Breda(const Domain& domain, const BilliardOptions<S>& options = {})
      : detail::OptimizerOf<detail::BilliardAlgorithm<S, F, true>>(domain, options) {}
};

/// Breda's greedy counterpart: it takes the mean of those members, or with a population their k-means
/// centres.
template <Sampler S = Sobol, Family F = Spheres>
class Beda : public detail::OptimizerOf<detail::BilliardAlgorithm<S, F, false>> {
 public:
  using Walk = BilliardWalk;

  explicit Beda(const Domain& domain, const BilliardOptions<S>& options = {})
      : detail::OptimizerOf<detail::BilliardAlgorithm<S, F, false>>(domain, options) {}
};

}  // namespace evenstep

#include <evenstep/core/restore_macros.inc>
