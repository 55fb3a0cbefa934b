#pragma once

#include <algorithm>
#include <cmath>
#include <compare>
#include <vector>

#include "solve/adaptive/segment.hpp"

namespace mfsweep::solve {

/// How deep the sources of one ring may lie along a segment. It is the least of some local limits,
/// each of which rises away from its place, so that the depth changes slowly.
class DepthProfile {
 public:
  /// The deepest that any segment allows: well short of a circle's centre, and of a corner's
  /// bisector.
  DepthProfile(const Segment& segment, bool is_inside) : is_inside_(is_inside) {
    if (segment.is_closed()) return;
    for (const bool at_end : {false, true})
      ends_[at_end ? 1 : 0] = std::min(0.44 * segment.corner_angle(at_end, is_inside), 1.6);
  }

  [[nodiscard]] double at(const Segment& segment, double s) const;
  /// z(s ± i depth), as a parameter.
  [[nodiscard]] Point source(double s, double depth) const {
    return {s, is_inside_ ? depth : -depth};
  }

  /// Makes the depth at s at most this.
  void limit(const Segment& segment, double s, double depth);
  void scale(double factor);

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 mistakes the implied comparison with 0
  auto operator<=>(const DepthProfile&) const = default;

 private:
  bool is_inside_;
  std::array<double, 2> ends_{0.8, 0.8};           ///< the limits at a side's two corners
  std::vector<std::pair<double, double>> limits_;  ///< each an s and a depth
};

/// The wavenumber of a medium's waves that run along a wall. It is k without loss, and 0 once the
/// decay is as fast as the phase.
inline double running_wavenumber(Point k) { return std::sqrt(std::max(0.0, (k * k).real())); }

/// For each ring of a segment's wall, the limits that hold for any load: the sources keep to the
/// far side of the wall, they lie above the singular points that corners and near walls cause, and
/// they can make the waves of their region without large currents.
std::vector<DepthProfile> geometric_profiles(const Scene& scene, const Segment& segment);

/// Adds the limits for singular points of the field at these places, such as filaments. With
/// sources at the depth d and a singular point at d*, the error falls as the larger of e^{−N d} and
/// e^{−N d*/2}, so the limit is d*/2.
void keep_above(const Segment& segment, std::span<const Point> points,
                std::vector<DepthProfile>& profiles);

}  // namespace mfsweep::solve
