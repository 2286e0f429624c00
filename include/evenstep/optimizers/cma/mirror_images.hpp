#pragma once

#include <Eigen/Core>
#include <cmath>
#include <utility>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>

namespace evenstep::detail {

/// A fold shows an optimum near a bound twice. Many parents from both images have their mean on the bound,
/// and stay so. That matters under noise, where the mean is the result.
class MirrorImages {
 public:
  explicit MirrorImages(Space space) : space_(std::move(space)) {}

  /// Moves the mean of these parents to where they land, on each axis where it is further from that than they
  /// are.
  void unite(const Matrix& parents, const Eigen::VectorXd& weights, Eigen::Ref<Eigen::VectorXd> mean) const {
    Matrix landed = parents;
    space_.fold(landed);
    for (Eigen::Index i = 0; i < mean.size(); ++i) {
      if (space_.margin[i] == 0) continue;
      double centre = 0;
      for (Eigen::Index j = 0; j < landed.cols(); ++j) centre += weights[j] * landed(i, j);
      double spread = 0;
      for (Eigen::Index j = 0; j < landed.cols(); ++j) spread += weights[j] * std::abs(landed(i, j) - centre);
      if (std::abs(centre - space_.fold(i, mean[i])) > spread) mean[i] = space_.unfold(i, centre);
    }
  }

 private:
  Space space_;
};

}  // namespace evenstep::detail
