#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <vector>

#include <evenstep/catalogue/draws.hpp>
#include <evenstep/catalogue/outcome_function.hpp>

namespace evenstep::detail::catalogue {

using evenstep::catalogue::OutcomeFunction;
using List = std::vector<double>;

/// A problem in a box, with its best known point.
struct ConstrainedProblem {
  const char* name;
  const char* description;
  Outcome (*formula)(const double* x);
  List lower;
  List upper;
  double optimum_value;
  List optimum;
  std::vector<int> integers{};

  /// The seed draws the start uniformly in the box.
  OutcomeFunction make(std::uint64_t seed) const {
    const Draws draws(seed, Purpose::start);
    List start = lower;
    for (std::size_t i = 0; i < start.size(); ++i) start[i] += draws.uniform() * (upper[i] - lower[i]);
    for (const int i : integers) start[std::size_t(i)] = std::round(start[std::size_t(i)]);
    return {name, Domain::box(lower, upper).with_integers(integers).starting_at(start),
            [at = formula](const OutcomeFunction::Point& x) { return at(x.data()); }, optimum_value,
            Values(optimum)};
  }
};

}  // namespace evenstep::detail::catalogue
