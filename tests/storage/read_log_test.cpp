#include <bit>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <random>
#include <string>
#include <vector>

#include <evenstep/storage/parse_log.hpp>
#include <evenstep/storage/read_log.hpp>

#include "support/catch.hpp"

namespace read_log_test {

using namespace evenstep;
using namespace std::string_literals;

const std::filesystem::path fixture =
    std::filesystem::path(EVENSTEP_TESTS_DIR) / "storage/evenstep-log-1.csv";
const std::string our_header = "evaluation,x_0,value,format\n";

std::string listed(const Values& values) {
  std::string list;
  for (const double value : values) list += detail::text(list.empty() ? "" : " ", value);
  return list;
}

/// "x|value|constraints|equalities|residuals;", without the bars at the end.
std::string shown(const Evaluation& evaluation) {
  const Outcome& outcome = evaluation.outcome;
  std::string row = detail::text(listed(evaluation.x), "|", outcome.value, "|", listed(outcome.constraints),
                                 "|", listed(outcome.equalities), "|", listed(outcome.residuals));
  while (row.ends_with('|')) row.pop_back();
  return row + ";";
}

std::string parsed(const std::string& bytes, Eigen::Index dimension = 1) {
  std::string all;
  for (const detail::LogRow& row : detail::parse_log("f.csv", bytes, dimension)) all += shown(row.evaluation);
  return all;
}

void check_refused(const std::string& bytes, const std::string& message, Eigen::Index dimension = 1) {
  CAPTURE(bytes.substr(0, 200));
  CHECK_THROWS_WITH(parsed(bytes, dimension), ContainsSubstring(message));
}

std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    const auto high = static_cast<char>(unit >> 8U);
    const auto low = static_cast<char>(unit);
    bytes += {big_endian ? high : low, big_endian ? low : high};
  }
  return bytes;
}

TEST_CASE("A log of version 1 is read, with its points outside the domain") {
  const std::vector<Evaluation> log = read_log(fixture, Domain::box({0, 0}, {1, 1}));
  REQUIRE(log.size() == 4);
  CHECK(shown(log[0]) == "0.5 -1.25|3|-1|0|0.5 -2;");
  CHECK(shown(log[1]) == "1.234 1e-07|nan;");
  CHECK(shown(log[2]) == "0.30000000000000004 1500|1234.5|0.125|5e-324|1 2;");
  CHECK(shown(log[3]) == "-0 1e+22|inf|-inf|nan|0 0;");
}

