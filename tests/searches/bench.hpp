#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <vector>

#include <evenstep/optimizers/auto/situation.hpp>

namespace searches {
using namespace evenstep;
using Eigen::VectorXd;
using Function = std::function<double(const VectorXd&)>;

/// What one search needs in order to run alone.
struct Bench {
  detail::Mapping mapping;
  AutoOptions options;
  detail::Record record;
  detail::Origin origin;
  detail::Stencil opening;
  detail::Conditions conditions{};
  std::int64_t evaluations = 0;

  explicit Bench(const VectorXd& start, Eigen::Index batch = 1)
      : mapping(Domain::around(VectorXd::Zero(start.size()), 1).starting_at(start), {}),
        options{.batch = batch},
        record(start.size(), 0, {}),
        origin{start},
        opening(mapping.space(), start, 1, batch) {}

  [[nodiscard]] detail::Situation situation() const {
    return {mapping, options, record, conditions, origin, opening};
  }

  /// Runs it to its end, or for this many evaluations.
  template <typename S>
  S run(const Function& f, std::int64_t budget = 10'000) {
    conditions = detail::Conditions::of(mapping.space(), options, record);
    S search(situation());
    search.start(situation());
    for (detail::Matrix points; !search.progress().ended && evaluations < budget;) {
      search.propose(points);
      std::vector<Outcome> outcomes;
      for (Eigen::Index j = 0; j < points.cols(); ++j, ++evaluations) {
        record.add(&points(0, j), outcomes.emplace_back(Outcome{f(points.col(j))}));
      }
      search.take(situation(), outcomes);
    }
    return search;
  }
};

}  // namespace searches
