#pragma once

#include <functional>
#include <optional>
#include <string>

namespace mfsweep::store {

/// The resource limits of a child process.
struct ChildLimits {
  double step_seconds = 0;  ///< Each step may take this much processor time.
  std::size_t more_bytes = 0;
};

/// The work calls `next_step` before each step, which restarts the timer.
using ChildWork = std::function<std::string(const std::function<void()>& next_step)>;

/// Runs `work` in a forked process and returns its result. Returns nothing if the child crashes,
/// throws or exceeds a limit. If no process can be started, `work` runs in this one.
std::optional<std::string> run_in_child(const ChildWork& work, const ChildLimits& limits);

}  // namespace mfsweep::store