TEST_CASE("Random doubles come back from a log bit for bit") {
  std::mt19937_64 random(2);
  std::vector<std::uint64_t> written;
  std::string log = "evaluation,x_0,x_1,value,constraint_0,equality_0,residual_0,total,format\n";
  for (int row = 1; row <= 2000; ++row) {
    log += std::to_string(row);
    for (int cell = 0; cell < 6; ++cell) {
      auto number = std::bit_cast<double>(random() % 8 == 0 ? random() >> 12U : random());
      if (!std::isfinite(number) || random() % 8 == 0)
        number = static_cast<double>(random() % 999'999) / 1000;
      written.push_back(std::bit_cast<std::uint64_t>(number));
      log += detail::text(",", number);
    }
    log += ",0,evenstep-log-1\n";
  }
  std::vector<std::uint64_t> found;
  std::int64_t number = 0;
  for (const detail::LogRow& row : detail::parse_log("f.csv", log, 2)) {
    REQUIRE(row.number == ++number);
    const auto& [x, outcome] = row.evaluation;
    for (const double cell :
         {x[0], x[1], outcome.value, outcome.constraints[0], outcome.equalities[0], outcome.residuals[0]}) {
      found.push_back(std::bit_cast<std::uint64_t>(cell));
    }
  }
  CHECK(found == written);
}

TEST_CASE("A log that is cut at any byte gives exactly its whole rows") {
  const std::string log = detail::read_log_bytes(fixture, "fixture");
  const std::vector<Evaluation> all = read_log(fixture, Domain::around({0, 0}, 1));
  std::string expected;
  std::size_t whole = 0;
  for (std::size_t size = 0; size <= log.size(); ++size) {
    const std::string cut = log.substr(0, size);
    if (cut.ends_with("evenstep-log-1")) expected += shown(all[whole++]);
    CAPTURE(cut);
    REQUIRE(parsed(cut, 2) == expected);
  }
  CHECK(whole == 4);
  CHECK(parsed(log + "5,1,2\0\0\0\0"s, 2) == expected);

  std::string wide = "evaluation,x_0,value";
  for (int i = 0; i <= 10; ++i) wide += ",residual_" + std::to_string(i);
  for (; !wide.empty(); wide.pop_back()) REQUIRE(parsed(wide).empty());
}

TEST_CASE("The last line of a sheet is dropped only if it ends too early") {
  CHECK(parsed("x_0,value\n1,2\n3,4") == "1|2;3|4;");
  CHECK(parsed("x_0,value,note\n1,2,a\n3,4") == "1|2;3|4;");
  CHECK(parsed("x_0,value,format\n1,2,A4\n3,4,") == "1|2;3|4;");
  CHECK(parsed("x_0,value,format\n3,4,A4") == "3|4;");
  CHECK(parsed("x_0,value,constraint_0\n3,nan,") == "3|nan;");
  for (const char* torn : {"3", "3,", "\"3", "\"3\",\""}) CHECK(parsed("x_0,value\n1,2\n"s + torn) == "1|2;");
  check_refused("x_0,value\n1,2\n3\n", "line 3, column 2 (value): the cell is empty");
  check_refused("x_0,value\n\"1,2\n3,4",
                "line 2, column 1 (x_0): '1,2 3,4' has a quote that is never closed");
}

TEST_CASE("A torn row that an editor has given a line end is refused, and a row added by hand is read") {
  check_refused(our_header + "1,2,3.1\n", "line 2, column 4 (format): the cell is not evenstep-log-1");
  check_refused(our_header + "1,2,3,even\n", "line 2, column 4 (format): 'even' is not evenstep-log-1");
  CHECK(parsed(our_header + "1,2,3,evenstep-log-1\n,4,5,\n") == "2|3;4|5;");
}

TEST_CASE("A later format is refused as newer") {
  check_refused(our_header + "1,2,3,evenstep-log-2\n",
                "line 2, column 4 (format): 'evenstep-log-2' is a newer");
  check_refused(our_header + "1,2,3,evenstep-log-1\n2,2,3,evenstep-log-10", "line 3, column 4");
  check_refused("step,span,cost,format\n1,2,3,evenstep-log-2\n", "newer");
  check_refused("format;x_0;value\nevenstep-log-2;2;3\n", "newer");
}

TEST_CASE("The evaluation's number is 0 unless it is whole") {
  std::vector<std::int64_t> numbers;
  const std::string sheet =
      "evaluation,x_0,value\n9007199254740993,1,1\n3.0,1,1\n2.5,1,1\n,1,1\nA,1,1\n1e99,1,1\n";
  for (const detail::LogRow& row : detail::parse_log("f.csv", sheet, 1)) numbers.push_back(row.number);
  CHECK(numbers == std::vector<std::int64_t>{9007199254740993, 3, 0, 0, 0, 0});
  CHECK(detail::parse_log("f.csv", "x_0,value\n1,2\n", 1).at(0).number == 0);
}

TEST_CASE("A sheet reads the same however it was saved") {
  for (const std::string& bytes : {
           "x_0,x_1,value\n1.5,-2,1.234\n"s,
           "\xEF\xBB\xBFx_0,x_1,value\r\n1.5,-2,1.234\r\n\x1A"s,
           "sep=;\nx_0;x_1;value\n;;\n1,5;-2;1,234\n\n;;\n"s,
           "Value\tX1\tx[0]\r1,234\t\xE2\x88\x92"
           "2\t +1,5\xC2\xA0\r"s,
           "\"x_0\",\"x_1\",\"value\"\n\"1,5\",\"-2\",\"1,234\"\n"s,
           "Pr\xFC"
           "fung \"7\nname,value\nRuns of x_0, x_1\n\n,x_0,Gr\xF6\xDF"
           "e,x_1,value,x_0 error\n0,1.5,\"caf\xE9,\n2\",-2,1.234,\"a\" b\n,,a remark,,,\n"s,
           "x_0,x_1,value\n\xEF\xBB\xBFx_0,x_1,value\n15E-1,-2,1.234,\n"s,
           "# x_0,x_1,value\n1.5,-2,1.234"s,
           utf16(u"\uFEFF\u8868\U0001F600\r\nx_0\tx_1\tvalue\r\n1,5\t-2\t1,234\r\n", false),
           utf16(u"\uFEFFx_0,x_1,value\n1.5,-2,1.234\n", true),
           utf16(u"note,x_0,x_1,value\n\xD83D,1.5,-2,1.234\n", false),
       }) {
    CAPTURE(bytes);
    CHECK(parsed(bytes, 2) == "1.5 -2|1.234;");
  }
  for (const char* nothing : {"", "\xEF\xBB\xBF", " \r\n", "x_0,value", "Title\nvalue;x_0\n;\n"}) {
    CHECK(parsed(nothing).empty());
  }
}

TEST_CASE("With residuals the value may be absent, and the total is skipped") {
  CHECK(parsed("residual_1,x_0,residual_0,total\n3,1,2,wrong\n") == "1|0|||2 3;");
  check_refused("x_0,residual_0\n1,\n", "line 2, column 2 (residual_0): the cell is empty");
  check_refused("x_0,value (J),residual_0\n1,2,3\n", "line 1, column 2: 'value (J)' is nearly 'value'");
}

TEST_CASE("An error cell is a failed evaluation, and an empty cell is an error") {
  for (const char* cell : {"#N/A", "#DIV/0!", "#WERT!", "Err:502", "NA", "NaN"}) {
    CHECK(parsed("x_0,value,constraint_0\n1,"s + cell + ",\n") == "1|nan;");
    check_refused("x_0,value\n"s + cell + ",1\n", "line 2, column 1 (x_0)");
  }
  for (const char* cell : {"", "#NAME?", "####", "-", "5 kg", "5%", "1e999", "+-1", "\"1\"2", "1 234"}) {
    check_refused("x_0,value\n1,"s + cell + "\n", "f.csv, line 2, column 2 (value): ");
  }
  check_refused("x_0,value,constraint_0\n1,2,\n", "column 3 (constraint_0): the cell is empty");
  check_refused("x_0,value,equality_0,equality_1\n1,nan,2,\n", "column 4 (equality_1): the cell is empty");
  check_refused("x_0,value\n-inf,1\n", "'-inf' is not a finite number");
  check_refused("x_0,value\n1,caf\xE9\n", "'caf?'");
}

TEST_CASE("A mark that may separate thousands needs the rest of the file to explain it") {
  CHECK(parsed("x_0,value\n1,1.234\n") == "1|1.234;");
  CHECK(parsed("x_0;value\n1;1,234\n0,123;1\n") == "1|1.234;0.123|1;");
  CHECK(parsed("x_0\tvalue\n1.234\t1234.567\n") == "1.234|1234.567;");
  for (const char* sheet : {"x_0;value\n1;1,234\n", "x_0;value\n1;-1.234\n", "x_0\tvalue\n1\t12.345\n",
                            "x_0,value\n1,\"1,234\"\n"}) {
    check_refused(sheet, "line 2, column 2 (value)");
    check_refused(sheet, "may have a thousands separator");
  }
  check_refused("x_0;value\n1;1.234\n0,5;1\n", "line 2, column 2 (value): '1.234' and '0,5' on line 3");
  check_refused("x_0,value\n0.5,1\n1,\"1,234\"\n", "line 3, column 2 (value): '1,234' and '0.5' on line 2");
  check_refused("x_0;value\n0,5;0.5\n", "different marks");
  check_refused("x_0;value\n1;1.234,5\n", "is not a plain number");
  check_refused("x_0,value\n1,1,234\n", "line 2, column 3: '234' lies beyond the header's 2 columns");
  check_refused("x_0,value,note\n1,1,234,\n", "line 2, column 4: lies beyond");
}

TEST_CASE("A header that does not fit is refused with its column") {
  check_refused("x_1,x_2,value\n", "f.csv, line 1, column 2: 'x_2' is there, but 'x_0' is not", 2);
  check_refused("Title\nx_0,x_1,value\n", "line 2, column 2: 'x_1' is one variable too many");
  check_refused("x_0,value\n", "line 1, column 3: the header ends without a column 'x_1'", 2);
  check_refused("x_0,x_0.1,value\n", "without a column 'x_1'", 2);
  check_refused("x_0,cost\n", "without a column 'value'");
  check_refused("x_0,value,residual_0,residual_99999999999999999999999\n", "but 'residual_1' is not");
  check_refused("x_0,value,X0\n", "column 3: 'X0' is there twice, first as column 1");
  check_refused("x_0,value,Value\n", "twice");
  check_refused("x_0,value,constraint\n", "is nearly 'constraint_0'");
  check_refused("x_0,value,constraint_0 (kg)\n", "is nearly 'constraint_0'");
  check_refused("1,2\nx_0,value\n", "line 1, column 1 (x_0): '1' is in a row of numbers above the header");
  check_refused("a,b\n1,2\n", "f.csv has no header row");
  check_refused("PK\x03\x04", "workbook");
}

TEST_CASE("A stray quote does not swallow rows") {
  check_refused("x_0,value,note\n1,2,\"a\n3,4,\"b\n", "line 2, column 3 (note)");
  check_refused("x_0,value,note\n1,2,\"a\n3,4,b", "never closed");
}

TEST_CASE("Short rows cost little below 100,000 residual columns") {
  constexpr int count = 100'000;
  std::string sheet = "x_0,value";
  for (int i = count; i-- > 0;) sheet += ",residual_" + std::to_string(i);
  sheet += "\n1,0";
  for (int i = count; i-- > 0;) sheet += "," + std::to_string(i);
  // Work or memory for each column of each of these rows would not fit any machine that runs the tests.
  for (int i = 0; i < count; ++i) sheet += "\n1,nan";
  const std::vector<detail::LogRow> rows = detail::parse_log("f.csv", sheet + "\n", 1);
  REQUIRE(rows.size() == count + 1);
  const Values& residuals = rows[0].evaluation.outcome.residuals;
  REQUIRE(residuals.size() == count);
  for (int i = 0; i < count; i += 997) CHECK(residuals[i] == i);
}

TEST_CASE("A file that is missing or too large is an error that names it") {
  const Domain domain = Domain::around({0}, 1);
  const auto folder = std::filesystem::temp_directory_path();
  const auto path = folder / ("evenstep-read-log-" + std::to_string(std::random_device()()) + ".csv");
  CHECK_THROWS_WITH(read_log(path, domain), ContainsSubstring(".csv: the log cannot be read: No such file"));
  CHECK_THROWS_WITH(read_log(folder, domain), ContainsSubstring("directory"));
  std::ofstream(path).close();
  CHECK(read_log(path, domain).empty());
  std::filesystem::resize_file(path, detail::most_log_bytes + 1);
  CHECK_THROWS_WITH(read_log(path, domain), ContainsSubstring(".csv is larger than 1 GiB"));
  std::filesystem::remove(path);
  check_refused("x_0,value\n" + std::string(detail::most_csv_columns, ','), "line 2: a row may have at most");
}

}  // namespace read_log_test
