#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/shell/incumbent.hpp>

namespace evenstep::detail {

/// Values that a run has computed for the current batch, by place in it. They wait here until all before them
/// are known and the run gets that far, so that the order in which evaluations end changes nothing.
class Held {
 public:
  void clear() { known_.clear(); }

  /// Makes room for a batch of `size` points, and keeps what is held.
  void cover(Eigen::Index size) {
    if (!known_.empty()) return;
    known_.resize(static_cast<std::size_t>(size));
    if (values_.size() < size) values_.resize(size);
    empty_ = true;
  }

  /// Every point of a batch must have as many constraints as the first that was put.
  void put(Eigen::Index place, double value, const ConstVectorMap& constraints) {
    if (empty_) constraints_.resize(constraints.size(), values_.size());
    empty_ = false;
    known_[static_cast<std::size_t>(place)].known = true;
    values_[place] = value;
    for (Eigen::Index k = 0; k < constraints.size(); ++k) constraints_(k, place) = constraints[k];
  }

  [[nodiscard]] bool empty() const { return empty_ || known_.empty(); }
  [[nodiscard]] bool has(Eigen::Index place) const { return known_[static_cast<std::size_t>(place)].known; }
  /// The number of constraints of each point.
  [[nodiscard]] Eigen::Index width() const { return constraints_.rows(); }
  [[nodiscard]] const double* values(Eigen::Index place) const { return values_.data() + place; }
  [[nodiscard]] const double* constraints(Eigen::Index place) const {
    return constraints_.data() + place * width();
  }

  /// What is held for the places from `told` up to `size`.
  void state(Archive& archive, Eigen::Index told, Eigen::Index size) {
    std::vector<Entry> entries;
    for (Eigen::Index i = told; !empty() && i < size; ++i) {
      if (has(i)) entries.push_back({i, values_[i], ConstVectorMap(constraints(i), width())});
    }
    archive(entries);
    if (!archive.loading()) return;
    clear();
    cover(size);
    for (const Entry& entry : entries) {
      archive.check(entry.place >= told && entry.place < size &&
                    (empty() || entry.constraints.size() == width()));
      put(entry.place, entry.value, {entry.constraints.data(), entry.constraints.size()});
    }
  }

 private:
  struct Flag {
    bool known = false;
  };

  struct Entry {
    Eigen::Index place = 0;
    double value = 0;
    Eigen::VectorXd constraints{};

    void state(Archive& archive) {
      archive(place, value);
      archive.resizable(constraints);
    }
  };

  std::vector<Flag> known_;
  Eigen::VectorXd values_;
  Matrix constraints_;
  bool empty_ = true;
};

}  // namespace evenstep::detail
