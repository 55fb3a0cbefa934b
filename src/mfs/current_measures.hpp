#pragma once

#include <span>

#include "mfs/open_cell.hpp"
#include "mfs/system.hpp"

namespace mfsweep {

/// Fills in the measures of the currents themselves, and judges them. `rows` holds each cell's
/// currents, then System::noise_currents.
template <RealNumber Real>
void measure_currents(const System<Real>& system, View<const Real> rows, std::span<OpenCell> cells);

}  // namespace mfsweep
