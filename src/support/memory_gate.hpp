#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>

namespace mfsweep::support {

/// Lets threads pass, first come first served, while their claims fit the memory together.
class MemoryGate {
 public:
  explicit MemoryGate(std::size_t bytes) : free_(bytes) {}

  /// Waits for `bytes`, at most those of the gate, and holds them for its life.
  class Pass {
   public:
    Pass(MemoryGate& gate, std::size_t bytes) : gate_(gate), bytes_(bytes) {
      std::unique_lock lock(gate_.mutex_);
      const std::uint64_t turn = gate_.arrived_++;
      gate_.changed_.wait(lock, [&] { return gate_.passed_ == turn && gate_.free_ >= bytes_; });
      ++gate_.passed_;
      gate_.free_ -= bytes_;
      gate_.changed_.notify_all();
    }
    Pass(const Pass&) = delete;
    Pass& operator=(const Pass&) = delete;
    ~Pass() {
      const std::lock_guard lock(gate_.mutex_);
      gate_.free_ += bytes_;
      gate_.changed_.notify_all();
    }

    [[nodiscard]] std::size_t bytes() const { return bytes_; }

   private:
    MemoryGate& gate_;
    std::size_t bytes_;
  };

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t free_;
  std::uint64_t arrived_ = 0;
  std::uint64_t passed_ = 0;
};

}  // namespace mfsweep::support
