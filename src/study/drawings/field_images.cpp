#include "study/drawings/field_images.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/placement/placement.hpp"
#include "model/scene.hpp"
#include "study/drawings/common.hpp"
#include "study/drawings/wave_views.hpp"
#include "study/plot/palette.hpp"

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
double shown_value(const std::vector<double>& values, const PixelGrid& grid, int i, int j) {
  for (const int up : {0, -1, 1}) {
    for (const int across : {0, -1, 1}) {
      const double value = values[std::clamp(j + up, 0, grid.rows - 1) * grid.columns +
                                  std::clamp(i + across, 0, grid.columns - 1)];
      if (std::isfinite(value)) return value;
    }
  }
  return 0;
}

/// The data block $image, with each pixel's value as a fraction of the range.
std::string image_block(const std::vector<double>& values, const PixelGrid& grid, Extent range,
                        int decimals, Gaps gaps) {
  std::string text = "$image << END\n";
  for (int j = 0; j < grid.rows; ++j) {
    for (int i = 0; i < grid.columns; ++i) {
      const double value =
          gaps == Gaps::filled ? shown_value(values, grid, i, j) : values[j * grid.columns + i];
      const double level = std::clamp((value - range.low) / range.length(), 0.0, 1.0);
      text += std::isnan(level) ? "NaN " : fmt::format("{:.{}f} ", level, decimals);
    }
    text += '\n';
  }
  return text + "END\n";
}

std::string linear_column(double start, int column, double step) {
  return fmt::format("({:.17e} + ${} * {:.17e})", start, column, step);
}

/// The first two columns of a `using`, which take a matrix's indices to x and y.
std::string place_columns(const PixelGrid& grid) {
  return linear_column(grid.first.real(), 1, grid.step.real()) + ':' +
         linear_column(grid.first.imag(), 2, grid.step.imag());
}

/// The largest real part of any region's wavenumber.
double largest_wavenumber(const model::SceneCell& cell) {
  const Scene scene(cell.bodies, cell.options, {cell.filament});
  double largest = 0;
  for (const model::Region& region : scene.regions())
    largest = std::max(largest, std::abs(region.wavenumber.rounded().real()));
  return largest;
}

}  // namespace

ColourScale ColourScale::of(const std::vector<double>& values, bool is_signed) {
  const Extent range = trimmed_extent(values);
  if (!is_signed && (range.low >= 0 || range.high <= 0)) return {range};
  const double size = std::max(-range.low, range.high);
  return {{-size, size}};
}

std::string ColourScale::settings() const {
  return (is_centred() ? palette_setting(signed_colours) : palette_setting(viridis)) +
         fmt::format("set cbrange [{:.17e}:{:.17e}]\n", range.low, range.high);
}

std::string image_plot(const std::vector<double>& values, const PixelGrid& grid, Extent range,
                       Gaps gaps) {
  return image_block(values, grid, range, 3, gaps) +
         fmt::format("plot $image matrix using {}:{} with image notitle", place_columns(grid),
                     linear_column(range.low, 3, range.length()));
}

FieldImages::FieldImages(const model::SceneCell& cell, Viewport whole) : viewport_(whole) {
  const double shortest = largest_wavenumber(cell) * whole.half_side / std::numbers::pi;
  side_ = static_cast<int>(std::clamp(pixels_per_wavelength * shortest, min_pixels, max_pixels));
  const double across = wavelengths(cell, 2 * whole.half_side);
  if (across <= max_wavelengths) return;
  const geometry::Boundary& wall = cell.bodies[0].boundary;
  const Point afar = whole.centre + 4 * whole.half_side * geometry::ray_direction(load_angle(cell));
  const double t = wall.curve() != nullptr
                       ? geometry::ray_crossing(*wall.curve(), cell.options.problem,
                                                load_angle(cell) - wall.angle())
                       : wall.nearest({&afar, 1}).front().t;
  viewport_.half_side *= max_wavelengths / across;
  const double room = whole.half_side - viewport_.half_side;
  const Point way = wall.at(t) - whole.centre;
  viewport_.centre +=
      Point(std::clamp(way.real(), -room, room), std::clamp(way.imag(), -room, room));
}

std::vector<Point> FieldImages::points() const {
  std::vector<Point> centres;
  for (int j = 0; j < side_; ++j) {
    for (int i = 0; i < side_; ++i)
      centres.push_back(viewport_.at((i + 0.5) / side_, (j + 0.5) / side_));
  }
  return centres;
}

std::vector<double> FieldImages::values(const CellResult& solution, Kind kind) const {
  const auto member = kind == Kind::scattered_real ? &FieldValue::scattered : &FieldValue::total;
  std::vector<double> values;
  for (std::size_t p = solution.field.size() - static_cast<std::size_t>(side_) * side_;
       p < solution.field.size(); ++p) {
    const double real = solution.field[p].*member;
    values.push_back(kind == Kind::total_size ? std::hypot(real, solution.field_imag.at(p).*member)
                                              : real);
  }
  return values;
}

PixelGrid FieldImages::grid() const {
  const double pixel = 2 * viewport_.half_side / side_;
  return {viewport_.at(0.5 / side_, 0.5 / side_), {pixel, pixel}, side_, side_};
}

std::string FieldImages::script(const std::vector<double>& shown, ColourScale colours,
                                bool with_lines) const {
  const std::string lines = fmt::format(", $field_lines with lines lw 0.5 lc '{}' notitle",
                                        colours.is_centred() ? "#303030" : "#e8e8e8");
  return colours.settings() + image_plot(shown, grid(), colours.range, Gaps::filled) +
         (with_lines ? lines : "");
}

std::string FieldImages::level_lines(const CellResult& solution) const {
  const std::vector<double> shown = values(solution, Kind::total_real);
  const Extent range = trimmed_extent(shown);
  // The level lines of a constant would be those of its roundoff.
  if (range.high - range.low <= 1e-9 * std::abs(range.high)) return "$field_lines << END\nEND\n";
  return image_block(shown, grid(), range, 6, Gaps::filled) +
         contour_script(fmt::format("$image matrix using {}:3", place_columns(grid())));
}

}  // namespace mfsweep::study
