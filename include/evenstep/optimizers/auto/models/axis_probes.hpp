#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/ranking.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Points that each differ from one base in a single coordinate. With many variables they go out in parts.
class AxisProbes {
 public:
  struct Probe {
    Eigen::Index axis = 0;
    double place = 0;
    double value = infinity;

    /// Its point.
    [[nodiscard]] Eigen::VectorXd from(Eigen::VectorXd base) const {
      base[axis] = place;
      return base;
    }

    void state(Archive& archive) { archive(axis, place, value); }
  };

  AxisProbes(Eigen::Index dimension, Eigen::Index batch)
      : dimension_(dimension), most_(batch * std::max<Eigen::Index>(1, most_numbers / dimension / batch)) {}

  void clear() {
    probes_.clear();
    told_ = 0;
  }

  void add(Eigen::Index axis, double place) { probes_.push_back({axis, place}); }

  [[nodiscard]] bool done() const { return told_ == size(); }
  [[nodiscard]] Eigen::Index size() const { return std::ssize(probes_); }
  [[nodiscard]] const Probe& operator[](Eigen::Index k) const { return probes_[static_cast<std::size_t>(k)]; }

  void propose(const Eigen::VectorXd& base, Matrix& points) const {
    points.resize(base.size(), std::min(most_, size() - told_));
    for (Eigen::Index k = 0; k < points.cols(); ++k) {
      std::copy_n(base.data(), base.size(), &points(0, k));
      points((*this)[told_ + k].axis, k) = (*this)[told_ + k].place;
    }
  }

  void update(const Ranking& ranking) {
    for (Eigen::Index k = 0; k < ranking.size() && !done(); ++k) {
      probes_[static_cast<std::size_t>(told_++)].value = ranking.value(k);
    }
  }

  void state(Archive& archive) {
    archive(probes_);
    archive.within(told_, 0, size());
    for (const Probe& probe : probes_) archive.check(probe.axis >= 0 && probe.axis < dimension_);
  }

 private:
  static constexpr Eigen::Index most_numbers = 1 << 20;  // In one part.

  Eigen::Index dimension_;
  Eigen::Index most_;
  std::vector<Probe> probes_;
  Eigen::Index told_ = 0;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
