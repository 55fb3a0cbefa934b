#pragma once

#include "model/loads.hpp"
#include "reference/reference.hpp"

// The exact scattered field of any load, as the measures ask for it. It comes from
//   the formula itself,      under `solution`;
//   the wall's data,         on a Dirichlet wall that has formulas and does not float;
//   reference/,              for other filaments, but at measured points only for those near the
//   wall; a converged solve,       for all the rest.
namespace mfsweep::solve {

/// As reference::on_wall.
template <Scalar T>
reference::OnWall<T> exact_on_wall(const Scene& scene, const Rung& rung,
                                   std::span<const Index> filaments);

/// The errors of one filament's reference in the job's units, beyond those of rounding. Each is
/// infinite where there is no reference. If both are finite they are equal, as they share a floor.
struct ReferenceErrors {
  Magnitude on_wall;
  Magnitude at_measured_points;
};

/// One for each filament of the scene. The first call finds the references.
std::shared_ptr<const std::vector<ReferenceErrors>> reference_errors(const Scene& scene);

/// As reference::at_points.
std::shared_ptr<const Matrix<double>> exact_at_points(const Scene& scene);

/// The number of probes over whose mean a free constant is taken from the error at points.
inline Index probes_for_mean(const Options& options) {
  return options.whole_wall ? model::max_tabled_probes : options.probes;
}

/// One filament's reference in the units of the kernel's sums, at up to field_batch of the measured
/// points in the field, from `first` on. A free constant is such that that mean is 0.
template <Scalar T>
std::shared_ptr<const model::BoundedRow<T>> exact_at_measured_points(const Scene& scene,
                                                                     const Rung& rung,
                                                                     Index filament, Index first);

}  // namespace mfsweep::solve
