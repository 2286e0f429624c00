#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/outcome.hpp>

namespace evenstep::detail {

/// Says which constraints are at their limits. A search rarely lands on 0, and no number is small in all
/// units, so each is measured against the sizes that it had at the first points of the run.
class Activity {
 public:
  void watch(const Values& constraints) {
    if (std::ssize(sizes_) < constraints.size()) sizes_.resize(static_cast<std::size_t>(constraints.size()));
    for (std::size_t k = 0; const double g : constraints) {
      std::vector<double>& sizes = sizes_[k++];
      if (sizes.size() >= samples || g == 0 || !std::isfinite(g)) continue;
      // A fast search is on the limit within a few points, and those say nothing of the usual size.
      if (sizes.size() > 1 && std::abs(g) <= share * median(sizes)) continue;
      const auto place = std::lower_bound(sizes.begin(), sizes.end(), std::abs(g));
      if (place == sizes.end() || *place != std::abs(g)) sizes.insert(place, std::abs(g));
    }
  }

  [[nodiscard]] std::vector<Eigen::Index> active(const Values& constraints) const {
    std::vector<Eigen::Index> indices;
    for (std::size_t k = 0; const double g : constraints) {
      const double usual = k < sizes_.size() ? median(sizes_[k]) : 0;
      if (g <= 0 && -g <= share * usual) indices.push_back(static_cast<Eigen::Index>(k));
      ++k;
    }
    return indices;
  }

  void state(Archive& archive) { archive.since(3, sizes_); }

 private:
  /// A constraint is active within this share of the median of its first few different sizes.
  static constexpr double share = 1e-4;
  static constexpr std::size_t samples = 9;

  static double median(const std::vector<double>& sizes) {
    return sizes.empty() ? 0 : sizes[(sizes.size() - 1) / 2];
  }

  std::vector<std::vector<double>> sizes_;  // Each in rising order.
};

}  // namespace evenstep::detail
