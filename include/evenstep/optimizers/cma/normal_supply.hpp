#pragma once

#include <Eigen/Core>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/vector_argument.hpp>
#include <evenstep/samplers/sampler.hpp>

namespace evenstep::detail {

/// Fills blocks of one shape with a sampler's normal points. Where a block has too few numbers for a sampler
/// to work at its pace, several are drawn ahead.
template <Real Scalar, int Dim>
class NormalSupply {
 public:
  using Block = MatrixOf<Scalar, Dim>;

  explicit NormalSupply(const Block& shape)
      : width_(shape.cols()),
        ahead_(Block::Zero(shape.rows(),
                           shape.size() < few_numbers ? numbers_ahead / shape.size() * width_ : 0)) {}

  template <Sampler S>
  void fill(S& sampler, Block& z) {
    if (ahead_.cols() == 0) return sampler.normal(z);
    if (left_ == 0) {
      sampler.normal(ahead_);
      left_ = ahead_.cols() / width_;
    }
    z = ahead_.rightCols(width_ * left_--).leftCols(width_);
  }

  void state(Archive& archive) {
    archive(ahead_);
    archive.within(left_, 0, ahead_.cols() / width_);
  }

 private:
  // Checkpoints hold a matrix of the shape that these give.
  static constexpr Eigen::Index few_numbers = 128;
  static constexpr Eigen::Index numbers_ahead = 256;

  Eigen::Index width_;
  Block ahead_;
  Eigen::Index left_ = 0;  // The blocks of ahead_ that are unused.
};

}  // namespace evenstep::detail
