#pragma once

#include <functional>

#include "model/scene.hpp"
#include "reference/boundary_reference.hpp"
#include "reference/helmholtz/grading.hpp"
#include "reference/nystrom_size.hpp"

// The wall's equation, solved on more nodes and more digits until two sizes agree.

namespace mfsweep::reference::helmholtz {

/// What is asked of the solves.
struct WallTask {
  double tolerance = 0;
  /// Whether a table holds the scattered wave less its sharp share, or else the whole unknown.
  bool smooth_part = false;
  Index most_nodes = 6144;
};

struct WallSolution {
  Grading grading;
  Rung rung;
  Magnitude size;           ///< of the largest value, or 1 if that is more
  Index stencil = 0;        ///< for a WallTable
  BoundaryReference table;  ///< at equal steps of s: a row of real parts, and one of imaginary
  /// Of an interpolated value. It is infinite where not one digit is known.
  Magnitude error;
};

/// The size by which a BoundaryReference decides if doubles will do, for values up to `largest`.
inline double table_size(Magnitude largest) { return std::max(largest.value(), 16.0) / 20; }

/// Hands over the solution of each valid filament, in any order.
void solve_on_wall(const Scene& scene, const WallTask& task,
                   const std::function<void(Index filament, WallSolution)>& take);

/// Of all those solutions, by the nodes that they are likely to need.
double wall_solution_bytes(const Scene& scene, const WallTask& task);

/// The matrices that solve_on_wall is likely to factor.
std::vector<NystromSolve> likely_wall_solves(const Scene& scene, const WallTask& task);

}  // namespace mfsweep::reference::helmholtz
