#pragma once

#include <cstddef>
#include <limits>
#include <string>
#include <vector>

#include "solve/result.hpp"
#include "solve/system/cost.hpp"

namespace mfsweep::mfs {

using solve::Cost;
using solve::MatrixResult;
using solve::result_with_status;

/// With fewer unknowns than this, a matrix takes one thread, which keeps its bits the same on any
/// team.
inline constexpr int least_threaded_n = 1024;

/// What one solve may use. With threads > 1, call from outside any OpenMP parallel region.
struct Resources {
  int threads = 1;
  std::size_t bytes = std::numeric_limits<std::size_t>::max();
};

/// Symmetry and the predicted rung included. The first call for an auxiliary curve may take
/// milliseconds; later ones take microseconds.
Cost forecast(const Scene& scene, const Method& method);

/// Solves one matrix for all filaments of the scene. A bad cell gets a status, not an exception.
/// It throws only if the build's arithmetic is wrong (arithmetic_check.hpp).
/// For N < 1024 the result's bits do not depend on the threads, or on any earlier call.
MatrixResult solve_matrix(const Scene& scene, const Method& method,
                          const Resources& resources = {});

}  // namespace mfsweep::mfs
