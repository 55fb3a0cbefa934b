#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// Ranges of numbers, and the round tics on them.
namespace mfsweep::study {

/// The smallest and the largest of some values.
struct Extent {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  /// Ignores NaN and infinities.
  void include(double value);
  [[nodiscard]] bool empty() const { return low > high; }
  [[nodiscard]] double length() const { return high - low; }
  /// A copy with `margin` times its length added at both ends. The result has a positive length
  /// even if this is empty or a single point.
  [[nodiscard]] Extent widened(double margin) const;
};

/// A reader needs three tics to see the scale of an axis, and whether it is linear.
inline constexpr std::size_t min_tics = 3;

struct Tic {
  double position;
  std::string label;
};

/// The steps between tics: 1, 2 or 5 times a power of ten; only whole ones; or for a wide range of
/// angles, 45° times a power of two.
enum class Steps { any, whole, degrees };

/// The multiples of a round step within the range. There are at most about `max_count`, but at
/// least min_tics if the kind of step allows it.
std::vector<double> round_numbers(Extent range, std::size_t max_count, Steps steps);

/// The label of a round number.
std::string tic_label(double number);

/// Leaves out every second tic while their labels overlap, but keeps at least min_tics. The tics
/// must be in ascending order. `side` is 'x' if the labels stand in a row.
std::vector<Tic> without_overlap(std::vector<Tic> tics, char side, double inches_per_unit);

/// The gnuplot commands for the range and the tics of the side 'x', 'y', or 'c' for the colour bar.
/// `style` is any further options of the tics.
std::string axis_settings(char side, Extent range, std::span<const Tic> tics,
                          std::string_view style = {});

/// The width of the widest label.
double widest_label(std::span<const Tic> tics);

/// Numbers along one side of a picture, with round tics.
struct ValueAxis {
  Extent range;
  std::span<const std::string_view> words{};  ///< the meanings of 0, 1, 2, ..., if it has any
  Steps steps = Steps::any;

  [[nodiscard]] std::vector<Tic> tics(char side, double inches) const;
  /// axis_settings for a side of this length.
  [[nodiscard]] std::string settings(char side, double inches) const {
    return axis_settings(side, range, tics(side, inches));
  }
  /// The width of its widest tic label, when it stands upright.
  [[nodiscard]] double label_inches(double inches) const { return widest_label(tics('y', inches)); }
};

}  // namespace mfsweep::study
