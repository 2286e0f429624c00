#pragma once

#include <evenstep/run/asynchronous.hpp>
#include <evenstep/run/rounds.hpp>
#include <evenstep/run/run.hpp>
#include <evenstep/run/workers.hpp>

namespace evenstep::detail {

inline StopReason loop(Run& run, Workers* workers) {
  if (!run.asynchronous()) return Rounds(run).complete(workers);
  CallingThread alone(run.task(), run.optimizer().facts().dimension, run.limits());
  return AsynchronousLoop(run, workers != nullptr ? *workers : alone).complete();
}

/// Runs to the end on these workers, or without any on the calling thread.
inline Result complete(Run& run, Workers* workers) {
  StopReason reason{};
  try {
    reason = loop(run, workers);
  } catch (...) {
    run.store();
    throw;
  }
  run.store();
  return run.result(reason);
}

/// Runs to the end in this process.
inline Result complete(Run& run) {
  if (run.threads() == 1) return complete(run, nullptr);
  ThreadPool pool(run.task(), run.optimizer().facts().dimension, run.threads(), &run.limits());
  return complete(run, &pool);
}

}  // namespace evenstep::detail
