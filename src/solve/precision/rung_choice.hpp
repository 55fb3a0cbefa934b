#pragma once

#include <optional>

#include "model/scene.hpp"
#include "solve/precision/verdict.hpp"
#include "solve/system/block_solver.hpp"
#include "solve/system/cost.hpp"

// Which arithmetic to try. Every choice follows from the cell alone, never from the order of work.
namespace mfsweep::solve {

/// A rung to go to, or the cap that forbids it.
struct RungChoice {
  std::optional<Rung> rung{};
  Cap cap = Cap::none;
};

/// The largest N for which a dense matrix is formed.
inline constexpr int max_dense_sources = 32768;

/// Choices by cost assume this many loads, so that no cell depends on the others of its job.
inline constexpr int usual_filaments = 6;

/// The rung of a method's fixed precision, or double if that is `auto`.
Rung fixed_rung(const Method& method);

/// Whether the method leaves the arithmetic to the ladder.
bool climbs(const Method& method);

/// By the equation's law, or else from a few small solves. For a valid curve.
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

}  // namespace mfsweep::solve
