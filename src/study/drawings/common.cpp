#include "study/drawings/common.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <stdexcept>

#include "geometry/placement/placement.hpp"
#include "mfs/keys/axis_table.hpp"
#include "mfs/keys/words.hpp"
#include "mfsweep/error.hpp"
#include "model/scene.hpp"
#include "outline/fit/outline_series.hpp"
#include "support/text.hpp"

namespace mfsweep::study {

CellSolution solve_for_picture(const Cell& cell, std::span<const Point> points) {
  CellSolution solution = solve_cell(cell, points);
  if (solution.status == Status::failed) throw std::runtime_error(solution.failure);
  if (solution.status > Status::roundoff) {
    throw InputError(
        fmt::format("the cell is {}, so it has no solution to draw", word(solution.status)));
  }
  return solution;
}

std::string size_settings(const Cell& cell, int digits, std::size_t max_formula) {
  const auto& [shape, method, filament, options] = cell;
  const std::string load =
      options.load == Load::filament
          ? fmt::format("{1:.{0}g}, phi_fil = {2:.{0}g}", digits, filament.size, filament.phi)
          : support::shortened(options.formulas.at(filament.formula), max_formula);
  return fmt::format("N = {1}, {2} = {3:.{0}g}, {4} = {5}", digits, method.n,
                     mfs::key_in_use(mfs::axis::aux, options).name, method.aux,
                     mfs::key_in_use(mfs::axis::fil, options).name, load);
}

std::string wall_setting(const Options& options) {
  if (options.wall != Wall::pec) return fmt::format("{} wall", word(options.wall));
  return fmt::format("pec wall ({})", word(options.polarization));
}

std::optional<Point> filament_of(const Cell& cell) {
  const auto& [shape, method, filament, options] = cell;
  if (options.load != Load::filament) return {};
  return geometry::filament_position(shape, options.problem, options.filament_scale, filament);
}

double load_angle(const Cell& cell) {
  return cell.options.load == Load::filament ? cell.filament.phi : 0;
}

std::string incident_setting(const Cell& cell) {
  if (cell.options.load != Load::filament || !geometry::is_far(cell.filament)) return {};
  return model::is_complex_problem(cell.options) ? ", plane wave" : ", uniform field";
}

std::string further_settings(const Cell& cell, std::size_t max_formula) {
  std::string text;
  if (!cell.options.data.empty())
    text = ", data = " + support::shortened(cell.options.data, max_formula);
  for (const mfs::AxisKey& key : mfs::axis_table) {
    if (key.presence != mfs::Presence::optional) continue;
    const double value = key.field.get({cell.method, cell.filament, cell.options});
    if (value != key.field.get({})) text += fmt::format(", {} = {}", key.name, value);
  }
  return cell.options.noise > 0 ? fmt::format("{}, seed = {}", text, cell.options.seed) : text;
}

std::vector<Point> boundary_polygon(const Curve& shape, double tolerance) {
  std::vector<Point> points = outline::series::sample(
      shape.modes(), outline::series::sample_count(shape.modes(), tolerance * shape.diameter()));
  points.push_back(points.front());
  return points;
}

std::vector<Point> ray_points(double degrees, double from, double to, int count) {
  const Point direction = std::polar(1.0, std::fmod(degrees, 360) * std::numbers::pi / 180);
  std::vector<Point> points;
  points.reserve(count);
  for (int k = 0; k < count; ++k)
    points.push_back(std::lerp(from, to, k / (count - 1.0)) * direction);
  return points;
}

std::vector<Point> periodic_graph(const std::vector<double>& values) {
  std::vector<Point> points;
  for (std::size_t l = 0; l <= values.size(); ++l)
    points.emplace_back(l, values[l % values.size()]);
  return points;
}

std::vector<Point> every_nth(const std::vector<Point>& points, std::size_t stride) {
  std::vector<Point> kept;
  for (std::size_t k = 0; k < points.size(); k += stride) kept.push_back(points[k]);
  return kept;
}

}  // namespace mfsweep::study
