#pragma once

#include "mfs/formula/scene_formula.hpp"

// What the equation asks of a formula that lies on all walls of the main region.
namespace mfsweep::mfs {

/// Δu + k²u = 0 beside the walls, where for Laplace's equation u must also be real.
Fault breaks_equation(SceneFormula& field);

/// Far outside the bodies, a wave must be outgoing. A solution of Laplace's equation must be
/// bounded if a wall is held, and otherwise decay.
Fault wrong_far_away(SceneFormula& solution, bool has_held_wall);

/// By Green's identity on the walls, which holds only if the field has no pole and no branch cut.
Fault singular_in_field(SceneFormula& solution);

}  // namespace mfsweep::mfs
