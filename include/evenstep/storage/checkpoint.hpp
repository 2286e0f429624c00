#pragma once

#include <istream>
#include <ostream>
#include <string_view>

#include <evenstep/core/errors.hpp>
#include <evenstep/shell/any_optimizer.hpp>

namespace evenstep {
namespace detail {

void save_state(std::ostream& out, const Runnable& optimizer, std::string_view label);
void load_state(std::istream& in, Runnable& optimizer, std::string_view label);

}  // namespace detail

/// Writes a checkpoint to a binary stream, at any moment of an ask-and-tell loop. Throws CheckpointError if
/// the stream fails.
template <Optimizer O>
void save(std::ostream& out, const O& optimizer, std::string_view label = {}) {
  detail::save_state(out, detail::state_of(optimizer), label);
}

/// Reads one checkpoint from a binary stream, into an optimizer made with the same domain and options. Throws
/// CheckpointError, and changes nothing, if it is damaged, newer, or from another run.
template <Optimizer O>
void load(std::istream& in, O& optimizer, std::string_view label = {}) {
  detail::load_state(in, detail::state_of(optimizer), label);
}

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/storage/checkpoint_inl.hpp>
#endif
