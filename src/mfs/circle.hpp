#pragma once

#include <cstddef>
#include <vector>

#include "mfs/scene.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep {

/// Solves a circle with M = N and no matrix: in closed form under Solver::automatic, or by FFTs in
/// double under Solver::fft. It gives the statuses, the measures, the kept currents and the field
/// at Scene::points(), and leaves the insensitivity measures empty. It does not use Scene::cache().
/// A closed-form cell is `roundoff` only if doubles cannot give the field at a point to 1e-9:
/// beside a filament or a source that all but touches the boundary, or on a circle far smaller
/// than 1.
MatrixResult solve_circle(const Scene& scene, const Method& method);

/// The currents of the plain `fft` solver for one filament of the scene. Empty if the cell is
/// invalid or singular.
std::vector<double> fft_currents(const Scene& scene, const Method& method, std::size_t filament);

}  // namespace mfsweep
