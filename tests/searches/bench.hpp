#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include <evenstep/optimizers/auto/search.hpp>

namespace searches {
using namespace evenstep;
using Eigen::VectorXd;
using Function = std::function<double(const VectorXd&)>;

/// What one search needs in order to run alone.
struct Bench {
  detail::Mapping mapping;
  AutoOptions options;
  detail::Record record;
  detail::Diagnosis diagnosis;

  explicit Bench(const VectorXd& start, Eigen::Index batch = 1)
      : Bench(Domain::around(VectorXd::Zero(start.size()), 1).starting_at(start), batch) {}

  explicit Bench(const Domain& domain, Eigen::Index batch = 1)
      : mapping(domain, {.name = "Bench", .integers = true, .categories = true}),
        options{.batch = batch},
        record(domain.dimension(), 0, {}),
        diagnosis{{},
                  {mapping.space().start},
                  {detail::Stencil(mapping.space(), mapping.space().start, 1, batch)}} {}

  [[nodiscard]] detail::Situation situation() { return {mapping, options, record, diagnosis}; }

  /// Runs it to its end, or until the record has this many evaluations.
  template <typename S>
  S run(const Function& f, std::int64_t budget = 10'000) {
    diagnosis.conditions = detail::Conditions::of(mapping.space(), false, record);
    S search(situation());
    while (search.report(situation()).active && record.evaluations() < budget) {
      std::deque<Outcome> outcomes;
      std::vector<detail::Answer> answers;
      while (const std::optional<VectorXd> x = search.propose(situation()))
        answers.push_back({*x, outcomes.emplace_back(Outcome{f(situation().in_domain(*x))})});
      for (const detail::Answer& answer : answers)
        record.add(situation().in_domain(answer.proposal).data(), answer.outcome);
      if (!answers.empty()) search.take(situation(), answers);
    }
    return search;
  }
};

}  // namespace searches
