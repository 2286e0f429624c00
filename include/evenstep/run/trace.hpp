#pragma once

#include <ostream>

#include <evenstep/core/iteration.hpp>

namespace evenstep {

/// An observer that writes a row of CSV after each iteration, which `evenstep-bench report` plots:
///
///     std::ofstream file("trace.csv");
///     minimize(f, domain, {.observer = Trace(file)});
///
/// The stream must outlive the run. Each row is flushed, so the file can be plotted while the run goes on.
/// A write that fails shows in the stream's state, and does not end the run.
class Trace {
 public:
  explicit Trace(std::ostream& out);

  void operator()(const Iteration& iteration);

 private:
  std::ostream* out_;
  bool has_header_ = false;
};

}  // namespace evenstep

#ifndef EVENSTEP_COMPILED
#include <evenstep/run/trace_inl.hpp>
#endif
