// The libFuzzer target for the log's reader; docs/log.md has the command. An input is tried as a file, as the
// rows below two headers, and as one number.

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>

#include <evenstep/storage/parse_log.hpp>
#include <evenstep/storage/read_log.hpp>

namespace log_fuzzer {

namespace detail = evenstep::detail;

void insist(bool holds) {
  if (!holds) std::abort();
}

void try_file(std::string_view bytes, Eigen::Index dimension, const detail::Names& names = {}) {
  try {
    for (const detail::LogRow& row : detail::parse_log("f.csv", bytes, {dimension, names})) {
      insist(row.evaluation.x.size() == dimension);
      for (const double x : row.evaluation.x) insist(std::isfinite(x));
    }
  } catch (const std::runtime_error& error) {
    const std::string_view message = error.what();
    insist(message.starts_with("f.csv") && message.size() < 1000);
    insist(detail::end_of_utf8(message) == message.size());
  }
}

void try_number(std::string_view text) {
  const auto usual = detail::parse_double(text);
  const auto fallback = detail::parse_double_by_strtod(text);
  if (fallback && std::isnan(*fallback)) return;
  insist(usual.has_value() == fallback.has_value());
  insist(!usual || std::bit_cast<std::uint64_t>(*usual) == std::bit_cast<std::uint64_t>(*fallback));
}

}  // namespace log_fuzzer

// NOLINTNEXTLINE(readability-identifier-naming): this is libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  log_fuzzer::try_file(bytes, 2);
  log_fuzzer::try_file(bytes, 2, {"x1", "a,\nb"});
  log_fuzzer::try_file("evaluation,x_0,value,constraint_0,format\n" + bytes, 1);
  log_fuzzer::try_file("x_0;residual_0;residual_1;note\n" + bytes, 1);
  log_fuzzer::try_number(bytes);
  return 0;
}
