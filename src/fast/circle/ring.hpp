#pragma once

#include <optional>

#include "model/scene.hpp"
#include "numeric/arithmetic/big.hpp"

namespace mfsweep::fast::circle {

/// A ratio of two of the job's numbers, kept exact.
struct ExactRatio {
  double top = 0;
  double bottom = 1;

  [[nodiscard]] double log() const;
};

/// A circle and the sources of a valid cell.
struct Ring {
  static constexpr long bits = 256;  ///< of its Big numbers

  /// On a scale of depths, `method.aux` must be the depth itself.
  Ring(double cylinder_radius, const Options& options, const Method& method);
  static Ring of(const Scene& scene, Method method);

  int n;
  double radius;  ///< ρ_cyl
  Big aux_radius;
  bool interior;
  bool dirichlet;
  ExactRatio a;                   ///< ρ_aux / ρ_cyl, inverted in a cavity
  std::optional<Big> a_by_depth;  ///< where `a` is only its rounding
  double alpha;                   ///< −ln a
};

}  // namespace mfsweep::fast::circle
