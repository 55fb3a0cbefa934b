#pragma once

#include <utility>

namespace mfsweep::support {

/// Calls `action` when the scope ends, also if an exception ends it. `action` must not throw.
template <class Action>
class ScopeGuard {
 public:
  explicit ScopeGuard(Action action) : action_(std::move(action)) {}
  ScopeGuard(const ScopeGuard&) = delete;
  ScopeGuard& operator=(const ScopeGuard&) = delete;
  ~ScopeGuard() { action_(); }

 private:
  Action action_;
};

}  // namespace mfsweep::support
