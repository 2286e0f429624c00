#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/errors.hpp>
#include <evenstep/core/points.hpp>
#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/mapping.hpp>

namespace evenstep::detail {

/// The trials that are out.
class Trials {
 public:
  struct Entry {
    Eigen::VectorXd x{};
    /// Its number in the batch, unless the algorithm gave it alone.
    std::optional<Eigen::Index> number{};
  };

  [[nodiscard]] Eigen::Index size() const { return std::ssize(out_); }

  [[nodiscard]] const std::map<std::int64_t, Entry>& entries() const { return out_; }

  Trial add(Entry entry) {
    const std::int64_t id = issued_++;
    return {id, out_.emplace_hint(out_.end(), id, std::move(entry))->second.x};
  }

  /// Refuses an id that is not out, in the name of this optimizer and call.
  void check(std::int64_t id, std::string_view owner, std::string_view call) const {
    require(id >= 0 && id < issued_, owner, ": ", call, " got id = ", id,
            ", which ask_one has not given out");
    require(out_.contains(id), owner, ": ", call, " got id = ", id,
            ", which has already been told or withdrawn");
  }

  Entry remove(std::int64_t id) { return std::move(out_.extract(id).mapped()); }

  [[nodiscard]] std::vector<Trial> list() const {
    std::vector<Trial> trials;
    trials.reserve(out_.size());
    for (const auto& [id, entry] : out_) trials.push_back({id, entry.x});
    return trials;
  }

  void state(Archive& archive) {
    archive.counters(issued_);
    const Eigen::Index count = archive.count(size());
    if (archive.loading()) out_.clear();
    auto next = out_.begin();
    for (Eigen::Index k = 0; k < count; ++k) {
      std::pair<std::int64_t, Entry> trial;
      if (!archive.loading()) trial = *next++;
      archive.within(trial.first, 0, issued_ - 1);
      archive.resizable(trial.second.x);
      archive(trial.second.number);
      if (archive.loading()) archive.check(out_.insert(std::move(trial)).second);
    }
  }

  /// Each loaded point must be in the domain, and the numbered ones must be just those that the batch has
  /// lent.
  void check_loaded(const Archive& archive, const Mapping& mapping, const Batch& batch) const {
    std::vector<char> taken(static_cast<std::size_t>(batch.lent()));
    for (const auto& [id, trial] : out_) {
      archive.check(trial.x.size() == mapping.domain().dimension() && mapping.contains(trial.x));
      if (!trial.number) continue;
      const auto place = static_cast<std::size_t>(batch.place_of(*trial.number) - batch.told());
      archive.check(place < taken.size() && std::exchange(taken[place], 1) == 0);
    }
    archive.check(std::count(taken.begin(), taken.end(), 1) == batch.lent());
  }

 private:
  std::map<std::int64_t, Entry> out_;
  std::int64_t issued_ = 0;
};

}  // namespace evenstep::detail
