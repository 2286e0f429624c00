#pragma once

#include <string>
#include <vector>

#include "results/study.hpp"
#include "results/timed_study.hpp"
#include "results/trace_file.hpp"

namespace evenstep::bench {

/// A sampler's first points in two dimensions.
struct SamplerPoints {
  std::string name;
  bool normal;  ///< If not, they are uniform on the unit square.
  Sample x, y;
};

/// One HTML page with no script and no outside resource. The study or the traces may be empty.
std::string html_page(const Study& study, const std::vector<TraceFile>& traces,
                      const std::vector<SamplerPoints>& samplers);

/// The page of a study on simulated workers.
std::string html_page(const TimedStudy& timed);

}  // namespace evenstep::bench
