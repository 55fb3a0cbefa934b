#include "geometry/placement/placement.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <numbers>

#include "geometry/boundary/side_finder.hpp"
#include "geometry/curve/arc_search.hpp"
#include "geometry/placement/depth.hpp"

namespace mfsweep::geometry {
namespace {

BoundarySide field_side(Problem problem) {
  return problem == Problem::exterior ? BoundarySide::outside : BoundarySide::inside;
}

BoundarySide source_side(Problem problem) {
  return problem == Problem::exterior ? BoundarySide::inside : BoundarySide::outside;
}

/// The auxiliary curve as a series and an offset from it.
struct AuxPath {
  std::vector<Mode> modes;
  double offset = 0;

  AuxPath(const Curve& shape, Placement placement, double depth)
      : modes(placement == Placement::continuation ? continued_modes(shape, depth) : shape.modes()),
        offset(placement == Placement::offset ? depth : 0) {
    if (placement == Placement::circle) modes = {{1, area_radius(shape)}};
    if (placement != Placement::scaled && placement != Placement::circle) return;
    for (Mode& mode : modes) mode.c *= 1 - depth;
  }
  [[nodiscard]] double extent() const { return radius_bound(modes) + std::abs(offset); }
};

bool is_valid_aux(const Curve& shape, const AuxFamily& family, double depth) {
  const AuxPath aux(shape, family.placement, depth);
  const double extent = aux.extent();
  const double own_extent = radius_bound(shape.modes());
  if (!std::isfinite(extent)) return false;
  // An offset curve of a shape this small beside the offset is a circle around it.
  if (std::abs(aux.offset) > 3 * own_extent) return family.problem == Problem::interior;
  const double unit = power_of_two_near(std::max(extent, own_extent));
  ArcTree boundary(shape.modes(), unit);
  ArcTree path(aux.modes, unit, aux.offset);
  const bool starts_inside = winding_number(boundary, path.root().from->z) != 0;
  if (starts_inside != (family.problem == Problem::exterior)) return false;
  const double gap = boundary_thickness * shape.diameter() / unit;
  if (family.placement == Placement::scaled && depth < 1) {
    // A star-shaped curve is at least |depth| × min |z|² (arg z)′ / max |z′| from its copy.
    const double speed = radius_bound(velocity_modes(shape.modes())) / unit;
    if (is_provably_star_shaped(shape.modes(), boundary, gap * speed / std::abs(depth)))
      return true;
  }
  return !paths_meet(boundary, path, gap);
}

/// The winding number of a cavity's auxiliary curve about the origin. If two curves differ in it,
/// there are invalid curves between them, in a range that may be too narrow for sampling to find.
int aux_winding_number(const Curve& shape, const AuxFamily& family, double depth) {
  if (family.problem == Problem::exterior || family.placement != Placement::continuation) return 0;
  ArcTree path(continued_modes(shape, depth));
  return winding_number(path, 0);
}

/// Ratios to the boundary's own size, in the order of rising depth.
std::vector<double> trial_aux_ratios(bool shrinking) {
  std::vector<double> ratios;
  for (int i = 9; i > 5; --i) ratios.push_back(1 + std::ldexp(shrinking ? -1 : 1, -i));
  if (shrinking) {
    for (int i = 31; i > 0; --i) ratios.push_back(i / 32.0);
    for (const double ratio : {1e-2, 1e-3, 1e-6, 1e-12}) ratios.push_back(ratio);
    return ratios;
  }
  while (ratios.back() < 1e50) {
    const double last = ratios.back();
    ratios.push_back(last * (last < 2 ? 1.03125 : std::max(1.25, last / 16)));
  }
  return ratios;
}

/// Bisects for the last valid size between `valid` and `invalid`.
double edge_of_valid(const std::function<bool(double)>& is_valid, double valid, double invalid,
                     double tolerance) {
  while (std::abs(valid - invalid) > tolerance * valid) {
    const double middle = std::sqrt(valid) * std::sqrt(invalid);
    (is_valid(middle) ? valid : invalid) = middle;
  }
  return valid;
}

}  // namespace

AuxCurve aux_curve_of(const Curve& shape, const Options& options, const Method& method,
                      double critical_depth) {
  double unit = options.aux_scale == Scale::critical ? critical_depth : 1;
  if (options.aux_scale == Scale::spacings) {
    double speed = 1;  // the root-mean-square |z′|, for a depth that is a length
    if (method.placement == Placement::offset) {
      speed = 0;
      for (const auto& [k, c] : shape.modes()) speed = std::hypot(speed, k * std::abs(c));
    }
    unit = 2 * std::numbers::pi * speed / method.n;
  }
  const double size = method.aux * unit;
  return {{options.problem, method.placement, family_scale(options.aux_scale)},
          std::isnan(size) ? HUGE_VAL : size};
}

double ring_ratio(double radius, Placement placement, double depth) {
  if (placement == Placement::continuation) return std::exp(-depth);
  return 1 - (placement == Placement::offset ? depth / radius : depth);
}

std::optional<double> aux_depth(const Curve& shape, const AuxFamily& family, double size) {
  const std::optional<double> depth = depth_of_size(shape, family, size);
  if (!depth) return {};
  if (!shape.is_circle()) return is_valid_aux(shape, family, *depth) ? depth : std::nullopt;
  const double radius = radius_bound(shape.modes());
  const double ratio = family.scale == Scale::depth
                           ? std::abs(ring_ratio(radius, family.placement, *depth))
                       : family.scale == Scale::rho ? size / radius
                                                    : size;
  return circle_side(ratio) == source_side(family.problem) ? depth : std::nullopt;
}

AuxRange valid_aux_range(const Curve& shape, const AuxFamily& family) {
  constexpr double unbounded = std::numeric_limits<double>::infinity();
  const double own = aux_size(shape, family, 0);
  const bool exterior = family.problem == Problem::exterior;
  const bool by_depth = family.scale == Scale::depth;
  if (shape.is_circle() && !by_depth) return exterior ? AuxRange{0, own} : AuxRange{own, unbounded};

  // Where the boundary faces the origin at t = 0, `rho_aux` runs the other way.
  const bool faces_origin = family.scale == Scale::rho && family.placement != Placement::scaled &&
                            family.placement != Placement::circle &&
                            cross(shape.at(0), shape.at(0, 1)) < 0;
  const bool shrinking = !by_depth && exterior != faces_origin;
  // Depths start at 0, so their trials are the ratios less 1.
  const double unit = family.placement == Placement::offset ? shape.diameter() / 2 : 1;
  const auto size_at = [&](double ratio) { return by_depth ? unit * (ratio - 1) : own * ratio; };
  std::optional<int> turns;
  const auto is_valid = [&](double size) {
    const std::optional<double> depth = aux_depth(shape, family, size);
    if (!depth) return false;
    const int found = aux_winding_number(shape, family, *depth);
    if (!turns) turns = found;
    return found == *turns;
  };

  std::optional<double> near_end;
  double last = own;
  for (double share = 1e-3; share > boundary_thickness && !near_end; share /= 32) {
    last = size_at(shrinking ? 1 - share : 1 + share);
    if (is_valid(last)) near_end = own;
  }
  double far_end = shrinking ? 0 : unbounded;
  for (const double ratio : trial_aux_ratios(shrinking)) {
    const double size = size_at(ratio);
    if (by_depth && family.placement == Placement::continuation && size > max_continuation_depth)
      break;
    const bool valid = is_valid(size);
    if (valid && !near_end) near_end = edge_of_valid(is_valid, size, last, 1e-9);
    if (!valid && near_end) {
      const double tolerance =
          std::clamp(by_depth ? 1 : 1e-6 * std::abs(last / own - 1), 1e-14, 1e-9);
      far_end = edge_of_valid(is_valid, last, size, tolerance);
      break;
    }
    last = size;
  }
  if (!near_end) return {own, own};
  return {std::min(*near_end, far_end), std::max(*near_end, far_end)};
}

Point ray_direction(double phi) {
  int quarters = 0;
  const double rest = std::remquo(phi, 90.0, &quarters);
  Point direction = std::polar(1.0, rest * (std::numbers::pi / 180));
  for (int i = 0; i < (quarters & 3); ++i) direction = {0 - direction.imag(), direction.real()};
  return direction;
}

double ray_crossing(const Curve& shape, Problem problem, double phi) {
  if (shape.is_circle()) {
    const double degrees = std::fmod(phi, 360.0);
    return (degrees < 0 ? degrees + 360 : degrees) * (std::numbers::pi / 180);
  }
  ArcTree boundary(shape.modes());
  const std::vector<double> crossings = ray_crossings(boundary, ray_direction(phi));
  if (crossings.empty()) return std::numeric_limits<double>::quiet_NaN();  // only if phi is NaN
  return std::ranges::max(crossings, {}, [&](double t) {
    return depth_sign(problem) * magnitude(boundary.series(t)[0]);
  });
}

double nearest_parameter(const Curve& shape, Point z) {
  return SideFinder(shape).nearest_parameter(z);
}

bool in_field_region(const Curve& shape, Problem problem, Point z) {
  return !field_region_indices(shape, problem, {&z, 1}).empty();
}

std::vector<std::ptrdiff_t> field_region_indices(const Curve& shape, Problem problem,
                                                 std::span<const Point> points) {
  SideFinder side(shape);
  std::vector<std::ptrdiff_t> indices;
  for (std::ptrdiff_t p = 0; p < std::ssize(points); ++p) {
    const Point z = points[p];
    if (std::isfinite(z.real()) && std::isfinite(z.imag()) && side(z) != source_side(problem))
      indices.push_back(p);
  }
  return indices;
}

bool is_valid_filament(const Curve& shape, Problem problem, Scale scale, const Filament& filament) {
  if (is_far(filament)) return problem == Problem::exterior;
  return filament_position(shape, problem, scale, filament).has_value();
}

std::optional<Point> filament_position(const Curve& shape, Problem problem, Scale scale,
                                       const Filament& filament) {
  if (!(filament.size >= 0) || !std::isfinite(filament.phi)) return {};
  double rho = filament.size;
  if (scale == Scale::ratio) {
    rho *= shape.is_circle() ? radius_bound(shape.modes())
                             : std::abs(shape.at(ray_crossing(shape, problem, filament.phi)));
  }
  if (!std::isfinite(rho)) return {};
  const Point z = rho * ray_direction(filament.phi);
  const BoundarySide side = SideFinder(shape)(shape.is_circle() ? rho : z);
  return side == field_side(problem) ? std::optional(z) : std::nullopt;
}

}  // namespace mfsweep::geometry
