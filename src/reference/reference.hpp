#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "model/scene_geometry.hpp"

// The reference is the exact scattered field, found without the MFS. Only a simple scene with no
// formula has one. For any other, its error is infinite and its values are NaN.
namespace mfsweep::reference {

/// Gives a filaments × nodes matrix of the reference on the wall, in the units of the kernel's
/// sums. If model::tables_probes, the nodes must be the scene's probes.
template <Scalar T>
using OnWall = std::function<Matrix<T>(const geometry::Nodes<RealOf<T>>&)>;

/// Empty if the scene has no reference.
template <Scalar T>
OnWall<T> on_wall(const Scene& scene, const Rung& rung, std::span<const Index> filaments);

/// The error of `on_wall` for each filament of the scene, in the job's units. It is at most a
/// hundredth of `error_floor`, unless the shape needs more nodes than are allowed.
std::shared_ptr<const std::vector<Magnitude>> wall_errors(const Scene& scene);

/// The reference at the scene's points, in the job's units: within 1e-9, or else NaN. Each filament
/// has one row, or for waves a row of real parts and then a row of imaginary parts.
std::shared_ptr<const Matrix<double>> at_points(const Scene& scene);

/// Roughly the memory that the scene keeps for its reference, once that is found.
double kept_bytes(const Scene& scene);

/// One dense solve of an integral equation on the wall.
struct NystromSolve {
  Rung rung;
  Index nodes = 0;
  Index filaments = 0;  ///< the number of its right-hand sides
};

/// The memory of such a solve if it is real: its matrix, and the LU factors in double.
inline double second_kind_bytes(const Rung& rung, Index unknowns) {
  return static_cast<double>(unknowns * unknowns) * (rung.entry_bytes() + 8);
}

/// The dense solves of an integral equation that `wall_errors` is likely to make. It is empty where
/// they cannot be foreseen.
std::vector<NystromSolve> likely_solves(const Scene& scene);

}  // namespace mfsweep::reference
