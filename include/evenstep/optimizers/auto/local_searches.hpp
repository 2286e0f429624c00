#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/descent.hpp>
#include <evenstep/optimizers/auto/options.hpp>
#include <evenstep/samplers/sobol.hpp>

namespace evenstep::detail {

/// One descent after another. The first is from the start. Each later one is from a new point of the start
/// region, or hops from the best point; the kind that has found more improvements gets more of the
/// evaluations.
template <Deferred = void>
class LocalSearches {
  using Model = Descent<>::Model;

 public:
  LocalSearches(const Space& space, const AutoOptions& options)
      : options_(options),
        n_(space.dimension()),
        draws_(n_, derive_seed(options.seed, 1)),
        descent_(first_descent(space.start)) {}

  void propose(Matrix& points) { descent_.propose(points); }

  /// `record` is the least value of the whole run, with this batch.
  void update(const Space& space, const Matrix& points, const Ranking& ranking, double record) {
    descent_.update(space, points, ranking);
    if (const auto* region = descent_.as<TrustRegion<>>();
        region && (!first_ || descent_.evaluations() > 100 * n_)) {
      allowance_ -= region->work();
      if (allowance_ < 0 && !descent_.done()) {
        descent_.start_over(Model::gradient, region->radius());
      }
    }
    if (first_) return;
    spent_[kind_] += static_cast<double>(ranking.size());
    // A descent is given up when four more stretches like its last would not reach the record.
    if (descent_.evaluations() - marked_at_ < 4 * n_ + 6 + 4 * (batch() - 1)) return;
    const double value = descent_.best().value;
    hopeless_ = value - record > 4 * (marked_value_ - value);
    marked_value_ = value;
    marked_at_ = descent_.evaluations();
  }

  [[nodiscard]] const Descent<>& descent() const { return descent_; }
  [[nodiscard]] bool first() const { return first_; }
  [[nodiscard]] bool ended() const { return descent_.done() || hopeless_; }
  [[nodiscard]] std::int64_t restarts() const { return restarts_; }

  /// Starts the next descent.
  void restart(const Space& space, const Sample& best) {
    if (!first_ && descent_.best().value < to_beat_ - 1e-9 * std::abs(to_beat_)) ++wins_[kind_];
    const auto cost = [&](std::size_t kind) { return (spent_[kind] + 1) / (1 + wins_[kind]); };
    kind_ = 2 * cost(hop) < cost(fresh) ? hop : fresh;
    const double u = binary_fraction(derive_seed(~std::uint64_t{options_.seed}, restarts_));
    Eigen::VectorXd start(n_);
    double radius = 0;
    if (kind_ == fresh) {
      draws_.uniform(start);
      space.spread_over_region(start);
      radius = 0.5 * std::pow(0.2, u);
    } else {
      draws_.normal(start);
      const double distance = std::pow(0.1, u);
      start = best.x + distance * start;
      radius = 0.3 * distance;
    }
    const Model model = n_ <= 5 && allowance_ > 0 ? Model::quadratic : Model::gradient;
    begin({start, radius, batch(), model, false}, best.value);
    first_ = false;
  }

  /// Starts over from a point, as the first descent did.
  void start_at(const Sample& best) {
    begin(first_descent(best.x), best.value);
    first_ = true;
  }

  void state(const Space& space, Archive& archive) {
    descent_.state(space, archive);
    archive(draws_, first_, hopeless_, to_beat_, marked_value_, allowance_, spent_[0], spent_[1], wins_[0],
            wins_[1]);
    archive.within(kind_, 0, 1);
    archive.counters(restarts_, marked_at_);
  }

 private:
  static constexpr std::size_t fresh = 0;
  static constexpr std::size_t hop = 1;

  [[nodiscard]] Eigen::Index batch() const { return static_cast<Eigen::Index>(options_.batch.value_or(1)); }

  [[nodiscard]] Descent<> first_descent(const Eigen::VectorXd& start) const {
    const Model model = n_ <= TrustRegion<>::most_variables ? Model::quadratic : Model::gradient;
    return {start, 1, batch(), options_.local_search ? model : Model::none, options_.coordinate_search};
  }

  void begin(Descent<> descent, double to_beat) {
    descent_ = std::move(descent);
    to_beat_ = to_beat;
    marked_value_ = infinity;
    marked_at_ = 0;
    hopeless_ = false;
    ++restarts_;
  }

  AutoOptions options_;
  Eigen::Index n_;
  Sobol draws_;
  Descent<> descent_;
  bool first_ = true;
  bool hopeless_ = false;
  double to_beat_ = infinity;
  double marked_value_ = infinity;
  std::int64_t marked_at_ = 0;
  std::int64_t restarts_ = 0;
  // Nanoseconds, counted rather than clocked, for quadratic models past the first 100·n values.
  double allowance_ = 3e7 * static_cast<double>(n_);
  std::size_t kind_ = fresh;
  std::array<double, 2> spent_{};
  std::array<double, 2> wins_{};
};

}  // namespace evenstep::detail
