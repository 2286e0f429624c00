#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <iterator>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <evenstep/catalogue.hpp>
#include <evenstep/catalogue/bbob_inl.hpp>
#include <evenstep/catalogue/bounds.hpp>
#include <evenstep/catalogue/classic.hpp>
#include <evenstep/catalogue/least_squares.hpp>
#include <evenstep/catalogue/mixed.hpp>
#include <evenstep/catalogue/papers.hpp>
#include <evenstep/core/linkage.hpp>

namespace evenstep::detail::catalogue {

inline std::vector<Recipe> recipes() {
  std::vector<Recipe> all(classic_recipes.begin(), classic_recipes.end());
  all.insert(all.end(), paper_recipes.begin(), paper_recipes.end());
  all.insert(all.end(), mixed::recipes.begin(), mixed::recipes.end());
  for (const fits::Fit& fit : fits::all()) {
    all.push_back({fit.name, fit.description, fits::make, fit.guess.size(), fit.guess.size()});
  }
  for (const bounds::Problem& problem : bounds::problems()) {
    const Eigen::Index n = std::ssize(problem.start);
    all.push_back({problem.name, problem.description, bounds::make, n, n});
  }
  return all;
}

inline std::vector<int> bbob_numbers() {
  std::vector<int> numbers;
  for (int function = 1; function <= 130; function = function == 24 ? 101 : function + 1)
    numbers.push_back(function);
  return numbers;
}

}  // namespace evenstep::detail::catalogue

namespace evenstep::catalogue {

EVENSTEP_INLINE std::vector<Entry> entries() {
  namespace parts = detail::catalogue;
  std::vector<Entry> all;
  for (const parts::Recipe& recipe : parts::recipes())
    all.push_back({recipe.name, recipe.description, recipe.least_dimension,
                   recipe.least_dimension == recipe.most_dimension});
  for (const int function : parts::bbob_numbers())
    all.push_back({parts::bbob::name(function), function > 100
                                                    ? parts::bbob::NoisyDefinition(function).description()
                                                    : parts::bbob::definition(function).description});
  for (int function = 1; function <= 24; ++function) {
    all.push_back({parts::mixed::bbob_name(function),
                   parts::bbob::name(function) + " and one more variable, an integer k that adds |k - 2|",
                   3});
  }
  return all;
}

EVENSTEP_INLINE Function make(std::string_view name, Eigen::Index dimension, std::uint64_t seed) {
  namespace parts = detail::catalogue;
  for (const parts::Recipe& recipe : parts::recipes()) {
    if (name != recipe.name) continue;
    parts::check_dimension(recipe.name, dimension, recipe.least_dimension, recipe.most_dimension);
    return recipe.make({recipe.name, dimension, seed}).named(recipe.name);
  }
  const int instance = static_cast<int>(seed % parts::bbob::instances) + 1;
  for (const int function : parts::bbob_numbers()) {
    if (name == parts::bbob::name(function)) return bbob(function, instance, dimension, seed);
    if (function <= 24 && name == parts::mixed::bbob_name(function))
      return parts::mixed::bbob_with_integer(function, instance, dimension);
  }
  throw std::invalid_argument("catalogue: name = \"" + std::string(name) +
                              "\" is unknown; it must be one of catalogue::entries()");
}

}  // namespace evenstep::catalogue
