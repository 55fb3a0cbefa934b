#include "geometry/placement/critical.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "geometry/curve/arc_search.hpp"
#include "geometry/curve/roots.hpp"
#include "geometry/placement/depth.hpp"

namespace mfsweep::geometry {
namespace {

constexpr double no_singular_depth = std::numeric_limits<double>::infinity();

/// The modes of z(t) − point.
std::vector<Mode> modes_minus_point(const Curve& shape, Point point) {
  std::vector<Mode> modes = shape.modes();
  auto constant = std::ranges::lower_bound(modes, 0, {}, &Mode::k);
  if (constant->k != 0) constant = modes.insert(constant, Mode{});
  constant->c -= point;
  if (constant->c == 0.0) modes.erase(constant);
  return modes;
}

/// True if the potential at the depth d follows by reflection from that at −d. The outer of the two
/// curves must go once round the inner. If they cross, other singular points arise.
bool reflection_holds(const Curve& shape, double depth) {
  const std::vector<Mode> outer_modes = continued_modes(shape, -depth);
  const std::vector<Mode> inner_modes = continued_modes(shape, depth);
  const double extent = std::max(radius_bound(outer_modes), radius_bound(inner_modes));
  if (!std::isfinite(extent)) return false;
  ArcTree outer(outer_modes, power_of_two_near(extent));
  ArcTree inner(inner_modes, outer.unit());
  return winding_number(outer, inner.root().from->z) == 1 && !paths_meet(outer, inner, 0);
}

}  // namespace

std::vector<SingularPoint> singular_points(const Curve& shape, Problem problem,
                                           std::optional<Point> filament) {
  const double sign = depth_sign(problem);
  std::vector<SingularPoint> points;
  const auto add = [&](SingularPoint::Kind kind, Point t) {
    const Point z = shape.at(t);
    if (sign * t.imag() > 0 && std::isfinite(std::abs(z))) points.push_back({kind, z, t.imag()});
  };
  for (const Point t :
       filament ? all_series_roots(modes_minus_point(shape, *filament)) : std::vector<Point>()) {
    add(SingularPoint::Kind::image, std::conj(t));
  }
  for (const Point t : all_series_roots(velocity_modes(shape.modes()))) {
    add(SingularPoint::Kind::branch, t);
  }
  std::ranges::sort(points, {}, [](const SingularPoint& point) { return std::abs(point.depth); });
  return points;
}

CriticalAux::CriticalAux(Curve shape, const Options& options)
    : shape_(std::move(shape)),
      problem_(options.problem),
      aux_scale_(options.aux_scale),
      filament_scale_(options.filament_scale),
      branch_depth_(least_root_depth(velocity_modes(shape_.modes()), depth_sign(problem_),
                                     no_singular_depth)) {}

Critical CriticalAux::operator()(Placement placement, const Filament& filament) const {
  const double found = depth(placement, filament);
  return {found, std::isnan(found) ? no_value : size(placement, filament, found)};
}

double CriticalAux::depth(Placement placement, const Filament& filament) const {
  if (placement == Placement::circle ||
      (!shape_.is_circle() && placement != Placement::continuation))
    return no_value;
  const std::optional<Point> position =
      filament_position(shape_, problem_, filament_scale_, filament);
  if (!position && !is_valid_filament(shape_, problem_, filament_scale_, filament)) return no_value;
  if (shape_.is_circle()) {
    if (!position || filament.size == 0) return no_singular_depth;
    const double radius = shape_.modes().front().c.real();
    const double own = filament_scale_ == Scale::rho ? radius : 1;
    const double shrinkage = (filament.size - own) / filament.size;  // of the image's circle
    if (placement != Placement::continuation) {
      return std::abs(shrinkage) * (placement == Placement::offset ? radius : 1);
    }
    return std::abs(std::abs(shrinkage) < 0.5 ? std::log1p(-shrinkage)
                                              : std::log(filament.size / own));
  }
  const double least = position ? least_root_depth(modes_minus_point(shape_, *position),
                                                   -depth_sign(problem_), branch_depth_)
                                : branch_depth_;
  // Just short of the depth, as the curve through a branch point has a cusp.
  return std::isinf(least) || reflection_holds(shape_, 0.999 * least) ? least : no_value;
}

double CriticalAux::size(Placement placement, const Filament& filament, double depth) const {
  if (aux_scale_ == Scale::depth) return depth;
  if (aux_scale_ == Scale::spacings) return no_value;
  if (aux_scale_ == Scale::critical) return 1;
  if (shape_.is_circle()) {
    const double radius = shape_.modes().front().c.real();
    return (aux_scale_ == Scale::rho ? radius : 1) * (filament_scale_ == Scale::rho ? radius : 1) /
           filament.size;
  }
  if (std::isinf(depth) && problem_ == Problem::interior) return depth;
  return aux_size(shape_, {problem_, placement, aux_scale_},
                  depth_sign(problem_) * std::min(depth, max_continuation_depth));
}

}  // namespace mfsweep::geometry
