#include "cli/body_descriptions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>
#include <string_view>
#include <utility>
#include <vector>

#include "mfs/keys/words.hpp"
#include "support/text.hpp"

namespace mfsweep::cli {
namespace {

/// The angle inside the wall at each vertex, in degrees, in the order of the user's list.
std::vector<double> corner_angles(const geometry::Polygon& polygon) {
  const bool is_reversed = polygon.corner(0) != polygon.given_vertices().front();
  std::vector<double> angles(polygon.size());
  for (Index j = 0; j < polygon.size(); ++j)
    angles[j] =
        polygon.inner_angle(is_reversed ? polygon.size() - 1 - j : j) * 180 / std::numbers::pi;
  return angles;
}

/// One word, or one for each side.
std::vector<std::string_view> wall_names(const model::Body& body, const Options& options) {
  if (body.walls.empty()) return {word(options.wall)};
  std::vector<std::string_view> names(body.walls.size());
  std::ranges::transform(body.walls, names.begin(), [](Wall wall) { return word(wall); });
  return names;
}

/// The keys of a material or an impedance that the body has for itself.
std::vector<std::pair<const char*, double>> own_constants(const model::Body& body) {
  std::vector<std::pair<const char*, double>> given;
  for (const auto& [name, value] : {std::pair{"eps", body.eps},
                                    {"eps_imag", body.eps_imag},
                                    {"mu", body.mu},
                                    {"impedance", body.impedance}}) {
    if (value) given.emplace_back(name, *value);
  }
  return given;
}

}  // namespace

std::string body_summary(const model::Bodies& bodies, const Options& options, Index body) {
  const geometry::Boundary& wall = bodies[body].boundary;
  std::string text = "smooth";
  if (const geometry::Polygon* polygon = wall.polygon()) {
    const auto [least, most] = std::ranges::minmax(corner_angles(*polygon));
    text = fmt::format("{} corners of {:.4g}", polygon->size(), least);
    if (most - least > 1e-3) text += fmt::format(" to {:.4g}", most);
    text += " degrees";
  }
  text += fmt::format(", diameter {:.6g}", wall.diameter());
  if (wall.angle() != 0) text += fmt::format(", turned by {:.6g} degrees", wall.angle());
  if (wall.centre() != 0.0)
    text += fmt::format(", at ({:.6g}, {:.6g})", wall.centre().real(), wall.centre().imag());
  text += "; " + support::shortened(
                     fmt::format("{}", fmt::join(wall_names(bodies[body], options), ", ")), 80);
  for (const auto& [name, value] : own_constants(bodies[body]))
    text += fmt::format(", {} = {:.6g}", name, value);
  if (body == 0 && options.problem == Problem::interior) text += "; the cavity";
  if (bodies.holder(body) != model::none)
    text += fmt::format("; in body {}", bodies.holder(body) + 1);
  return text;
}

nlohmann::ordered_json body_json(const model::Bodies& bodies, const Options& options, Index body) {
  using Json = nlohmann::ordered_json;
  const geometry::Boundary& wall = bodies[body].boundary;
  const std::vector<std::string_view> walls = wall_names(bodies[body], options);
  Json entry{
      {"body", body + 1},
      {"x", wall.centre().real()},
      {"y", wall.centre().imag()},
      {"angle", wall.angle()},
      {"diameter", wall.diameter()},
      {"wall", walls.size() == 1 ? Json(walls.front()) : Json(walls)},
      {"inside", bodies.holder(body) == model::none ? Json() : Json(bodies.holder(body) + 1)}};
  for (const auto& [name, value] : own_constants(bodies[body])) entry[name] = value;
  if (const geometry::Polygon* polygon = wall.polygon()) {
    for (const Point z : polygon->given_vertices())
      entry["vertices"].push_back({z.real(), z.imag()});
    entry["bulges"] = polygon->given_bulges();
    entry["corner_angles"] = corner_angles(*polygon);
  } else {
    for (const auto& [k, c] : wall.curve()->modes())
      entry["modes"].push_back({k, c.real(), c.imag()});
  }
  return entry;
}

}  // namespace mfsweep::cli
