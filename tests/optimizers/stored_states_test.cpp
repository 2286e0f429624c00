#include <cstdint>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include <evenstep/optimizers/auto/record.hpp>
#include <evenstep/storage/checkpoint_format.hpp>

#include "support/catch.hpp"
#include "support/optimizers.hpp"
#include "support/stored_states.hpp"

namespace stored_states_test {

namespace es = evenstep;
using Eigen::VectorXd;

/// A point with its value or its id.
struct Marked {
  double mark = 0;
  VectorXd x;
};

std::vector<Marked> read_points(std::istream& in, Eigen::Index n, bool marked = true) {
  std::size_t count = 0;
  in >> count;
  std::vector<Marked> points(count, {0, VectorXd(n)});
  for (Marked& point : points) {
    if (marked) in >> point.mark;
    for (double& x : point.x) in >> x;
  }
  return points;
}

/// The record, and the known evaluations that wait outside it, as the optimizer saves them now.
std::vector<es::detail::Record> records_of(const es::Auto& optimizer) {
  std::stringstream file;
  es::save(file, optimizer);
  es::detail::Archive archive(es::detail::unsealed(file));
  std::vector records(2, es::detail::Record(optimizer.domain().dimension(), 1e-6, {}));
  for (const std::string name : {"identity", "frame", "counts", "result", "pending", "record"}) {
    archive.section(name, ~0ULL, [&] {
      if (name == "record") archive(records[0], records[1]);
      archive.skip_rest();
    });
  }
  return records;
}

TEST_CASE("a file of version 2 from each kind of problem keeps all that was paid for, and goes on") {
  std::ifstream facts(EVENSTEP_TESTS_DIR "/run/version-2/auto-states.txt");
  for (std::string comment; facts.peek() == '#';) std::getline(facts, comment);
  for (const stored_states::State& state : stored_states::all()) {
    const Eigen::Index n = state.domain.dimension();
    std::string name;
    es::Result was{.x = VectorXd(n)};
    std::int64_t unbroken = 0;
    facts >> name >> was.evaluations >> was.iterations >> was.value >> was.noise >> unbroken;
    for (double& x : was.x) facts >> x;
    std::vector<Marked> paid = read_points(facts, n);
    for (const Marked& known : read_points(facts, n)) paid.push_back(known);
    const std::vector<Marked> out = read_points(facts, n);
    const std::vector<Marked> waiting = read_points(facts, n, false);
    INFO(name);
    REQUIRE((facts && name == state.name));

    es::Auto optimizer(state.domain, state.options);
    std::ifstream in(EVENSTEP_TESTS_DIR "/run/version-2/" + name + ".ckpt", std::ios::binary);
    es::load(in, optimizer);
    const es::Result is = optimizer.result();
    CHECK((is.x == was.x && is.value == was.value && is.noise == was.noise));
    CHECK((is.evaluations == was.evaluations && is.iterations == was.iterations));

    REQUIRE(optimizer.pending().size() == out.size());
    for (std::size_t k = 0; const es::Trial& trial : optimizer.pending()) {
      CHECK((static_cast<double>(trial.id) == out[k].mark && trial.x == out[k].x));
      optimizer.tell_one(trial.id, state.f(trial.x));
      ++k;
    }
    if (out.empty()) REQUIRE(optimizer.ask().cols() == std::ssize(waiting));
    for (const Marked& point : waiting) {
      CHECK(optimizer.ask().col(0) == point.x);
      optimizer.tell(state.f(point.x));
    }

    // Only now is the open batch whole, and its points in the record.
    const std::vector<es::detail::Record> records = records_of(optimizer);
    for (const auto& [value, x] : paid) {
      const es::detail::Record& record = records[records[0].find(x.data()) ? 0 : 1];
      const std::optional<Eigen::Index> place = record.find(x.data());
      REQUIRE(place);
      CHECK(es::detail::total(record[*place].outcome) == Approx(value).epsilon(1e-15));
    }

    const es::RunOptions run{.max_evaluations = 2 * unbroken, .target = state.target};
    const es::Result end = es::minimize(state.f, optimizer, run);
    CHECK((end.usable() && end.value <= state.target));
  }
}

}  // namespace stored_states_test
