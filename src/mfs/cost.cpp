#include "mfs/cost.hpp"

#include <cmath>

namespace mfsweep {

std::size_t collocation_points(const Method& method) {
  return static_cast<std::size_t>(std::floor(method.oversampling * method.n + 0.5));
}

std::size_t least_bytes(const Curve& shape, const Method& method) {
  const std::size_t rows = collocation_points(method);
  const auto n = static_cast<std::size_t>(method.n);
  const bool spectral = method.solver == Solver::automatic || method.solver == Solver::fft;
  return shape.is_circle() && spectral && rows == n ? 128 * n : 16 * rows * n;
}

}  // namespace mfsweep
