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
  [[nodiscard]] Eigen::Index size() const { return static_cast<Eigen::Index>(places_.size()); }
  [[nodiscard]] ConstVectorMap operator[](Eigen::Index place) const {
    return {numbers_.data() + place * dimension_, dimension_};
  }
  [[nodiscard]] ConstMatrixMap matrix() const { return {numbers_.data(), dimension_, size()}; }

  [[nodiscard]] std::optional<Eigen::Index> find(const double* x) const {
    for (auto [entry, end] = places_.equal_range(hash_point(x, dimension_)); entry != end; ++entry) {
      if (std::equal(x, x + dimension_, (*this)[entry->second].data())) return entry->second;
    }
    return std::nullopt;
  }

  /// Returns the point's place.
  Eigen::Index add(const double* x) {
    numbers_.insert(numbers_.end(), x, x + dimension_);
    return places_.emplace(hash_point(x, dimension_), size())->second;
  }

  void replace(Eigen::Index place, const double* x) {
    auto entry = places_.equal_range(hash_point((*this)[place].data(), dimension_)).first;
    while (entry->second != place) ++entry;
    places_.erase(entry);
    places_.emplace(hash_point(x, dimension_), place);
    std::copy_n(x, dimension_, numbers_.data() + place * dimension_);
  }

 private:
  Eigen::Index dimension_;
  std::vector<double> numbers_;
  std::unordered_multimap<std::uint64_t, Eigen::Index> places_;
};

}  // namespace evenstep::detail
