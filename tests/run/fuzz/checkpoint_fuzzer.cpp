// The libFuzzer target for the checkpoint reader; docs/checkpoints.md has the command. The first byte of an
// input chooses a run. The rest is tried as a whole file, and as a payload under a valid checksum.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>

#include "support/stored_runs.hpp"

// NOLINTBEGIN(readability-identifier-naming): these are libFuzzer's names.

/// Seeds the corpus, which is the last argument, with each run at a few stages.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  const std::filesystem::path corpus = (*argv)[*argc - 1];
  if (!std::filesystem::is_directory(corpus)) return 0;
  char index = 0;
  for (const stored_runs::StoredRun& run : stored_runs::all()) {
    for (const std::int64_t evaluations : {std::int64_t{1}, run.evaluations / 2, run.evaluations}) {
      evenstep::Result result;
      std::ofstream(corpus / (run.name + std::to_string(evaluations)), std::ios::binary)
          << index << stored_runs::payload_of(run.advance("", evaluations, result));
    }
    ++index;
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::vector<stored_runs::StoredRun> runs = stored_runs::all();
  if (size == 0) return 0;
  const std::string bytes(data + 1, data + size);
  try {
    stored_runs::payload_of(bytes);
  } catch (const evenstep::CheckpointError&) {
    stored_runs::survives(runs[data[0] % runs.size()], bytes);
  }
  return 0;
}

// NOLINTEND(readability-identifier-naming)
