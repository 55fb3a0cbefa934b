#pragma once

#include <span>
#include <vector>

#include "reference/wall_table.hpp"

// Laplace's part of reference/reference.hpp. Tables hold log sums, as in kernel/kernel.hpp.
namespace mfsweep::reference::laplace {

/// The tables that a scene keeps, one for each filament.
std::vector<WallTable> wall_tables(const Scene& scene);

/// Roughly their memory.
double table_bytes(const Scene& scene);

/// Writes the potential (not its log sum) into the columns `inside` of the filaments × points
/// matrix `values`, wherever it is good to 1e-9. In a Neumann cavity it is 0 at the origin.
void fill_points(const Scene& scene, std::span<const Index> inside, View<double> values);

/// The format's scale depends on the shape alone, so that no cell depends on another's filament.
inline TableFormat table_format(const Scene& scene, Index points, double tolerance) {
  return {points, tolerance, std::max(1.0, scene.shape().diameter() / 4)};
}

/// A table of the whole scattered potential for each filament, by a formula where there is one.
std::vector<WallTable> scattered_tables(const Scene& scene, const TableFormat& format);

/// What Nyström's method tabulates for a Dirichlet wall. For a Neumann wall it is the potential.
enum class NystromOutput {
  potential,  ///< the scattered one, outside a body
  density     ///< that of its double layer, less the incident log sum
};

/// Sets `tables[i]` for each i of `filaments`, by Nyström's method, which serves any shape.
void solve_by_nystrom(const Scene& scene, std::span<const Index> filaments,
                      const TableFormat& format, NystromOutput output, std::span<WallTable> tables);

}  // namespace mfsweep::reference::laplace
