#include "modes/limits.hpp"

#include <fmt/core.h>

#include <cmath>

#include "numeric/linalg/lapack.hpp"

namespace mfsweep::modes {

std::optional<std::string> Limits::obstacle(const Scene& scene, const solve::PlannedPoints& points,
                                            const Rung& rung) const {
  // Both are in units of one solve. A search also holds the rows of the penalty, and an SVD.
  constexpr double seconds_factor = 5;
  constexpr double bytes_factor = 3;
  const solve::Cost cost = points.cost(scene, rung);
  // In Big, the 25 N² Hankel functions of each of two steps take nearly all the time.
  const double squares = std::pow(static_cast<double>(points.columns), 2);
  const double in_big = rung.limbs > 0 ? 0 : 50 * squares * 6e-5 * rung.digits / 80;
  if (points.columns > numeric::lapack::max_svd_columns)
    return fmt::format("it needs over {} sources, the limit", numeric::lapack::max_svd_columns);
  if (rung.digits > max_digits)
    return fmt::format("it needs more digits than max_digits = {}", max_digits);
  if (seconds_factor * cost.seconds + in_big > 60 * max_minutes)
    return fmt::format("more sources or digits would take over max_minutes = {}", max_minutes);
  if (bytes_factor * static_cast<double>(cost.bytes) > static_cast<double>(bytes))
    return "more sources or digits would not fit into the memory";
  return {};
}

}  // namespace mfsweep::modes
