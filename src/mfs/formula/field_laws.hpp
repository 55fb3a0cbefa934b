#pragma once

#include "mfs/formula/wall_formula.hpp"

// What the equation asks of a formula.
namespace mfsweep::mfs {

/// Δu + k²u = 0 beside the wall, where for Laplace's equation u must also be real.
Fault breaks_equation(WallFormula& field);

/// Far outside a body, a wave must be outgoing. A solution of Laplace's equation must be bounded
/// if the wall is Dirichlet, and otherwise decay.
Fault wrong_far_away(WallFormula& solution, Wall condition);

/// By Green's identity on the wall, which holds only if the field has no pole and no branch cut.
Fault singular_in_field(WallFormula& solution);

/// In a Neumann cavity of Laplace's equation, ∮ (data − ∂incident/∂n) ds must be 0. One of the two
/// may be null.
Fault net_flux(WallFormula* data, WallFormula* incident);

}  // namespace mfsweep::mfs
