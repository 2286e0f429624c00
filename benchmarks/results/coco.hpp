#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "results/trial.hpp"

namespace evenstep::bench {

/// The trials on the 24 bbob functions in COCO's format bbob-new2, with a folder for each optimizer: the
/// content of each .info, .dat and .tdat file by its relative path. A row holds the best value so far in both
/// fitness columns, and no coordinates.
std::map<std::filesystem::path, std::string> coco_logs(const std::vector<Trial>& trials);

/// Writes those files, and removes the logs of other trials that the folder held.
void write_coco_logs(const std::filesystem::path& folder, const std::vector<Trial>& trials);

/// Throws std::invalid_argument if none of the trials would be logged.
void require_bbob_trials(const std::vector<Trial>& trials);

}  // namespace evenstep::bench
