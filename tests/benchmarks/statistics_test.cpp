#include "statistics/statistics.hpp"

#include <cmath>
#include <limits>

#include "support/catch.hpp"

namespace statistics_test {

using namespace evenstep::bench;

constexpr double infinity = std::numeric_limits<double>::infinity();

// Student's sleep data. The expected values are those of t.test and wilcox.test in R.
const Sample first_drug = {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0};
const Sample second_drug = {1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4};

TEST_CASE("Welch's test gives R's value on the sleep data") {
  CHECK(welch(first_drug, second_drug).p == Approx(0.07939).margin(5e-6));
  CHECK(welch(first_drug, second_drug).direction == Approx(-1.58));
}

TEST_CASE("The rank-sum test gives R's value on the sleep data, which has ties") {
  CHECK(rank_sum(first_drug, second_drug).p == Approx(0.06933).margin(5e-6));
  CHECK(rank_sum(first_drug, second_drug).direction == 25.5 - 50);
  CHECK(rank_sum(second_drug, first_drug).p == rank_sum(first_drug, second_drug).p);
}

TEST_CASE("Samples without spread get a plain answer") {
  CHECK(welch({0.1, 0.1, 0.1}, {0.1, 0.1}).p == 1);
  CHECK(welch({1, 1}, {2, 2}).p == 0);
  CHECK(welch({1}, {2, 3}).p == 1);
  CHECK(rank_sum({infinity, infinity}, {infinity}).p == 1);
  CHECK(fisher(0, 15, 0, 15).p == 1);
  CHECK(fisher(15, 15, 15, 15).p == 1);
}

TEST_CASE("Fisher's test gives the closed forms") {
  CHECK(fisher(3, 4, 1, 4).p == Approx(34.0 / 70));  // The lady tasting tea.
  CHECK(fisher(15, 15, 0, 15).p == Approx(2.0 / 155117520));
  CHECK(fisher(1, 10, 11, 14).p == Approx(0.002759).margin(5e-7));
  CHECK(fisher(1, 10, 11, 14).direction < 0);
  CHECK(fisher(500, 1000, 500, 1000).p == Approx(1));
}

TEST_CASE("Holm's correction steps down, and never falls") {
  const std::vector<double> corrected = holm({0.01, 0.04, 0.03, 0.005});
  const std::vector<double> expected = {0.03, 0.06, 0.06, 0.02};
  for (std::size_t i = 0; i < expected.size(); ++i) CHECK(corrected[i] == Approx(expected[i]));
  CHECK(holm({0.6, 0.7}) == std::vector<double>{1, 1});
}

TEST_CASE("The median's interval has the ranks of the sign test's tables") {
  for (const auto& [size, rank] : {std::pair(6, 1), {15, 4}, {20, 6}, {100, 40}}) {
    Sample ranks;
    for (int i = size; i > 0; --i) ranks.push_back(i);
    CHECK(median_interval(ranks).low == rank);
    CHECK(median_interval(ranks).high == size + 1 - rank);
  }
  CHECK(median_interval({1, 2, 3, 4, 5}).high == infinity);
}

TEST_CASE("Quantiles interpolate, and take failures as infinite") {
  CHECK(quantile({4, 1, 3, 2}, 0.25) == 1.75);
  CHECK(median({1, 2, infinity}) == 2);
  CHECK(median({1, 2, infinity, infinity}) == infinity);
  CHECK(standard_error({2, 4, 4, 4, 5, 5, 7, 9}) == Approx(std::sqrt(32.0 / 7 / 8)));
}

}  // namespace statistics_test
