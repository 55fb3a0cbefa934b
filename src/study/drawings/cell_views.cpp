// The panels of a cell's picture that show the plane.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/placement/critical.hpp"
#include "geometry/placement/placement.hpp"
#include "outline/fit/polygon_path.hpp"
#include "study/drawings/cell_panels.hpp"

namespace mfsweep::study {
namespace {

constexpr std::string_view filament_marker = "pt 7 ps 0.9";

/// The square around the cell's walls and some more points.
Viewport window_around(const SolvedCell& solved, std::span<const Point> more, double margin) {
  std::vector points{solved.cell.bodies.box().low, solved.cell.bodies.box().high};
  points.insert(points.end(), more.begin(), more.end());
  const outline::Box box = outline::Box::around(points);
  const Point size = box.high - box.low;
  return {box.centre(), std::max(size.real(), size.imag()) * (0.5 + margin)};
}

std::string moved_axis_name(char axis, double origin) {
  if (origin == 0) return {axis};
  return fmt::format("{} {} {:.10g}", axis, origin > 0 ? "−" : "+", std::abs(origin));
}

/// A panel that shows the viewport. Its script begins with the data block $body.
DrawnPanel view_panel(const SolvedCell& solved, std::string title, Viewport viewport) {
  return {.title = std::move(title),
          .x_name = moved_axis_name('x', solved.picture.origin.real()),
          .y_name = moved_axis_name('y', solved.picture.origin.imag()),
          .x = {{viewport.at(0, 0).real(), viewport.at(1, 1).real()}},
          .y = {{viewport.at(0, 0).imag(), viewport.at(1, 1).imag()}},
          .is_to_scale = true,
          .script = solved.walls.solid_block(viewport)};
}

/// The clauses of a `plot` that shade the solid parts, and draw the walls and the filament.
std::string wall_clauses(const SolvedCell& solved) {
  std::string walls = solved.walls.solid_layer() + ", $boundary with lines lc 'black' lw 1.3";
  if (!solved.incident.filament) return walls;
  return fmt::format("{}, $filament with points {} {}", walls, filament_marker,
                     line_colour(red_ink));
}

/// The singular points to mark, the shallowest first. A long series has hundreds, and then only
/// those that set the critical depth are kept.
std::vector<geometry::SingularPoint> marked_singular_points(const SolvedCell& solved) {
  constexpr std::size_t few = 6;
  if (!solved.is_simple()) return {};
  const Curve& shape = *solved.cell.bodies.centred_curve();
  const Problem problem = solved.cell.options.problem;
  if (solved.cell.options.load == Load::solution) return {};  // It need not share the wall's.
  auto points = geometry::singular_points(shape, problem, solved.incident.filament);
  // One that lies in the field region is on another sheet of the continued potential.
  std::erase_if(points,
                [&](const auto& p) { return geometry::in_field_region(shape, problem, p.z); });
  if (points.size() <= few) return points;
  const double least = std::abs(points.front().depth);
  for (std::size_t k = 1; k < points.size(); ++k) {
    const double depth = std::abs(points[k].depth);
    const bool is_copy = depth <= least * (1 + 1e-6);  // a symmetric copy of the shallowest
    if (!is_copy && (k >= few || depth > 1.05 * least)) points.resize(k);
  }
  return points;
}

/// The sources to draw: those of the penetrable walls' outer rings, and all the others.
struct DrawnSources {
  std::vector<Point> outer;
  std::vector<Point> others;
};

DrawnSources drawn_sources(const SolvedCell& solved) {
  const std::vector<Point>& all = solved.solution.sources;
  const std::size_t stride = 1 + all.size() / max_drawn_sources;
  const std::vector<Index> rings = solved.rings();
  DrawnSources drawn;
  std::size_t ring = 0;
  std::size_t first = 0;
  const auto add_ring = [&](std::vector<Point>& list) {
    const std::size_t end = first + rings.at(ring++);
    for (std::size_t l = first; l < end; l += stride) list.push_back(all.at(l));
    first = end;
  };
  for (const model::Body& body : solved.cell.bodies) {
    add_ring(drawn.others);
    if (body.wall(solved.cell.options) == Wall::penetrable) add_ring(drawn.outer);
  }
  return drawn;
}

}  // namespace

Viewport field_viewport(const SolvedCell& solved) {
  if (solved.is_cavity()) return window_around(solved, {}, 0.06);
  const std::optional<Point>& filament = solved.incident.filament;
  const bool shown =
      filament && !(solved.has_waves() && std::abs(*filament) > 3 * solved.cell.bodies.diameter());
  return shown ? window_around(solved, solved.filaments(), 0.3) : window_around(solved, {}, 0.5);
}

DrawnPanel geometry_panel(const SolvedCell& solved) {
  const std::vector<Point>& ray = solved.ray;
  const auto [outer, sources] = drawn_sources(solved);
  std::vector<Point> shown = sources;
  shown.insert(shown.end(), outer.begin(), outer.end());
  const std::string_view dot = shown.size() > 150 ? "pt 7 ps 0.2" : "pt 7 ps 0.35";
  if (solved.incident.filament) shown.push_back(*solved.incident.filament);
  const Viewport needed = window_around(solved, shown, 0.05);
  std::vector<Point> images;
  std::vector<Point> branches;
  for (const geometry::SingularPoint& point : marked_singular_points(solved)) {
    // In a cavity they may lie far out. The viewport grows only for the nearest.
    const bool is_first = images.empty() && branches.empty();
    if (is_first && std::abs(point.z - needed.centre) < 2 * needed.half_side)
      shown.push_back(point.z);
    (point.kind == geometry::SingularPoint::Kind::image ? images : branches).push_back(point.z);
  }
  const Viewport viewport = window_around(solved, shown, 0.05);
  DrawnPanel panel = view_panel(solved, "geometry", viewport);
  std::string plot = "plot NaN" + solved.walls.material_layer() + wall_clauses(solved);
  const auto mark = [&](std::span<const Point> points, std::string name, std::string_view marker,
                        Rgb colour) {
    if (points.empty()) return;
    const std::string block = fmt::format("marks{}", panel.legend.size());
    panel.script += gnuplot::data_block(block, points);
    plot += fmt::format(", ${} with points {} {}", block, marker, line_colour(colour));
    panel.legend.push_back({LegendEntry::Mark::point, colour, std::move(name), 0, marker});
  };
  mark(sources, "sources", dot, blue_ink);
  mark(outer, "outer ring", dot, green_ink);
  if (solved.incident.filament)
    panel.legend.push_back({LegendEntry::Mark::point, red_ink, "filament", 0, filament_marker});
  mark(images, "image", "pt 6 ps 0.9 lw 1.5", red_ink);
  mark(branches, "branch point", "pt 2 ps 0.9 lw 1.5", green_ink);
  panel.legend.push_back({LegendEntry::Mark::dots, 0, solved.is_simple() ? "ray" : "line"});
  panel.script += gnuplot::data_block("ray", std::vector{ray.front(), ray.back()}) + plot +
                  ", $ray with lines dt 3 lc 'black'";
  return panel;
}

DrawnPanel field_lines_panel(const SolvedCell& solved, Viewport viewport) {
  DrawnPanel panel = view_panel(
      solved, solved.constant_hides_field() ? "exact field lines" : "field lines", viewport);
  panel.script += fmt::format("plot NaN, $field_lines with lines lw 0.8 {}{}",
                              line_colour(blue_ink), wall_clauses(solved));
  return panel;
}

DrawnPanel image_panel(const SolvedCell& solved, const FieldImages& images, std::string title,
                       FieldImages::Kind kind) {
  const std::vector<double> values = images.values(solved.solution, kind);
  const ColourScale colours = ColourScale::of(values, false);
  DrawnPanel panel = view_panel(solved, std::move(title), images.viewport());
  panel.bar = ValueAxis{colours.range};
  panel.script += images.script(values, colours, !solved.has_waves()) + wall_clauses(solved);
  return panel;
}

}  // namespace mfsweep::study
