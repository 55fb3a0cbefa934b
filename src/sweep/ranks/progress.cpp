#include "sweep/ranks/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "support/text.hpp"

namespace mfsweep::sweep {
namespace {

constexpr double bar_interval = 0.1;
/// The interval between two lines of a log is half the time elapsed, within these bounds in
/// seconds.
constexpr double shortest_log_interval = 5;
constexpr double longest_log_interval = 600;

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

class StandardError final : public Console {
 public:
  [[nodiscard]] bool has_bar() const override {
    const char* terminal = std::getenv("TERM");
    return isatty(STDERR_FILENO) == 1 && (terminal == nullptr || std::string(terminal) != "dumb");
  }
  void say(std::string_view line) override {
    std::fputs(fmt::format("{}\n", line).c_str(), stderr);
  }
  void draw_bar(std::string_view text) override {
    std::fputs(fmt::format("\r{}\x1b[K", text.substr(0, terminal_columns() - 1)).c_str(), stderr);
  }
};

}  // namespace

Console& standard_error() {
  static StandardError console;
  return console;
}

void Progress::say(std::string_view line) {
  clear_bar();
  console_.say(line);
}

void Progress::start(double now, Count cells, Count done, double forecast_seconds,
                     std::string_view unit) {
  unit_ = unit;
  start_ = last_update_ = now;
  next_show_ = now + (on_terminal_ ? 0 : shortest_log_interval);
  cells_ = cells;
  cells_done_ = done;
  forecast_ = forecast_seconds;
}

void Progress::add(Count cells, double forecast_seconds) {
  cells_done_ = std::min(cells_done_ + cells, cells_);
  forecast_done_ += forecast_seconds;
}

double Progress::fraction() const { return std::min(forecast_done_ / forecast_, 1.0); }

// Updates the recent pace, an exponential moving average. Its time constant is half the time left
// or half the time so far, whichever is less. So a short estimate is soon withdrawn if progress
// stalls.
void Progress::update_pace(double now) {
  const double step = now - last_update_;
  if (step <= 0) return;
  const double done = fraction();
  const double memory = (now - start_) * (done > 0.5 ? 1 / done - 1 : 1) / 2;
  const double weight = memory > 0 ? -std::expm1(-step / memory) : 1;
  recent_pace_ = std::lerp(recent_pace_, (done - last_fraction_) / step, weight);
  last_update_ = now;
  last_fraction_ = done;
}

// The forecast cannot know which matrices will need many digits, and one such matrix may outlast
// all the rest. So no estimate is given when little work, or less than a second, seems to be left.
std::optional<double> Progress::seconds_left(double now) const {
  constexpr double min_remainder = 0.02;
  constexpr double widest_ratio = 3;
  const double remainder = 1 - fraction();
  if (fraction() <= 0 || remainder < min_remainder || now <= start_) return {};
  const double mean_pace = fraction() / (now - start_);
  const double slower = std::min(mean_pace, recent_pace_);
  if (widest_ratio * slower < std::max(mean_pace, recent_pace_) || remainder < mean_pace) return {};
  return remainder / slower;
}

std::string Progress::figures(double now) const {
  std::string text = fmt::format("{:3}% of the work, {} of {} {}", int(100 * fraction()),
                                 cells_done_, cells_, unit_);
  const std::optional<double> left = seconds_left(now);
  return left ? fmt::format("{}, about {} left", text, support::duration_text(*left)) : text;
}

void Progress::show(double now) {
  if (forecast_ <= 0) return;
  update_pace(now);
  if (now < next_show_) return;
  if (!on_terminal_) {
    next_show_ = now + std::clamp((now - start_) / 2, shortest_log_interval, longest_log_interval);
    say(fmt::format("after {}: {}", support::duration_text(now), figures(now)));
    return;
  }
  next_show_ = now + bar_interval;
  constexpr std::size_t width = 20;
  const auto filled = static_cast<std::size_t>(fraction() * width);
  console_.draw_bar(fmt::format("[{:<{}}] {}", std::string(filled, '#'), width, figures(now)));
  bar_is_shown_ = true;
}

void Progress::show_share(Count count, Count done, double share, std::string_view unit) {
  const double now =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - created_).count();
  if (forecast_ == 0) start(now, count, 0, 1, unit);
  cells_done_ = done;
  forecast_done_ = share;
  show(now);
}

void Progress::clear_bar() {
  if (bar_is_shown_) console_.draw_bar("");
  bar_is_shown_ = false;
}

}  // namespace mfsweep::sweep
