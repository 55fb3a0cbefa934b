#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <vector>

#include "mfs/system/cost.hpp"
#include "mfsweep/mfs/cell.hpp"
#include "physics/scene.hpp"

namespace mfsweep::mfs {

struct MatrixResult {
  Status cond_status = Status::pending;
  Cap cond_cap = Cap::none;
  double log10_cond = no_value;
  std::vector<double> log10_potential_gain{};  ///< one for each Options::observe
  std::vector<CellResult> cells{};             ///< one for each load of the scene
  std::string failure{};                       ///< why cells are `failed`
  /// Nonzero if Resources::bytes is less. Then the cells have failed, or lack a second opinion.
  std::size_t bytes_wanted = 0;
  std::size_t bytes_used = 0;  ///< at most at one time, with what was made for the scene
};

/// The matrix and all its cells have this status, and no values.
MatrixResult result_with_status(const physics::Scene& scene, Status status);

/// Below this N a matrix takes one thread, which keeps its bits the same on any team.
inline constexpr int least_threaded_n = 1024;

/// What one solve may use. With threads > 1, call from outside any OpenMP parallel region.
struct Resources {
  int threads = 1;
  std::size_t bytes = std::numeric_limits<std::size_t>::max();
};

/// Symmetry and the predicted rung included. The first call for an auxiliary curve may take
/// milliseconds; later ones take microseconds.
Cost forecast(const physics::Scene& scene, const Method& method);

/// Solves one matrix for all filaments of the scene. A bad cell gets a status, not an exception.
/// It throws only if the build's arithmetic is wrong (physics/arithmetic_check.hpp).
/// For N < 1024 the result's bits do not depend on the threads, or on any earlier call.
MatrixResult solve_matrix(const physics::Scene& scene, const Method& method,
                          const Resources& resources = {});

}  // namespace mfsweep::mfs
