#pragma once

#include <span>

#include "model/layout.hpp"

// Least squares for many bodies, at about a quarter of the operations. Each wall's residual is made
// orthogonal to the fields of its own sources alone, as in a method of multiple scattering. That
// leaves a square system. An adaptive solve checks the result as it checks any other.
namespace mfsweep::solve {

/// True for many bodies with no cavity. With few, plain least squares costs little more. A cavity's
/// own block may be singular where the whole matrix is not.
inline bool solves_wall_by_wall(const Scene& scene) {
  return scene.bodies().size() >= 8 && scene.options().problem == Problem::exterior;
}

/// The unknowns for each row of `b`, or none if the system is singular. Each row of the layout's
/// matrix is multiplied by its weight, which `b` must already have.
template <Scalar T>
Matrix<T> solve_wall_by_wall(const Scene& scene, const model::Layout<T>& layout,
                             std::span<const double> weights, View<const T> b);

}  // namespace mfsweep::solve
