#pragma once

#include <optional>
#include <span>

#include "mfs/formula/scene_formula.hpp"

namespace mfsweep::mfs {

/// In a cavity of Laplace's equation that has no held wall, the flux of the scattered field out
/// through all walls must be 0. That is Σ ±∮ (data / p − ∂incident/∂n) ds, with + for the cavity,
/// and the p of the region beside each wall. Returns it if it is surely not 0.
///
/// `data` lie on Neumann walls, and `incident`, which may be null, on all walls of the main region.
std::optional<double> net_flux(std::span<SceneFormula> data, SceneFormula* incident,
                               const Options& options);

}  // namespace mfsweep::mfs
