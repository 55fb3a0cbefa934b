#include <mpi.h>

#include <algorithm>
#include <list>
#include <utility>

#include "sweep/machine/mpi_session.hpp"

namespace mfsweep::sweep {
namespace {

class MpiTransport final : public Transport {
 public:
  void send(int to, std::shared_ptr<std::string> bytes) override {
    Transfer& message = out_.emplace_back(Transfer{to, std::move(bytes)});
    MPI_Isend(message.bytes->data(), static_cast<int>(message.bytes->size()), MPI_BYTE, to, tag,
              MPI_COMM_WORLD, &message.request);
    free_completed_sends();
  }

  std::optional<Message> receive() override {
    std::optional<Message> message = take_arrived();
    while (!message && start_receiving()) message = take_arrived();
    return message;
  }

  bool has_sent_all() override {
    free_completed_sends();
    return out_.empty();
  }

 private:
  struct Transfer {
    int peer = 0;
    std::shared_ptr<std::string> bytes;
    MPI_Request request = MPI_REQUEST_NULL;

    bool is_complete() {
      int complete = 0;
      MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
      return complete != 0;
    }
  };

  /// Frees the completed sends at the front of the queue. An incomplete send moves to the back, so
  /// that it does not keep the buffers behind it alive.
  void free_completed_sends() {
    while (!out_.empty() && out_.front().is_complete()) out_.pop_front();
    if (!out_.empty()) out_.splice(out_.end(), out_, out_.begin());
  }

  /// Posts MPI_Irecv for a waiting message, if there is one. A long message arrives only while its
  /// sender makes progress, so a blocking receive could hang on a suspended rank.
  bool start_receiving() {
    int found = 0;
    MPI_Status status{};
    // Probe twice, since a failed probe may drive the progress that lets the next one succeed.
    for (int probe = 0; probe < 2 && found == 0; ++probe) {
      MPI_Iprobe(MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, &found, &status);
    }
    if (found == 0) return false;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Transfer& message =
        in_.emplace_back(Transfer{status.MPI_SOURCE, std::make_shared<std::string>(size, '\0')});
    MPI_Irecv(message.bytes->data(), size, MPI_BYTE, message.peer, tag, MPI_COMM_WORLD,
              &message.request);
    return true;
  }

  /// Returns a completed message. Only the oldest from each sender is tested, to keep their order.
  std::optional<Message> take_arrived() {
    for (auto next = in_.begin(); next != in_.end(); ++next) {
      if (std::ranges::find(in_, next->peer, &Transfer::peer) != next) continue;
      if (!next->is_complete()) continue;
      Message message{next->peer, std::move(*next->bytes)};
      in_.erase(next);
      return message;
    }
    return {};
  }

  static constexpr int tag = 1;
  std::list<Transfer> out_, in_;
};

}  // namespace

std::unique_ptr<Transport> MpiSession::open_transport() const {
  return size_ == 1 ? nullptr : std::make_unique<MpiTransport>();
}

}  // namespace mfsweep::sweep
