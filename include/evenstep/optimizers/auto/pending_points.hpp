#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/optimizers/auto/point_set.hpp>

namespace evenstep::detail {

/// A search's wish for the outcome of a point.
struct Request {
  /// The search's place in the line-up, and its restarts so far.
  std::size_t search = 0;
  std::int64_t restarts = 0;
  /// The point as the search has proposed it.
  Eigen::VectorXd proposal{};

  void state(Archive& archive) {
    archive(search, restarts);
    archive.resizable(proposal);
  }
};

/// The points that are out for evaluation, in the user's units, each with the requests that it will answer. A
/// point may be out several times, and the earliest is then meant.
class PendingPoints {
 public:
  [[nodiscard]] Eigen::Index size() const { return std::ssize(entries_); }
  [[nodiscard]] bool contains(const Eigen::VectorXd& x) const { return find(entries_, x) != entries_.end(); }

  void add(const Eigen::VectorXd& x, std::vector<Request> requests) {
    entries_.emplace(hash_point(x.data(), x.size()), Entry{x, std::move(requests)});
  }

  /// The requests that a point will answer, if it is out.
  std::vector<Request>* requests(const Eigen::VectorXd& x) {
    const auto entry = find(entries_, x);
    return entry == entries_.end() ? nullptr : &entry->second.requests;
  }

  /// Gives the requests for a point. There are none if it is not out.
  std::vector<Request> remove(const Eigen::VectorXd& x) {
    const auto entry = find(entries_, x);
    return entry == entries_.end() ? std::vector<Request>()
                                   : std::move(entries_.extract(entry).mapped().requests);
  }

  /// The points stay out.
  void cancel_requests() {
    for (auto& [hash, entry] : entries_) entry.requests.clear();
  }

  /// Each loaded request must be `valid`.
  template <std::predicate<const Request&> Valid>
  void state(Archive& archive, const Valid& valid) {
    std::vector<Entry> list;
    for (const auto& [hash, entry] : entries_) list.push_back(entry);
    archive(list);
    if (!archive.loading()) return;
    entries_.clear();
    for (Entry& entry : list) {
      archive.check(std::all_of(entry.requests.begin(), entry.requests.end(), valid));
      add(entry.x, std::move(entry.requests));
    }
  }

 private:
  struct Entry {
    Eigen::VectorXd x;
    std::vector<Request> requests;

    void state(Archive& archive) {
      archive.resizable(x);
      archive(requests);
    }
  };
  using Entries = std::multimap<std::uint64_t, Entry>;  // By the point's hash.

  template <std::convertible_to<const Entries> Map>
  static auto find(Map& entries, const Eigen::VectorXd& x) -> decltype(entries.end()) {
    for (auto [entry, end] = entries.equal_range(hash_point(x.data(), x.size())); entry != end; ++entry) {
      if (entry->second.x.size() == x.size() && entry->second.x == x) return entry;
    }
    return entries.end();
  }

  Entries entries_;
};

}  // namespace evenstep::detail
