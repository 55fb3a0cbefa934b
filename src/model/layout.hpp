#pragma once

#include <functional>
#include <vector>

#include "geometry/curve/symmetry.hpp"
#include "model/conditions.hpp"

// A method turns a scene into a layout: the arrays that define the system A x = b. Block (i, j) of
// A is row block i's functional, applied to the fields of column block j's sources.
namespace mfsweep::model {

inline bool is_regularised(const Method& method) {
  return method.tikhonov > 0 || method.cutoff > 0;
}

/// The equations that one condition gives on one piece of a wall.
template <Scalar T>
struct RowBlock {
  Functional<T> condition;
  SharedNodes<RealOf<T>> nodes;  ///< the points and their normals
  Index first = 0;               ///< its first row in A
};

/// The unknowns of one ring.
struct ColumnBlock {
  Index region = 0;  ///< whose field its sources make
  Index first = 0;   ///< its first column in A
  Index size = 0;
  Index first_source = 0;  ///< among those of its region
  Index group = none;      ///< its InvariantGroup, if it has one
};

/// Unknowns x whose currents are x − x̄, and so sum to 0. Their mean x̄ is a constant instead: in the
/// field of their region, or only in the rows of a wall whose potential floats.
struct InvariantGroup {
  Index region = 0;
  Index floating_wall = none;
  std::vector<Index> blocks{};
  Index size = 0;  ///< the number of unknowns
};

template <Scalar T>
struct Layout {
  // One of each for each region.
  std::vector<kernel::Kernel<T>> kernels;
  std::vector<Sources<RealOf<T>>> sources;

  std::vector<Functional<T>> conditions;  ///< also of the pieces that have no row
  std::vector<RowBlock<T>> rows;
  std::vector<ColumnBlock> columns;
  std::vector<InvariantGroup> groups;
  /// Under the scheme `bounded`, each source has an opposite one at the origin. That point is then
  /// the last of the main region's sources.
  Method method;
  Index wall_count = 0;
  Index row_count = 0;
  Index column_count = 0;
  Magnitude roundoff;  ///< the relative error of the arithmetic, for these lengths

  [[nodiscard]] bool pairs_with_origin() const { return method.scheme == Scheme::bounded; }
  /// What takes A and b to the job's units.
  [[nodiscard]] double row_unit() const { return rows.front().condition.unit; }
};

/// The layout of any sources, one set for each ring, and any collocation points. Of the method it
/// reads the scheme. Big must be at the rung's precision.
template <Scalar T>
Layout<T> make_layout(const Scene& scene, const Method& method, const Rung& rung,
                      std::span<const Sources<RealOf<T>>> rings,
                      const std::function<SharedNodes<RealOf<T>>(const Piece&)>& nodes_on);

/// The layout that a valid method asks for.
template <Scalar T>
Layout<T> discretize(const Scene& scene, const Method& method, const Rung& rung);

/// What the cost of a system depends on. It is known before any point is placed.
struct SystemSize {
  Index rows = 0;
  Index columns = 0;
  /// The rotations and the mirror that carry the sources and the collocation points onto
  /// themselves. It is trivial unless the scene is simple and the solver is `auto`.
  geometry::Symmetry symmetry{};
  bool is_complex = false;
};

SystemSize system_size(const Bodies& bodies, const Method& method, const Options& options);

inline SystemSize system_size(const Scene& scene, const Method& method) {
  return system_size(scene.bodies(), method, scene.options());
}

}  // namespace mfsweep::model
