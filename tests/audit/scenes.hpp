#pragma once

#include "check.hpp"
#include "draws.hpp"

// Each draws one scene, and audits a few of its matrices.
namespace mfsweep::audit {

void audit_ranges(Dice& dice, long number, Tally& tally);
void audit_circles(Dice& dice, long number, Tally& tally);
void audit_laplace(Dice& dice, long number, Tally& tally);
void audit_fourier(Dice& dice, long number, Tally& tally);
void audit_formulas(Dice& dice, long number, Tally& tally);
void audit_rare_branches(Dice& dice, long number, Tally& tally);
void audit_bodies(Dice& dice, long number, Tally& tally);
void audit_corners(Dice& dice, long number, Tally& tally);
void audit_waves(Dice& dice, long number, Tally& tally);

/// A few matrices of method_at_an_edge.
void audit_edges(Dice& dice, const Scene& scene, const Scene& strict, long number, Tally& tally);

}  // namespace mfsweep::audit
