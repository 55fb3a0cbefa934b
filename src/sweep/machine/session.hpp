#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace mfsweep::sweep {

struct Letter {
  int from = 0;
  std::string bytes;
};

/// The letters that are on their way. No call waits for another rank.
class Transfers {
 public:
  virtual ~Transfers() = default;
  virtual void send(int to, std::shared_ptr<std::string> bytes) = 0;
  virtual std::optional<Letter> receive() = 0;
  virtual bool has_sent_all() = 0;
};

/// The processes of a run. This one is alone, and needs no MPI; MpiSession joins several.
class Session {
 public:
  Session() = default;
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  virtual ~Session() = default;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }

  /// Collective. The texts of the ranks on this node, in the order of their ranks.
  [[nodiscard]] virtual std::vector<std::string> gather_on_node(const std::string& text) const {
    return {text};
  }
  /// Collective. On rank 0 the texts of all ranks, in order; elsewhere nothing.
  [[nodiscard]] virtual std::vector<std::string> gather(const std::string& text) const {
    return {text};
  }
  /// Null for a rank that is alone.
  [[nodiscard]] virtual std::unique_ptr<Transfers> open() const { return nullptr; }
  /// Has the launcher end every other rank, also one that does not answer.
  virtual void abort_ranks(int /*exit_status*/) const {}
  /// Such as "Open MPI v4.1.4".
  [[nodiscard]] virtual std::string mpi_version() const { return "none"; }

 protected:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace mfsweep::sweep
