#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>

#include <evenstep/core/vector_argument.hpp>

namespace evenstep::detail::kernels {

template <Dense Factor, Dense In, Dense Out>
void multiply_lower(const Factor& a, const In& z, Out&& y) {
  if (a.rows() < 8)
    y.noalias() = a.lazyProduct(z);
  else
    y.noalias() = a.template triangularView<Eigen::Lower>() * z;
}

template <Dense Square, Dense Matrix, Dense Weights>
void update_lower(Square& c, typename Square::Scalar decay, const Matrix& y, const Weights& w,
                  Matrix& scratch) {
  scratch.noalias() = y * w.asDiagonal();
  c *= decay;
  if (c.rows() < 8)
    c.noalias() += scratch.lazyProduct(y.transpose());
  else
    c.template triangularView<Eigen::Lower>() += scratch * y.transpose();
}

template <Dense Square>
bool cholesky(const Square& c, Square& a) {
  a.template triangularView<Eigen::Lower>() = c;
  return Eigen::LLT<Eigen::Ref<Square>>(a).info() == Eigen::Success;
}

}  // namespace evenstep::detail::kernels
