#include "support/catch.hpp"
#include "text/csv.hpp"
#include "text/parse.hpp"
#include "text/table.hpp"

namespace text_test {

using namespace evenstep::bench;

TEST_CASE("Counts are read as people type them") {
  for (const char* text : {"100000", "1e5", "1E+05", "100_000", "100,000", "100k", "0.1M", " 100000 "}) {
    CHECK(parse_count("x", text, 1, 1'000'000) == 100'000);
  }
  for (const char* text : {"", "0", "-1", "1.5", "1,5", "nan", "inf", "1e7", "1e400", "ten", "5x"}) {
    CHECK_THROWS_WITH(parse_count("--budget", text, 1, 1'000'000), ContainsSubstring("--budget: '"));
  }
}

TEST_CASE("Lists take numbers and ranges") {
  CHECK(parse_list("x", "10, 2,5,2", 1, 100) == std::vector{2, 5, 10});
  CHECK(parse_list("x", "1-3,7..8,1e1", 1, 100) == std::vector{1, 2, 3, 7, 8, 10});
  CHECK(parse_list("x", "2,100", 1, 10'000) == std::vector{2, 100});
  for (const char* text : {"", "5-2", "1-", "-1", "1-101"}) CHECK_THROWS(parse_list("x", text, 1, 100));
}

TEST_CASE("Names ignore case and punctuation, and an unknown one suggests the nearest") {
  const std::vector<std::string> names = {"auto", "cma|cma-es", "nelder-mead"};
  CHECK(find_name("x", "CMA_ES", names) == 1);
  CHECK(find_name("x", "NelderMead", names) == 2);
  CHECK_THROWS_WITH(find_name("x", "nedler-mead", names), ContainsSubstring("did you mean 'nelder-mead'?"));
  CHECK_THROWS_WITH(find_name("x", "zzz", names), ContainsSubstring("choose from auto, cma, nelder-mead"));
}

TEST_CASE("A table aligns text left and numbers right") {
  Table table({"name", "count"});
  table.add({"σ", format_count(1234567)});
  table.add({"longer", format_count(-123)});
  CHECK(table.text() == "name        count\nσ       1,234,567\nlonger       -123\n");
}

std::string utf16(const std::string& ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char c : ascii) bytes += {c, '\0'};
  return bytes;
}

TEST_CASE("A file reads the same after a spreadsheet") {
  for (const std::string& bytes : {
           std::string("name,count,value\n\"a, b\",5000,1.5e-08\n"),
           std::string("\xEF\xBB\xBFname,count,value\r\n\"a, b\",5000,1.5E-08\r\n"),
           std::string("sep=;\nname;count;value\n;;\na, b;5000;1,50E-08\n\n;;\n"),
           std::string("My \"results\r\rValue,Name,Count,,\r0.000000015,\"a, b\",5000.0,,"),
           utf16("name\tcount\tvalue\r\na, b\t 5000\t1,5e-8\r\n"),
       }) {
    const Csv csv("f.csv", bytes, "name");
    REQUIRE(csv.size() == 1);
    CHECK(csv.text(0, "name") == "a, b");
    CHECK(csv.count(0, "count", 0, 10'000) == 5000);
    CHECK(csv.number(0, "value") == 1.5e-8);
  }
}

TEST_CASE("A file that cannot be read safely names the cause") {
  const auto count = [](const std::string& bytes) {
    return Csv("f.csv", bytes, "name").count(0, "n", 0, 9999);
  };
  CHECK_THROWS_WITH(count("name;n\n\na;5.000\n"),
                    ContainsSubstring("line 3: n '5.000' seems to have a thousands"));
  CHECK_THROWS_WITH(count("name,n\na,1,5\n"), ContainsSubstring("3 cells under 2 columns"));
  CHECK_THROWS_WITH(count("name,n\ncaf\xE9,1\n"), ContainsSubstring("line 2: this is not UTF-8"));
  CHECK_THROWS_WITH(count("name,n\n\"a,1\n"), ContainsSubstring("never closed"));
  CHECK_THROWS_WITH(count("name,m\na,1\n"), ContainsSubstring("no column 'n'"));
  CHECK_THROWS_WITH(count("name,n,N\na,1,2\n"), ContainsSubstring("twice"));
  CHECK_THROWS_WITH(count(""), ContainsSubstring("no header"));
  CHECK_THROWS_WITH(count("PK\x03\x04"), ContainsSubstring("workbook"));
}

TEST_CASE("Blanks within quotes belong to a text, and do not spoil a number") {
  const Csv csv("f.csv", "\" name \",n,m\n \" a, \" ,\" 12345  \",\" \"\n", "name");
  CHECK(csv.text(0, "name") == " a, ");
  CHECK(csv.count(0, "n", 0, 99'999) == 12'345);
  CHECK(!csv.optional_number(0, "m"));
}

TEST_CASE("Labels stay text in a spreadsheet, and come back as they were") {
  for (const std::string label :
       {"=1+1", "+x", "-x", "@x", "1-2", "'x", "a \"b\", c; d", "two\nlines", "σ = 1", " a ", "b "}) {
    const std::string cell = csv_text(label);
    CHECK(std::string("=+-@1").find(cell[cell.starts_with('"') ? 1 : 0]) == std::string::npos);
    CHECK(Csv("f.csv", "name,n\n" + cell + ",1\n", "name").text(0, "name") == label);
  }
}

}  // namespace text_test
