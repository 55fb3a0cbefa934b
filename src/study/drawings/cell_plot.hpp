#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::study {

/// Draws one cell: the geometry with sources and singular points, the currents, the potential along
/// the ray at `ray_degrees`, and field lines, or for waves the field and the far-field pattern.
/// `label` is the shape's name, and `origin` the place of its origin in the user's coordinates.
/// The first of the `warnings` stands under the panels.
/// It solves the cell itself. Throws InputError for a cell that has no solution to draw.
void plot_cell(const Cell& cell, double ray_degrees, const std::filesystem::path& output,
               std::string_view label = {}, Point origin = {},
               std::span<const std::string> warnings = {});

}  // namespace mfsweep::study
