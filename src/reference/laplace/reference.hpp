#pragma once

#include <memory>
#include <vector>

#include "model/incident.hpp"
#include "model/scene.hpp"
#include "reference/boundary_reference.hpp"

// The exact scattered potential, found without the MFS.

namespace mfsweep::reference::laplace {

/// For every valid filament, by the closed form where there is one.
BoundaryReference solve_reference(const Scene& scene, Index probes, double tolerance);

/// Of a log sum.
inline double reference_tolerance(const Options& options) {
  return reference_target(options) / -kernel::potential_per_log_sum;
}

/// Roughly. It depends on the shape alone, so that no cell depends on another's filament.
inline double largest_reference(const Scene& scene) {
  return std::max(1.0, scene.shape().diameter() / 4);
}

/// At the scene's probes, within the tolerance.
std::shared_ptr<const BoundaryReference> scene_reference(const Scene& scene);

/// The same by Nyström's method, for any shape and a Neumann wall or a body. With `density` it is
/// that of the double layer for a Dirichlet wall instead, less the incident log sum.
void solve_by_nystrom(const Scene& scene, std::vector<Index> filaments, BoundaryReference& result,
                      bool density = false);

/// The potential (not its log sum) at the scene's points, a row for each filament: within 1e-9, and
/// in a Neumann cavity 0 at the origin. NaN outside the field region, and where that accuracy is
/// out of reach.
std::shared_ptr<const Matrix<double>> reference_at_points(const Scene& scene);

}  // namespace mfsweep::reference::laplace
