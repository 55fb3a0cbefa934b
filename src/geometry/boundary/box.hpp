#pragma once

#include <algorithm>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::geometry {

/// A rectangle along the axes, with its edges.
struct Box {
  Point low;
  Point high;

  [[nodiscard]] bool holds(Point z) const { return overlaps({z, z}); }
  [[nodiscard]] bool overlaps(const Box& other) const {
    return other.high.real() >= low.real() && other.low.real() <= high.real() &&
           other.high.imag() >= low.imag() && other.low.imag() <= high.imag();
  }
  [[nodiscard]] Box widened(double margin) const {
    return {low - Point(margin, margin), high + Point(margin, margin)};
  }
  /// The smallest box around both.
  [[nodiscard]] Box joined(const Box& other) const {
    return {{std::min(low.real(), other.low.real()), std::min(low.imag(), other.low.imag())},
            {std::max(high.real(), other.high.real()), std::max(high.imag(), other.high.imag())}};
  }
  /// The box's point that is nearest to z.
  [[nodiscard]] Point clamp(Point z) const {
    return {std::clamp(z.real(), low.real(), high.real()),
            std::clamp(z.imag(), low.imag(), high.imag())};
  }
  [[nodiscard]] double longer_side() const {
    return std::max(high.real() - low.real(), high.imag() - low.imag());
  }
};

}  // namespace mfsweep::geometry
