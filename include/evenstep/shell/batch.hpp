#pragma once

#include <Eigen/Core>
#include <algorithm>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/shell/held.hpp>
#include <evenstep/shell/incumbent.hpp>

namespace evenstep::detail {

/// The points that were asked for, and the values told so far. Its memory only grows.
class Batch {
 public:
  Batch(Eigen::Index dimension, Eigen::Index capacity) : points_(dimension, capacity), values_(capacity) {}

  /// Starts a batch of `size` points, which the caller writes to the address returned.
  double* open(Eigen::Index size) {
    if (size > points_.cols()) {
      points_.resize(points_.rows(), size);
      values_.resize(size);
    }
    size_ = size;
    told_ = 0;
    held_.clear();
    return points_.data();
  }

  void add(const ConstVectorMap& values, const ConstMatrixMap& constraints) {
    for (Eigen::Index i = 0; i < values.size(); ++i) values_[told_ + i] = values[i];
    if (constraints.rows() > 0) {
      if (told_ == 0) constraints_.resize(constraints.rows(), points_.cols());
      constraints_.middleCols(told_, values.size()) = constraints;
    }
    told_ += values.size();
  }

  [[nodiscard]] bool done() const { return told_ == size_; }
  [[nodiscard]] Eigen::Index told() const { return told_; }
  [[nodiscard]] Held& held() { return held_; }
  [[nodiscard]] const double* points() const { return points_.data(); }
  /// The points that have no value yet.
  [[nodiscard]] ConstMatrixMap rest() const {
    return {points_.data() + told_ * points_.rows(), points_.rows(), size_ - told_};
  }
  [[nodiscard]] ConstVectorMap values() const { return {values_.data(), size_}; }
  [[nodiscard]] ConstMatrixMap constraints() const {
    return {constraints_.data(), constraints_.rows(), size_};
  }

  void state(Archive& archive) {
    Matrix points = points_.leftCols(done() ? 0 : size_);
    Eigen::VectorXd values = values_.head(done() ? 0 : told_);
    Matrix constraints = ConstMatrixMap(constraints_.data(), constraints_.rows(), values.size());
    archive.resizable(points);
    archive.resizable(values);
    archive.resizable(constraints);
    if (archive.loading()) restore(archive, points, values, constraints);
    held_.state(archive, told_, size_);
  }

 private:
  void restore(const Archive& archive, const Matrix& points, const Eigen::VectorXd& values,
               const Matrix& constraints) {
    archive.check(points.rows() == points_.rows() && points.allFinite() && values.size() <= points.cols() &&
                  constraints.cols() == values.size());
    std::copy_n(points.data(), points.size(), open(points.cols()));
    constraints_.resize(constraints.rows(), 0);
    if (values.size() > 0) {
      add({values.data(), values.size()}, {constraints.data(), constraints.rows(), constraints.cols()});
    }
  }

  Matrix points_;
  Eigen::VectorXd values_;
  Matrix constraints_;
  Eigen::Index size_ = 0;
  Eigen::Index told_ = 0;
  Held held_;
};

}  // namespace evenstep::detail
