#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "rivals/plain_task.hpp"

namespace evenstep::bench {

/// A task as COBYLA and SLSQP do best on it: the start region is a unit cube, and the objective, row 0, and
/// each constraint after it has a first gradient of length 1. A point is evaluated once for all rows. Each
/// call returns false if the task finished before it could answer.
class ScaledProblem {
 public:
  explicit ScaledProblem(const PlainTask& task) : task_(task), n_(task.start.size()) {}

  static std::vector<double> in_unit_cube(std::vector<double> x) {
    for (double& entry : x) entry /= width;
    return x;
  }

  bool scale_at_start() {
    if (!move_to(in_unit_cube(task_.start).data()) || !differentiate()) return false;
    for (std::size_t row = 0; row < values_.size(); ++row) {
      double length = 0;
      for (std::size_t j = 0; j < n_; ++j) length = std::hypot(length, jacobian_[row * n_ + j]);
      scales_.push_back(length > 0 && length < PlainTask::huge ? length : 1);
    }
    return true;
  }

  std::size_t constraints() const { return values_.size() - 1; }

  /// Writes `count` rows at u, and their gradients unless that is null.
  bool write(const double* u, std::size_t first, std::size_t count, double* values, double* gradients) {
    if (!move_to(u) || (gradients != nullptr && !differentiate())) return false;
    for (std::size_t row = first; row < first + count; ++row) {
      *values++ = values_[row] / scales_[row] + (row > 0 && row <= inequalities_ ? margin : 0);
      for (std::size_t j = 0; gradients != nullptr && j < n_; ++j)
        *gradients++ = jacobian_[row * n_ + j] / scales_[row];
    }
    return true;
  }

 private:
  static constexpr double width = 4;
  static constexpr double difference_step = 1e-8;
  /// Both methods converge from outside, and would seldom be feasible without these.
  static constexpr double margin = 1e-10;
  static constexpr double band_share = 0.99;

  /// An equality becomes two inequalities, since the optima of CEC 2006 make use of its tolerance.
  std::vector<double> rows_at(std::vector<double> u) {
    for (double& entry : u) entry *= width;
    const PlainOutcome outcome = task_.outcome(u);
    inequalities_ = outcome.constraints.size();
    std::vector<double> rows = outcome.constraints;
    rows.insert(rows.begin(), outcome.value);
    const double band = band_share * task_.equality_tolerance;
    for (const double h : outcome.equalities) rows.insert(rows.end(), {h - band, -h - band});
    return rows;
  }

  bool move_to(const double* u) {
    if (task_.finished() || !std::all_of(u, u + n_, [](double entry) { return std::isfinite(entry); }))
      return false;
    if (!u_.empty() && std::equal(u_.begin(), u_.end(), u)) return true;
    u_.assign(u, u + n_);
    values_ = rows_at(u_);
    jacobian_.clear();
    return true;
  }

  /// Forward differences, turned round at an upper bound.
  bool differentiate() {
    if (!jacobian_.empty()) return true;
    jacobian_.resize(values_.size() * n_);
    for (std::size_t j = 0; j < n_; ++j) {
      if (task_.finished()) return false;
      std::vector<double> beside = u_;
      beside[j] += width * (u_[j] + difference_step) <= task_.upper[j] ? difference_step : -difference_step;
      const std::vector<double> there = rows_at(beside);
      const double h = beside[j] - u_[j];
      for (std::size_t row = 0; h != 0 && row < values_.size(); ++row)
        jacobian_[row * n_ + j] = (there[row] - values_[row]) / h;
    }
    return true;
  }

  const PlainTask& task_;
  std::size_t n_;
  std::size_t inequalities_ = 0;
  std::vector<double> u_, values_, jacobian_, scales_;
};

}  // namespace evenstep::bench
