#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/optimizers/cma/constants.hpp>
#include <evenstep/optimizers/cma/selection.hpp>
#include <evenstep/samplers/sampler.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct CategoricalConstants {
  /// The learning rate is this times μ_eff over the number of axes, up to the next. Faster settles sooner,
  /// and more often on a wrong choice.
  double rate = 0.3;
  double most_rate = 0.3;
  /// In the end, this share of the offspring still leaves the likeliest choices.
  double margin = 0.15;
  /// A point from which the search is to go on gets this much of the probability.
  double favour = 0.5;
};

/// The categories of CMA-ES. Each has a probability for each of its choices, which moves toward the parents'
/// weighted frequencies and keeps a margin from zero, as in CatCMA (Hamano et al. 2024) but at a fixed rate.
/// Their axes of the normal distribution have no effect.
class Categorical {
 public:
  using Point = Eigen::Ref<Eigen::VectorXd>;
  using ConstPoint = Eigen::Ref<const Eigen::VectorXd>;

  Categorical(const Space& space, std::uint64_t seed, Eigen::Index population)
      : seed_(derive_seed(~seed, 1)) {
    for (const Eigen::Index i : space.categories) {
      const Eigen::Index count = space.choices(i);
      variables_.push_back({i, space.lower[i], space.grid[i],
                            Eigen::VectorXd::Constant(count, 1 / static_cast<double>(count))});
    }
    resize(population);
    // A short first step asks for a search near the start.
    favour(space.start, std::max(1 - space.step, 0.0));
  }

  void resize(Eigen::Index population) {
    for (Variable& v : variables_) v.drawn.setZero(population);
  }

  /// Gives a point new choices.
  void draw(Point x) {
    for (const Variable& v : variables_) x[v.axis] = v.place(v.quantile(uniform()));
  }

  /// The same for an offspring.
  void draw(Eigen::Index offspring) {
    for (Variable& v : variables_) v.drawn[offspring] = v.place(v.quantile(uniform()));
  }

  /// Copies an offspring's choices to a point, or from one.
  void write(Eigen::Index offspring, Point x) const {
    for (const Variable& v : variables_) x[v.axis] = v.drawn[offspring];
  }
  void read(Eigen::Index offspring, const ConstPoint& x) {
    for (Variable& v : variables_) v.drawn[offspring] = x[v.axis];
  }

  /// Gives a point the likeliest choices.
  void write_mode(Point x) const {
    for (const Variable& v : variables_) {
      x[v.axis] = v.place(std::max_element(v.p.data(), v.p.data() + v.p.size()) - v.p.data());
    }
  }

  void learn(const CmaConstants& cma, const Selection& selection, Eigen::Index dimension) {
    const double rate = std::min(k.rate * cma.mu_eff / static_cast<double>(dimension), k.most_rate);
    for (Variable& v : variables_) {
      v.p *= 1 - rate;
      for (Eigen::Index rank = 0; rank < cma.mu; ++rank)
        v.p[v.choice(v.drawn[selection[rank]])] += rate * cma.weights[rank];
      keep_margin(v.p);
    }
  }

  /// Moves a share of the probability to a point's choices.
  void favour(const ConstPoint& x, double share = k.favour) {
    for (Variable& v : variables_) {
      v.p *= 1 - share;
      v.p[v.choice(x[v.axis])] += share;
      keep_margin(v.p);
    }
  }

  [[nodiscard]] bool empty() const { return variables_.empty(); }

  void state(Archive& archive) {
    if (empty()) return;
    archive.counters(draws_);
    for (Variable& v : variables_) archive(v.p, v.drawn);
  }

 private:
  static constexpr CategoricalConstants k{};

  struct Variable {
    Eigen::Index axis;
    double lower;
    double gap;
    Eigen::VectorXd p;
    Eigen::VectorXd drawn{};  // The place of each offspring.

    [[nodiscard]] double place(Eigen::Index choice) const {
      return lower + gap * static_cast<double>(choice);
    }

    [[nodiscard]] Eigen::Index choice(double place) const {
      const double nearest = std::round((place - lower) / gap);
      return nearest > 0 ? static_cast<Eigen::Index>(std::min(nearest, static_cast<double>(p.size() - 1)))
                         : 0;
    }

    [[nodiscard]] Eigen::Index quantile(double u) const {
      Eigen::Index choice = 0;
      while (choice + 1 < p.size() && u >= p[choice]) u -= p[choice++];
      return choice;
    }
  };

  double uniform() { return binary_fraction(derive_seed(seed_, draws_++)); }

  void keep_margin(Eigen::VectorXd& p) const {
    const auto count = static_cast<double>(p.size());
    const double least = k.margin / static_cast<double>(variables_.size()) / (count - 1);
    double excess = 0;
    for (const double each : p) excess += std::max(each - least, 0.0);
    for (double& each : p) each = least + std::max(each - least, 0.0) * (1 - count * least) / excess;
  }

  std::uint64_t seed_;
  std::int64_t draws_ = 0;
  std::vector<Variable> variables_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
