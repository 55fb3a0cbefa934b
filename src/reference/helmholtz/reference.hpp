#pragma once

#include "model/scene_geometry.hpp"
#include "numeric/arithmetic/complex.hpp"
#include "reference/nystrom_size.hpp"

// The exact scattered wave, found without the MFS.

namespace mfsweep::reference::helmholtz {

/// As Formulation::reference.
template <RealNumber Real>
std::function<Matrix<Complex<Real>>(const geometry::Nodes<Real>&)> wall_reference(
    const Scene& scene, const Rung& rung, std::span<const Index> filaments);

/// As Equation::reference_errors.
std::shared_ptr<const std::vector<Magnitude>> wall_reference_errors(const Scene& scene);

double reference_bytes(const Scene& scene);
std::vector<NystromSolve> reference_solves(const Scene& scene);

/// As Equation::reference_at_points: for each filament a row of real parts, then one of imaginary.
std::shared_ptr<const Matrix<double>> reference_at_points(const Scene& scene);

}  // namespace mfsweep::reference::helmholtz
