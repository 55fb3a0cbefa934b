#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace mfsweep::sweep {

struct Message {
  int from = 0;
  std::string bytes;
};

/// Nonblocking point-to-point messages. No call waits for another rank.
class Transport {
 public:
  virtual ~Transport() = default;
  virtual void send(int to, std::shared_ptr<std::string> bytes) = 0;
  virtual std::optional<Message> receive() = 0;
  virtual bool has_sent_all() = 0;
};

/// The ranks of a run, like an MPI communicator. This base class is a single rank and needs no MPI.
/// MpiSession joins several.
class Session {
 public:
  Session() = default;
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  virtual ~Session() = default;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  /// Collective. Returns the texts of all ranks on this node, in the order of their ranks.
  [[nodiscard]] virtual std::vector<std::string> gather_on_node(const std::string& text) const {
    return {text};
  }
  /// Collective. Returns the texts of all ranks in order on rank 0, and nothing on the others.
  [[nodiscard]] virtual std::vector<std::string> gather(const std::string& text) const {
    return {text};
  }
  /// Returns null if there is only one rank.
  [[nodiscard]] virtual std::unique_ptr<Transport> open_transport() const { return nullptr; }
  /// Has the launcher end every other rank, also one that does not answer.
  virtual void abort_ranks(int /*exit_status*/) const {}
  /// Returns a text such as "Open MPI v4.1.4".
  [[nodiscard]] virtual std::string mpi_version() const { return "none"; }

 protected:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace mfsweep::sweep
