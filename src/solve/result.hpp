#pragma once

#include <string>
#include <vector>

#include "model/scene.hpp"
#include "solve/judge.hpp"

namespace mfsweep::solve {

/// All that solving one matrix gives.
struct MatrixResult {
  Status cond_status = Status::pending;
  Cap cond_cap = Cap::none;
  double log10_cond = no_value;
  std::vector<double> log10_potential_gain{};  ///< one for each Options::observe
  std::vector<CellResult> cells{};             ///< one for each load of the scene
  std::string failure{};                       ///< why cells are `failed`
  /// The memory that a step lacked, in all; 0 if none did. The cells have then failed, or are
  /// `roundoff` for want of a second solve.
  std::size_t bytes_wanted = 0;
  std::size_t bytes_used = 0;  ///< the most at one time, with what was made for the scene
  std::vector<double> log10_singular_values{};  ///< if kept; largest first
  /// See SceneReuse::keeps_solution. If the cell is `ok`, the bounds of this solution hold.
  KeptSolution kept{};
};

/// The matrix and all its cells have this status, and no values.
inline MatrixResult result_with_status(const Scene& scene, Status status) {
  return {.cond_status = status,
          .cells = std::vector<CellResult>(scene.load_count(), {.status = status})};
}

}  // namespace mfsweep::solve
