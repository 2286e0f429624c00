#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Waits between polls. MPI's own waits spin, which would take a core from those that evaluate.
class Patience {
 public:
  /// Spins at first, and then sleeps for a hundredth of the wait so far, up to 1 ms. It never yields, since
  /// on a busy core that gives away a whole time slice.
  void wait() const {
    const std::chrono::nanoseconds waited = std::chrono::steady_clock::now() - began_;
    if (waited < std::chrono::microseconds(20)) return;
    std::this_thread::sleep_for(
        std::min<std::chrono::nanoseconds>(waited / 100, std::chrono::milliseconds(1)));
  }

 private:
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
};

/// Carries archives between ranks, on a communicator of its own, so that they never meet the user's messages.
class Channel {
 public:
  enum class Tag { job, outcome, end };

  struct Message {
    int sender;
    Tag tag;
    Archive content;
  };

  explicit Channel(MPI_Comm communicator) {
    int initialized = 0;
    MPI_Initialized(&initialized);
    require(initialized != 0, "mpi::minimize: MPI has not been started; call MPI_Init first");
    int finalized = 0;
    MPI_Finalized(&finalized);
    require(finalized == 0, "mpi::minimize: MPI has ended; make this call before MPI_Finalize");
    require(communicator != MPI_COMM_NULL, "mpi::minimize: the communicator must not be MPI_COMM_NULL");
    int joins_two_groups = 0;
    check("MPI_Comm_test_inter", MPI_Comm_test_inter(communicator, &joins_two_groups));
    require(joins_two_groups == 0,
            "mpi::minimize: the communicator must not be an intercommunicator; MPI_Intercomm_merge makes one "
            "group of it");
    check("MPI_Comm_dup", MPI_Comm_dup(communicator, &communicator_));
    MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(communicator_, &rank_);
    MPI_Comm_size(communicator_, &size_);
  }

  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel() { MPI_Comm_free(&communicator_); }

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  /// Goes on receiving while it waits, since two ranks may be sending long messages to each other.
  void send(int receiver, Tag tag, const Archive& content) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(content.bytes().data(), static_cast<int>(content.bytes().size()), MPI_BYTE, receiver,
              static_cast<int>(tag), communicator_, &request);
    const Patience patience;
    for (int sent = 0; MPI_Test(&request, &sent, MPI_STATUS_IGNORE), sent == 0; patience.wait()) fetch();
  }

  /// The next message, if one has come.
  std::optional<Message> poll() {
    if (inbox_.empty()) fetch();
    if (inbox_.empty()) return std::nullopt;
    Message message = std::move(inbox_.front());
    inbox_.pop_front();
    return message;
  }

  /// Every rank calls this, and gets the bytes that `root` passed.
  std::string broadcast(std::string bytes, int root = 0) {
    std::uint64_t size = bytes.size();
    MPI_Bcast(&size, 1, MPI_UINT64_T, root, communicator_);
    bytes.resize(size);
    constexpr std::size_t piece = std::size_t{1} << 30U;
    for (std::size_t at = 0; at < bytes.size(); at += piece) {
      MPI_Bcast(&bytes[at], static_cast<int>(std::min(piece, bytes.size() - at)), MPI_BYTE, root,
                communicator_);
    }
    return bytes;
  }

  /// Every rank calls this, and gets the numbers of all.
  std::vector<int> gather(int number) {
    std::vector<int> numbers(static_cast<std::size_t>(size_));
    MPI_Allgather(&number, 1, MPI_INT, numbers.data(), 1, MPI_INT, communicator_);
    return numbers;
  }

 private:
  /// For calls on the user's communicator, which may be set to return its errors.
  static void check(std::string_view call, int status) {
    if (status == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> why{};
    int length = 0;
    MPI_Error_string(status, why.data(), &length);
    throw std::runtime_error(text("mpi::minimize: ", call, " failed: ", why.data()));
  }

  void fetch() {
    int waiting = 0;
    MPI_Status status{};
    // A probe that finds nothing may still take a message in, which the next one then finds.
    for (int tries = 0; tries < 2 && waiting == 0; ++tries) {
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, communicator_, &waiting, &status);
    }
    if (waiting == 0) return;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    std::string bytes(static_cast<std::size_t>(size), '\0');
    MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, communicator_,
             MPI_STATUS_IGNORE);
    inbox_.push_back({status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG), Archive(std::move(bytes))});
  }

  MPI_Comm communicator_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 0;
  std::deque<Message> inbox_;
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
