#include "sweep/ranks/mailbox.hpp"

#include <chrono>
#include <thread>
#include <utility>

namespace mfsweep::sweep {

Mailbox::Mailbox(const Session& session) : session_(session), transfers_(session.open()) {}

void Mailbox::send(int to, std::string bytes) {
  transfers_->send(to, std::make_shared<std::string>(std::move(bytes)));
}

void Mailbox::send_to_all(std::string bytes) {
  const auto shared = std::make_shared<std::string>(std::move(bytes));
  for (int rank = 0; rank < session_.size(); ++rank) {
    if (rank != session_.rank()) transfers_->send(rank, shared);
  }
}

std::optional<Letter> Mailbox::receive() {
  return transfers_ ? transfers_->receive() : std::nullopt;
}

void Mailbox::flush() {
  while (transfers_ && !transfers_->has_sent_all())
    std::this_thread::sleep_for(std::chrono::microseconds(200));
}

}  // namespace mfsweep::sweep
