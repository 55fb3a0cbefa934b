#pragma once

#include "mfs/formula/scene_formula.hpp"

// Searches for bad points. Ball arithmetic clears whole arcs and squares at once, and the rest are
// halved, so a bad point need not be near any sample.
namespace mfsweep::mfs {

/// Refuses a value or a normal slope that grows without bound on the wall. One that only jumps, or
/// has a removable gap, passes. So does a slope that grows only toward a corner, as those of the
/// corner's own solutions do.
Fault unbounded_on_wall(WallFormula& formula, WallFormula::Take take);

Fault complex_on_wall(WallFormula& formula);

/// A pole or a branch point in the field, if one is found. It keeps `clearance` from the walls.
std::optional<Point> singular_point_in_field(SceneFormula& formula, double clearance);

}  // namespace mfsweep::mfs
