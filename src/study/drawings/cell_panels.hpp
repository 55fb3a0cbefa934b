#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "model/scene.hpp"
#include "model/scene_geometry.hpp"
#include "study/drawings/common.hpp"
#include "study/drawings/drawings.hpp"
#include "study/drawings/field_images.hpp"
#include "study/drawings/field_lines.hpp"
#include "study/drawings/panel_page.hpp"
#include "study/drawings/wall_layers.hpp"
#include "study/errors/field_error.hpp"

/// The panels in the picture of one cell.
namespace mfsweep::study {

inline constexpr std::size_t max_drawn_sources = 4000;

struct SolvedCell {
  model::SceneCell cell;
  Incident incident;
  WallLayers walls;
  CellPicture picture;
  std::vector<Point> ray{};
  CellSolution solution{};  ///< its field has the points of `ray` first

  void solve_with(std::vector<Point> points) {
    points.insert(points.begin(), ray.begin(), ray.end());
    solution = picture.answer ? picture.answer->solution(points) : solve_for_picture(cell, points);
  }

  [[nodiscard]] bool has_waves() const { return model::is_complex_problem(cell.options); }
  [[nodiscard]] bool is_simple() const { return model::is_simple(cell.bodies, cell.options); }
  [[nodiscard]] bool is_cavity() const { return cell.options.problem == Problem::interior; }
  [[nodiscard]] bool has_free_constant() const { return study::has_free_constant(cell); }
  [[nodiscard]] std::vector<Index> rings() const {
    return picture.answer ? picture.answer->ring_sizes() : ring_sizes(cell);
  }
  /// True if the free constant is so large that `scattered` has too few digits left to draw.
  [[nodiscard]] bool constant_hides_field() const {
    return has_free_constant() && solution.measures.log10_offset > 10;
  }
  /// The filament's position, or an empty span if the load has none.
  [[nodiscard]] std::span<const Point> filaments() const {
    return incident.filament ? std::span(&*incident.filament, 1) : std::span<const Point>();
  }
};

// Views of the plane, from cell_views.cpp. They need the data blocks of WallLayers::wall_blocks,
// and $filament.

/// The part of the plane in which the field is drawn: around the shape and the filament. For waves
/// it omits a distant filament, which would leave too few pixels for each wavelength.
Viewport field_viewport(const SolvedCell& solved);
DrawnPanel geometry_panel(const SolvedCell& solved);
/// It needs the data block $field_lines.
DrawnPanel field_lines_panel(const SolvedCell& solved, Viewport viewport);
/// Laplace's potential also gets its level lines, from $field_lines.
DrawnPanel image_panel(const SolvedCell& solved, const FieldImages& images, std::string title,
                       FieldImages::Kind kind);

// Graphs, from cell_graphs.cpp.

/// `by_angle` puts source ℓ of N at 360° ℓ/N.
DrawnPanel currents_panel(const SolvedCell& solved, bool by_angle);
DrawnPanel ray_panel(const SolvedCell& solved);

}  // namespace mfsweep::study
