#pragma once

#include <Eigen/Core>
#include <concepts>

namespace evenstep::detail {

/// A matrix whose columns are contiguous. The kernels, the samplers and the checkpoints rely on that, and
/// Eigen::MatrixXd does not promise it: a program may define EIGEN_DEFAULT_TO_ROW_MAJOR. Eigen insists that a
/// single row is called row-major, which is the same layout.
template <std::regular Scalar, int Rows = Eigen::Dynamic, int Cols = Eigen::Dynamic>
using MatrixOf =
    Eigen::Matrix<Scalar, Rows, Cols, Rows == 1 && Cols != 1 ? Eigen::RowMajor : Eigen::ColMajor>;

/// The same type as Eigen::MatrixXd, unless that is row-major.
using Matrix = MatrixOf<double>;

}  // namespace evenstep::detail
