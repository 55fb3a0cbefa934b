#include "study/drawings/wave_views.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/placement/placement.hpp"
#include "study/drawings/common.hpp"
#include "study/plot/gnuplot.hpp"
#include "study/plot/palette.hpp"
#include "study/plot/plot_axis.hpp"

namespace mfsweep::study {
namespace {

constexpr double max_wavelengths = 64;  // across an image
constexpr double pixels_per_wavelength = 16;
constexpr double min_pixels = 200;
constexpr double max_pixels = 440;  // about those of a panel in a PNG

/// The range of the values without the top and bottom 0.2%, such as those beside a filament.
Extent trimmed_extent(std::vector<double> values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(values);
  const std::size_t few = values.size() / 500;
  return (values.empty() ? Extent{} : Extent{values[few], values[values.size() - 1 - few]})
      .widened(0);
}

/// A pixel with no value may show beside the wall or the filament, so it takes a neighbour's.
double shown_value(const std::vector<double>& values, int side, int i, int j) {
  for (const int up : {0, -1, 1}) {
    for (const int across : {0, -1, 1}) {
      const double value =
          values[std::clamp(j + up, 0, side - 1) * side + std::clamp(i + across, 0, side - 1)];
      if (std::isfinite(value)) return value;
    }
  }
  return 0;
}

}  // namespace

double wavelengths(const Cell& cell, double length) {
  return cell.options.wavenumber * length / (2 * std::numbers::pi);
}

WaveImages::WaveImages(const Cell& cell, Viewport whole) : viewport_(whole) {
  const double across = wavelengths(cell, 2 * whole.half_side);
  side_ = static_cast<int>(std::clamp(pixels_per_wavelength * across, min_pixels, max_pixels));
  if (across <= max_wavelengths) return;
  const double t = geometry::ray_crossing(cell.shape, cell.options.problem, load_angle(cell));
  viewport_.half_side *= max_wavelengths / across;
  const double room = whole.half_side - viewport_.half_side;
  const Point way = cell.shape.at(t) - whole.centre;
  viewport_.centre +=
      Point(std::clamp(way.real(), -room, room), std::clamp(way.imag(), -room, room));
}

std::vector<Point> WaveImages::points() const {
  std::vector<Point> centres;
  for (int j = 0; j < side_; ++j) {
    for (int i = 0; i < side_; ++i)
      centres.push_back(viewport_.at((i + 0.5) / side_, (j + 0.5) / side_));
  }
  return centres;
}

std::string WaveImages::script(const CellResult& solution, Kind kind) const {
  const auto member = kind == Kind::scattered_real ? &FieldValue::scattered : &FieldValue::total;
  std::vector<double> values;
  for (std::size_t p = solution.field.size() - static_cast<std::size_t>(side_) * side_;
       p < solution.field.size(); ++p) {
    const double real = solution.field[p].*member;
    values.push_back(kind == Kind::total_size ? std::hypot(real, solution.field_imag.at(p).*member)
                                              : real);
  }
  Extent range = trimmed_extent(values);
  const bool changes_sign = range.low < 0 && range.high > 0;
  if (changes_sign) range = {std::min(range.low, -range.high), std::max(-range.low, range.high)};
  const double width = range.high - range.low;
  std::string text = "$image << END\n";
  for (int j = 0; j < side_; ++j) {
    for (int i = 0; i < side_; ++i) {
      const double level = (shown_value(values, side_, i, j) - range.low) / width;
      text += fmt::format("{:.3f} ", std::clamp(level, 0.0, 1.0));
    }
    text += '\n';
  }
  const Point first = viewport_.at(0.5 / side_, 0.5 / side_);
  const double pixel = 2 * viewport_.half_side / side_;
  const auto line = [](double start, int column, double step) {
    return fmt::format("({:.17e} + ${} * {:.17e})", start, column, step);
  };
  return text + "END\n" +
         (changes_sign ? palette_setting(signed_colours) : palette_setting(viridis)) +
         fmt::format(
             "set cbrange [{:.17e}:{:.17e}]\n"
             "plot $image matrix using {}:{}:{} with image notitle",
             range.low, range.high, line(first.real(), 1, pixel), line(first.imag(), 2, pixel),
             line(range.low, 3, width));
}

std::vector<double> pattern_angles(const Cell& cell) {
  // A lobe is at least a wavelength over the diameter wide.
  const int per_degree = 2 + static_cast<int>(wavelengths(cell, cell.shape.diameter()) / 8);
  std::vector<double> angles(static_cast<std::size_t>(360) * per_degree);
  for (std::size_t i = 0; i < angles.size(); ++i) angles[i] = static_cast<double>(i) / per_degree;
  return angles;
}

std::string pattern_script(const Cell& cell, std::span<const double> echo_width) {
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
  const auto label = [&](const std::string& words, Point at) {
    text += fmt::format("set label '{}' at {},{} center front font ',8.5'\n", words, at.real(),
                        at.imag());
  };
  std::vector<Point> polar_grid;
  for (int ring = 1; ring <= rings; ++ring) {
    const double radius = 1.0 * ring / rings;
    for (int degrees = 0; degrees <= 360; degrees += 2)
      polar_grid.push_back(radius * geometry::ray_direction(degrees));
    polar_grid.emplace_back(no_value);
    label(fmt::format("{:g}", rim - (rings - ring) * ring_decibels),
          (radius - 0.06) * geometry::ray_direction(67.5));
  }
  for (int degrees = 0; degrees < 360; degrees += 45) {
    polar_grid.insert(polar_grid.end(), {0.0, geometry::ray_direction(degrees), no_value});
    label(fmt::format("{}°", degrees), 1.17 * geometry::ray_direction(degrees));
  }
  const Point source = geometry::ray_direction(load_angle(cell));
  const std::string source_layer =
      cell.options.load != Load::filament
          ? ""
          : fmt::format(", $source with points pt 7 ps 0.9 lc {} title 'toward the source'",
                        gnuplot::colour::red);
  return text + gnuplot::data_block("web", polar_grid) + gnuplot::data_block("pattern", pattern) +
         gnuplot::data_block("source", {&source, 1}) + gnuplot::range('x', -1.25, 1.25) +
         gnuplot::range('y', -1.25, 1.25) +
         fmt::format(
             "unset border\nunset tics\nunset xlabel\nunset ylabel\n"
             "set key at graph 0.5,-0.02\n"
             "plot $web with lines lw 0.6 lc '#cfcfcf' notitle, "
             "$pattern with lines lw 1.3 lc {} notitle{}\n",
             gnuplot::colour::blue, source_layer);
}

}  // namespace mfsweep::study
