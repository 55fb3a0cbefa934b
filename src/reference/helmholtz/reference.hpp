#pragma once

#include <functional>
#include <span>
#include <vector>

#include "reference/wall_table.hpp"

// Helmholtz's part of reference/reference.hpp.
namespace mfsweep::reference::helmholtz {

/// The tables that a scene with a Neumann wall keeps, one for each filament.
std::vector<WallTable> wall_tables(const Scene& scene);

/// Roughly their memory, and the matrices that are likely to be factored for them.
double table_bytes(const Scene& scene);
std::vector<NystromSolve> likely_solves(const Scene& scene);

/// Writes the scattered wave into the columns `inside` of `values`, wherever it is good to 1e-9 of
/// max(1, its modulus). Each filament has a row of real parts and then one of imaginary parts.
void fill_points(const Scene& scene, std::span<const Index> inside, View<double> values);

/// What is asked of solve_on_wall.
struct WallTask {
  double tolerance = 0;  ///< absolute
  /// True to tabulate the scattered wave's smooth part, and false for the WallEquation's unknown.
  bool smooth_part = false;
  Index max_nodes = 6144;
};

struct WallSolution {
  WallTable table;  ///< its error is that of an interpolated value
  Rung rung;        ///< the arithmetic of the last solve
  Magnitude size;   ///< the unknown's largest modulus, or 1 if that is more
};

using TakeSolution = std::function<void(Index filament, WallSolution)>;

/// Solves the WallEquation for each valid filament, and hands over the solutions in any order.
void solve_on_wall(const Scene& scene, const WallTask& task, const TakeSolution& take);

}  // namespace mfsweep::reference::helmholtz
