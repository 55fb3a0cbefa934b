#pragma once

#include <memory>
#include <optional>
#include <string>

#include "sweep/machine/session.hpp"

namespace mfsweep::sweep {

/// Messages between two ranks, which arrive in the order of their sending. Only flush() waits for
/// another rank. Only the thread that made the session may use it.
class Mailbox {
 public:
  explicit Mailbox(const Session& session);

  void send(int to, std::string bytes);
  /// To each other rank. A broadcast would let one silent rank hold up the rest.
  void send_to_all(std::string bytes);
  std::optional<Letter> receive();
  /// Sleeps until all that was sent has left. The session must not end before.
  void flush();

 private:
  const Session& session_;
  std::unique_ptr<Transfers> transfers_;
};

}  // namespace mfsweep::sweep
