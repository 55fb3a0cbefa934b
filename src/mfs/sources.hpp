#pragma once

#include "mfs/rounding_model.hpp"
#include "mfs/scene.hpp"

namespace mfsweep {

/// The N auxiliary sources of a valid method, and their field under its scheme.
template <RealNumber Real>
class Sources {
 public:
  Sources(const Scene& scene, const Method& method, const Rung& rung);

  [[nodiscard]] View<const Real> points() const { return points_.view(); }
  /// The relative error of the arithmetic, for these lengths.
  [[nodiscard]] Magnitude roundoff() const { return roundoff_; }

  /// What the scheme subtracts from each source's flux: the origin's, or nothing.
  [[nodiscard]] Matrix<Real> flux_offset(View<const Real> targets) const;
  /// The log sums of unit currents, in the job's own units: a row for each target.
  [[nodiscard]] Matrix<Real> log_matrix(View<const Real> targets) const;

  /// For each row of currents, the flux or the log sum at the targets.
  [[nodiscard]] Matrix<Real> fluxes(View<const Real> currents, View<const Real> targets) const;
  [[nodiscard]] Matrix<Real> log_sums(View<const Real> currents, View<const Real> targets) const;

  /// The rounding errors of those sums, given those of the targets and of their normals.
  [[nodiscard]] SumNoise noise(View<const Real> targets, double extent, double normal_error) const;
  /// What a change of the unit of length adds to each ln r².
  [[nodiscard]] double log_constant() const;

 private:
  [[nodiscard]] Matrix<Real> log_offset(View<const Real> targets) const;

  bool bounded_;
  double unit_;
  Matrix<Real> points_;
  double extent_ = 0;
  Magnitude roundoff_;
};

}  // namespace mfsweep
