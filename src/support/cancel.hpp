#pragma once

#include <atomic>
#include <memory>
#include <utility>

// Cooperative cancellation, for threads whose result is no longer wanted. The Python module needs
// it. The program does not, because it can end the whole process.
namespace mfsweep::support {

/// This is not a std::exception, so that no handler turns it into a `failed` cell.
struct Cancelled {};

using CancelFlag = std::shared_ptr<const std::atomic<bool>>;

/// During the life of this object, stop_if_cancelled() on this thread tests `flag`. A thread that
/// is started meanwhile should open its own scope with current().
class CancelScope {
 public:
  explicit CancelScope(CancelFlag flag) : outer_(std::exchange(current_, std::move(flag))) {}
  CancelScope(const CancelScope&) = delete;
  CancelScope& operator=(const CancelScope&) = delete;
  ~CancelScope() { current_ = std::move(outer_); }

  /// Returns this thread's flag, or null outside any scope.
  static const CancelFlag& current() { return current_; }

 private:
  static inline thread_local CancelFlag current_;
  CancelFlag outer_;
};

inline void stop_if_cancelled() {
  if (const CancelFlag& flag = CancelScope::current(); flag && *flag) throw Cancelled{};
}

}  // namespace mfsweep::support
