#include <mpi.h>

#include <algorithm>
#include <list>
#include <utility>

#include "sweep/machine/mpi_session.hpp"

namespace mfsweep::sweep {
namespace {

class MpiTransfers final : public Transfers {
 public:
  void send(int to, std::shared_ptr<std::string> bytes) override {
    Transfer& letter = out_.emplace_back(Transfer{to, std::move(bytes)});
    MPI_Isend(letter.bytes->data(), static_cast<int>(letter.bytes->size()), MPI_BYTE, to, tag,
              MPI_COMM_WORLD, &letter.request);
    forget_sent();
  }

  std::optional<Letter> receive() override {
    std::optional<Letter> letter = take_arrived();
    while (!letter && start_receiving()) letter = take_arrived();
    return letter;
  }

  bool has_sent_all() override {
    forget_sent();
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

  /// One that has not left goes to the back, so that it keeps no others in memory.
  void forget_sent() {
    while (!out_.empty() && out_.front().is_complete()) out_.pop_front();
    if (!out_.empty()) out_.splice(out_.end(), out_, out_.begin());
  }

  /// A long letter needs its sender's help to arrive, so this does not wait for it.
  bool start_receiving() {
    int found = 0;
    MPI_Status status{};
    // A probe that fails may fetch the message that the next one finds.
    for (int probe = 0; probe < 2 && found == 0; ++probe) {
      MPI_Iprobe(MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, &found, &status);
    }
    if (found == 0) return false;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Transfer& letter =
        in_.emplace_back(Transfer{status.MPI_SOURCE, std::make_shared<std::string>(size, '\0')});
    MPI_Irecv(letter.bytes->data(), size, MPI_BYTE, letter.peer, tag, MPI_COMM_WORLD,
              &letter.request);
    return true;
  }

  std::optional<Letter> take_arrived() {
    for (auto next = in_.begin(); next != in_.end(); ++next) {
      if (std::ranges::find(in_, next->peer, &Transfer::peer) != next) continue;
      if (!next->is_complete()) continue;
      Letter letter{next->peer, std::move(*next->bytes)};
      in_.erase(next);
      return letter;
    }
    return {};
  }

  static constexpr int tag = 1;
  std::list<Transfer> out_, in_;
};

}  // namespace

std::unique_ptr<Transfers> MpiSession::open() const {
  return size_ == 1 ? nullptr : std::make_unique<MpiTransfers>();
}

}  // namespace mfsweep::sweep
