#pragma once

#include "physics/helmholtz/circle/wave_ring.hpp"

namespace mfsweep::physics::helmholtz {

/// The plain solver of the circulant system: all of it in double, with no series.
class PlainRing {
 public:
  PlainRing(const Scene& scene, const Ring& ring);

  [[nodiscard]] bool is_singular() const { return least_ == 0; }
  [[nodiscard]] double log10_cond() const { return std::log10(largest_) - std::log10(least_); }
  /// Without the misses.
  [[nodiscard]] WaveModes solve(Index load) const;

 private:
  const Scene& scene_;
  bool dirichlet_;
  Matrix<double> nodes_;
  std::vector<Point> eigenvalues_;
  double least_ = HUGE_VAL;
  double largest_ = 0;
};

}  // namespace mfsweep::physics::helmholtz
