#pragma once

#include <cmath>
#include <vector>

#include "mfsweep/mfs/cell.hpp"

// T is double, or Point for complex currents.
namespace mfsweep::physics {

/// A number of any size.
template <class T>
struct PhasedLog {
  T sign = 0;              ///< the number over its size
  double log = -HUGE_VAL;  ///< of its size

  [[nodiscard]] T times_exp(double exponent) const { return sign * std::exp(log + exponent); }
};

/// Currents as mean + e^{log_scale} × swing, since either part may lie outside the range of
/// doubles, or be lost beside the other.
template <class T>
struct SplitCurrents {
  PhasedLog<T> mean{};
  double log_scale = 0;
  std::vector<T> swing{};

  /// The sums: ±∞ past the range of doubles.
  [[nodiscard]] std::vector<T> values() const;
  /// Sets the cell's measures of the currents, and keeps them if asked.
  void describe(bool keep, CellResult& cell) const;
};

}  // namespace mfsweep::physics
