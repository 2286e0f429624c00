#include <Eigen/Core>
#include <algorithm>
#include <boost/math/distributions/normal.hpp>
#include <boost/random/sobol.hpp>
#include <cmath>
#include <random>
#include <set>
#include <vector>

#include <evenstep/samplers/box_muller.hpp>
#include <evenstep/samplers/discrepancy.hpp>
#include <evenstep/samplers/halton.hpp>
#include <evenstep/samplers/mersenne_twister.hpp>
#include <evenstep/samplers/mirrored.hpp>
#include <evenstep/samplers/orthogonal.hpp>
#include <evenstep/samplers/sobol.hpp>

#include "support/catch.hpp"
#include "support/own_sampler.hpp"

namespace samplers_test {
using namespace evenstep;
using Eigen::MatrixXd;
using support::OwnSampler;

template <typename S>
MatrixXd uniform(S sampler, Eigen::Index count) {
  MatrixXd points(sampler.dimension(), count);
  sampler.uniform(points);
  return points;
}

template <typename S>
MatrixXd normal(S sampler, Eigen::Index count) {
  MatrixXd points(sampler.dimension(), count);
  sampler.normal(points);
  return points;
}

/// Whether each of the equal cells of the unit interval holds exactly one of the numbers.
bool stratified(const Eigen::RowVectorXd& numbers) {
  std::set<long> cells;
  for (const double u : numbers) cells.insert(static_cast<long>(u * static_cast<double>(numbers.size())));
  return std::ssize(cells) == numbers.size();
}

#define ALL_SAMPLERS                                                                               \
  MersenneTwister, Sobol, Halton, Mirrored<Sobol>, Orthogonal<MersenneTwister>, BoxMuller<Halton>, \
      Mirrored<Orthogonal<OwnSampler>>

TEMPLATE_TEST_CASE("A stream does not depend on how it is cut, copied, saved or stored", "", ALL_SAMPLERS) {
  const MatrixXd whole = normal(TestType(5, 3), 700);
  TestType sampler(5, 3);
  MatrixXd parts = MatrixXd::Zero(6, 700);
  for (Eigen::Index first = 0, width = 1; first < 700; first += width++) {
    detail::Archive saved;
    sampler.state(saved);
    detail::Archive loaded(saved.bytes());
    TestType other(5, 3);
    other.state(loaded);
    other.normal(parts.block(0, first, 5, std::min(width, 700 - first)));
    sampler = other;
  }
  CHECK(parts.topRows(5) == whole);

  Eigen::Matrix<float, 5, 700, Eigen::RowMajor> floats;
  TestType(5, 3).normal(floats);
  CHECK(floats == whole.cast<float>());
  CHECK(normal(TestType(5, 4), 700) != whole);
  CHECK_THROWS_AS(sampler.normal(parts), std::invalid_argument);
  CHECK_THROWS_AS(TestType(0, 1), std::invalid_argument);
}

TEMPLATE_TEST_CASE("Points have the moments of their distribution", "", ALL_SAMPLERS) {
  const MatrixXd u = uniform(TestType(3, 1), 20'000);
  CHECK((u.minCoeff() > 0 && u.maxCoeff() < 1));
  CHECK((u.rowwise().mean().array() - 0.5).abs().maxCoeff() < 0.01);
  CHECK(u.array().square().mean() == Approx(1.0 / 3).margin(0.01));
  const MatrixXd z = normal(TestType(3, 1), 20'000);
  CHECK(z.rowwise().mean().cwiseAbs().maxCoeff() < 0.03);
  CHECK((z * z.transpose() / 20'000 - MatrixXd::Identity(3, 3)).cwiseAbs().maxCoeff() < 0.06);
  CHECK(z.array().pow(4).mean() == Approx(3).margin(0.25));
}

TEST_CASE("The normal quantile agrees with Boost.Math") {
  std::vector<double> probabilities{0.5, 0.075, 0.925, 0x1p-53, 1 - 0x1p-53};
  for (int i = 1; i < 2000; ++i) probabilities.push_back(i / 2000.0);
  for (int i = 4; i < 1200; ++i) probabilities.push_back(std::pow(10.0, -i / 4.0));
  for (int i = 4; i < 60; ++i) probabilities.push_back(1 - std::pow(10.0, -i / 4.0));
  std::vector<double> quantiles = probabilities;
  detail::normal_quantiles(quantiles);
  for (std::size_t i = 0; i < quantiles.size(); ++i) {
    const double expected = boost::math::quantile(boost::math::normal(), probabilities[i]);
    REQUIRE(std::abs(quantiles[i] - expected) <= 4e-15 * std::abs(expected));
  }
}

TEST_CASE("The ends of the unit interval are never given") {
  CHECK(detail::binary_fraction(0) > 0);
  CHECK(detail::binary_fraction(~std::uint64_t{0}) < 1);
  Sobol sobol(1, 0, {.scramble = Sobol::Scramble::none});
  sobol.discard(0xaaaaaaaaU - 1);  // Its Gray code is 32 ones, so the point rounds to 1 as a float.
  Eigen::Matrix<float, 1, 1> point;
  sobol.uniform(point);
  CHECK(point[0] == std::nextafter(1.0F, 0.0F));
  for (const auto scramble : {Halton::Scramble::none, Halton::Scramble::linear, Halton::Scramble::digit,
                              Halton::Scramble::random_start}) {
    CHECK(normal(BoxMuller<Halton>(7, 0, {.scramble = scramble}), 2).allFinite());
    CHECK(normal(Halton(7, 0, {.scramble = scramble}), 2).allFinite());
  }
  CHECK(normal(Orthogonal<Sobol>(3, 0, {.scramble = Sobol::Scramble::none}), 50).allFinite());
}

TEST_CASE("MersenneTwister is the standard stream") {
  std::mt19937_64 engine(42);
  const MatrixXd points = uniform(MersenneTwister(7, 42), 200);
  for (const double u : points.reshaped()) {
    REQUIRE(u == (static_cast<double>(engine() >> 12U) + 0.5) * 0x1p-52);
  }
}

TEST_CASE("Unscrambled Sobol points are those of Boost.Random") {
  for (const auto& [n, skipped] :
       {std::pair{3667U, 0ULL}, {3U, 0ULL}, {5U, 65'530ULL}, {40U, 70'000ULL}, {40U, (1ULL << 33U) - 9}}) {
    boost::random::sobol engine(n);
    engine.seed(skipped);
    Sobol sobol(n, 0, {.scramble = Sobol::Scramble::none});
    sobol.discard(skipped);
    MatrixXd expected(n, 20);
    for (double& u : expected.reshaped()) u = static_cast<double>(engine()) * 0x1p-64;
    CHECK(uniform(sobol, 20) == expected);
  }
}

TEST_CASE("Scrambled Sobol points stay a net") {
  for (const auto scramble : {Sobol::Scramble::linear, Sobol::Scramble::shift}) {
    const MatrixXd u = uniform(Sobol(30, 5, {.scramble = scramble}), 256);
    for (const auto& row : u.rowwise()) CHECK(stratified(row));
    CHECK(stratified(((u.row(0) * 16).array().floor() + u.row(1).array()) / 16));
  }
}

TEST_CASE("Sobol does not repeat past 2^32 points, nor past its table") {
  Sobol sobol(2, 1);
  const MatrixXd first = uniform(sobol, 64);
  sobol.discard((1ULL << 32U) - 32);
  const MatrixXd later = uniform(sobol, 96);
  std::set<double> seen(first.data(), first.data() + first.size());
  seen.insert(later.data(), later.data() + later.size());
  CHECK(std::ssize(seen) == first.size() + later.size());

  const MatrixXd wide = normal(Sobol(3700, 1), 256);
  const MatrixXd correlations = wide.bottomRows(33) * wide.topRows(33).transpose() / 256;
  CHECK(correlations.cwiseAbs().maxCoeff() < 0.3);
  CHECK(wide.bottomRows(33).array().square().mean() == Approx(1).margin(0.06));
}

TEST_CASE("Unscrambled Halton points are radical inverses") {
  const auto radical_inverse = [](long index, long base) {
    double value = 0;
    for (double weight = 1; index > 0; index /= base) {
      value += (weight /= static_cast<double>(base)) * static_cast<double>(index % base);
    }
    return value;
  };
  for (const auto& bases : {std::vector<long>{2, 3, 5}, {557, 563, 569}, {8191, 8209, 8219}}) {
    const MatrixXd u =
        uniform(Halton(3, 9, {.scramble = Halton::Scramble::none, .first_prime = bases[0]}), 9000);
    MatrixXd expected(3, 9000);
    for (long i = 0; i < 9000; ++i) {
      for (long j = 0; j < 3; ++j)
        expected(j, i) = radical_inverse(i + 1, bases[static_cast<std::size_t>(j)]);
    }
    CHECK((u - expected).cwiseAbs().maxCoeff() < 1e-15);
  }
}

TEST_CASE("Scrambled Halton points stay stratified") {
  for (const auto scramble :
       {Halton::Scramble::digit, Halton::Scramble::linear, Halton::Scramble::random_start}) {
    for (const auto& [base, count] :
         {std::pair{2, 4096}, {3, 2187}, {47, 47 * 47}, {557, 557}, {8209, 8209}}) {
      Halton halton(1, 2, {.scramble = scramble, .first_prime = base});
      // A random start can put a point on the edge of its cell.
      CHECK(stratified(uniform(halton, count).array() + 1e-13));
      const double last = uniform(halton, count)(0, count - 1);
      halton.discard(static_cast<std::uint64_t>(count) - 1);
      CHECK(uniform(halton, 1)(0, 0) == last);
    }
  }
}

TEST_CASE("Digit scrambling spreads the first points of large bases as chance would") {
  double squares = 0;
  for (int seed = 0; seed < 200; ++seed) {
    squares += std::pow(l2_star_discrepancy(uniform(Halton(2, seed, {.first_prime = 557}), 32)), 2) / 200;
  }
  const double random_points = (1.0 / 4 - 1.0 / 9) / 32;
  CHECK(squares == Approx(random_points).epsilon(0.2));
}

TEST_CASE("Mirrored pairs use every point of the stream, and a mirror can be dropped") {
  const MatrixXd plain = normal(Halton(3, 1), 4);
  Mirrored<Halton> mirrored(3, 1);
  MatrixXd z(3, 3);
  mirrored.normal(z);
  CHECK((z.col(0) == plain.col(0) && z.col(1) == -plain.col(0) && z.col(2) == plain.col(1)));
  CHECK(normal(mirrored, 1) == -plain.col(1));
  mirrored.drop_mirror();
  CHECK(normal(mirrored, 1) == plain.col(2));
  const MatrixXd u = uniform(mirrored, 2);
  CHECK(u.rowwise().sum().isOnes());
}

TEST_CASE("Orthogonal points are at right angles and keep their lengths") {
  const MatrixXd plain = normal(MersenneTwister(6, 1), 12).rightCols(6);
  const MatrixXd z = normal(Orthogonal<MersenneTwister>(6, 1), 12).rightCols(6);
  CHECK((z.transpose() * z).isApprox(MatrixXd(plain.colwise().squaredNorm().asDiagonal())));
}

TEMPLATE_TEST_CASE("Orthogonal does not stride a low-discrepancy stream", "", Sobol, Halton) {
  for (const int n : {2, 4, 6}) {
    const MatrixXd z = normal(Orthogonal<TestType>(n, 1), 2000 * n);
    for (int member = 0; member < n; ++member) {
      const MatrixXd own = z.reshaped(n * n, 2000).middleRows(member * n, n);
      CHECK(own.rowwise().mean().cwiseAbs().maxCoeff() < 0.1);
      CHECK((own * own.transpose() / 2000 - MatrixXd::Identity(n, n)).cwiseAbs().maxCoeff() < 0.15);
    }
  }
}

TEST_CASE("Box-Muller pairs coordinates of one point") {
  const MatrixXd u = uniform(Halton(4, 1), 2);
  const MatrixXd z = normal(BoxMuller<Halton>(3, 1), 2);
  CHECK(std::exp(-z.col(1).head(2).squaredNorm() / 2) == Approx(u(0, 1)));
  CHECK(z(2, 1) == Approx(std::sqrt(-2 * std::log(u(2, 1))) * std::cos(2 * std::numbers::pi * u(3, 1))));
}

TEST_CASE("A user's sampler that leaves the unit cube is refused") {
  struct Wrong {
    Wrong(Eigen::Index /*dimension*/, std::uint64_t /*seed*/) {}
    static void uniform(MatrixXd& block) { block.setConstant(1.5); }
  };
  CHECK_THROWS_WITH(normal(Mirrored<Wrong>(2), 1), "sampler: uniform() gave 1.5, which must be from 0 to 1");
}

TEST_CASE("The L2-star discrepancy matches its closed form and ranks the samplers") {
  const Eigen::RowVectorXd midpoints = Eigen::RowVectorXd::LinSpaced(10, 0.05, 0.95);
  CHECK(l2_star_discrepancy(midpoints) == Approx(1 / (10 * std::sqrt(12.0))));
  CHECK(l2_star_discrepancy(MatrixXd::Ones(3, 1)) == Approx(std::pow(3.0, -1.5)));
  const double random = l2_star_discrepancy(uniform(MersenneTwister(3), 512));
  CHECK(l2_star_discrepancy(uniform(Sobol(3), 512)) < random / 3);
  CHECK(l2_star_discrepancy(uniform(Halton(3), 512)) < random / 3);
  CHECK_THROWS_AS(l2_star_discrepancy(MatrixXd::Constant(2, 2, 2)), std::invalid_argument);
}

}  // namespace samplers_test
