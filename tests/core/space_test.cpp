#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/ranking.hpp>
#include <evenstep/core/space.hpp>

#include "support/catch.hpp"

namespace space_test {
using namespace evenstep::detail;

TEST_CASE("Folding stays inside, is undone by unfolding, and has no jump or kink") {
  for (const double upper : {3.0, infinity}) {
    Space space;
    space.lower = Eigen::VectorXd::Constant(1, -1);
    space.upper = Eigen::VectorXd::Constant(1, upper);
    space.margin = Eigen::VectorXd::Constant(1, 0.2);
    const double h = 0.01;
    for (int i = -3000; i < 3000; ++i) {
      const double x = space.fold(0, i * h);
      REQUIRE((x >= -1 && x <= upper));
      REQUIRE(std::abs(space.fold(0, space.unfold(0, x)) - x) < 1e-14);
      REQUIRE(std::abs(space.fold(0, (i + 1) * h) - 2 * x + space.fold(0, (i - 1) * h)) < 2.51 * h * h);
    }
    CHECK((space.fold(0, 0.7) == 0.7 && space.fold(0, -1.2) == -1));
  }
}

TEST_CASE("A ranking is a stable sort with NaN last") {
  std::mt19937_64 random(1);
  Ranking ranking;
  for (std::size_t size = 1; size < 120; ++size) {
    std::vector<double> values(size);
    for (double& value : values)
      value = static_cast<double>(random() % (size % 2 == 0 ? 5 : 1'000'000)) * (random() % 3 == 0 ? -1 : 1);
    std::vector<Eigen::Index> order(size);
    std::iota(order.begin(), order.end(), 0);
    values[size / 2] = 1e9;
    const Eigen::Map<Eigen::VectorXd> view(values.data(), std::ssize(values));
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return view[a] < view[b]; });
    values[size / 2] = not_a_number;
    ranking.assign(values.data(), view.size());
    for (std::size_t rank = 0; rank < size; ++rank)
      REQUIRE(ranking[static_cast<Eigen::Index>(rank)] == order[rank]);
    REQUIRE(ranking.worst() == infinity);
  }
}

TEST_CASE("An archive is little-endian, and refuses what does not fit") {
  Archive saved;
  int number = 0x0102;
  Eigen::VectorXd vector = Eigen::VectorXd::Ones(3);
  saved(number, vector);
  CHECK(saved.bytes().substr(0, 3) == std::string("\x02\x01\x00", 3));
  Eigen::VectorXd shorter(2);
  CHECK_THROWS_AS(Archive(saved.bytes())(number, shorter), evenstep::CheckpointError);
  CHECK_THROWS_AS(Archive(saved.bytes().substr(0, 40))(number, vector), evenstep::CheckpointError);
  CHECK_THROWS_WITH(Archive(saved.bytes()).expect("seed", 7),
                    ContainsSubstring("its seed is 258, but this run's is 7"));
}

}  // namespace space_test
