#pragma once

#include <array>
#include <optional>

// Figures from Gelly, Ruette and Teytaud (2007).
namespace evenstep::bench::papers::gelly_2007 {

struct Row {
  const char* function;
  std::array<double, 5> values;  ///< L-BFGS, L-BFGS on g(f), random search, Hooke-Jeeves, CMA-ES.
};

inline constexpr std::array<Row, 7> table_1{{
    {"gelly/f0", {0.266, 0.524, 0.562, 0.179, 0.367}},
    {"cec05/f1", {-450, 2361, -440.126, -450, -450}},
    {"cec05/f2", {-450, 8482, -407.2, -450, -450}},
    {"cec05/f3", {-449.998, 4852, 50980, 6360, 1962}},
    {"cec05/f4", {9080, 11677, -391, -313, -450}},
    {"cec05/f5", {-310, 7788, 32, -310, -310}},
    {"cec05/f6", {416, 822, 5086, 6234.1e3, 464}},
}};

inline constexpr std::array<Row, 7> table_2{{
    {"gelly/f0", {0.199, 1.095, 1.037, 0.255, 0.816}},
    {"cec05/f1", {-450, 43660.536, 14872.822, -449.326, -179.012}},
    {"cec05/f2", {-449.408, 63326.024, 15272.491, 1230.227, 3573.682}},
    {"cec05/f3", {788e3, 15083e3, 103183e3, 5122e3, 25340e3}},
    {"cec05/f4", {237e3, 248e3, 17e3, 11e3, 3788}},
    {"cec05/f5", {6994, 32185, 14082, 783, 2232}},
    {"cec05/f6", {2882, 2817154, 667211152, 1040, 1384025}},
}};

inline constexpr std::array<Row, 7> table_3{{
    {"gelly/f0", {1.095, 1.357, 1.346, 0.614, 1.3}},
    {"cec05/f1", {-450, 326824, 195391, 5408, 85405}},
    {"cec05/f2", {436e3, 5996e3, 504e3, 321e3, 303e3}},
    {"cec05/f3", {95e7, 460e7, 491e7, 44e7, 280e7}},
    {"cec05/f4", {6144e3, 8981e3, 591e3, 483e3, 386e3}},
    {"cec05/f5", {57277, 79790, 48199, 32045, 40567}},
    {"cec05/f6", {518e7, 977e7, 15758e7, 25e7, 4958e7}},
}};

/// The paper only plots these curves. The numbers are from an independent implementation.
struct Curve {
  std::array<double, 4> logs;  ///< After 64, 70, 128 and 256 evaluations.
  double tolerance;
};

struct Curves {
  int dimension;
  Curve breda, beda, beda_4;
  /// From the captions of Figures 2 and 3: Hooke-Jeeves, (1+1)-ES, CMA-ES.
  std::array<double, 3> baselines_at_256;
  std::optional<std::array<double, 3>> baselines_at_64;
};

inline constexpr std::array<Curves, 2> sphere_curves{{
    {10,
     {{-6.48, -7.18, -14.34, -30.04}, 0.7},
     {{-5.70, -6.35, -12.52, -25.94}, 1.3},
     {{-6.39, -6.94, -13.84, -28.98}, 1.3},
     {-5.532, -3.640, -1.692},
     std::array{-1.736, -0.645, 0.064}},
    {30,
     {{-1.81, -2.10, -5.07, -11.68}, 0.45},
     {{-1.69, -1.92, -4.20, -9.28}, 0.8},
     {{-1.95, -2.23, -5.12, -11.63}, 0.8},
     {-1.944, -0.870, 0.556},
     std::nullopt},
}};

}  // namespace evenstep::bench::papers::gelly_2007
