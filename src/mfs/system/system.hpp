#pragma once

#include "mfs/model/solve_matrix.hpp"
#include "mfs/system/cost.hpp"

namespace mfsweep::mfs {

/// A way to solve a matrix and to bound its errors.
struct System {
  /// It depends on the cell alone.
  bool (*serves)(const Curve& shape, const Method& method, const Options& options);
  /// The memory of its cheapest solve. Takes no time, and allocates nothing.
  std::size_t (*least_bytes)(const Curve& shape, const Method& method, const Options& options);
  Cost (*forecast)(const physics::Scene& scene, const Method& method);
  /// All of a result but insensitivity. It claims its memory.
  MatrixResult (*solve)(const physics::Scene& scene, const Method& method);
};

extern const System circle_system;
/// The equation's Fourier form where that pays and can vouch, and else the dense system.
extern const System fourier_system;
/// Serves every cell: the whole matrix, or under Solver::automatic its symmetric blocks.
extern const System dense_system;

/// The first that serves.
inline const System& system_for(const Curve& shape, const Method& method, const Options& options) {
  for (const System* system : {&circle_system, &fourier_system}) {
    if (system->serves(shape, method, options)) return *system;
  }
  return dense_system;
}

}  // namespace mfsweep::mfs
