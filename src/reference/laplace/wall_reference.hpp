#pragma once

#include "model/scene_geometry.hpp"

// The reference as the measures ask for it: at the probes, or anywhere on the wall.

namespace mfsweep::reference::laplace {

/// As Formulation::reference.
template <RealNumber Real>
std::function<Matrix<Real>(const geometry::Nodes<Real>&)> wall_reference(
    const Scene& scene, const Rung& rung, std::span<const Index> filaments);

/// As Equation::reference_errors.
std::shared_ptr<const std::vector<Magnitude>> wall_reference_errors(const Scene& scene);

double wall_reference_bytes(const Scene& scene);

}  // namespace mfsweep::reference::laplace
