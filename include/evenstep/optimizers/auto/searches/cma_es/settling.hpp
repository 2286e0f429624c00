#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/auto/diagnosis.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

struct SettlingConstants {
  /// A run has settled when its median stays within the noise, or within this share of its height above a
  /// known minimum,
  double gap_share = 1e-3;
  /// for this many generations, and the next number of evaluations for each variable.
  double generations = 10;
  double evaluations = 30;
  /// Under large noise it has settled when its population has had to grow by this factor, although its
  /// offspring are within the next number of first steps.
  double first_growth = 8;
  double narrow = 0.03;
  /// A run that settles within this many of its spreads from the last has the next wait for this many times
  /// the growth. There may well be no other minimum, and patience is then worth more.
  double same_place = 10;
  double patience_factor = 8;
};

/// Tells when a run of CMA-ES has nothing more to give, although its values have not converged.
class Settling {
 public:
  explicit Settling(Eigen::Index n) : last_end_(Eigen::VectorXd::Constant(n, infinity)) {}

  /// Takes the median value of each generation.
  bool by_values(double median, Eigen::Index population, const Diagnosis& diagnosis) {
    const double tolerance = std::max(k.gap_share * (median - diagnosis.minimum), diagnosis.noise_at(median));
    steady_ = std::abs(median - anchor_) < tolerance ? steady_ + 1 : 0;
    if (steady_ == 0) anchor_ = median;
    return steady_ > k.generations + k.evaluations * static_cast<double>(last_end_.size()) /
                                         static_cast<double>(population);
  }

  /// Takes each generation, with its mean in the first column, and by how much its population has grown.
  bool under_noise(const Matrix& generation, double growth) {
    if (growth < patience_) return false;
    const Eigen::VectorXd mean = generation.col(0);
    const double spread = (generation.col(generation.cols() - 1) - mean).norm();
    if (!(spread < k.narrow * std::sqrt(static_cast<double>(mean.size())))) return false;
    if ((mean - last_end_).norm() < k.same_place * spread) patience_ *= k.patience_factor;
    last_end_ = mean;
    return growth >= patience_;
  }

  void reset() { anchor_ = infinity; }

  void state(Archive& archive) { archive(anchor_, steady_, last_end_, patience_); }

 private:
  static constexpr SettlingConstants k{};

  double anchor_ = infinity;
  double steady_ = 0;  // The generations that have stayed near the anchor.
  Eigen::VectorXd last_end_;
  double patience_ = k.first_growth;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
