#pragma once

#include <span>

#include "mfs/open_cell.hpp"
#include "mfs/sources.hpp"

namespace mfsweep {

/// Several cells' currents, rounded to the arithmetic in which their field is summed.
template <RealNumber Real>
struct FieldTask {
  const Scene& scene;
  Rung rung;
  const Sources<Real>& sources;
  View<const Real> rows;  ///< each cell's currents, then System::noise_currents
  std::span<OpenCell* const> cells;
};

/// Fills in the error, the residual and the offset, and judges them.
template <RealNumber Real>
void measure_at_probes(const FieldTask<Real>& task);

/// Fills in the field at the scene's points, and judges it.
template <RealNumber Real>
void measure_at_points(const FieldTask<Real>& task);

}  // namespace mfsweep
