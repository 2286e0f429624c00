#pragma once

// NIST's Statistical Reference Datasets for nonlinear regression. The models are here, and the data, the
// starts and the certified results come from NIST's files.

#include <filesystem>
#include <string>
#include <vector>

#include <evenstep/catalogue/entry.hpp>
#include <evenstep/catalogue/outcome_function.hpp>

namespace evenstep::bench {

/// The 27 sets, with names such as nist/Misra1a.
std::vector<catalogue::Entry> nist_entries();

/// A set from its file in `folder`, at its start 1 or 2. Throws std::runtime_error for a file that cannot be
/// read, or whose certified parameters do not give its certified sum of squares.
catalogue::OutcomeFunction read_nist(const std::filesystem::path& folder, const std::string& name, int start);

}  // namespace evenstep::bench
