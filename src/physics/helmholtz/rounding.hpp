#pragma once

#include "physics/formulation.hpp"

// docs/accuracy.md gives the argument.

namespace mfsweep::physics::helmholtz {

/// For sums over the sources, at the worst of the targets. The condition's is left to the caller.
/// `extent` is the rounding error of a target plus a source's.
SumRounding wave_rounding(View<const double> targets, View<const double> sources, double k,
                          double extent, double normal_error);

/// Of the incident wave's potential or slope, at points at least `gap` from its filament.
struct IncidentRounding {
  Magnitude potential;
  Magnitude slope;
  Magnitude steepness;  ///< about the largest slope
};
IncidentRounding incident_rounding(const FilamentPlace& place, double gap, double k, double extent,
                                   double normal_error);

}  // namespace mfsweep::physics::helmholtz
