#include <bit>
#include <clocale>
#include <cmath>
#include <cstdint>
#include <limits>
#include <random>
#include <string>

#include <evenstep/core/errors.hpp>
#include <evenstep/storage/decimal.hpp>

#include "support/catch.hpp"

namespace decimal_test {

namespace detail = evenstep::detail;

std::uint64_t bits(double number) { return std::bit_cast<std::uint64_t>(number); }

TEST_CASE("Both number parsers give back the double that was printed") {
  std::mt19937_64 random(1);
  for (int i = 0; i < 20'000; ++i) {
    // One in four is subnormal.
    const auto number = std::bit_cast<double>(i % 4 == 0 ? random() >> (12 + random() % 52) : random());
    if (std::isnan(number)) continue;
    const std::string digits = detail::text(number);
    REQUIRE(bits(detail::parse_double(digits).value()) == bits(number));
    REQUIRE(bits(detail::parse_double_by_strtod(digits).value()) == bits(number));
  }
}

TEST_CASE("Both number parsers round as the compiler does, and refuse the same text") {
  for (const auto parse : {detail::parse_double, detail::parse_double_by_strtod}) {
    CHECK(parse("9007199254740993") == 9007199254740992.0);
    CHECK(parse("9007199254740993." + std::string(900, '0') + "1") == 9007199254740994.0);
    CHECK(parse("2.2250738585072011e-308") == 2.2250738585072011e-308);
    CHECK(parse("2.5e-324") == std::numeric_limits<double>::denorm_min());
    CHECK(parse("1.7976931348623158E+308") == std::numeric_limits<double>::max());
    CHECK(parse(".5") == 0.5);
    CHECK(parse("5.") == 5.0);
    CHECK(bits(parse("-0e99999999999999999999999").value()) == bits(-0.0));
    CHECK(parse("-Infinity") == -std::numeric_limits<double>::infinity());
    CHECK(std::isnan(parse("-nan(ind)").value()));
    for (const char* text : {"", "-", ".", "e5", "1e", "1e+-2", "+1", "--1", " 1", "1 ", "1,5", "0x10",
                             "1.2.3", "in", "1.8e308", "2.4e-324", "1e99999999999999999999999"}) {
      CAPTURE(text);
      CHECK_FALSE(parse(text).has_value());
    }
  }
}

TEST_CASE("A locale with a decimal comma does not change a number") {
  const std::string before = std::setlocale(LC_NUMERIC, nullptr);
  if (std::setlocale(LC_NUMERIC, "de_DE.UTF-8") == nullptr) return;
  const auto number = detail::parse_double_by_strtod("1.25e3");
  std::setlocale(LC_NUMERIC, before.c_str());
  CHECK(number == 1250.0);
}

}  // namespace decimal_test
