#pragma once

#include <atomic>
#include <memory>
#include <utility>

// Ends work that nobody waits for any more. A program need not: it ends the process.
namespace mfsweep::support {

/// No std::exception, so that nothing turns it into a `failed` cell.
struct Cancelled {};

using CancelFlag = std::shared_ptr<const std::atomic<bool>>;

/// While it lives, this thread's work heeds the flag. Threads that it starts should take it over.
class CancelScope {
 public:
  explicit CancelScope(CancelFlag flag) : outer_(std::exchange(current_, std::move(flag))) {}
  CancelScope(const CancelScope&) = delete;
  CancelScope& operator=(const CancelScope&) = delete;
  ~CancelScope() { current_ = std::move(outer_); }

  /// Null outside any scope.
  static const CancelFlag& current() { return current_; }

 private:
  static inline thread_local CancelFlag current_;
  CancelFlag outer_;
};

inline void stop_if_cancelled() {
  if (const CancelFlag& flag = CancelScope::current(); flag && *flag) throw Cancelled{};
}

}  // namespace mfsweep::support
