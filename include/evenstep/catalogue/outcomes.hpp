#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include <evenstep/catalogue/entry.hpp>
#include <evenstep/catalogue/outcome_function.hpp>

namespace evenstep::catalogue {

/// Every name that `make_outcome` takes.
std::vector<Entry> outcome_entries();

/// A problem with constraints or residuals, by name. The seed draws the start of one that has a box.
OutcomeFunction make_outcome(std::string_view name, std::uint64_t seed = 0);

/// Each residual times 1 + N(0, deviation²), drawn anew in every call.
OutcomeFunction with_residual_noise(const OutcomeFunction& f, double deviation, std::uint64_t seed = 0);

/// The squared residuals are added to the value, and not shown.
OutcomeFunction without_residuals(const OutcomeFunction& f);

/// Each equality h is shown as the constraint |h| - tolerance, after the other constraints.
OutcomeFunction with_bands(const OutcomeFunction& f, double tolerance = 1e-4);

}  // namespace evenstep::catalogue

#ifndef EVENSTEP_COMPILED
#include <evenstep/catalogue/outcomes_inl.hpp>
#endif
