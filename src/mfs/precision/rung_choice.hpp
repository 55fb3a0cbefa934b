#pragma once

#include <optional>

#include "mfs/precision/verdict.hpp"
#include "mfs/system/block_solver.hpp"
#include "mfs/system/cost.hpp"
#include "physics/scene.hpp"

// Which arithmetic to try. Every choice follows from the cell alone, never from the order of work.
namespace mfsweep::mfs {

/// A rung to go to, or the cap that forbids it.
struct RungChoice {
  std::optional<Rung> rung{};
  Cap cap = Cap::none;
};

/// Whether the method leaves the arithmetic to the ladder.
bool climbs(const Method& method);

/// By the equation's law, or else from a few small solves. For a valid curve.
double predicted_log10_cond(const physics::Scene& scene, const Method& method);

/// The method's own precision, or the one that the predicted κ needs.
Rung first_rung(const physics::Scene& scene, const Method& method);

/// The rung above double with these usable digits, if the caps allow one near them.
RungChoice rung_for(const physics::Scene& scene, const Method& method, double digits);

/// The rung above `current` for values that fell short there.
RungChoice next_rung(const physics::Scene& scene, const Method& method, const Rung& current,
                     const Verdict& verdict);

/// The cost of the Fourier form on a rung, for all loads. None unless it holds there, and is
/// cheaper than the dense matrix or the only way.
std::optional<Cost> paying_fourier_cost(const physics::Scene& scene, const Method& method,
                                        const Rung& rung);

/// The method's own precision, or double: the form's rounding does not grow with κ.
Rung first_fourier_rung(const Method& method);

/// As next_rung. Neither a rung nor a cap where the form would not pay.
RungChoice next_fourier_rung(const physics::Scene& scene, const Method& method, const Rung& current,
                             const Verdict& verdict);

/// Refinement, where double factors gain `digits_per_solve` and that is cheaper than new factors.
SolvePlan plan_on(const physics::Scene& scene, const Method& method, const Rung& rung,
                  double digits_per_solve);

}  // namespace mfsweep::mfs
