#pragma once

#include "physics/equation.hpp"

namespace mfsweep::physics::laplace {

/// A closed-form cell is `roundoff` only where doubles fall short. For a field or a force that is
/// beside a filament or a source that all but touches the boundary, or on a circle far smaller than
/// 1. Outside the paper's own problem it is also where terms cancel by chance.
std::unique_ptr<Spectrum> circle_spectrum(const Scene& scene, const Method& method);

SpectrumCost circle_spectrum_cost(const Scene& scene, const Method& method);

}  // namespace mfsweep::physics::laplace
