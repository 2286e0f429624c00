#pragma once

#include <istream>
#include <ostream>
#include <string>
#include <string_view>

#include <evenstep/core/linkage.hpp>
#include <evenstep/storage/checkpoint.hpp>
#include <evenstep/storage/checkpoint_format.hpp>

namespace evenstep::detail {

EVENSTEP_INLINE void save_state(std::ostream& out, const Runnable& optimizer, std::string_view label) {
  // One function lists the state for both directions, so it is not const, and gets a copy.
  const std::string bytes = sealed(payload_of(*optimizer.clone(), label));
  if (!out.write(bytes.data(), static_cast<std::streamsize>(bytes.size())).flush()) {
    throw CheckpointError("the checkpoint could not be written to the stream");
  }
}

EVENSTEP_INLINE void load_state(std::istream& in, Runnable& optimizer, std::string_view label) {
  restore(optimizer, unsealed(in), label);
}

}  // namespace evenstep::detail
