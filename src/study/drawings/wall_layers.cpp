#include "study/drawings/wall_layers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>

#include "study/drawings/common.hpp"
#include "study/plot/gnuplot.hpp"

namespace mfsweep::study {
namespace {

std::vector<Point> wall_polygon(const geometry::Boundary& boundary, double tolerance) {
  constexpr Index points_of_arcs = 400;
  if (const Curve* curve = boundary.curve()) {
    std::vector<Point> points = boundary_polygon(*curve, tolerance);
    for (Point& z : points) z = boundary.to_scene(z);
    return points;
  }
  std::vector<Point> points = boundary.polyline(points_of_arcs);
  if (points.back() != points.front()) points.push_back(points.front());
  return points;
}

void append_polygon(std::vector<Point>& list, const std::vector<Point>& polygon) {
  if (!list.empty()) list.emplace_back(no_value);
  list.insert(list.end(), polygon.begin(), polygon.end());
}

/// The part of a closed polygon in which Re((z − edge) conj(inward)) ≥ 0, by Sutherland and
/// Hodgman's method.
std::vector<Point> clipped_to_half_plane(const std::vector<Point>& polygon, Point edge,
                                         Point inward) {
  const auto depth = [&](Point z) { return ((z - edge) * std::conj(inward)).real(); };
  std::vector<Point> kept;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Point from = polygon[k];
    const Point to = polygon[(k + 1) % polygon.size()];
    if (depth(from) >= 0) kept.push_back(from);
    if ((depth(from) >= 0) != (depth(to) >= 0))
      kept.push_back(from + (to - from) * depth(from) / (depth(from) - depth(to)));
  }
  return kept;
}

/// gnuplot fills a polygon wrongly if it goes around a corner of the panel, so it gets only the
/// part within the panel.
std::vector<Point> clipped_to_box(std::vector<Point> polygon, Point low, Point high) {
  for (const Point inward : {Point(1, 0), Point(0, 1)}) {
    polygon = clipped_to_half_plane(polygon, low, inward);
    polygon = clipped_to_half_plane(polygon, high, -inward);
  }
  for (Point& z : polygon) {  // Rounding must not leave a point outside.
    z = {std::clamp(z.real(), low.real(), high.real()),
         std::clamp(z.imag(), low.imag(), high.imag())};
  }
  return polygon;
}

}  // namespace

WallLayers::WallLayers(const model::Bodies& bodies, const Options& options, double tolerance,
                       Point shift) {
  for (Index b = 0; b < bodies.size(); ++b) {
    std::vector<Point> polygon = wall_polygon(bodies[b].boundary, tolerance);
    for (Point& z : polygon) z += shift;
    append_polygon(walls_, polygon);
    if (b == 0 && options.problem == Problem::interior) {
      cavity_ = polygon;
    } else if (bodies[b].wall(options) == Wall::penetrable) {
      append_polygon(materials_, polygon);
    } else {
      solids_.push_back(polygon);
    }
  }
}

std::string WallLayers::wall_blocks() const {
  return gnuplot::data_block("boundary", walls_) + gnuplot::data_block("material", materials_);
}

std::string WallLayers::solid_block(Point low, Point high) const {
  std::vector<Point> shaded = clipped_to_box(cavity_, low, high);
  if (!shaded.empty()) shaded.push_back(shaded.front());
  if (!cavity_.empty()) {  // The frame runs against the wall, so that the cavity is a hole in it.
    shaded.insert(shaded.end(),
                  {high, {high.real(), low.imag()}, low, {low.real(), high.imag()}, high});
  }
  for (const std::vector<Point>& solid : solids_)
    append_polygon(shaded, clipped_to_box(solid, low, high));
  return gnuplot::data_block("body", shaded);
}

std::string WallLayers::solid_layer(std::string_view title) const {
  if (cavity_.empty() && solids_.empty()) return {};
  return fmt::format(", $body with filledcurves closed fs solid noborder fc rgb '#e4e4e4' {}",
                     title);
}

std::string WallLayers::material_layer(std::string_view title) const {
  if (materials_.empty()) return {};
  return fmt::format(
      ", $material with filledcurves closed fs transparent solid 0.22 noborder fc rgb '#e69f00' {}",
      title);
}

}  // namespace mfsweep::study
