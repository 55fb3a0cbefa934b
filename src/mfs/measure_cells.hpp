#pragma once

#include <span>
#include <vector>

#include "mfs/open_cell.hpp"
#include "mfs/system.hpp"

namespace mfsweep {

/// Solves a factored system for some filaments, and gives each cell's measures with their verdicts.
template <RealNumber Real>
std::vector<OpenCell> measure_cells(const System<Real>& system, const Conditioning& conditioning,
                                    std::span<const Index> filaments);

}  // namespace mfsweep
