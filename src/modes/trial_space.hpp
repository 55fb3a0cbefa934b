#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "modes/cavity.hpp"
#include "modes/modes.hpp"
#include "solve/adaptive/trial.hpp"

namespace mfsweep::modes {

/// A cavity's scene at one wavenumber, and its planner. Its plans also serve a little lower
/// wavenumbers.
struct PlannedScene {
  PlannedScene(Cavity of_cavity, double wavenumber)
      : cavity(std::move(of_cavity)), scene(cavity.scene_at(wavenumber)), planner(*scene) {}

  Cavity cavity;
  std::unique_ptr<const Scene> scene;
  solve::Planner planner;
};

/// An approximate eigenvalue, from the sources' fields at some λ.
struct RitzValue {
  double shift = 0;  ///< from λ
  /// The norm of its function's residual on the walls. For a mode, it is at most about the shift
  /// over Cavity::unit.
  double misfit = 0;
  std::vector<solve::Residual> residuals;  ///< along the walls, over the function's mean size
};

/// The best few functions at one λ.
struct Approximation {
  std::vector<double> shifts;  ///< their Ritz values less λ, in ascending order
  /// As many eigenvalues as there are shifts lie within this relative distance of λ.
  double error = HUGE_VAL;
  double rounding = 0;                     ///< the part of `error` that the arithmetic causes
  std::vector<solve::Residual> residuals;  ///< in the units of `error`
  std::shared_ptr<const Modes> modes;
};

/// The fields of one plan's sources, at any λ. Among them it finds those that are smallest on the
/// walls for their size inside, as in Betcke and Trefethen's method of subspace angles. A field
/// that is small inside too, as at a resonance of a hole or of the sources' curve, does not count.
class TrialSpace {
 public:
  virtual ~TrialSpace() = default;

  /// The Ritz values of all fields that nearly meet the walls' conditions, in ascending order. They
  /// include every eigenvalue within half of Cavity::unit.
  [[nodiscard]] virtual std::vector<RitzValue> nearby(double eigenvalue) const = 0;
  /// For the `count` eigenvalues that are nearest to λ. They are part of a close cluster of
  /// `cluster_size`.
  [[nodiscard]] virtual Approximation nearest(const Big& eigenvalue, Index count,
                                              Index cluster_size) const = 0;
};

std::shared_ptr<const TrialSpace> make_trial_space(
    const std::shared_ptr<const PlannedScene>& planned, const solve::SourcePlan& plan,
    const solve::PlannedPoints& points, const Rung& rung);

}  // namespace mfsweep::modes
