#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

#include "support/cancel.hpp"

namespace mfsweep::support {

/// The least stack of a thread that may call LAPACK. The pthread build of OpenBLAS keeps large
/// tables on the caller's stack, at each level of the recursion in dgetrf.
inline constexpr std::size_t solver_stack_bytes = std::size_t{16} << 20;

/// Makes `solver_stack_bytes` the default stack size of new threads. This applies to std::thread,
/// and to GNU's OpenMP teams unless OMP_STACKSIZE is set. glibc's own default is `ulimit -s`, or
/// only 2 MiB where that is unlimited.
void enlarge_new_stacks();

/// Returns `body()`, run with a stack of `solver_stack_bytes`. Call it from the main thread. If a
/// hard limit keeps that thread's stack smaller, `body` runs on a new thread. It must not throw.
int call_with_solver_stack(const std::function<int()>& body);

/// Runs `step` on a detached thread and returns its future. The caller may abandon the future, for
/// example after a stop signal, so `step` must own everything that it uses.
template <class Step>
auto start_detached(Step step) {
  std::packaged_task task(std::move(step));
  auto future = task.get_future();
  std::thread([flag = CancelScope::current(), task = std::move(task)]() mutable {
    const CancelScope scope(flag);
    task();
  }).detach();
  return future;
}

template <class T>
bool is_ready_within(const std::future<T>& future, double seconds) {
  return future.wait_for(std::chrono::duration<double>(seconds)) == std::future_status::ready;
}

/// A counting semaphore over bytes of memory. Threads are served in the order of their arrival.
class MemorySemaphore {
 public:
  explicit MemorySemaphore(std::size_t bytes) : free_(bytes) {}

  /// Blocks until `bytes` are free, and holds them until it is destroyed. `bytes` must not exceed
  /// the semaphore's total.
  class Lease {
   public:
    Lease(MemorySemaphore& semaphore, std::size_t bytes) : semaphore_(semaphore), bytes_(bytes) {
      std::unique_lock lock(semaphore_.mutex_);
      const std::uint64_t turn = semaphore_.arrivals_++;
      semaphore_.changed_.wait(
          lock, [&] { return semaphore_.served_ == turn && semaphore_.free_ >= bytes_; });
      ++semaphore_.served_;
      semaphore_.free_ -= bytes_;
      semaphore_.changed_.notify_all();
    }
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    ~Lease() {
      const std::lock_guard lock(semaphore_.mutex_);
      semaphore_.free_ += bytes_;
      semaphore_.changed_.notify_all();
    }

    [[nodiscard]] std::size_t bytes() const { return bytes_; }

   private:
    MemorySemaphore& semaphore_;
    std::size_t bytes_;
  };

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t free_;
  std::uint64_t arrivals_ = 0;
  std::uint64_t served_ = 0;
};

}  // namespace mfsweep::support
