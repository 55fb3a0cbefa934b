#pragma once

#include "model/scene.hpp"

namespace mfsweep::solve {

/// True if a load's data have a peak that `count` equal steps along the wall pass over, as beside a
/// singular point very near it. Solves of that size then agree with each other far better than
/// with the truth.
bool has_narrow_peak(const Scene& scene, Index filament, Index count);

}  // namespace mfsweep::solve
