#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "job/job.hpp"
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

inline constexpr std::size_t max_drawn_shapes = 16;

/// Draws each boundary with equal steps of t, over the outline that it was fitted to. It takes the
/// first `max_drawn_shapes` shapes.
void plot_shapes(std::span<const job::Shape> shapes, const std::filesystem::path& output);

/// Solves the three numerical cases of Kolezas, Fikioris and Roumeliotis, and draws them as the
/// paper does: circle, ellipse and cavity, in `folder`, as png, svg or pdf. Returns the files.
std::vector<std::filesystem::path> draw_paper_figures(const std::filesystem::path& folder,
                                                      std::string_view format);

}  // namespace mfsweep::study
