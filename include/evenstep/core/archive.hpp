#pragma once

#include <Eigen/Core>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <evenstep/core/errors.hpp>
#include <evenstep/core/stop_reason.hpp>
#include <evenstep/core/vector_argument.hpp>

namespace evenstep::detail {

class Archive;

/// The checkpoint is sound, but something that identifies the run differs.
class OtherRun : public CheckpointError {
 public:
  OtherRun(std::string_view name, std::string stored, const std::string& own)
      : CheckpointError(text("the checkpoint is from another run: its ", name, " is ", stored,
                             ", but this run's is ", own)),
        name_(name),
        stored_(std::move(stored)) {}

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& stored() const { return stored_; }

 private:
  std::string name_;
  std::string stored_;
};

/// A class that lists its state in one member function, which serves to save it and to load it.
template <typename T>
concept Stateful = requires(T& object, Archive& archive) {
  object.state(archive);
};

/// What fits in one word of an archive.
template <typename T>
concept Word = Number<T> || std::is_enum_v<T>;

template <typename T>
concept Storable = std::is_object_v<T> && !std::is_const_v<T> && !std::is_pointer_v<T>;

/// Turns state into little-endian 64-bit words, and back. An object is always loaded over a copy that was
/// made with the same options, so what the options settle is only compared, and sizes need not be trusted.
/// Little of it is inlined: it is called from hundreds of places, which would add seconds to each
/// compilation.
class Archive {
 public:
  /// An empty archive to save to.
  Archive() = default;
  /// An archive to load from.
  explicit Archive(std::string bytes) : bytes_(std::move(bytes)), loading_(true) {}

  [[nodiscard]] bool loading() const { return loading_; }
  /// The version of the section that is being saved or loaded.
  [[nodiscard]] std::uint64_t version() const { return version_; }
  [[nodiscard]] const std::string& bytes() const { return bytes_; }
  [[nodiscard]] std::size_t position() const { return position_; }
  [[nodiscard]] std::size_t words_left() const { return (bytes_.size() - position_) / word_size; }

  /// Saves or loads each field. A matrix must already have the stored shape; a std::vector is resized.
  template <Storable... Fields>
  [[gnu::cold]] void operator()(Fields&... fields) {
    (field(fields), ...);
  }

  /// A field that came with this version of the section. From an older one it loads as empty, zero or false.
  template <std::default_initializable Field>
  void since(std::uint64_t version, Field& value) {
    if (version_ >= version) {
      field(value);
    } else {
      value = Field{};
    }
  }

  /// A part with a name, a version and a length. `list` saves or loads its fields, in any version up to this.
  template <std::invocable List>
  void section(std::string_view name, std::uint64_t version, const List& list) {
    const Section outer = enter(name, version);
    list();
    leave(outer);
  }

  /// Whether a section of this name is the next to be loaded.
  [[nodiscard]] bool next_is(std::string_view name) {
    if (!loading_ || words_left() == 0) return false;
    const std::size_t position = position_;
    std::string stored_name;
    field(stored_name);
    position_ = position;
    return stored_name == name;
  }

  /// Saves words that are already encoded.
  void append(std::string_view words) { bytes_.append(words); }

  /// A matrix whose shape is part of the state. The caller must check the shape that it gets.
  template <Dense Matrix>
  [[gnu::noinline]] void resizable(Matrix& matrix) {
    static_assert(!Matrix::IsRowMajor || Matrix::IsVectorAtCompileTime,
                  "state is stored by columns; see detail::Matrix");
    Eigen::Index rows = matrix.rows();
    Eigen::Index cols = matrix.cols();
    (*this)(rows, cols);
    if (loading_) {
      const auto left = static_cast<Eigen::Index>(words_left());
      check(rows >= 0 && cols >= 0 && (cols == 0 || rows <= left / cols));
      check(Matrix::RowsAtCompileTime == Eigen::Dynamic || rows == Matrix::RowsAtCompileTime);
      check(Matrix::ColsAtCompileTime == Eigen::Dynamic || cols == Matrix::ColsAtCompileTime);
      matrix.resize(rows, cols);
    }
    for (Eigen::Index i = 0; i < matrix.size(); ++i) field(matrix.data()[i]);
  }

  /// A count or an index, which must lie in [least, most] for the code to be safe.
  template <std::integral Integer>
  [[gnu::noinline]] void within(Integer& value, std::type_identity_t<Integer> least,
                                std::type_identity_t<Integer> most) {
    field(value);
    check(value >= least && value <= most);
  }

  /// The length of a list that follows, with a word or more for each item. Saves `size`, or returns the
  /// stored one.
  Eigen::Index count(Eigen::Index size) {
    field(size);
    check(size >= 0 && static_cast<std::size_t>(size) <= words_left());
    return size;
  }

  /// Passes over the rest of the section that is being loaded.
  void skip_rest() {
    check(position_ <= end_);
    position_ = end_;
  }

  /// Counts of evaluations or iterations, with room left to go on counting.
  template <std::same_as<std::int64_t>... Counts>
  void counters(Counts&... counts) {
    (within(counts, 0, std::int64_t{1} << 53), ...);
  }

  /// Comes before loading allocates or computes this many numbers that the archive does not hold. It stores a
  /// word for each 4,096 of them, so that a small forged file cannot ask for much memory or time.
  void pad_for(double numbers) {
    const double words = numbers / 4096;
    check(words >= 0 && words <= static_cast<double>(words_left()));
    for (auto left = static_cast<std::int64_t>(words); left > 0; --left) {
      std::uint64_t zero = 0;
      word(zero);
    }
  }

