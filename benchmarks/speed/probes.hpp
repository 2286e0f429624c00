#pragma once

// What `speed` times. probes.cpp is built twice, for this processor and for any, into shared libraries with
// hidden symbols, so that the two builds share no Eigen code. No Eigen type may appear here.

namespace evenstep::bench::speed {

enum class CmaKind { plain, single_precision, fixed, bounded };
enum class Other { separable, limited_memory, emna, iemna, endx, undx, spx, breda };
enum class Normals { standard_library, sobol, mersenne_twister, halton };

struct Run {
  int dimension;
  long evaluations;
  long population = 0;  ///< 0 for the default.
};

/// All times are in seconds of the processor.
struct Probes {
  /// For each evaluation, through ask and tell, with construction and without the objective.
  double (*cma_time)(CmaKind kind, const Run& run);
  /// For each evaluation, what the products and factorizations of Cma take in Eigen, with nothing else.
  double (*eigen_limit)(int dimension);
  /// For each number, in blocks of about 4,000.
  double (*normal_time)(Normals source, int dimension);
};

[[gnu::visibility("default")]] Probes native_probes();
[[gnu::visibility("default")]] Probes portable_probes();

/// As `cma_time`, in the native build.
[[gnu::visibility("default")]] double other_time(Other optimizer, const Run& run);

/// The bytes of the heap that `separable` or `limited_memory` holds during a run. NaN without glibc.
[[gnu::visibility("default")]] double heap_use(Other optimizer, int dimension);

}  // namespace evenstep::bench::speed
