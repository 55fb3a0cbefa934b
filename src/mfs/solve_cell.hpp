#pragma once

#include <memory>

#include "mfsweep/mfs/cell.hpp"
#include "model/scene.hpp"
#include "solve/judge.hpp"

namespace mfsweep::mfs {

/// Throws InputError unless every point at which a field is wanted is finite.
void require_finite(std::span<const Point> points);

/// solve_cell as a run would do it: a cell that needs more than `bytes` is `failed`, and says so.
CellSolution solve_cell_within(std::size_t bytes, const model::SceneCell& cell,
                               std::span<const Point> points);

// Its two steps. A scene serves any number of methods, and keeps its reference for them.
std::unique_ptr<Scene> scene_of_cell(const model::SceneCell& cell, std::span<const Point> points,
                                     model::SceneReuse reuse = {});
/// `kept`, unless it is null, gets MatrixResult::kept.
CellSolution solve_in_scene(std::size_t bytes, const Scene& scene, const Method& method,
                            solve::KeptSolution* kept = nullptr);

}  // namespace mfsweep::mfs
