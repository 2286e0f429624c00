#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>

namespace evenstep::detail {

/// A search, until it restarts or the line-up is made anew.
struct Claimant {
  std::int64_t line_up = 0;
  std::size_t lane = 0;
  std::int64_t restarts = 0;

  bool operator==(const Claimant&) const = default;
};

/// A title to the outcome of a spare point.
struct Claim {
  Claimant owner{};
  Eigen::VectorXd proposal{};

  void state(Archive& archive) {
    archive(owner.line_up, owner.lane, owner.restarts);
    archive.resizable(proposal);
  }
};

/// The points that are out for evaluation one at a time, in the user's units.
class Flights {
 public:
  [[nodiscard]] Eigen::Index size() const { return std::ssize(out_); }
  [[nodiscard]] bool contains(const Eigen::VectorXd& x) const { return out_.contains(key(x)); }

  // No default argument: clang would judge Claim before it has read its initializers.
  void add(const Eigen::VectorXd& x) { add(x, std::nullopt); }
  void add(const Eigen::VectorXd& x, std::optional<Claim> claim) { out_.emplace(key(x), std::move(claim)); }

  /// Ends the earliest flight of a point, if it has one, and gives the claim on that.
  std::optional<Claim> remove(const Eigen::VectorXd& x) {
    const auto [first, end] = out_.equal_range(key(x));
    return first == end ? std::nullopt : std::move(out_.extract(first).mapped());
  }

  /// Proposals must have this dimension.
  void state(Archive& archive, Eigen::Index dimension) {
    const Eigen::Index count = archive.count(size());
    if (archive.loading()) out_.clear();
    auto next = out_.begin();
    for (Eigen::Index k = 0; k < count; ++k) {
      std::pair<Key, std::optional<Claim>> flight;
      if (!archive.loading()) flight = *next++;
      auto& [x, claim] = flight;
      archive(x, claim);
      archive.check(!claim || claim->proposal.size() == dimension);
      if (archive.loading()) out_.insert(std::move(flight));
    }
  }

 private:
  using Key = std::vector<double>;

  static Key key(const Eigen::VectorXd& x) { return {x.begin(), x.end()}; }

  std::multimap<Key, std::optional<Claim>> out_;
};

}  // namespace evenstep::detail
