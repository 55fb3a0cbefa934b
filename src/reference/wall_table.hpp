#pragma once

#include <functional>
#include <span>
#include <vector>

#include "model/scene_geometry.hpp"
#include "numeric/arithmetic/complex.hpp"

// A reference anywhere on the wall. Near its filament it is ± the incident potential, + on a
// Neumann wall. The rest is smoother, so that is tabulated at equal steps and interpolated.

namespace mfsweep::reference {

/// The multiple of the incident potential that is left out of a table.
double sharp_share(const Scene& scene, const model::FilamentPlace& place);

/// The points of an interpolating polynomial: two for each digit.
inline Index stencil_size(double tolerance) { return 2 * std::lround(2 - std::log10(tolerance)); }

/// Of the real data and references that a scene keeps for the panels of the whole wall.
double panel_bytes(const Scene& scene);

/// t / 2π of each node.
template <RealNumber Real>
std::vector<Real> turns_of(const geometry::Nodes<Real>& nodes);

/// Rows of periodic functions, known at (j + model::probe_shift) / points of a turn.
template <RealNumber Real>
class WallTable {
 public:
  WallTable(Index rows, Index points, Index stencil,
            const std::function<Real(Index row, Index j)>& value);

  /// A column for each place from 0 to 1, by the barycentric formula on the points around it.
  [[nodiscard]] Matrix<Real> at(std::span<const Real> turns) const;

 private:
  Index points_;
  Matrix<Real> binomials_;  ///< (−1)^k C(q − 1, k), for a stencil of q
  Matrix<Real> values_;     ///< column j holds point j − q/2
};

/// The references of some filaments at any nodes, from their tables.
template <Scalar T>
class WallInterpolant {
 public:
  using Real = RealOf<T>;
  /// A row of incident potentials for each of some filaments.
  using Incident = std::function<Matrix<T>(std::span<const Index>, View<const Real> points)>;

  WallInterpolant(const Scene& scene, std::span<const Index> filaments, Incident incident);

  /// Serves these rows of the result from a table with a row for each of their parts. Its steps are
  /// equal in t, or else in `parameter(t)`.
  void add(std::vector<Index> rows, WallTable<Real> table,
           std::function<Real(const Real&)> parameter = {});

  [[nodiscard]] Matrix<T> at(const geometry::Nodes<Real>& nodes) const;

 private:
  struct Group {
    std::vector<Index> rows;
    WallTable<Real> table;
    std::function<Real(const Real&)> parameter;
  };

  Index count_;
  bool adds_sharp_;
  Incident incident_;
  std::vector<Group> groups_;
  std::vector<Index> sharp_rows_;
  std::vector<Index> sharp_filaments_;
};

}  // namespace mfsweep::reference
