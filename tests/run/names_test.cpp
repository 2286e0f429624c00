// The names of variables, in results, files and messages.

#include <algorithm>
#include <sstream>

#include <evenstep/optimizers/cma.hpp>
#include <evenstep/run/minimize.hpp>
#include <evenstep/run/trace.hpp>
#include <evenstep/storage/parse_log.hpp>
#include <evenstep/storage/read_log.hpp>

#include "support/catch.hpp"
#include "support/folder.hpp"
#include "support/optimizers.hpp"

namespace names_test {

namespace es = evenstep;
using Eigen::VectorXd;
using Names = std::vector<std::string>;
using Cma = es::Cma<support::AnySampler>;

es::Domain plain() { return es::Domain::box({1, 1}, {9, 9}); }
es::Domain wing() { return plain().with_names({"span", "chord"}); }
es::Outcome fly(const VectorXd& x) { return {x[0] - 2 * x[1], {x[1] - 8}}; }

es::Result run(const es::Domain& domain, const es::RunOptions& options) {
  Cma cma(domain, {.seed = 1});
  return es::minimize(fly, cma, options);
}

/// Whether a log has so many rows, each with the value that belongs to its point.
bool has_rows(const std::filesystem::path& log, const es::Domain& domain, std::size_t count) {
  const std::vector<es::Evaluation> rows = es::read_log(log, domain);
  return rows.size() == count && std::all_of(rows.begin(), rows.end(), [](const es::Evaluation& row) {
           return row.outcome.value == fly(row.x).value && row.outcome.constraints.size() == 1;
         });
}

VectorXd first_point(const std::string& sheet, const Names& names) {
  return es::detail::parse_log("f.csv", sheet, {std::ssize(names), names}).at(0).evaluation.x;
}

TEST_CASE("A result and a trace show the names") {
  std::ostringstream out;
  es::Result result =
      run(plain().with_names({"α", "wing\nchord"}), {.max_evaluations = 6, .observer = es::Trace(out)});
  CHECK_THAT(out.str(), ContainsSubstring(",axis_ratio,mean_α,\"mean_wing\nchord\"\n"));
  result.x = Eigen::Vector2d(1.5, 2);
  out << result;
  CHECK_THAT(out.str(), ContainsSubstring("\nx            α           1.5\n             wing chord  2\n"));
}

TEST_CASE("Errors name the variable") {
  const auto chord = ContainsSubstring("(variable 1 is \"chord\")");
  const es::Domain open = es::Domain::around({1, -1}, 1).with_names({"span", "chord"});
  CHECK_THROWS_WITH(open.with_logarithmic({0, 1}), chord && ContainsSubstring("must be positive"));
  CHECK_THROWS_WITH(open.with_categories({1}), chord && ContainsSubstring("finite bounds"));
  CHECK_THROWS_WITH(wing().starting_at({2, 10}), chord && ContainsSubstring("start[1] = 10"));
  CHECK_THROWS_WITH(wing().starting_at({2, NAN}), chord);
  CHECK_THROWS_WITH(Cma(wing()).inject({2, 10}), chord);
  CHECK_THROWS_WITH(wing().with_logarithmic({2}), ContainsSubstring("index 2 must be from 0 to 1"));
  CHECK_THROWS_WITH(plain().with_names({"span", "span "}),
                    "Domain: variables 0 and 1 both have the name \"span\"");
  CHECK_THROWS_WITH(plain().with_names({"span", " "}), ContainsSubstring("variable 1 is empty"));
  CHECK_THROWS_WITH(plain().with_names({"span"}), ContainsSubstring("1 names, but there are 2"));
}

TEST_CASE("Any name stays text in a log, which is read back and added to") {
  const auto [names, headings] = GENERATE(table<Names, std::string>({
      {{"span", "chord"}, "span,chord"},
      {{"=1+1", "a \"b\", c"}, "'=1+1,\"a \"\"b\"\", c\""},
      {{"two\nlines", "three;\r\nvalue;\nlines"}, "\"two\nlines\",\"three;\r\nvalue;\nlines\""},
      {{"T", "t"}, "T,t"},
      {{"'a", "a"}, "''a,a"},
      {{"x1", "x2"}, "x1,x2"},
      {{"residual_stress", "value of α"}, "residual_stress,value of α"},
      {{"-", " 2"}, "'-,' 2"},
  }));
  CAPTURE(headings);
  const support::Folder folder;
  const es::Domain domain = plain().with_names(names);
  const std::string header = "evaluation," + headings + ",value,constraint_0,format\n";
  const auto& log = folder.file;
  for (std::size_t cut = 0; cut < header.size(); ++cut)
    CHECK(es::detail::parse_log("f.csv", header.substr(0, cut), {2, names}).empty());
  folder.write(header.substr(0, 17));
  run(domain, {.max_evaluations = 5, .log = log});
  run(domain, {.max_evaluations = 3, .log = log});
  CHECK(folder.read().starts_with(header));
  CHECK(has_rows(log, domain, 8));
}

TEST_CASE("A log without names goes on under a domain that has them, and one with other names is refused") {
  const support::Folder folder;
  const auto log = folder.root / "run.csv";
  run(plain(), {.max_evaluations = 5, .log = log});
  run(wing(), {.max_evaluations = 3, .log = log});
  CHECK(has_rows(log, plain(), 8));
  CHECK(has_rows(log, wing(), 8));
  CHECK(has_rows(log, plain().with_names({"x1", "x2"}), 8));

  const auto named = folder.root / "named.csv";
  run(wing(), {.max_evaluations = 5, .log = named});
  CHECK_THROWS_WITH(run(plain().with_names({"chord", "span"}), {.log = named}),
                    ContainsSubstring("other columns"));
  CHECK_THROWS_WITH(run(plain().with_names({"a", "Value"}), {.log = named}),
                    ContainsSubstring("name \"Value\""));
  CHECK(has_rows(named, wing(), 5));
}

TEST_CASE("A sheet's columns are found by name, and no variable is passed over") {
  const Names names{"wing span", "chord, m"};
  CHECK(first_point("Tunnel\nValue;Chord, m;note;WING_SPAN\n1;2,5;x;3\n", names) == Eigen::Vector2d(3, 2.5));
  CHECK_THROWS_WITH(first_point("wing span,value\n1,2\n", names),
                    ContainsSubstring("without a column 'chord, m'"));
  CHECK_THROWS_WITH(first_point("a,b,A,value\n1,2,3,4\n", {"a", "b"}), ContainsSubstring("twice"));
  CHECK_THROWS_WITH(first_point("x_0,x_1,x_2,value\n1,2,3,4\n", {"x1", "x2"}),
                    ContainsSubstring("'x_0' is a variable"));
  CHECK_THROWS_WITH(first_point("evaluation,a,b,value,format\n1,2,3,4,evenstep-log-1\n", {"a"}),
                    ContainsSubstring("'b' is a variable"));
  CHECK_THROWS_WITH(first_point("L\xE4nge,value\n1,2\n", {"Länge"}), ContainsSubstring("UTF-8"));
}

TEST_CASE("A checkpoint outlives a change of names, but not one of scale") {
  const support::Folder folder;
  const auto path = folder.root / "run.ckpt";
  run(wing().with_logarithmic({0}), {.max_evaluations = 20, .checkpoint = path});
  const es::Result resumed =
      run(plain().with_logarithmic({0}).with_names({"b", "c"}), {.max_evaluations = 40, .checkpoint = path});
  CHECK(resumed.x == run(plain().with_logarithmic({0}), {.max_evaluations = 40}).x);
  CHECK(resumed.names == Names{"b", "c"});
  CHECK_THROWS_WITH(run(wing(), {.checkpoint = path}),
                    ContainsSubstring("number of logarithmic variables is 1"));
  CHECK_THROWS_WITH(run(wing().with_logarithmic({1}), {.checkpoint = path}),
                    ContainsSubstring("logarithmic variable is 0"));
  CHECK_THROWS_WITH(run(wing().bounded({1, 2}, {9, 9}), {.checkpoint = path}), ContainsSubstring("chord"));
}

}  // namespace names_test
