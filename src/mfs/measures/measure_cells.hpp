#pragma once

#include <span>
#include <vector>

#include "mfs/measures/open_cell.hpp"
#include "mfs/system/factored_matrix.hpp"

namespace mfsweep::mfs {

/// Solves a factored system for some loads, and gives each cell's measures with their verdicts.
template <Scalar T>
std::vector<OpenCell> measure_cells(const FactoredMatrix<T>& system,
                                    const Conditioning& conditioning, std::span<const Index> loads);

}  // namespace mfsweep::mfs
