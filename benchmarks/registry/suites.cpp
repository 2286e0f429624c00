#include "registry/suites.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include <evenstep/catalogue/outcomes.hpp>

#include "registry/functions.hpp"
#include "text/parse.hpp"

namespace evenstep::bench {
namespace {

/// The functions with this prefix.
std::vector<std::string> family(std::string_view prefix) {
  std::vector<std::string> names;
  for (const catalogue::Entry& entry : function_entries()) {
    if (entry.name.substr(0, entry.name.find('/') + 1) == prefix && entry.name != "lennard-jones") {
      names.push_back(entry.name);
    }
  }
  return names;
}

std::vector<std::string> constrained(bool with_equalities) {
  std::vector<std::string> names;
  for (const catalogue::Entry& entry : catalogue::outcome_entries()) {
    const catalogue::OutcomeFunction f = catalogue::make_outcome(entry.name);
    const Outcome outcome = f(f.domain().start());
    if (outcome.residuals.size() == 0 && (outcome.equalities.size() > 0) == with_equalities)
      names.push_back(entry.name);
  }
  return names;
}

}  // namespace

std::vector<std::string> bbob_names(std::string_view numbers) {
  std::vector<std::string> names;
  for (const int number : parse_list("--functions", numbers, 1, 130)) {
    if (number > 24 && number < 101) {
      throw std::invalid_argument(
          fmt::format("--functions: bbob has 1-24 and, with noise, 101-130; not {}", number));
    }
    names.push_back(fmt::format("{}{}", bbob_prefix, number));
  }
  return names;
}

std::vector<Suite> suites() {
  return {
      {"bbob", "COCO's noise-free functions, 1-24", bbob_names("1-24")},
      {"bbob-separable", "Functions 1-5: separable", bbob_names("1-5")},
      {"bbob-moderate", "Functions 6-9: low or moderate conditioning", bbob_names("6-9")},
      {"bbob-ill-conditioned", "Functions 10-14: unimodal and ill-conditioned", bbob_names("10-14")},
      {"bbob-multimodal", "Functions 15-19: multimodal, with a global trend", bbob_names("15-19")},
      {"bbob-weak-structure", "Functions 20-24: multimodal, with little trend", bbob_names("20-24")},
      {"bbob-noisy", "COCO's noisy functions, 101-130", bbob_names("101-130")},
      {"bbob-integer", "Functions 1-24 of all variables but the last, which is an integer",
       family("bbob-integer/")},
      {"mixed", "Problems with integers or categories", family("mixed/")},
      {"classic", "The functions with a plain name, but for lennard-jones", family("")},
      {"fits", "Smooth curve fits and least squares, each in its own dimension", family("fit/")},
      {"cec05", "The first six functions of CEC 2005, with seeded shifts and rotations", family("cec05/")},
      {"dcma", "The functions of Teytaud 2008", family("dcma/")},
      {"kimura", "The functions of Kimura and Matsumura 2006", family("kimura/")},
      {"iemna", "The functions of Teytaud and Teytaud 2009", family("iemna/")},
      {"gelly", "The functions of Gelly, Ruette and Teytaud 2007", family("gelly/")},
      {"bounds", "Values alone, with the minimum on a bound", family(bounds_prefix), Measure::solved},
      {"inequalities", "Those of CEC 2006 with inequalities only, and five design problems",
       constrained(false), Measure::solved},
      {"equalities", "Those of CEC 2006 with equalities", constrained(true), Measure::solved},
      {"more-wild", "The least-squares problems of Moré and Wild 2009", family("more-wild/"),
       Measure::data_profile},
      {"more-wild-noisy", "The same with relative noise of 1e-3 in each residual",
       family(noisy_more_wild_prefix), Measure::data_profile},
      {"nist", "NIST's nonlinear regressions, from the folder that --nist names", family("nist/"),
       Measure::solved},
  };
}

}  // namespace evenstep::bench
