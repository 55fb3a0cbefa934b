#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/scene_geometry.hpp"

// What a load puts into a scene: the incident field of its filament, and noise. Fields are in the
// units of the kernel's sums, and are those of a filament in a medium with p = 1.
namespace mfsweep::model {

/// A filaments × points matrix: the value of each filament's field, or its slope along the points'
/// directions. As in Kernel::fill, a value lacks Kernel::omitted_constant unless its filament is
/// far. The points are offsets from `anchor`.
template <Scalar T>
Matrix<T> incident_rows(const Scene& scene, const Rung& rung, Quantity quantity,
                        std::span<const Index> filaments, Input<RealOf<T>> points,
                        const Complex<RealOf<T>>& anchor = {});

/// A 3 × points matrix with digits to spare: the whole value of one load's incident field, and its
/// slopes along x and y. The points are in the job's units.
template <Scalar T>
Matrix<WithReal<T, Big>> exact_incident(const Scene& scene, const Rung& rung, Index filament,
                                        std::span<const Point> points);

/// The rounding errors of an incident field at the worst node of a wall.
struct IncidentRounding {
  Magnitude value;
  Magnitude slope;
  Magnitude reference;  ///< of an exact scattered field that is taken at those rounded nodes
};

/// At the nodes themselves, or with `between` also anywhere between them.
template <Scalar T>
IncidentRounding incident_rounding(const Scene& scene, const Rung& rung, const FilamentPlace& place,
                                   const Targets<RealOf<T>>& nodes, bool between);

/// True if a filament adds exactly 0 to Laplace's b: it is at the centre of a circle, which on a
/// Dirichlet wall must have the radius 1.
bool has_zero_data(const Scene& scene, const FilamentPlace& place);

/// Laplace's Kernel::omitted_constant.
template <RealNumber Real>
Real log_of_unit(const Scene& scene) {
  return kernel_of<Real>(scene).omitted_constant();
}

/// The slope of a uniform field's log sum.
inline double uniform_steepness(const Scene& scene) {
  return length_unit(scene) / -kernel::potential_per_log_sum;
}

/// ξ_p for each row of the system: the job's `noise` before it is scaled, in [−1, 1).
std::vector<double> noise_samples(std::uint64_t seed, Index count);

}  // namespace mfsweep::model
