#pragma once

#include <version>

#ifdef __cpp_lib_jthread
#include <stop_token>
#else
#include <atomic>
#include <memory>
#include <utility>
#endif

namespace evenstep {

#ifdef __cpp_lib_jthread

using StopToken = std::stop_token;
using StopSource = std::stop_source;

#else

/// What a run needs of std::stop_token, for a standard library that has none.
class StopToken {
 public:
  StopToken() = default;

  [[nodiscard]] bool stop_requested() const noexcept { return requested_ && requested_->load(); }

 private:
  friend class StopSource;
  explicit StopToken(std::shared_ptr<const std::atomic<bool>> requested) : requested_(std::move(requested)) {}

  std::shared_ptr<const std::atomic<bool>> requested_;
};

/// The same of std::stop_source. Copies share their state.
class StopSource {
 public:
  [[nodiscard]] StopToken get_token() const noexcept { return StopToken(requested_); }
  [[nodiscard]] bool stop_requested() const noexcept { return requested_ && requested_->load(); }
  /// Says whether this was the first request.
  bool request_stop() noexcept { return requested_ && !requested_->exchange(true); }

 private:
  std::shared_ptr<std::atomic<bool>> requested_ = std::make_shared<std::atomic<bool>>(false);
};

#endif

}  // namespace evenstep
