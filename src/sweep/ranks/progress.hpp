#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "support/count.hpp"

namespace mfsweep::sweep {

/// Where progress and messages go.
class Console {
 public:
  virtual ~Console() = default;
  [[nodiscard]] virtual bool has_bar() const = 0;
  virtual void say(std::string_view line) = 0;
  /// Replaces the previous bar. An empty text clears it.
  virtual void draw_bar(std::string_view text) = 0;
};

Console& standard_error();

/// Progress and messages: a bar on a terminal, and in a log a line now and then.
class Progress {
 public:
  explicit Progress(Console& console = standard_error())
      : console_(console), on_terminal_(console.has_bar()) {}
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear_bar(); }

  void say(std::string_view line);
  /// `now` is in seconds on any fixed clock. `forecast_seconds` is the forecast time of the cells
  /// that are not yet done.
  void start(double now, Count cells, Count done, double forecast_seconds,
             std::string_view unit = "cells");
  void add(Count cells, double forecast_seconds);
  /// Prints, if it is time to. Call it often, also while nothing gets done.
  void show(double now);
  /// Combines start(), add() and show(), on this object's own clock, for work that knows the
  /// fraction `share` that it has done.
  void show_share(Count count, Count done, double share, std::string_view unit);
  void clear_bar();

 private:
  [[nodiscard]] double fraction() const;
  void update_pace(double now);
  /// Estimates the time left. Returns nothing if the recent pace disagrees with the mean pace.
  [[nodiscard]] std::optional<double> seconds_left(double now) const;
  [[nodiscard]] std::string figures(double now) const;

  Console& console_;
  std::chrono::steady_clock::time_point created_ = std::chrono::steady_clock::now();
  bool on_terminal_;
  bool bar_is_shown_ = false;
  double start_ = 0;
  double next_show_ = 0;
  std::string_view unit_;
  Count cells_ = 0;
  Count cells_done_ = 0;
  double forecast_ = 0;
  double forecast_done_ = 0;
  double recent_pace_ = 0;  ///< This is the fraction of the work done per second.
  double last_update_ = 0;
  double last_fraction_ = 0;
};

}  // namespace mfsweep::sweep
