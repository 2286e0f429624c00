#include <Eigen/Core>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <limits>
#include <vector>

#include <evenstep/core/domain.hpp>

#include "support/catch.hpp"

namespace domain_test {
using Eigen::Vector2d;
using evenstep::Domain;

constexpr double inf = std::numeric_limits<double>::infinity();
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

TEST_CASE("A braced list holds values, never a size") {
  CHECK(Domain::around({4}, {2}).centre() == Eigen::VectorXd::Constant(1, 4));
  CHECK(Domain::around({0}, 1).dimension() == 1);
  CHECK(Domain::box({0, 0}, {4, 4}).upper() == Vector2d(4, 4));
  CHECK(Domain::around({4, 4}, {1, 2}).step() == Vector2d(1, 2));
}

TEST_CASE("A braced list takes variables of any number type, also mixed") {
  int i = 3;
  std::size_t j = 4;
  float f = 0.5;
  double x = 1.5;
  CHECK(Domain::around({i, i}, 1).centre() == Vector2d(3, 3));
  CHECK(Domain::around({i}, {j}).step() == Eigen::VectorXd::Constant(1, 4));
  const Domain box = Domain::box({f, -i}, {j, x}).starting_at({i, 0.25});
  CHECK((box.lower() == Vector2d(0.5, -3) && box.upper() == Vector2d(4, 1.5) &&
         box.start() == Vector2d(3, 0.25)));
  const Eigen::VectorXd v = Vector2d(1, 2);
  CHECK(Domain::around({std::ref(x), v.transpose() * v}, 1).centre() == Vector2d(1.5, 5));
  CHECK(Domain::around({v}, 1).centre() == v);
  const std::initializer_list<double> named{1, 2};
  CHECK(evenstep::VectorArgument(named).vector().data() == named.begin());
}

TEST_CASE("Every form of vector is taken") {
  const Eigen::Matrix2d matrix{{1, 2}, {3, 4}};
  CHECK(Domain::around(std::vector<double>{1, 2}, 1).start() == Vector2d(1, 2));
  CHECK(Domain::around(matrix.row(0), matrix.col(1)).start() == Vector2d(1, 2));
  CHECK(Domain::around(Eigen::Array2f(1, 2) * 2, 1).start() == Vector2d(2, 4));
  CHECK_THROWS_WITH(Domain::around(matrix, 1), ContainsSubstring("2 by 2 matrix"));
}

TEST_CASE("The start region is the box, or two steps around the centre cut to the bounds") {
  const Domain box = Domain::box({0, -8}, {4, 8}).starting_at({0, 8});
  CHECK((box.step() == Vector2d(1, 4) && box.centre() == Vector2d(2, 0) && box.start() == Vector2d(0, 8)));
  CHECK((box.region_lower() == box.lower() && box.region_upper() == box.upper()));
  const Domain half = Domain::around({1, 1}, 1).bounded({0, -inf}, {inf, 2});
  CHECK((half.region_lower() == Vector2d(0, -1) && half.region_upper() == Vector2d(3, 2)));
  CHECK(Domain::box({-1.7e308}, {1.7e308}).step().allFinite());
}

TEST_CASE("A wrong domain is refused with the argument and the index") {
  const Domain plain = Domain::around({0, 0}, 1);
  CHECK_THROWS_WITH(Domain::box({0, 0, 5}, {1, 1, 1}), "Domain: lower[2] = 5 is above upper[2] = 1");
  CHECK_THROWS_WITH(Domain::box({0, 0}, {1, 1}).starting_at({0, 2}),
                    "Domain: start[1] = 2 is above upper[1] = 1");
  CHECK_THROWS_WITH(plain.bounded({1, 0}, {2, 2}), "Domain: start[0] = 0 is below lower[0] = 1");
  CHECK_THROWS_WITH(Domain::around({}, 1), ContainsSubstring("centre is empty"));
  CHECK_THROWS_WITH(Domain::around({0, nan}, 1), ContainsSubstring("centre[1] = nan"));
  CHECK_THROWS_WITH(Domain::around({0, 0}, 0), ContainsSubstring("step[0] = 0"));
  CHECK_THROWS_WITH(Domain::around({0, 0}, {1}), ContainsSubstring("step has size 1"));
  CHECK_THROWS_WITH(Domain::box({0}, {inf}), ContainsSubstring("upper[0] = inf"));
  CHECK_THROWS_WITH(plain.bounded({nan, 0}, {1, 1}), ContainsSubstring("lower[0] = nan"));
  CHECK_THROWS_WITH(plain.with_categories({2}), ContainsSubstring("category index 2"));
  CHECK_THROWS_WITH(Domain::around({0, 0}, 1).with_categories({1}),
                    ContainsSubstring("variable 1 is a category, so it needs finite bounds"));
  CHECK_THROWS_WITH(Domain::box({0}, {3}).with_categories({0}).bounded({0}, {1e9}),
                    ContainsSubstring("at most 10000 whole values"));
  CHECK_THROWS_WITH(plain.with_integers({2}), ContainsSubstring("index 2"));
  CHECK_THROWS_WITH(plain.with_integers({1LL << 32}), ContainsSubstring("index 4294967296"));
  CHECK_THROWS_WITH(Domain::box({0.2}, {0.8}).with_integers({0}), ContainsSubstring("none lies between"));
}

}  // namespace domain_test
