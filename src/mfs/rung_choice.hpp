#pragma once

#include <optional>

#include "mfs/block_solver.hpp"
#include "mfs/scene.hpp"
#include "mfs/verdict.hpp"

// Which arithmetic to try. Every choice follows from the cell alone, never from the order of work.
namespace mfsweep {

/// A rung to go to, or the cap that forbids it.
struct RungChoice {
  std::optional<Rung> rung{};
  Cap cap = Cap::none;
};

/// Whether the method leaves the arithmetic to the ladder.
bool climbs(const Method& method);

/// From the depth of a `continuation`, or else from a few small solves. For a valid curve.
double predicted_log10_cond(const Scene& scene, const Method& method);

/// The method's own precision, or the one that the predicted κ needs.
Rung first_rung(const Scene& scene, const Method& method);

/// The rung above double with these usable digits, if the caps allow one near them.
RungChoice rung_for(const Scene& scene, const Method& method, double digits);

/// The rung above `current` for values that fell short there.
RungChoice next_rung(const Scene& scene, const Method& method, const Rung& current,
                     const Verdict& verdict);

/// Refinement, where double factors gain `digits_per_solve` and that is cheaper than new factors.
SolvePlan plan_on(const Scene& scene, const Method& method, const Rung& rung,
                  double digits_per_solve);

}  // namespace mfsweep
