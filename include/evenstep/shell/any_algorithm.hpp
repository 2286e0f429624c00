#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include <evenstep/core/points.hpp>
#include <evenstep/shell/algorithm.hpp>

namespace evenstep::detail {

/// A RankingAlgorithm without its type, so that one shell serves them all.
class AnyAlgorithm {
 public:
  virtual ~AnyAlgorithm() = default;
  [[nodiscard]] virtual std::unique_ptr<AnyAlgorithm> clone() const = 0;

  virtual Points propose() = 0;
  virtual void update(const Ranking& ranking) = 0;
  /// Does nothing unless its traits have `injection`.
  virtual void recentre(const Eigen::VectorXd& point, double value, Approach approach) = 0;
  virtual void state(Archive& archive) = 0;

  [[nodiscard]] virtual Eigen::Index proposed() const = 0;
  [[nodiscard]] virtual Eigen::Index population() const = 0;
  [[nodiscard]] virtual std::optional<StopReason> stop_reason() const = 0;
  [[nodiscard]] virtual bool mid_iteration() const = 0;
  [[nodiscard]] virtual std::int64_t restarts() const = 0;
  [[nodiscard]] virtual Eigen::Index repeats() const = 0;
  [[nodiscard]] virtual std::string_view bars_constraints() const = 0;
  [[nodiscard]] virtual Snapshot snapshot() const = 0;
};

template <RankingAlgorithm A>
class AlgorithmHolder final : public AnyAlgorithm {
 public:
  AlgorithmHolder(const Space& space, const typename A::Options& options) : algorithm_(space, options) {}
  [[nodiscard]] std::unique_ptr<AnyAlgorithm> clone() const override {
    return std::make_unique<AlgorithmHolder>(*this);
  }
  [[nodiscard]] const A& algorithm() const { return algorithm_; }

  Points propose() override {
    const auto& proposals = algorithm_.propose();
    return {proposals.data(), proposals.rows(), proposals.cols()};
  }
  void update(const Ranking& ranking) override { algorithm_.update(ranking); }
  void recentre(const Eigen::VectorXd& point, double value, Approach approach) override {
    if constexpr (A::traits.injection) algorithm_.recentre(point, value, approach);
  }
  void state(Archive& archive) override { algorithm_.state(archive); }

  [[nodiscard]] Eigen::Index proposed() const override { return algorithm_.proposed(); }
  [[nodiscard]] Eigen::Index population() const override { return algorithm_.population(); }
  [[nodiscard]] std::optional<StopReason> stop_reason() const override { return algorithm_.stop_reason(); }
  [[nodiscard]] bool mid_iteration() const override { return algorithm_.mid_iteration(); }
  [[nodiscard]] std::int64_t restarts() const override { return algorithm_.restarts(); }
  [[nodiscard]] Eigen::Index repeats() const override { return algorithm_.repeats(); }
  [[nodiscard]] std::string_view bars_constraints() const override { return algorithm_.bars_constraints(); }
  [[nodiscard]] Snapshot snapshot() const override { return algorithm_.snapshot(); }

 private:
  A algorithm_;
};

}  // namespace evenstep::detail
