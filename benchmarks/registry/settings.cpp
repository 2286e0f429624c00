#include "registry/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace evenstep::bench {

Settings::Settings(std::string optimizer, const std::vector<std::string>& own,
                   const std::vector<std::string>& common)
    : optimizer_(std::move(optimizer)), spelling_(optimizer_) {
  for (const auto* options : {&common, &own}) {
    for (const std::string_view option : *options) {
      const std::size_t equals = option.find('=');
      if (equals == std::string_view::npos || trim(option.substr(equals + 1)).empty()) {
        throw std::invalid_argument(
            fmt::format("{}: the option {} must be key=value", optimizer_, quote(option)));
      }
      given_.push_back({std::string(trim(option.substr(0, equals))),
                        std::string(trim(option.substr(equals + 1))), options == &own});
    }
  }
}

std::optional<std::string> Settings::text(const std::string& key) {
  if (std::find(keys_.begin(), keys_.end(), key) == keys_.end()) keys_.push_back(key);
  const auto last = std::find_if(given_.rbegin(), given_.rend(),
                                 [&](const Given& given) { return name_key(given.key) == name_key(key); });
  return last == given_.rend() ? std::nullopt : std::optional(last->value);
}

void Settings::accept(const std::string& key, const std::string& value) {
  spelling_ += fmt::format(":{}={}", key, value);
}

void Settings::read(const std::string& key, bool& field) {
  if (const auto value = text(key)) {
    field = parse_switch(what(key), *value);
    accept(key, field ? "on" : "off");
  }
}

void Settings::read(const std::string& key, double& field) {
  if (const auto value = text(key)) {
    field = parse_number(what(key), *value);
    accept(key, fmt::format("{}", field));
  }
}

void Settings::read(const std::string& key, Count& field) {
  if (const auto value = text(key)) {
    const std::int64_t count = parse_count(what(key), *value, 0, 1'000'000'000'000);
    field = count;
    accept(key, std::to_string(count));
  }
}

std::optional<std::size_t> Settings::choice(const std::string& key, const std::vector<std::string>& names) {
  const auto value = text(key);
  if (!value) return std::nullopt;
  const std::size_t index = find_name(what(key), *value, names);
  accept(key, first_spelling(names[index]));
  return index;
}

void Settings::check_all_read() const {
  for (const Given& given : given_) {
    if (given.own) find_name(what("option"), given.key, keys_);
  }
}

}  // namespace evenstep::bench
