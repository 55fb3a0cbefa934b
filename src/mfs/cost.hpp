#pragma once

#include <cstddef>

#include "mfs/scene.hpp"
#include "mfsweep/mfs/cell.hpp"
#include "numeric/real.hpp"

namespace mfsweep {

/// The cost of one matrix with its filaments, by a fixed model that is the same on every machine.
struct Cost {
  double seconds = 0;  ///< on one core
  std::size_t bytes = 0;
  int digits = 0;  ///< of the rung on which the ladder starts; 0 if no matrix is factored
};

/// Symmetry and the predicted rung included. The first call for an auxiliary curve may take
/// milliseconds; later ones take microseconds.
Cost forecast(const Scene& scene, const Method& method);

/// One factorization on a rung, with this many filaments.
Cost rung_cost(const Scene& scene, const Method& method, const Rung& rung, std::size_t filaments);

/// The memory of one number.
double entry_bytes(const Rung& rung);

/// Whether the method solves this shape by its spectrum alone.
bool has_no_matrix(const Curve& shape, const Method& method);

/// The memory of the cheapest solve, in double. Takes no time, and allocates nothing.
std::size_t least_bytes(const Curve& shape, const Method& method);

/// M = floor(oversampling × N + 1/2).
std::size_t collocation_points(const Method& method);

}  // namespace mfsweep
