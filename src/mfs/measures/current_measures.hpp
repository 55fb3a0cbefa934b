#pragma once

#include <span>

#include "mfs/measures/open_cell.hpp"
#include "mfs/system/factored_matrix.hpp"

namespace mfsweep::mfs {

/// Fills in the measures of the currents themselves, and judges them. `rows` holds each cell's
/// currents, then FactoredMatrix::noise_currents.
template <Scalar T>
void measure_currents(const FactoredMatrix<T>& system, View<const T> rows,
                      std::span<OpenCell> cells);

}  // namespace mfsweep::mfs
