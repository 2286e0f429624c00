#pragma once

#include <algorithm>
#include <boost/crc.hpp>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/shell/runnable.hpp>

namespace evenstep::detail {

// The format is described in docs/checkpoints.md.
inline constexpr std::string_view checkpoint_magic = "evenstep";
inline constexpr std::uint64_t checkpoint_version = 2;

inline std::string stored_word(std::uint64_t word) {
  Archive archive;
  archive(word);
  return archive.bytes();
}

inline std::string checksum(const std::string& bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return stored_word(crc.checksum());
}

/// A whole checkpoint around this payload. The header has a checksum of its own, which tells a damaged
/// version number from a newer one.
inline std::string sealed(const std::string& payload, std::uint64_t version = checkpoint_version) {
  const std::string header = text(checkpoint_magic, stored_word(version), stored_word(payload.size()));
  return text(header, checksum(header), payload, checksum(payload));
}

/// Reads in pieces, so that memory follows the bytes that are there, not the count.
inline std::string read_bytes(std::istream& in, std::uint64_t count) {
  std::string bytes;
  while (bytes.size() < count) {
    const auto piece = static_cast<std::size_t>(std::min<std::uint64_t>(count - bytes.size(), 1U << 16U));
    bytes.resize(bytes.size() + piece);
    if (!in.read(&bytes[bytes.size() - piece], static_cast<std::streamsize>(piece))) {
      throw CheckpointError(in.eof() ? "the checkpoint is damaged: it is cut short"
                                     : "the checkpoint could not be read");
    }
  }
  return bytes;
}

/// The payload of the checkpoint that comes next in the stream. That of version 1 becomes one section.
inline std::string unsealed(std::istream& in) {
  const std::string magic = read_bytes(in, checkpoint_magic.size());
  if (magic != checkpoint_magic)
    throw CheckpointError("this is not a checkpoint, or its first bytes are damaged");
  Archive header(read_bytes(in, 16));
  if (read_bytes(in, 8) != checksum(magic + header.bytes())) {
    throw CheckpointError("the checkpoint is damaged: the checksum of its header is wrong");
  }
  std::uint64_t version = 0;
  std::uint64_t size = 0;
  header(version, size);
  header.check(version > 0);
  if (version > checkpoint_version) {
    throw CheckpointError(text("the checkpoint is from a newer evenstep: its format is version ", version,
                               ", and this one reads up to ", checkpoint_version));
  }
  std::string payload = read_bytes(in, size);
  if (read_bytes(in, 8) != checksum(payload)) {
    throw CheckpointError("the checkpoint is damaged: its checksum is wrong");
  }
  if (version > 1) return payload;
  Archive wrapped;
  wrapped.section(version_1_section, 1, [&] { wrapped.append(payload); });
  return wrapped.bytes();
}

inline std::string payload_of(Runnable& optimizer, std::string_view label) {
  Archive archive;
  optimizer.state(archive, label);
  return archive.bytes();
}

/// Takes the stored state if that has at least `least_evaluations`. It is checked either way, on a copy.
inline void restore(Runnable& optimizer, std::string payload, std::string_view label,
                    std::int64_t least_evaluations = 0) {
  Archive archive(std::move(payload));
  const std::unique_ptr<Runnable> stored = optimizer.clone();
  try {
    stored->state(archive, label);
  } catch (const std::invalid_argument& error) {
    throw CheckpointError(text("the checkpoint is damaged: ", error.what()));
  }
  archive.check(archive.words_left() == 0);
  if (stored->evaluations() >= least_evaluations) optimizer.move_from(*stored);
}

}  // namespace evenstep::detail
