#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/ranking.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Keeps a search going under noise. Each generation evaluates its mean a few times beside the offspring. The
/// step size is held up so that offspring stay measurably worse than the mean, and the population doubles
/// whenever the values show no trend (after Hellwig and Beyer 2016). Both use ranks only.
class NoiseControl {
 public:
  NoiseControl(Eigen::Index dimension, Eigen::Index population)
      : first_population_(population),
        medians_(Eigen::VectorXd::Zero(2 * std::min<Eigen::Index>(10 + dimension, 200))) {}

  static Eigen::Index repeats(Eigen::Index population) { return std::max<Eigen::Index>(2, population / 8); }

  /// Takes a batch of `repeats` means and then the offspring. Returns what to add to ln σ.
  double watch(const Ranking& ranking, Eigen::Index repeats, double median) {
    medians_[watched_++] = median;
    const auto population = static_cast<double>(ranking.size() - repeats);
    double wins = 0;
    double offspring = 0;
    for (Eigen::Index rank = 0; rank < ranking.size(); ++rank) {
      (ranking[rank] < repeats ? wins : offspring) += ranking[rank] < repeats ? offspring : 1;
    }
    // Where noise hides the curvature, offspring win half of the time. A larger population sees a finer
    // margin.
    const double margin = 0.35 * std::pow(static_cast<double>(first_population_) / population, 0.1);
    win_rate_ += 0.2 * (wins / (population * static_cast<double>(repeats)) - win_rate_);
    return 0.5 * std::max(0.0, win_rate_ - (0.5 - margin));
  }

  /// Whether a window of generations has just ended whose later half is not clearly better than its first.
  bool stalled() {
    if (watched_ < medians_.size()) return false;
    watched_ = 0;
    const Eigen::Index half = medians_.size() / 2;
    Eigen::Index better = 0;
    for (const double later : medians_.tail(half)) better += (later < medians_.head(half).array()).count();
    return 4 * better < 3 * half * half;
  }

  void state(Archive& archive) {
    archive(medians_, win_rate_);
    archive.within(watched_, 0, medians_.size() - 1);
  }

 private:
  Eigen::Index first_population_;
  Eigen::VectorXd medians_;
  Eigen::Index watched_ = 0;
  double win_rate_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
