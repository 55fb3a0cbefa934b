#pragma once

#include <span>

#include "mfs/measures/open_cell.hpp"
#include "physics/equation.hpp"

namespace mfsweep::mfs {

/// Several cells' currents, rounded to the arithmetic in which their field is summed.
template <Scalar T>
struct FieldTask {
  const physics::Scene& scene;
  Rung rung;
  const physics::Formulation<T>& formulation;
  View<const T> rows;  ///< each cell's currents, then FactoredMatrix::noise_currents
  std::span<OpenCell* const> cells;
};

/// Fills in the error, the residual and the offset, and judges them.
template <Scalar T>
void measure_at_probes(const FieldTask<T>& task);

/// Fills in the force on the filament, and judges it.
template <Scalar T>
void measure_force(const FieldTask<T>& task);

/// Fills in the far field and the echo width, and judges them.
template <Scalar T>
void measure_far_field(const FieldTask<T>& task);

/// Fills in the field at the scene's points, and judges it.
template <Scalar T>
void measure_at_points(const FieldTask<T>& task);

}  // namespace mfsweep::mfs
