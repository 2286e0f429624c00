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
        medians_(Eigen::VectorXd::Zero(
            2 * std::min<Eigen::Index>(least_half_window + dimension, most_half_window))) {}

  static Eigen::Index repeats(Eigen::Index population) {
    return std::max<Eigen::Index>(least_repeats, population / offspring_per_repeat);
  }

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
    const double margin =
        first_margin * std::pow(static_cast<double>(first_population_) / population, margin_exponent);
    win_rate_ += smoothing * (wins / (population * static_cast<double>(repeats)) - win_rate_);
    return mean_is_poor() ? 0 : gain * std::max(0.0, win_rate_ - (0.5 - margin));
  }

  [[nodiscard]] bool mean_is_poor() const { return win_rate_ > poor_mean_rate; }

  /// Whether a window of generations has just ended whose later half is not clearly better than its first.
  bool stalled() {
    if (watched_ < medians_.size()) return false;
    watched_ = 0;
    const Eigen::Index half = medians_.size() / 2;
    Eigen::Index better = 0;
    for (const double later : medians_.tail(half)) better += (later < medians_.head(half).array()).count();
    return static_cast<double>(better) < clear_share * static_cast<double>(half * half);
  }

  void state(Archive& archive) {
    archive(medians_, win_rate_);
    archive.within(watched_, 0, medians_.size() - 1);
  }

 private:
  /// The generations in half of a window. A longer one sees a fainter trend, but doubles the population
  /// later.
  static constexpr Eigen::Index least_half_window = 10;
  static constexpr Eigen::Index most_half_window = 200;
  /// A trend is clear if the later generation is the better in this share of the pairs across the halves.
  static constexpr double clear_share = 0.75;
  /// More repeats of the mean measure the win rate better, and search nothing.
  static constexpr Eigen::Index least_repeats = 2;
  static constexpr Eigen::Index offspring_per_repeat = 8;
  /// How far below one half the offspring's win rate is held. Wider keeps σ larger and the ranking surer.
  static constexpr double first_margin = 0.35;
  static constexpr double margin_exponent = 0.1;
  /// Above this win rate it is not noise that lets the offspring win, but a poor mean. A longer step would
  /// keep it so where the mean lies on a bound, between two mirror images of the optimum.
  static constexpr double poor_mean_rate = 0.55;
  /// The weight of the latest generation in the win rate.
  static constexpr double smoothing = 0.2;
  /// The change of ln σ for each unit by which the win rate is too high.
  static constexpr double gain = 0.5;

  Eigen::Index first_population_;
  Eigen::VectorXd medians_;
  Eigen::Index watched_ = 0;
  double win_rate_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
