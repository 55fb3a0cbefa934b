#pragma once

#include <vector>

#include "solve/adaptive/segment.hpp"

namespace mfsweep::solve {

/// The peaks that a load's formulas have on a segment, if they are too narrow for its residual to
/// show their size. Each is the complex s of the singular point that would cause it.
std::vector<Point> narrow_peaks(const Scene& scene, const Segment& segment, Index filament);

}  // namespace mfsweep::solve
