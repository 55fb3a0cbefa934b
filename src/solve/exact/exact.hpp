#pragma once

#include "model/loads.hpp"
#include "reference/reference.hpp"

// The exact scattered field of any load, as the measures ask for it. It comes from the first of
// these that applies.
//  1. Under `solution`, the formula itself.
//  2. For a filament in a simple scene, reference/; but not at the measured points.
//  3. On a Dirichlet piece that does not float, its data.
//  4. An adaptive solve.
namespace mfsweep::solve {

/// Whose reference is meant. Where there is a free constant, the two may differ in it.
enum class Where { on_wall, at_points };

/// True if the reference on a piece is the wall_data of model::value_on_wall.
bool is_given_on(const Scene& scene, const model::Piece& piece);

/// As reference::on_wall, for a model::value_on_wall. That must outlive the result.
template <Scalar T>
reference::OnWall<T> exact_on_wall(const Scene& scene, const Rung& rung,
                                   const model::Functional<T>& value,
                                   std::span<const Index> filaments, Where where = Where::on_wall);

/// The errors of one filament's reference in the job's units, beyond those of rounding. Each is
/// infinite where there is no reference. If both are finite they are equal, as they share a floor.
struct ReferenceErrors {
  Magnitude on_wall;
  Magnitude at_measured_points;
};

/// One for each filament of the scene. The first call finds the references.
std::shared_ptr<const std::vector<ReferenceErrors>> reference_errors(const Scene& scene);

/// As reference::at_points.
std::shared_ptr<const Matrix<double>> exact_at_points(const Scene& scene);

/// One filament's reference in the units of the kernel's sums, at the batch of this index in
/// model::measured_points.
template <Scalar T>
std::shared_ptr<const model::BoundedRow<T>> exact_at_measured_points(const Scene& scene,
                                                                     const Rung& rung,
                                                                     Index filament, Index batch);

}  // namespace mfsweep::solve
