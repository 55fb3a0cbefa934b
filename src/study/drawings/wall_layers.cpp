#include "study/drawings/wall_layers.hpp"

#include <fmt/format.h>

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

}  // namespace

WallLayers::WallLayers(const model::Bodies& bodies, const Options& options, double tolerance,
                       Point shift) {
  for (Index b = 0; b < bodies.size(); ++b) {
    std::vector<Point> polygon = wall_polygon(bodies[b].boundary, tolerance);
    for (Point& z : polygon) z += shift;
    append_polygon(walls_, polygon);
    append_polygon(b == 0 && options.problem == Problem::interior ? cavity_
                   : bodies[b].wall(options) == Wall::penetrable  ? materials_
                                                                  : solids_,
                   polygon);
  }
}

std::string WallLayers::wall_blocks() const {
  return gnuplot::data_block("boundary", walls_) + gnuplot::data_block("material", materials_);
}

std::string WallLayers::solid_block(Viewport viewport) const {
  std::vector<Point> shaded = cavity_;
  if (!shaded.empty()) {
    shaded.insert(shaded.end(), {viewport.at(1, 0.5), viewport.at(1, 0), viewport.at(0, 0),
                                 viewport.at(0, 1), viewport.at(1, 1), viewport.at(1, 0.5)});
  }
  if (!solids_.empty()) append_polygon(shaded, solids_);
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
