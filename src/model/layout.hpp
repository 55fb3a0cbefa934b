#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "geometry/curve/symmetry.hpp"
#include "model/scene_geometry.hpp"

// A method turns a scene into a layout: the arrays that define the system A x = b. Block (i, j) of
// A is row block i's functional, applied to the fields of column block j's sources.
namespace mfsweep::model {

/// M = floor(oversampling × N + 1/2).
inline Index collocation_points(const Method& method) {
  return static_cast<Index>(std::floor(method.oversampling * method.n + 0.5));
}

inline bool is_regularised(const Method& method) {
  return method.tikhonov > 0 || method.cutoff > 0;
}

/// One quantity of one region's field, in the units of its kernel's sums, times a weight.
template <Scalar T>
struct Term {
  Index region = 0;
  Quantity quantity = Quantity::value;
  T weight;
};

/// A sum of terms at each of some targets: a wall's condition, or just a region's field.
template <Scalar T>
struct Functional {
  std::vector<Term<T>> terms;
  Index wall = none;  ///< whose condition it is, if any
  double unit = 1;    ///< takes its values to the job's units
  T data_weight{};  ///< takes a wall's data, in the job's units, to the condition's right-hand side
};

/// A quantity of one region's scattered field.
template <Scalar T>
Functional<T> field_of(const Scene& scene, Index region, Quantity quantity) {
  return {{{region, quantity, T(1.0)}}, none, kernel_of<T>(scene, region).unit(quantity)};
}

/// The conditions of all walls, wall by wall, to Big's current precision. They share one unit,
/// which gives the first term of the first one the weight 1.
template <Scalar T>
std::vector<Functional<T>> wall_conditions(const Scene& scene);

/// The M equations that one condition gives on one wall.
template <Scalar T>
struct RowBlock {
  Functional<T> condition;
  std::shared_ptr<const geometry::Nodes<RealOf<T>>> nodes;  ///< the points and their normals
  Index first = 0;                                          ///< its first row in A
};

/// The N unknowns of one ring.
template <RealNumber Real>
struct ColumnBlock {
  Index region = 0;  ///< whose field its sources make
  RingSources<Real> sources;
  Index first = 0;     ///< its first column in A
  Index group = none;  ///< its InvariantGroup, if it has one
  /// True under the scheme `bounded`, where each source has an opposite one at the origin.
  bool paired_with_origin = false;

  [[nodiscard]] Index size() const { return sources.points.rows(); }
};

/// Unknowns x whose currents are x − x̄, and so sum to 0. Their mean x̄ is a constant instead: in the
/// field of a region, or else in the rows of a wall whose potential floats.
struct InvariantGroup {
  Index size = 0;  ///< the number of unknowns
  Index region = none;
  Index wall = none;
};

template <Scalar T>
struct Layout {
  std::vector<kernel::Kernel<T>> kernels;  ///< one for each region
  std::vector<RowBlock<T>> rows;
  std::vector<ColumnBlock<RealOf<T>>> columns;
  std::vector<InvariantGroup> groups;
  Index row_count = 0;
  Index column_count = 0;
  Magnitude roundoff;  ///< the relative error of the arithmetic, for these lengths

  /// What takes A and b to the job's units.
  [[nodiscard]] double row_unit() const { return rows.front().condition.unit; }
};

/// For a valid method, with Big at the rung's precision.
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

SystemSize system_size(const Scene& scene, const Method& method);

/// The same for the simple scene of this shape, without the cost of making it.
SystemSize system_size(const Curve& shape, const Method& method, const Options& options);

}  // namespace mfsweep::model
