#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include <evenstep/core/integers.hpp>

#include "text/parse.hpp"

namespace evenstep::bench {

/// The key=value options given to one optimizer. Its registry entry reads each into a field, which keeps its
/// default if the key was not given. What the entry asks for is what `list` shows and errors suggest.
class Settings {
 public:
  /// `own` were given to this optimizer and must all be read. `common` were given to every optimizer.
  Settings(std::string optimizer, const std::vector<std::string>& own,
           const std::vector<std::string>& common);

  void read(const std::string& key, bool& field);
  void read(const std::string& key, double& field);
  void read(const std::string& key, Count& field);

  template <std::default_initializable Value>
  void read(const std::string& key, std::optional<Value>& field) {
    Value value{};
    read(key, value);
    if (text(key)) field = value;
  }

  /// `names` are those of the enumerators, in their order.
  template <typename Enum>
  requires std::is_enum_v<Enum>
  void read(const std::string& key, Enum& field, const std::vector<std::string>& names) {
    if (const auto index = choice(key, names)) field = static_cast<Enum>(*index);
  }

  std::optional<std::size_t> choice(const std::string& key, const std::vector<std::string>& names);

  /// The value as given. Pass it to `accept` once it is understood.
  std::optional<std::string> text(const std::string& key);
  /// Adds an option, in its usual spelling, to `spelling()`.
  void accept(const std::string& key, const std::string& value);

  /// Throws if one of the optimizer's own options was never asked for.
  void check_all_read() const;

  const std::vector<std::string>& keys() const { return keys_; }
  /// The optimizer with the options that took effect, such as cma:population=20.
  const std::string& spelling() const { return spelling_; }
  /// The start of a message about an option.
  std::string what(const std::string& key) const { return optimizer_ + ": " + key; }

 private:
  struct Given {
    std::string key, value;
    bool own;
  };

  std::string optimizer_, spelling_;
  std::vector<Given> given_;
  std::vector<std::string> keys_;
};

}  // namespace evenstep::bench
