#pragma once

#include <span>

#include "mfsweep/geometry/curve.hpp"
#include "numeric/arithmetic/matrix.hpp"

namespace mfsweep::modes {

/// The modes of one eigenvalue. They are real and orthogonal, and the integral of each one's square
/// over the cavity is 1. Threads may share them.
class Modes {
 public:
  virtual ~Modes() = default;

  /// A modes × points matrix, with NaN behind a wall.
  [[nodiscard]] virtual Matrix<double> at(std::span<const Point> points) const = 0;
};

}  // namespace mfsweep::modes
