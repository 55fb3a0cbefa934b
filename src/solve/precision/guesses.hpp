#pragma once

#include <optional>

#include "model/scene.hpp"

// Rough laws for κ and the error. They choose the first rung, and never enter a result.
namespace mfsweep::solve {

/// For a valid method. None where no law holds, so that small solves must tell.
std::optional<double> guess_log10_cond(const Scene& scene, const Method& method);

Magnitude guess_error(const Scene& scene, const Method& method, double log10_cond, Index filament);

}  // namespace mfsweep::solve
