#include "study/drawings/wave_views.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/placement/placement.hpp"
#include "model/scene.hpp"
#include "study/drawings/common.hpp"
#include "study/plot/gnuplot.hpp"

namespace mfsweep::study {

double wavelengths(const model::SceneCell& cell, double length) {
  return cell.options.wavenumber * length / (2 * std::numbers::pi);
}

std::vector<double> pattern_angles(const model::SceneCell& cell) {
  // A lobe is at least a wavelength over the diameter wide.
  const int per_degree = 2 + static_cast<int>(wavelengths(cell, cell.bodies.diameter()) / 8);
  std::vector<double> angles(static_cast<std::size_t>(360) * per_degree);
  for (std::size_t i = 0; i < angles.size(); ++i) angles[i] = static_cast<double>(i) / per_degree;
  return angles;
}

model::SceneCell with_pattern_angles(model::SceneCell cell) {
  if (cell.options.problem == Problem::interior || !model::is_complex_problem(cell.options))
    return cell;
  const std::vector<double> angles = pattern_angles(cell);
  cell.options.far_angle.insert(cell.options.far_angle.end(), angles.begin(), angles.end());
  return cell;
}

DrawnPanel pattern_panel(const model::SceneCell& cell, std::span<const double> echo_width) {
  constexpr int rings = 4;
  constexpr double ring_decibels = 10;
  const double peak = 10 * std::log10(std::ranges::max(echo_width));
  const double rim = std::isfinite(peak) ? 5 * std::ceil(peak / 5) + 0.0 : 0;
  std::vector<Point> pattern;
  for (std::size_t i = 0; i <= echo_width.size(); ++i) {
    const std::size_t k = i % echo_width.size();
    const double radius = 1 + (10 * std::log10(echo_width[k]) - rim) / (rings * ring_decibels);
    pattern.push_back(std::max(radius, 0.0) *
                      geometry::ray_direction(load_angle(cell) + cell.options.far_angle[k]));
  }
  std::string text;
  const auto label = [&](const std::string& words, Point at, std::string_view anchor) {
    text += fmt::format("set label '{}' at {},{} {} front {}\n", words, at.real(), at.imag(),
                        anchor, small_font);
  };
  std::vector<Point> polar_grid;
  for (int ring = 1; ring <= rings; ++ring) {
    const double radius = 1.0 * ring / rings;
    for (int degrees = 0; degrees <= 360; degrees += 2)
      polar_grid.push_back(radius * geometry::ray_direction(degrees));
    polar_grid.emplace_back(no_value);
    label(fmt::format("{:g}", rim - (rings - ring) * ring_decibels),
          (radius - 0.06) * geometry::ray_direction(67.5), "center");
  }
  for (int degrees = 0; degrees < 360; degrees += 45) {
    polar_grid.insert(polar_grid.end(), {0.0, geometry::ray_direction(degrees), no_value});
    const Point way = geometry::ray_direction(degrees);
    const char* anchor = degrees % 180 == 90 ? "center" : (way.real() > 0 ? "left" : "right");
    label(fmt::format("{}°", degrees), (degrees % 180 == 0 ? 1.09 : 1.15) * way, anchor);
  }
  const ValueAxis side{{-1.25, 1.25}};
  DrawnPanel panel{.title = "far field",
                   .x_name = "echo width σ_{2D} in dB",
                   .x = side,
                   .y = side,
                   .is_to_scale = true,
                   .has_axes = false};
  const Point source = geometry::ray_direction(load_angle(cell));
  panel.script = text + gnuplot::data_block("web", polar_grid) +
                 gnuplot::data_block("pattern", pattern) +
                 gnuplot::data_block("source", {&source, 1}) +
                 fmt::format(
                     "plot $web with lines lw 0.6 lc '#cfcfcf', "
                     "$pattern with lines lw 1.3 lc {}",
                     gnuplot::colour::blue);
  if (cell.options.load != Load::filament) return panel;
  panel.script += fmt::format(", $source with points pt 7 ps 0.9 lc {}", gnuplot::colour::red);
  panel.legend.push_back({LegendEntry::Mark::point, red_ink,
                          geometry::is_far(cell.filament) ? "backscatter" : "toward the source", 0,
                          "pt 7 ps 0.9"});
  return panel;
}

}  // namespace mfsweep::study
