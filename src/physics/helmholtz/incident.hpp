#pragma once

#include "numeric/arithmetic/complex.hpp"
#include "physics/formulation.hpp"

// Potentials are held as they are, and slopes for the scene's unit of length.

namespace mfsweep::physics::helmholtz {

/// k for lengths in the scene's unit. That is a power of two, so nothing is rounded.
inline double scaled_wavenumber(const Scene& scene) {
  return scene.options().wavenumber * length_unit(scene);
}

/// A row for each filament or plane wave: its potential at the points, or its slope along their
/// directions.
template <RealNumber Real>
Matrix<Complex<Real>> incident_rows(const Scene& scene, const Rung& rung, Quantity quantity,
                                    std::span<const Index> filaments, Input<Real> points);

/// As Formulation::incident. A point's phase takes its own digits, and 24 are left.
Matrix<Complex<Big>> exact_incident(const Scene& scene, Index filament,
                                    std::span<const Point> points);

}  // namespace mfsweep::physics::helmholtz
