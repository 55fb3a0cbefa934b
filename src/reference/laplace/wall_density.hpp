#pragma once

#include "geometry/placement/nodes.hpp"
#include "model/scene.hpp"
#include "numeric/arithmetic/magnitude.hpp"

namespace mfsweep::reference::laplace {

/// 2πσ at some nodes, where σ is the boundary's equilibrium density.
template <RealNumber Real>
struct WallTerm {
  Matrix<Real> values;  ///< nodes × 1, for lengths in the scene's unit
  Magnitude error;      ///< beyond the rounding of a value
  /// True if the error comes from the limit on the nodes, so more digits would not lower it.
  bool limited = false;
};

template <RealNumber Real>
WallTerm<Real> wall_term(const Scene& scene, const Rung& rung, const geometry::Nodes<Real>& nodes);

/// True if no c_k has k > 1, so that z maps the outside of the unit circle conformally.
bool is_conformal_map(const Curve& shape);

}  // namespace mfsweep::reference::laplace