  /// Something that identifies the run. Loading throws if the stored one differs.
  [[gnu::noinline]] void expect(std::string_view name, std::string_view value) {
    std::string stored(value);
    field(stored);
    if (stored != value) differs(name, text("\"", stored, "\""), text("\"", value, "\""));
  }

  template <Word Value>
  [[gnu::noinline]] void expect(std::string_view name, Value value) {
    if constexpr (std::is_enum_v<Value>) {
      expect(name, static_cast<std::int64_t>(value));
    } else {
      Value stored = value;
      field(stored);
      if (stored != value) differs(name, text(stored), text(value));
    }
  }

  /// Refuses loaded state that breaks an invariant.
  [[gnu::noinline]] void check(bool holds) const {
    if (loading_ && !holds) throw CheckpointError("the checkpoint is damaged: its state is not consistent");
  }

 private:
  static constexpr std::size_t word_size = 8;

  /// What is needed to leave a section for the one around it.
  struct Section {
    std::size_t begin;
    std::uint64_t outer_version;
    std::size_t outer_end;
  };

  [[gnu::noinline]] Section enter(std::string_view name, std::uint64_t version) {
    std::string stored_name(name);
    std::uint64_t stored_version = version;
    std::size_t length = 0;
    (*this)(stored_name, stored_version, length);
    check(stored_name == name && stored_version > 0 && length <= bytes_.size() - position_);
    if (stored_version > version) {
      throw CheckpointError(text("the checkpoint is from a newer evenstep: its section \"", name,
                                 "\" is version ", stored_version, ", and this one reads up to ", version));
    }
    const std::size_t begin = loading_ ? position_ : bytes_.size();
    return {begin, std::exchange(version_, stored_version), std::exchange(end_, begin + length)};
  }

  [[gnu::noinline]] void leave(const Section& section) {
    check(position_ == end_);
    version_ = section.outer_version;
    end_ = section.outer_end;
    if (!loading_) patch(section.begin - word_size, bytes_.size() - section.begin);
  }

  [[noreturn]] static void differs(std::string_view name, const std::string& stored, const std::string& own) {
    throw OtherRun(name, stored, own);
  }

  [[gnu::noinline]] void word(std::uint64_t& bits) {
    std::array<char, word_size> part{};
    if (loading_) {
      check(words_left() > 0);
      position_ += bytes_.copy(part.data(), word_size, position_);
      bits = 0;
      for (std::size_t i = 0; i < word_size; ++i) {
        bits |= std::uint64_t{static_cast<unsigned char>(part[i])} << (8 * i);
      }
    } else {
      part = encoded(bits);
      bytes_.append(part.data(), word_size);
    }
  }

  static std::array<char, word_size> encoded(std::uint64_t bits) {
    std::array<char, word_size> part{};
    for (std::size_t i = 0; i < word_size; ++i) part[i] = static_cast<char>(bits >> (8 * i));
    return part;
  }

  void patch(std::size_t place, std::uint64_t bits) {
    bytes_.replace(place, word_size, encoded(bits).data(), word_size);
  }

  template <Word Value>
  [[gnu::noinline]] void field(Value& value) {
    std::uint64_t bits = 0;
    if constexpr (std::floating_point<Value>) {
      if (!loading_) bits = std::bit_cast<std::uint64_t>(static_cast<double>(value));
      word(bits);
      if (loading_) value = static_cast<Value>(std::bit_cast<double>(bits));
    } else {
      if (!loading_) bits = static_cast<std::uint64_t>(value);
      word(bits);
      if constexpr (std::same_as<Value, StopReason>) check(bits < stop_texts.size());
      // A count or a size from a system with a wider type must not wrap into one that passes later checks.
      if constexpr (std::integral<Value> && !std::same_as<Value, bool>) {
        check(static_cast<std::uint64_t>(static_cast<Value>(bits)) == bits);
      }
      if (loading_) value = static_cast<Value>(bits);
    }
  }

  template <Stateful Object>
  void field(Object& object) {
    object.state(*this);
  }

  template <Dense Matrix>
  [[gnu::noinline]] void field(Matrix& matrix) {
    const std::pair shape(matrix.rows(), matrix.cols());
    resizable(matrix);
    check(shape == std::pair(matrix.rows(), matrix.cols()));
  }

  template <std::default_initializable Value>
  void field(std::optional<Value>& option) {
    bool present = option.has_value();
    field(present);
    if (loading_) option = present ? std::optional<Value>(Value{}) : std::nullopt;
    if (option) field(*option);
  }

  template <std::default_initializable Value>
  void field(std::vector<Value>& values) {
    std::size_t size = values.size();
    field(size);
    check(size <= words_left());
    if (loading_) values.resize(size);
    for (Value& value : values) field(value);
  }

  [[gnu::noinline]] void field(std::string& words) {
    std::size_t size = words.size();
    field(size);
    const std::size_t padding = (word_size - size % word_size) % word_size;
    if (loading_) {
      check(size <= words_left() * word_size);
      words = bytes_.substr(position_, size);
      position_ += size + padding;
    } else {
      bytes_.append(words).append(padding, '\0');
    }
  }

  std::string bytes_;
  std::size_t position_ = 0;
  std::size_t end_ = 0;  // Of the section that is being loaded.
  std::uint64_t version_ = 0;
  bool loading_ = false;
};

}  // namespace evenstep::detail
