#pragma once

#include <span>
#include <vector>

#include "mfs/scene.hpp"
#include "numeric/magnitude.hpp"
#include "numeric/real.hpp"

namespace mfsweep {

/// The right-hand side b at some nodes, a row for each filament.
template <RealNumber Real>
struct BoundaryData {
  Matrix<Real> rows;
  std::vector<Magnitude> noise{};  ///< the error of an entry of each row, the wall's included
  std::vector<double> gaps{};      ///< from each filament to the nearest node
  Magnitude wall_limit{};          ///< the part of `noise` that more digits would not lower
};

template <RealNumber Real>
BoundaryData<Real> boundary_data(const Scene& scene, const Rung& rung, Index count, double shift,
                                 std::span<const Index> filaments);

}  // namespace mfsweep
