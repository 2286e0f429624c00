#include <cmath>

#include "optimizers/contract.hpp"
#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/problems.hpp"

namespace mgg_test {
using namespace evenstep;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::AnySampler;
using support::Function;
using support::Kind;
template <typename C>
using AnyMgg = Mgg<C, AnySampler>;

const Function sphere = [](const VectorXd& x) { return x.squaredNorm(); };

template <typename C>
void check_contract(Kind kind) {
  support::check_contract<AnyMgg<C>>(
      {.children = 12, .sampler = holding(kind), .init_sampler = holding(kind)},
      {.converges_within = 60'000, .endurance = 1000});
}

/// The first parents and their children, in a population that is no larger than one crossover needs.
template <typename C>
std::pair<MatrixXd, MatrixXd> family(Eigen::Index n, Eigen::Index size) {
  AnyMgg<C> mgg(Domain::around(VectorXd::Zero(n), 1), {.seed = 3, .population = size, .children = 20'000});
  const MatrixXd parents = mgg.ask();
  support::step(mgg, sphere);
  return {parents, mgg.ask()};
}

MatrixXd covariance(const MatrixXd& points) {
  const MatrixXd centred = points.colwise() - points.rowwise().mean();
  return centred.lazyProduct(centred.transpose()) / static_cast<double>(points.cols());
}

/// Moves to the front the two parents whose midpoint is the children's mean.
void find_main_parents(MatrixXd& parents, const MatrixXd& children) {
  for (Eigen::Index i = 0; i < parents.cols(); ++i) {
    for (Eigen::Index j = i + 1; j < parents.cols(); ++j) {
      if (((parents.col(i) + parents.col(j)) / 2 - children.rowwise().mean()).norm() > 0.005) continue;
      parents.col(0).swap(parents.col(i));
      parents.col(1).swap(parents.col(j));
      return;
    }
  }
  FAIL("the children are not centred between two parents");
}

TEST_CASE("Mgg keeps the contract with every sampler") {
  const Kind kind = GENERATE(from_range(support::all_kinds));
  CAPTURE(kind);
  check_contract<Undx>(kind);
}

TEST_CASE("Mgg keeps the contract with Endx") { check_contract<Endx>(Kind::box_muller); }
TEST_CASE("Mgg keeps the contract with Spx") { check_contract<Spx>(Kind::halton); }

TEST_CASE("Spx keeps its parents' centroid and covariance") {
  const auto [parents, children] = family<Spx>(4, 5);
  CHECK((children.rowwise().mean() - parents.rowwise().mean()).norm() < 0.005);
  CHECK(covariance(children).isApprox(covariance(parents), 0.01));
}

TEST_CASE("Endx has the covariance of equation 9, less its second term in one variable") {
  const Eigen::Index n = GENERATE(1, 4);
  auto [parents, children] = family<Endx>(n, n + 2);
  find_main_parents(parents, children);
  const VectorXd d = parents.col(1) - parents.col(0);
  MatrixXd expected = 0.434 * 0.434 * d * d.transpose();
  if (n == 4) expected += 0.35 * 0.35 / 3 * 4 * covariance(parents.rightCols(4));
  CHECK(covariance(children).isApprox(expected, 0.01));
}

TEST_CASE("Undx has the covariance of equation B.1") {
  auto [parents, children] = family<Undx>(4, 3);
  find_main_parents(parents, children);
  const VectorXd d = parents.col(1) - parents.col(0);
  const MatrixXd across = MatrixXd::Identity(4, 4) - d * d.transpose() / d.squaredNorm();
  const double distance2 = (across * (parents.col(2) - parents.col(0))).squaredNorm();
  CHECK(covariance(children).isApprox(0.25 * d * d.transpose() + 0.35 * 0.35 / 4 * distance2 * across, 0.01));
}

TEST_CASE("The survivors are the family's best and any other member, evenly") {
  Eigen::Vector4d kept = Eigen::Vector4d::Zero();
  for (int seed = 0; seed < 900; ++seed) {
    AnyMgg<Spx> mgg(Domain::around({0}, 1), {.seed = seed, .population = 2, .children = 2});
    Eigen::Vector4d members;
    members.head(2) = mgg.ask().transpose();
    mgg.tell({2, 3});
    members.tail(2) = mgg.ask().transpose();
    mgg.tell({seed % 2 == 0 ? 1.0 : 2.5, 4});
    const MatrixXd after = mgg.individuals();
    const int best = seed % 2 == 0 ? 2 : 0;
    REQUIRE((after.array() == members[best]).count() == 1);
    for (int i = 0; i < 4; ++i)
      kept[(i + 4 - best) % 4] += static_cast<double>((after.array() == members[i]).count());
  }
  CHECK((kept.tail(3).array() - 300).abs().maxCoeff() < 57);  // Four standard deviations.
}

TEST_CASE("The crossover's stream goes on from one generation to the next") {
  AnyMgg<Spx> mgg(Domain::around({0}, 1), {.population = 2, .children = 8});
  const auto distances = [&] {
    const MatrixXd parents = mgg.individuals();
    const MatrixXd children = mgg.ask();
    support::step(mgg, sphere);
    return MatrixXd(((children.array() - parents.mean()) / (parents(0) - parents(1))).abs());
  };
  support::step(mgg, sphere);
  const MatrixXd first = distances();
  CHECK_FALSE(first.isApprox(distances(), 1e-3));
}

TEST_CASE("The first population has its own sampler, and takes a start that was given") {
  const Domain domain = Domain::box({0, 0}, {1, 1});
  const auto first = [](const Domain& where, Kind crossover, Kind init) {
    return MatrixXd(
        AnyMgg<Undx>(where, {.sampler = holding(crossover), .init_sampler = holding(init)}).ask());
  };
  CHECK(first(domain, Kind::sobol, Kind::halton) == first(domain, Kind::mersenne_twister, Kind::halton));
  CHECK(first(domain, Kind::sobol, Kind::halton) != first(domain, Kind::sobol, Kind::sobol));
  CHECK(first(domain.starting_at({0.25, 0.75}), Kind::sobol, Kind::sobol).col(0) ==
        Eigen::Vector2d(0.25, 0.75));
}

TEST_CASE("Undx needs the evaluations of Kimura's Table 3 on the sphere", "[slow]") {
  double sum = 0;
  for (int seed = 0; seed < 30; ++seed) {
    AnyMgg<Undx> mgg(
        Domain::around(VectorXd::Zero(10), 2.56),
        {.seed = seed, .sampler = holding(Kind::box_muller), .init_sampler = holding(Kind::halton)});
    sum += static_cast<double>(
        minimize(sphere, mgg, {.max_evaluations = 1'000'000, .target = 1e-6}).evaluations);
  }
  CHECK(sum / 30 == Approx(146'770).epsilon(0.03));
}

TEST_CASE("Mgg can be restarted") {
  Restarts<AnyMgg<Undx>> mgg(support::random_start(2, 1), {.max_restarts = 1, .optimizer = {.children = 10}});
  CHECK(minimize(sphere, mgg, {.max_evaluations = 1'000'000}).reason == StopReason::max_restarts);
  CHECK(mgg.population() == 40);
}

TEST_CASE("Mgg refuses a population that cannot mate") {
  const Domain domain = support::random_start(5, 1);
  CHECK_THROWS_WITH(AnyMgg<Endx>(domain, {.population = 6}),
                    ContainsSubstring("at least the 7 parents of Endx"));
  CHECK_THROWS_WITH(AnyMgg<Spx>(domain, {.parents = 1}), ContainsSubstring("parents = 1"));
  CHECK_THROWS_WITH(AnyMgg<Undx>(domain, {.parents = 4}), ContainsSubstring("must be 3"));
  CHECK_THROWS_WITH(AnyMgg<Undx>(domain, {.children = 0}), ContainsSubstring("children = 0"));
  CHECK_THROWS_WITH(AnyMgg<Undx>(domain, {.crossover = {.alpha = NAN}}), ContainsSubstring("alpha = nan"));
}

}  // namespace mgg_test
