#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "support/packing.hpp"
#include "sweep/machine/session.hpp"
#include "sweep/ranks/worker_pool.hpp"
#include "sweep/schedule/work_chunk.hpp"

/// The protocol of a run. Rank 0 sends RankCommand, and the other ranks send RankReport to rank 0.
namespace mfsweep::sweep {

/// What a rank needs before it can solve.
struct RunSetup {
  std::string job{};                   ///< This is Job::toml.
  std::string result{};                ///< This is the result's absolute path.
  std::string run{};                   ///< This is Claim::run().
  std::vector<bool> some_filaments{};  ///< This is Backlog::some_filaments.
};

/// An empty report is a heartbeat.
struct RankReport {
  int wanted = 0;  ///< The rank requests work for this many threads.
  int threads = 1;
  bool last = false;  ///< The rank has closed its journal, and requests no more work.
  bool is_ping_reply = false;
  WorkDone done{};
  std::string stop{};   ///< If the rank was asked to stop, this says by what.
  std::string error{};  ///< If the rank cannot go on, this says why.
};

struct RankCommand {
  enum class Kind { work, stop, set_up, ping, exit };
  Kind kind = Kind::work;
  Assignment assignment{};
  int exit_status = 0;
  RunSetup setup{};
};

void packed_fields(auto& io, UnitRange& m) { io(m.first, m.count, m.need); }
void packed_fields(auto& io, WorkChunk& m) {
  io(m.ranges, m.units, m.seconds, m.bytes, m.whole_rank);
}
void packed_fields(auto& io, Assignment& m) { io(m.chunks, m.may_prefetch, m.last); }
void packed_fields(auto& io, WorkDone& m) { io(m.cells, m.forecast_seconds, m.failures); }
void packed_fields(auto& io, RunSetup& m) { io(m.job, m.result, m.run, m.some_filaments); }
void packed_fields(auto& io, RankCommand& m) { io(m.kind, m.assignment, m.exit_status, m.setup); }
void packed_fields(auto& io, RankReport& m) {
  io(m.wanted, m.threads, m.last, m.is_ping_reply, m.done, m.stop, m.error);
}

/// Sends and receives those messages. Between two ranks they arrive in order. Only flush() blocks,
/// and only the thread that made the session may use the mailbox.
class Mailbox {
 public:
  explicit Mailbox(const Session& session)
      : session_(session), transport_(session.open_transport()) {}

  void send(int to, auto message) {
    transport_->send(to, std::make_shared<std::string>(support::pack(std::move(message))));
  }

  /// Sends to each other rank separately. In a broadcast, one suspended rank would block the rest.
  void send_to_all(RankCommand command) {
    const auto bytes = std::make_shared<std::string>(support::pack(std::move(command)));
    for (int rank = 0; rank < session_.size(); ++rank) {
      if (rank != session_.rank()) transport_->send(rank, bytes);
    }
  }

  /// Returns a message that has arrived, if there is one. support::unpack() decodes it.
  std::optional<Message> receive() { return transport_ ? transport_->receive() : std::nullopt; }

  /// Waits until all sends are complete. Call it before the session ends.
  void flush() {
    while (transport_ && !transport_->has_sent_all())
      std::this_thread::sleep_for(std::chrono::microseconds(200));
  }

 private:
  const Session& session_;
  std::unique_ptr<Transport> transport_;
};

}  // namespace mfsweep::sweep
