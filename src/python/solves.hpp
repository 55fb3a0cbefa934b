#pragma once

#include <cstddef>
#include <memory>
#include <string>

#include "job/job.hpp"
#include "mfs/solve_to_error.hpp"
#include "solve/judge.hpp"

// Solves within this machine's memory, on scenes that are kept from call to call.
namespace mfsweep::python {

std::size_t memory_for_a_cell();

/// The scene of a job's one cell. It is shared by all cells that differ in their matrix alone.
/// Scenes that differ in their load share their geometry and the reference's factorizations.
std::shared_ptr<const Scene> scene_of(const job::Job& job);

/// As mfs::solve_in_scene, but a cell that fails throws std::runtime_error.
CellSolution solve_or_throw(const Scene& scene, const Method& method,
                            solve::KeptSolution* kept = nullptr);

mfs::SolvedProblem answer_of(const model::SceneCell& cell, double error);

/// What a scene shares with the others that have this SceneReuse::shape_key.
model::SceneReuse reuse_of(const model::Bodies& bodies, const std::string& shape_key);

}  // namespace mfsweep::python
