#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include <evenstep/core/integers.hpp>
#include <evenstep/shell/outcomes.hpp>

namespace evenstep::detail {

/// Numbered points, which can be found by their coordinates.
class PointSet {
 public:
  explicit PointSet(Eigen::Index dimension) : dimension_(dimension) {}

  [[nodiscard]] Eigen::Index dimension() const { return dimension_; }
  [[nodiscard]] Eigen::Index size() const { return static_cast<Eigen::Index>(indices_.size()); }
  [[nodiscard]] ConstVectorMap operator[](Eigen::Index index) const {
    return {numbers_.data() + index * dimension_, dimension_};
  }
  [[nodiscard]] ConstMatrixMap matrix() const { return {numbers_.data(), dimension_, size()}; }

  [[nodiscard]] std::optional<Eigen::Index> find(const double* x) const {
    for (auto [entry, end] = indices_.equal_range(hash_point(x, dimension_)); entry != end; ++entry) {
      if (std::equal(x, x + dimension_, (*this)[entry->second].data())) return entry->second;
    }
    return std::nullopt;
  }

  /// Returns the point's index.
  Eigen::Index add(const double* x) {
    numbers_.insert(numbers_.end(), x, x + dimension_);
    return indices_.emplace(hash_point(x, dimension_), size())->second;
  }

  void replace(Eigen::Index index, const double* x) {
    auto entry = indices_.equal_range(hash_point((*this)[index].data(), dimension_)).first;
    while (entry->second != index) ++entry;
    indices_.erase(entry);
    indices_.emplace(hash_point(x, dimension_), index);
    std::copy_n(x, dimension_, numbers_.data() + index * dimension_);
  }

 private:
  Eigen::Index dimension_;
  std::vector<double> numbers_;
  std::unordered_multimap<std::uint64_t, Eigen::Index> indices_;
};

}  // namespace evenstep::detail
