#pragma once

#include <cmath>

namespace mfsweep {

/// The smallest and the largest of some values.
struct Extent {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  /// Ignores NaN and infinities.
  void include(double value);
  [[nodiscard]] bool empty() const { return low > high; }
  /// With `margin` of its length added at both ends. Never empty, and never a single point.
  [[nodiscard]] Extent widened(double margin) const;
};

}  // namespace mfsweep
