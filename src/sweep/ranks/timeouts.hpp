#pragma once

#include <algorithm>
#include <chrono>

/// The timeouts after which rank 0 stops waiting for a suspended or unreachable rank, in seconds.
namespace mfsweep::sweep {

/// A working rank sends a report, as a heartbeat, at least this often.
inline constexpr double heartbeat_interval = 5;
/// Once the other ranks have finished, the run ends without a rank that was silent for this long.
inline constexpr double rank_timeout = 15;
/// After a stop, a rank or a preparatory step on rank 0 gets this long to finish.
inline constexpr double stop_timeout = 2;

/// Returns the seconds to sleep between two polls for a message, after `quiet_seconds` without one.
inline double poll_pause(double quiet_seconds) { return std::clamp(quiet_seconds / 4, 2e-4, 2e-3); }

/// A clock that advances by at most half a second between two readings. If the whole job is
/// suspended and resumed, no rank then appears to have timed out.
class TimeoutClock {
 public:
  double now() {
    constexpr double longest_step = 0.5;
    const auto before = last_;
    last_ = std::chrono::steady_clock::now();
    return seconds_ +=
           std::min(std::chrono::duration<double>(last_ - before).count(), longest_step);
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  double seconds_ = 0;
};

}  // namespace mfsweep::sweep
