#pragma once

#include <memory>
#include <vector>

#include "solve/adaptive/expansion.hpp"

// An answer without settings. The sources are refined where the residual is large, until that is
// small and a second, finer placement agrees. docs/developers/references.md gives the rules.
namespace mfsweep::solve {

struct AdaptiveGoal {
  double error = 0;  ///< of the field, anywhere
  /// If this share of the field's size is over 1, the error may be so many times larger.
  double share_of_size = 0;
  /// For each load, by the cost model, so that no result depends on the machine.
  double max_seconds = 0;
  int max_digits = 10000;
  /// If true, a step that lacks memory ends the refinement. Otherwise it throws MemoryShortage.
  bool stops_without_memory = false;
};

/// Why a goal was not reached.
enum class Shortfall { none, time, digits, memory, size, stalled, resonance, wall_density };

struct AdaptiveResult {
  /// The answer, and the solution before it. The first is null if there is no answer.
  std::shared_ptr<const Expansion> fine{};
  std::shared_ptr<const Expansion> coarse{};
  Magnitude error = HUGE_VAL;  ///< of `fine`; infinite where not one digit is known
  Shortfall shortfall = Shortfall::none;
  Point worst_place{};  ///< of the last residual
};

/// One for each filament of the scene. A load's result does not depend on the others, though loads
/// whose sources happen to be the same share their factorizations. Noise is left out.
std::vector<AdaptiveResult> solve_adaptively(const Scene& scene, const AdaptiveGoal& goal);

}  // namespace mfsweep::solve
