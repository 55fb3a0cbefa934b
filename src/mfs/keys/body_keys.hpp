#pragma once

#include <algorithm>
#include <array>
#include <complex>
#include <optional>
#include <span>
#include <string_view>

#include "mfs/keys/axis_table.hpp"
#include "model/bodies.hpp"

// The keys that a body has beside those of its kind, and what they mean together with the job's.
namespace mfsweep::mfs {

struct BodyKey {
  std::string_view name;
  Values values;
  /// For a material: the member that holds it, and the only wall that has it.
  std::optional<double> model::Body::*material = nullptr;
  Wall wall = Wall::penetrable;
};

constexpr BodyKey material_key(std::string_view name, std::optional<double> model::Body::*member,
                               Wall wall = Wall::penetrable) {
  return {name, find_axis_key(name)->values, member, wall};
}

inline constexpr Values body_coordinate{-1e100, 1e100, "from -1e100 to 1e100"};
inline constexpr Values body_factor{Values::least_positive, 1000, "above 0 and at most 1000"};

/// The numeric ones. Their lists expand in this order, the first slowest.
inline constexpr auto body_keys = std::to_array<BodyKey>({
    {"x", body_coordinate},
    {"y", body_coordinate},
    {"angle", {-Values::largest, Values::largest, "an angle in degrees"}},
    material_key("eps", &model::Body::eps),
    material_key("eps_imag", &model::Body::eps_imag),
    material_key("mu", &model::Body::mu),
    material_key("impedance", &model::Body::impedance, Wall::impedance),
    {"n_factor", body_factor},
    {"depth_factor", body_factor},
});

/// True if a side of the body has this wall, by the body's key or else by the job's. `pec` counts
/// as itself.
inline bool has_wall(const model::Body& body, Wall of_job, Wall wall) {
  return body.walls.empty() ? of_job == wall : std::ranges::count(body.walls, wall) > 0;
}

inline bool is_penetrable(const model::Body& body, const Options& options) {
  return has_wall(body, options.wall, Wall::penetrable);
}

/// ε inside a penetrable body.
inline std::complex<double> permittivity(const model::Body& body, const Options& options) {
  return {body.eps.value_or(options.eps), body.eps_imag.value_or(options.eps_imag)};
}

}  // namespace mfsweep::mfs
