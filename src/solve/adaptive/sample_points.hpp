#pragma once

#include <vector>

#include "model/measured_points.hpp"
#include "solve/adaptive/source_plan.hpp"

namespace mfsweep::solve {

/// Beside a jump in the data, the error counts only beyond this share of the shorter side.
inline constexpr double jump_zone = 0.1;

/// The points off the walls at which two solutions are compared. Laplace's error is largest on a
/// wall, so it needs them only round a corner where the data jump. A wave's may be largest
/// anywhere.
std::vector<model::PointBatch> points_off_walls(const Scene& scene, const Planner& planner,
                                                const SourcePlan& plan);

}  // namespace mfsweep::solve
