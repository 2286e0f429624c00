#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <utility>

#include <evenstep/optimizers/restarts/history.hpp>
#include <evenstep/optimizers/restarts/schedule.hpp>
#include <evenstep/samplers/sobol.hpp>
#include <evenstep/shell/ranking_optimizer.hpp>

namespace evenstep {

template <Optimizer O>
struct RestartsOptions {
  Seed seed = 0;
  /// The population and the parents of the first run. Later runs keep their ratio; a single parent stays
  /// single.
  std::optional<Count> population{};
  std::optional<Count> parents{};
  RestartStrategy strategy = RestartStrategy::ipop;
  /// How often the population is doubled before the search ends. BIPOP's small runs do not count.
  Count max_restarts = 9;
  /// The other options of each run. Its seed must be left at 0: the one above gives each run its own.
  typename O::Options optimizer{};
};

namespace detail {

/// Runs an algorithm again and again, from evenly spread points of the start region.
template <Optimizer O>
class RestartedSearch : public AlgorithmDefaults {
  using Inner = typename O::Algorithm;
  using InnerOptions = typename Inner::Options;
  static constexpr bool has_population = requires(InnerOptions options) { options.population; };
  static constexpr bool has_parents = requires(InnerOptions options) { options.parents; };

 public:
  using Options = RestartsOptions<O>;
  static constexpr Traits traits = [] {
    Traits inner = Inner::traits;
    inner.name = "Restarts";
    return inner;
  }();

  RestartedSearch(const Space& space, const Options& options)
      : space_(space),
        options_(first_options(options)),
        max_restarts_(checked_count("Restarts", "max_restarts", options.max_restarts, 0, 0)),
        run_(space, options_),
        first_population_(run_.population()),
        schedule_(options.strategy, options.seed, space.dimension(), first_population_),
        starts_(space.dimension(), derive_seed(options.seed, 0)) {}

  Points propose() {
    const auto& proposals = run_.propose();
    return {proposals.data(), proposals.rows(), proposals.cols()};
  }

  void update(const Ranking& ranking) {
    run_.update(ranking);
    schedule_.count(ranking.size());
    history_.watch(ranking);
    const std::optional<StopReason> ended = run_.stop_reason();
    if (!ended || reason_) return;
    reason_ = history_.after(*ended);
    if (!reason_ && schedule_.doublings() >= max_restarts_ && !schedule_.next_is_small()) {
      reason_ = max_restarts_ == 0 ? *ended : StopReason::max_restarts;
    }
    if (reason_) return;
    schedule_.advance();
    starts_.uniform(space_.start);
    space_.spread_over_region(space_.start);
    start_run();
  }

  void recentre(const Eigen::VectorXd& point, double value, Approach approach) {
    run_.recentre(point, value, approach);
    reason_.reset();
  }

  [[nodiscard]] std::optional<StopReason> stop_reason() const { return reason_; }
  [[nodiscard]] std::int64_t restarts() const { return schedule_.restarts(); }
  [[nodiscard]] Eigen::Index population() const { return run_.population(); }
  [[nodiscard]] Eigen::Index proposed() const { return run_.proposed(); }
  [[nodiscard]] Eigen::Index repeats() const { return run_.repeats(); }
  [[nodiscard]] bool mid_iteration() const { return run_.mid_iteration(); }
  [[nodiscard]] std::string_view bars_constraints() const { return run_.bars_constraints(); }
  [[nodiscard]] Snapshot snapshot() const { return run_.snapshot(); }

  void state(Archive& archive) {
    archive.expect("restarted optimizer", Inner::traits.name);
    archive.expect("max_restarts", max_restarts_);
    archive(schedule_, history_, starts_, space_.start, reason_);
    archive.pad_for(static_cast<double>(schedule_.population() * (space_.dimension() + 16)));
    if (archive.loading()) start_run();
    archive(run_);
    // The runs to come keep the rates of the stored one.
    if constexpr (requires { run_.textbook(); }) options_.textbook = run_.textbook();
  }

 private:
  static InnerOptions first_options(const Options& options) {
    InnerOptions inner = options.optimizer;
    require(inner.seed == 0U, "Restarts: optimizer.seed = ", std::uint64_t{inner.seed},
            " must be left at 0; set seed, which gives each run its own");
    require(has_population || !options.population, "Restarts: ", Inner::traits.name, " has no population");
    require(has_parents || !options.parents, "Restarts: ", Inner::traits.name, " has no parents");
    inner.seed = options.seed;
    if constexpr (has_population) {
      if (options.population) inner.population = *options.population;
    }
    if constexpr (has_parents) {
      if (options.parents) inner.parents = *options.parents;
    }
    return inner;
  }

  void start_run() {
    InnerOptions options = options_;
    options.seed = schedule_.seed();
    if constexpr (has_population) options.population = schedule_.population();
    if constexpr (has_parents) {
      if (const std::optional<Count> parents = options.parents; parents && *parents > 1) {
        options.parents = *parents * schedule_.population() / first_population_;
      }
    }
    space_.step = schedule_.step();
    space_.guessed = space_.guessed && schedule_.restarts() == 0;
    try {
      run_ = Inner(space_, options);
    } catch (const std::invalid_argument&) {
      // A rule that the first population met can fail for a multiple of it. That must not end the user's run.
      InnerOptions first = options_;
      first.seed = options.seed;
      run_ = Inner(space_, first);
    }
  }

  Space space_;
  InnerOptions options_;
  std::int64_t max_restarts_;
  Inner run_;
  Eigen::Index first_population_;
  RestartSchedule schedule_;
  RestartHistory history_;
  Sobol starts_;
  std::optional<StopReason> reason_;
};

}  // namespace detail

/// Starts another optimizer again whenever it stops, with a fresh scramble and, where it has one, a larger
/// population. It ends early if the objective diverges, or gives one value throughout three runs.
template <Optimizer O>
class Restarts : public detail::OptimizerOf<detail::RestartedSearch<O>> {
 public:
  using Strategy = RestartStrategy;

  explicit Restarts(const Domain& domain, const RestartsOptions<O>& options = {})
      : Restarts::OptimizerOf(domain, options) {}

  [[nodiscard]] std::int64_t restarts() const { return this->algorithm().restarts(); }
};

}  // namespace evenstep
