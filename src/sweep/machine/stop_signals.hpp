#pragma once

#include <sys/types.h>

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace mfsweep::sweep {

/// The seconds in "90s", "45m", "12h" or "2d". A bare number is seconds. Throws InputError.
double parse_max_time(std::string_view text);

/// The clock of a run, and the reasons to end it early. From its construction on, TERM, INT, USR1
/// and HUP no longer end the process.
class StopSignals {
 public:
  explicit StopSignals(std::optional<double> max_seconds);
  /// For an engine embedded in another program. No signal handler is installed, and the run stops
  /// only when `is_asked` returns true.
  explicit StopSignals(std::function<bool()> is_asked) : is_asked_(std::move(is_asked)) {}

  [[nodiscard]] double seconds() const;
  /// Returns why the run must stop, such as "SIGTERM" or "--max-time", or an empty text.
  [[nodiscard]] std::string reason() const;
  /// True if mpirun was killed. Its ranks must then exit, or their claim would block the next run.
  [[nodiscard]] bool lost_launcher() const;

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::optional<double> max_seconds_;
  std::function<bool()> is_asked_;
  std::optional<pid_t> launcher_;
};

}  // namespace mfsweep::sweep
