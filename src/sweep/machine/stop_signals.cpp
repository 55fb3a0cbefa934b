#include "sweep/machine/stop_signals.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <charconv>
#include <cmath>
#include <csignal>
#include <utility>

#include "mfsweep/error.hpp"
#include "support/environment.hpp"
#include "support/spelling.hpp"

namespace mfsweep::sweep {
namespace {

constexpr std::array<std::pair<int, const char*>, 4> stop_signals{
    {{SIGTERM, "SIGTERM"}, {SIGINT, "SIGINT"}, {SIGUSR1, "SIGUSR1"}, {SIGHUP, "SIGHUP"}}};

std::atomic<int> caught_stop_signal = 0;

}  // namespace

double parse_max_time(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, double>, 5> units{
      {{"", 1}, {"s", 1}, {"m", 60}, {"h", 3600}, {"d", 86400}}};
  double number = 0;
  const char* end = text.data() + text.size();
  const auto [rest, error] = std::from_chars(text.data(), end, number);
  if (error == std::errc{} && std::isfinite(number) && number >= 0) {
    for (const auto& [unit, seconds] : units) {
      if (std::string_view(rest, end) == unit) return number * seconds;
    }
  }
  throw InputError("--max-time takes a time such as 90s, 45m or 12h, not " +
                   support::excerpt(text));
}

StopSignals::StopSignals(std::optional<double> max_seconds) : max_seconds_(max_seconds) {
  if (support::environment_number("OMPI_COMM_WORLD_RANK")) launcher_ = getppid();
  struct sigaction action {};
  action.sa_handler = [](int signal) { caught_stop_signal = signal; };
  action.sa_flags = SA_RESTART;
  for (const auto& [signal, name] : stop_signals) {
    struct sigaction before {};
    sigaction(signal, nullptr, &before);
    if (signal != SIGHUP || before.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);
  }
  std::signal(SIGPIPE, SIG_IGN);  // a log that nobody reads any more is no reason to stop
}

double StopSignals::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

std::string StopSignals::reason() const {
  if (is_asked_) return is_asked_() ? "the caller" : "";
  for (const auto& [signal, name] : stop_signals) {
    if (caught_stop_signal == signal) return name;
  }
  return max_seconds_ && seconds() >= *max_seconds_ ? "--max-time" : "";
}

bool StopSignals::lost_launcher() const { return launcher_ && getppid() != *launcher_; }

}  // namespace mfsweep::sweep
