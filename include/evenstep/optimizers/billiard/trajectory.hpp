#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include <evenstep/core/matrix.hpp>
#include <evenstep/optimizers/billiard/polytope.hpp>

namespace evenstep::detail {

/// The path of a billiard ball that leaves a polytope's centre: Algorithm 4 of Gelly, Ruette and Teytaud
/// (2007). By length, a long path covers the polytope evenly.
template <Real Scalar>
class Trajectory {
 public:
  using Table = typename Polytope<Scalar>::Rounded;
  using Vector = Eigen::VectorX<Scalar>;
  using Matrix = MatrixOf<Scalar>;

  Trajectory(const Table& table, Vector direction, Eigen::Index bounces)
      : corners_(Matrix::Zero(direction.size(), bounces + 1)), lengths_(Vector::Zero(bounces + 1)) {
    const Eigen::Index faces = table.distances.size();
    if (direction.isZero(0)) direction[0] = 1;
    direction.normalize();
    Vector gaps = table.distances;
    Vector speeds = table.normals.transpose() * direction;
    // Few of the faces are ever hit, so their angles to the others are worked out on the first hit.
    Matrix cosines(faces, faces);
    Eigen::VectorX<bool> known = Eigen::VectorX<bool>::Constant(faces, false);

    for (Eigen::Index k = 0; k < bounces; ++k) {
      Eigen::Index face = 0;
      const Scalar soonest = speeds.cwiseQuotient(gaps).maxCoeff(&face);
      const Scalar length = soonest > 0 ? 1 / soonest : 0;
      corners_.col(k + 1) = corners_.col(k) + length * direction;
      lengths_[k + 1] = lengths_[k] + length;
      gaps = (gaps - length * speeds).cwiseMax(std::numeric_limits<Scalar>::epsilon());

      if (!known[face]) cosines.col(face).noalias() = table.normals.transpose() * table.normals.col(face);
      known[face] = true;
      const Scalar push = 2 * speeds[face];
      direction -= push * table.normals.col(face);
      speeds -= push * cosines.col(face);
    }
  }

  /// The point at a share, from 0 to 1, of the path's length.
  [[nodiscard]] Vector at(Scalar share) const {
    const Eigen::Index last = lengths_.size() - 1;
    const Scalar length = share * lengths_[last];
    const Eigen::Index k =
        std::upper_bound(lengths_.data() + 1, lengths_.data() + last, length) - lengths_.data();
    const Scalar leg = lengths_[k] - lengths_[k - 1];
    const Scalar along = leg > 0 ? (length - lengths_[k - 1]) / leg : 0;
    return (1 - along) * corners_.col(k - 1) + along * corners_.col(k);
  }

  /// Points at equal distances along the path.
  [[nodiscard]] Matrix samples(Eigen::Index count) const {
    Matrix points(corners_.rows(), count);
    for (Eigen::Index j = 0; j < count; ++j) {
      const auto cell = static_cast<Scalar>(j);
      // On a line the path is periodic, and equal spacing could meet the same place each time.
      const Scalar offset =
          points.rows() == 1 ? std::fmod(cell * std::numbers::phi_v<Scalar>, Scalar(1)) : Scalar(0.5);
      points.col(j) = at((cell + offset) / static_cast<Scalar>(count));
    }
    return points;
  }

 private:
  Matrix corners_;
  Vector lengths_;
};

/// Lloyd's k-means, from centres at equal spacing among the columns. A centre that loses its points stays.
template <Dense Matrix>
Matrix k_means(const Matrix& points, Eigen::Index k) {
  Matrix centres(points.rows(), k);
  for (Eigen::Index c = 0; c < k; ++c) centres.col(c) = points.col((2 * c + 1) * points.cols() / (2 * k));
  for (int round = 0; round < (k == 1 ? 1 : 20); ++round) {
    Matrix sums = Matrix::Zero(points.rows(), k);
    Eigen::VectorXd counts = Eigen::VectorXd::Zero(k);
    for (Eigen::Index j = 0; j < points.cols(); ++j) {
      Eigen::Index nearest = 0;
      (centres.colwise() - points.col(j)).colwise().squaredNorm().minCoeff(&nearest);
      sums.col(nearest) += points.col(j);
      ++counts[nearest];
    }
    for (Eigen::Index c = 0; c < k; ++c) {
      if (counts[c] > 0) centres.col(c) = sums.col(c) / counts[c];
    }
  }
  return centres;
}

}  // namespace evenstep::detail
