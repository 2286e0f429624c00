#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include <evenstep/optimizers/auto/record.hpp>
#include <evenstep/optimizers/auto/situation.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/shell/mapping.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// New points, evenly spread over the start region, for when no search has one.
class Explorer {
 public:
  Explorer(const Mapping& mapping, std::uint64_t seed)
      : draws_(mapping.space().dimension(), named_seed(seed, "explorer")) {
    const std::vector<Eigen::Index>& integers = mapping.domain().integers();
    for (Eigen::Index i = 0; i < mapping.lower().size(); ++i) {
      const double width = mapping.upper()[i] - mapping.lower()[i];
      if (mapping.is_free(i))
        grid_size_ *= std::binary_search(integers.begin(), integers.end(), i) ? width + 1 : infinity;
    }
  }

  /// The number of points in the domain.
  [[nodiscard]] double grid_size() const { return grid_size_; }
  /// Whether the record can hold all of them.
  [[nodiscard]] bool can_exhaust(const Record& record) const {
    return grid_size_ <= static_cast<double>(record.capacity());
  }

  /// A point that is neither in the record nor out, if there is one.
  std::optional<Eigen::VectorXd> next(const Mapping& mapping, const Record& record,
                                      const PendingPoints& out) {
    Eigen::VectorXd u(mapping.space().dimension());
    Eigen::VectorXd x(mapping.lower().size());
    draws_.uniform(u);
    mapping.space().spread_over_region(u);
    mapping.to_domain(u.data(), 1, x.data());
    const auto taken = [&] { return record.answer(x.data()) != nullptr || out.contains(x); };
    // No more points than these can be taken, so the walk ends at a free one if there is any.
    for (Eigen::Index steps = record.size() + out.size(); steps > 0 && taken(); --steps) walk(mapping, x);
    return taken() ? std::nullopt : std::optional(x);
  }

  void state(Archive& archive) { archive(draws_); }

 private:
  /// To the next point of the integers' grid, as an odometer counts.
  static void walk(const Mapping& mapping, Eigen::VectorXd& x) {
    for (const Eigen::Index i : mapping.domain().integers()) {
      if (x[i] < mapping.upper()[i]) return void(++x[i]);
      x[i] = std::max(mapping.lower()[i], x[i] - most_values) + 0.0;
    }
  }

  /// More than any record holds. It keeps a variable without a lower bound from jumping to minus infinity.
  static constexpr double most_values = 1 << 20;

  Sobol draws_;
  double grid_size_ = 1;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
