#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <variant>

#include <evenstep/core/matrix.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/options.hpp>
#include <evenstep/optimizers/auto/surrogate_cma.hpp>
#include <evenstep/optimizers/limited_memory_cma.hpp>
#include <evenstep/optimizers/restarts.hpp>
#include <evenstep/optimizers/separable_cma.hpp>

namespace evenstep::detail {

/// CMA-ES with restarts that double its population, on one of the three models of the covariance.
template <Deferred = void>
class GlobalSearch {
 public:
  enum class Model { full, diagonal, low_rank };

  /// Above this, a full covariance takes longer to learn than most budgets last.
  static constexpr Eigen::Index most_full_variables = 200;

  GlobalSearch(const Space& space, const AutoOptions& options, Model model, Eigen::Index population)
      : search_(make(space, options, model, population)) {}

  void propose(Matrix& points) {
    std::visit([&](auto& search) { points = search.propose(); }, search_);
  }
  void update(const Ranking& ranking) {
    std::visit([&](auto& search) { search.update(ranking); }, search_);
  }
  void recentre(const Eigen::VectorXd& point, double value, Approach step) {
    std::visit([&](auto& search) { search.recentre(point, value, step); }, search_);
  }

  /// All that the portfolio needs to know of it.
  struct Status {
    std::optional<StopReason> reason;
    std::int64_t restarts;
    Eigen::Index population;
    Eigen::Index proposed;
    Eigen::Index repeats;
  };

  [[nodiscard]] Status status() const {
    return std::visit(
        [](const auto& s) {
          return Status{s.stop_reason(), s.restarts(), s.population(), s.proposed(), s.repeats()};
        },
        search_);
  }
  [[nodiscard]] Snapshot snapshot() const {
    return std::visit([](const auto& search) { return search.snapshot(); }, search_);
  }
  void state(Archive& archive) {
    std::visit([&](auto& search) { archive(search); }, search_);
  }

 private:
  using Full = RestartedSearch<Shell<SurrogateCma<>>>;
  using Diagonal = RestartedSearch<SeparableCma<>>;
  using LowRank = RestartedSearch<LimitedMemoryCma<>>;
  using Search = std::variant<Full, Diagonal, LowRank>;

  static Search make(const Space& space, const AutoOptions& options, Model model, Eigen::Index population) {
    if (model == Model::full) {
      return Full(space, {.seed = options.seed,
                          .population = population,
                          .optimizer = {.batch = static_cast<Eigen::Index>(options.batch.value_or(1)),
                                        .surrogate = options.surrogate,
                                        .noisy = options.noisy}});
    }
    if (model == Model::diagonal) {
      return Diagonal(
          space, {.seed = options.seed, .population = population, .optimizer = {.noisy = options.noisy}});
    }
    return LowRank(space, {.seed = derive_seed(options.seed, 2), .population = population});
  }

  Search search_;
};

}  // namespace evenstep::detail
