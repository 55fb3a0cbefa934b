#include "study/drawings/common.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "geometry/placement/placement.hpp"
#include "mfs/keys/axis_table.hpp"
#include "mfs/keys/body_keys.hpp"
#include "mfs/keys/words.hpp"
#include "mfs/solve_cell.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfsweep/error.hpp"
#include "model/layout.hpp"
#include "model/scene_geometry.hpp"
#include "outline/fit/outline_series.hpp"
#include "support/text.hpp"

namespace mfsweep::study {
namespace {

/// The bodies' own data, as in "data = 1 on body 2". Semicolons separate the sides of a body.
std::string data_settings(const model::Bodies& bodies, std::size_t max_formula) {
  constexpr std::size_t max_named = 3;
  std::vector<std::string> settings;
  for (Index b = 0; b < bodies.size(); ++b) {
    if (bodies[b].data.empty()) continue;
    const std::string sides = fmt::format("{}", fmt::join(bodies[b].data, "; "));
    settings.push_back(fmt::format("data = {}{}", support::shortened(sides, max_formula),
                                   bodies.size() > 1 ? fmt::format(" on body {}", b + 1) : ""));
  }
  if (settings.empty()) return "no data";
  if (settings.size() > max_named) return fmt::format("data given on {} bodies", settings.size());
  return fmt::format("{}", fmt::join(settings, ", "));
}

}  // namespace

CellSolution solve_for_picture(const model::SceneCell& cell, std::span<const Point> points) {
  model::SceneCell drawn = cell;
  drawn.options.keep_singular_values = false;
  CellSolution solution = mfs::solve_cell_within(mfs::Resources{}.bytes, drawn, points);
  if (solution.status == Status::failed) throw std::runtime_error(solution.failure);
  if (solution.status > Status::roundoff) {
    throw InputError(
        fmt::format("the cell is {}, so it has no solution to draw", word(solution.status)));
  }
  return solution;
}

std::string load_setting(const model::SceneCell& cell, int digits, std::size_t max_formula) {
  const auto& [bodies, method, filament, options] = cell;
  if (options.load != Load::filament && options.formulas.empty())
    return data_settings(bodies, max_formula);
  const std::string load =
      options.load == Load::filament
          ? fmt::format("{1:.{0}g}, phi_fil = {2:.{0}g}", digits, filament.size, filament.phi)
          : support::shortened(options.formulas.at(filament.formula), max_formula);
  return fmt::format("{} = {}", mfs::key_in_use(mfs::axis::fil, options).name, load);
}

std::string size_settings(const model::SceneCell& cell, int digits, std::size_t max_formula) {
  const std::string grading =
      cell.bodies.has_corners() ? fmt::format(", grading = {}", cell.method.grading) : "";
  return fmt::format("N = {1}, {2} = {3:.{0}g}{4}, {5}", digits, cell.method.n,
                     mfs::key_in_use(mfs::axis::aux, cell.options).name, cell.method.aux, grading,
                     load_setting(cell, digits, max_formula));
}

std::string_view wall_word(const model::Body& body, const Options& options) {
  if (body.walls.empty()) return word(options.wall);
  const bool is_mixed = std::ranges::count(body.walls, body.walls.front()) < std::ssize(body.walls);
  return is_mixed ? "mixed" : word(body.walls.front());
}

std::string wall_setting(const model::SceneCell& cell) {
  const auto& [bodies, method, filament, options] = cell;
  bool is_polarized = false;
  std::vector<std::string_view> walls;
  for (const model::Body& body : bodies) {
    is_polarized = is_polarized || mfs::is_penetrable(body, options) ||
                   mfs::has_wall(body, options.wall, Wall::pec);
    const std::string_view wall = wall_word(body, options);
    if (std::ranges::count(walls, wall) == 0) walls.push_back(wall);
  }
  std::string text = bodies.size() > 1 ? fmt::format("{} bodies, {} walls", bodies.size(),
                                                     fmt::join(walls, " and "))
                                       : fmt::format("{} wall", walls.front());
  if (!is_polarized || !model::is_complex_problem(options)) return text;
  return fmt::format("{} ({})", text, word(options.polarization));
}

std::vector<Index> ring_sizes(const model::SceneCell& cell) {
  std::vector<Index> sizes;
  for (const model::Body& body : cell.bodies) {
    sizes.insert(sizes.end(), body.wall(cell.options) == Wall::penetrable ? 2 : 1,
                 model::ring_size(body, cell.method));
  }
  return sizes;
}

bool has_field_at(const model::SceneCell& cell, Point z) {
  const auto [body, on_wall] = cell.bodies.locate({&z, 1}).front();
  const bool is_cavity = cell.options.problem == Problem::interior;
  if (body == model::none) return !is_cavity;
  return on_wall || (is_cavity && body == 0) ||
         cell.bodies[body].wall(cell.options) == Wall::penetrable;
}

std::optional<Point> filament_of(const model::SceneCell& cell) {
  const auto& [bodies, method, filament, options] = cell;
  if (options.load != Load::filament) return {};
  if (model::is_simple(bodies, options)) {
    return geometry::filament_position(*bodies.centred_curve(), options.problem,
                                       options.filament_scale, filament);
  }
  const Scene scene(bodies, options, {filament});
  const model::FilamentPlace place = model::filament_places(scene)->front();
  if (!place.valid || !place.is_point()) return {};
  return place.z * length_unit(scene);
}

double load_angle(const model::SceneCell& cell) {
  return cell.options.load == Load::filament ? cell.filament.phi : 0;
}

std::string incident_setting(const model::SceneCell& cell) {
  if (cell.options.load != Load::filament || !geometry::is_far(cell.filament)) return {};
  return model::is_complex_problem(cell.options) ? ", plane wave" : ", uniform field";
}

std::string further_settings(const model::SceneCell& cell, std::size_t max_formula) {
  std::string text;
  if (!cell.options.data.empty())
    text = ", data = " + support::shortened(cell.options.data, max_formula);
  for (const mfs::AxisKey& key : mfs::axis_table) {
    if (key.presence != mfs::Presence::optional || key.name == "grading") continue;
    const double value = key.field.get({cell.method, cell.filament, cell.options});
    if (value != key.field.get({})) text += fmt::format(", {} = {}", key.name, value);
  }
  return cell.options.noise > 0 ? fmt::format("{}, seed = {}", text, cell.options.seed) : text;
}

std::vector<std::string> problem_settings(std::string_view label, const model::SceneCell& cell,
                                          bool has_method) {
  constexpr std::size_t max_formula = 36;
  return {
      fmt::format(
          "{}{}{}", support::shortened(label, 40), label.empty() ? "" : ", ",
          has_method ? size_settings(cell, 6, max_formula) : load_setting(cell, 6, max_formula)),
      fmt::format("{}, {}{}{}{}{}", word(cell.options.problem), wall_setting(cell),
                  incident_setting(cell), has_method ? ", " : "",
                  has_method ? word(cell.method.scheme) : "", further_settings(cell, max_formula))};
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
