#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "job/job.hpp"
#include "mfs/solve_to_error.hpp"
#include "model/bodies.hpp"
#include "study/plot/plot.hpp"

namespace mfsweep::study {

/// What the picture of a cell shows beside the cell itself.
struct CellPicture {
  double ray_degrees = 0;
  std::string_view label{};  ///< the shape's name
  Point origin{};            ///< the place of the shape's origin in the user's coordinates
  std::span<const std::string> warnings{};  ///< the first stands under the panels
  /// If given, this answer is drawn. It must be that of with_pattern_angles(cell).
  const mfs::SolvedProblem* answer = nullptr;
  bool has_method = true;             ///< false if the program places the sources, for an answer
  std::vector<std::string> panels{};  ///< their names or letters; by default, the usual ones
  StyleRequest style{};
};

/// Throws InputError for a bad style, or for a panel that this cell does not have.
void check_cell_picture(const model::SceneCell& cell, const CellPicture& picture);

/// Draws one cell: the geometry with sources and singular points, the currents, the potential along
/// a ray, and field lines, or for waves the field and the far-field pattern. Without an answer, it
/// solves the cell itself. Throws InputError for a cell that has no solution to draw.
PlotNotes plot_cell(const model::SceneCell& cell, const CellPicture& picture,
                    const std::filesystem::path& output);

/// Draws a file of `solve --field`, with a panel for each of the request's maps: an image of a
/// grid, a curve along a straight line, or else a dot for each point. Throws InputError.
PlotNotes plot_field(const std::filesystem::path& file, const PlotRequest& request,
                     const std::filesystem::path& output);

inline constexpr std::size_t max_drawn_shapes = 16;

/// Draws each boundary with equal steps of t, over the outline that it was fitted to. Bodies are
/// shaded as the job's first cell has them. It takes the first `max_drawn_shapes` shapes.
void plot_shapes(const job::Job& job, const std::filesystem::path& output);

/// Solves the three numerical cases of Kolezas, Fikioris and Roumeliotis, and draws them as the
/// paper does: circle, ellipse and cavity, in `folder`, as png, svg or pdf. Returns the files.
std::vector<std::filesystem::path> draw_paper_figures(const std::filesystem::path& folder,
                                                      std::string_view format);

}  // namespace mfsweep::study
