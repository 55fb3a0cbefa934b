#include "solve/adaptive/depth_profile.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace mfsweep::solve {
namespace {

/// How fast a limit rises away from its place.
constexpr double limit_slope = 0.65;
/// No limit from the geometry is lower, and refinement goes on from there.
constexpr double least_first_depth = 1e-5;
/// Past this |τ|, a side sees only its corner.
constexpr double last_knot = 14;

/// The depth to which the continuation z(t + id) of a smooth wall stays close to a similarity. It
/// ends about halfway to a zero of z′, and before high modes grow large.
double conformal_depth(const Segment& segment, const DepthProfile& profile, double s,
                       double deepest) {
  const Point on_wall = segment.velocity(s);
  const auto is_mild = [&](double depth) {
    const Point change = std::log(segment.velocity(profile.source(s, depth)) / on_wall);
    return std::abs(change.real()) < 0.81 && std::abs(change.imag()) < 0.6;
  };
  const std::vector<Mode>& modes = segment.boundary().curve()->modes();
  double depth = std::min(deepest, 0.25 / std::max(-modes.front().k, modes.back().k));
  while (!is_mild(depth) && depth > least_first_depth) depth /= 2;
  while (depth < deepest && is_mild(std::min(deepest, 1.25 * depth))) depth *= 1.25;
  return std::min(depth, deepest);
}

/// True if the part of the wall that is nearest to a source is about the one that it belongs to.
bool is_beside_own_part(const Segment& segment, Point source, double s,
                        const geometry::BoundaryPoint& nearest) {
  if (segment.is_closed()) return nearest.distance > 0.75 * std::abs(source - segment.position(s));
  const auto sides = static_cast<double>(segment.boundary().side_count());
  const double from_middle = std::remainder(
      nearest.t * sides / (2 * std::numbers::pi) - (static_cast<double>(segment.side()) + 0.5),
      sides);
  return std::abs(from_middle) < 0.5 + 1e-12;
}

/// Lowers each depth until its source is well on the far side of the whole wall.
void keep_to_far_side(const Segment& segment, const DepthProfile& profile,
                      std::span<const double> knots, std::span<double> depths) {
  std::vector<std::size_t> open(knots.size());
  for (std::size_t i = 0; i < open.size(); ++i) open[i] = i;
  while (!open.empty()) {
    std::vector<Point> sources;
    sources.reserve(open.size());
    for (const std::size_t i : open)
      sources.push_back(segment.position(profile.source(knots[i], 1.1 * depths[i])));
    const auto nearest = segment.boundary().nearest(sources);
    std::vector<std::size_t> too_deep;
    for (std::size_t k = 0; k < open.size(); ++k) {
      const std::size_t i = open[k];
      if (is_beside_own_part(segment, sources[k], knots[i], nearest[k])) continue;
      depths[i] *= 0.85;
      if (depths[i] > least_first_depth) too_deep.push_back(i);
    }
    open = std::move(too_deep);
  }
}

/// The curvature as a vector toward its centre.
Point curvature_at(const geometry::Boundary& boundary, double t) {
  const Point velocity = boundary.at(t, 1);
  return Point(0, 1) * velocity * ((boundary.at(t, 2) / velocity).imag() / std::norm(velocity));
}

/// The walls that share a region with the segment's, and lie within two of its diameters.
std::vector<Index> near_walls(const Scene& scene, const Segment& segment) {
  const geometry::Box& own = segment.boundary().box();
  const model::SceneWall& wall = scene.walls()[segment.wall()];
  const auto is_beside = [&](Index region) {
    return region != model::none && (region == wall.outside || region == wall.inside);
  };
  std::vector<Index> near;
  for (Index w = 0; w < scene.bodies().size(); ++w) {
    const geometry::Box& box = scene.boundary(w).box();
    const Point before = own.low - box.high;
    const Point after = box.low - own.high;
    const double gap = std::max({before.real(), before.imag(), after.real(), after.imag()});
    if (w != segment.wall() && gap < 2 * segment.boundary().diameter() &&
        (is_beside(scene.walls()[w].outside) || is_beside(scene.walls()[w].inside)))
      near.push_back(w);
  }
  return near;
}

/// Two circles a gap g apart have their singular points √(g (g + 2R)) from the gap, where 1/R is
/// the difference of their curvatures.
std::vector<double> depths_beside_walls(const Scene& scene, const Segment& segment,
                                        std::span<const Index> walls,
                                        std::span<const double> knots) {
  std::vector<Point> points;
  points.reserve(knots.size());
  for (const double s : knots) points.push_back(segment.position(s));
  std::vector<double> depths(knots.size(), HUGE_VAL);
  for (const Index wall : walls) {
    const geometry::Boundary& other = scene.boundary(wall);
    const auto nearest = other.nearest(points);
    for (std::size_t i = 0; i < knots.size(); ++i) {
      const auto [t, gap] = nearest[i];
      const Point bend = curvature_at(segment.boundary(), segment.boundary_parameter(knots[i])) -
                         curvature_at(other, t);
      const double radius = std::min(1 / std::abs(bend), 2 * other.diameter());
      const double steps =
          std::sqrt(gap) * std::sqrt(gap + 2 * radius) / std::abs(segment.velocity(knots[i]));
      depths[i] = std::min(depths[i], (segment.is_closed() ? std::log1p(steps) : steps) / 2);
    }
  }
  return depths;
}

/// On a circle of radius R, sources at the depth d need currents of about exp(kR (2d)^{3/2} / 3) to
/// make a wave that runs along the wall. In a lossy medium they need exp(Im k × their distance).
double depth_for_waves(const Segment& segment, Point k, double s) {
  if (k == 0.0) return HUGE_VAL;
  const double speed = std::abs(segment.velocity(s));
  const double radius = segment.is_closed() ? speed : segment.chord() / 2;
  const double lossless = running_wavenumber(k);
  return std::min(radius / 2 * std::pow(9 / (lossless * radius), 2.0 / 3), 6 / k.imag()) / speed;
}

/// The corners of some walls, but for the segment's own two.
std::vector<Point> other_corners(const Scene& scene, const Segment& segment,
                                 std::vector<Index> walls) {
  std::vector<Point> corners;
  walls.push_back(segment.wall());
  for (const Index wall : walls) {
    const geometry::Boundary& boundary = scene.boundary(wall);
    for (Index j = 0; boundary.polygon() != nullptr && j < boundary.side_count(); ++j) {
      const Index after = (j - segment.side() + boundary.side_count()) % boundary.side_count();
      if (wall != segment.wall() || after > 1)
        corners.push_back(boundary.to_scene(boundary.polygon()->corner(j)));
    }
  }
  return corners;
}

}  // namespace

double DepthProfile::at(const Segment& segment, double s) const {
  // Along a side, the deeper corner's limit gives way to the shallower one's.
  const double end = std::min(
      {ends_[s > 0 ? 1 : 0], std::hypot(ends_[s > 0 ? 0 : 1], limit_slope * (std::abs(s) + 1))});
  double square = end * end;
  for (const auto& [place, depth] : limits_) {
    const double rise = limit_slope * segment.distance(s, place);
    square = std::min(square, depth * depth + rise * rise);
  }
  return std::sqrt(square);
}

void DepthProfile::limit(const Segment& segment, double s, double depth) {
  if (!(depth < 0.97 * at(segment, s))) return;
  std::erase_if(limits_, [&](const std::pair<double, double>& other) {
    return other.second >= std::hypot(depth, limit_slope * segment.distance(s, other.first)) * 1.3;
  });
  limits_.emplace_back(s, depth);
}

void DepthProfile::scale(double factor) {
  for (double& end : ends_) end *= factor;
  for (auto& [place, depth] : limits_) depth *= factor;
}

void keep_above(const Segment& segment, std::span<const Point> points,
                std::vector<DepthProfile>& profiles) {
  for (const Point s : segment.preimages(points)) {
    for (DepthProfile& profile : profiles) profile.limit(segment, s.real(), s.imag() / 2);
  }
}

std::vector<DepthProfile> geometric_profiles(const Scene& scene, const Segment& segment) {
  const std::vector<Index> regions = scene.regions_beside(segment.wall());
  std::vector<DepthProfile> profiles;
  profiles.reserve(regions.size());
  for (const Index region : regions)
    profiles.emplace_back(segment, region == scene.walls()[segment.wall()].outside);
  const std::vector<Index> walls = near_walls(scene, segment);
  keep_above(segment, other_corners(scene, segment, walls), profiles);

  // The limits are found at the middles of cells, which are cut in three until they are narrower
  // than the depth.
  constexpr std::size_t max_knots = 20000;
  double width = segment.is_closed() ? 2 * std::numbers::pi / 24 : 0.5;
  std::vector<double> knots(segment.is_closed() ? 24 : std::lround(2 * last_knot / width));
  for (std::size_t i = 0; i < knots.size(); ++i)
    knots[i] = (segment.is_closed() ? 0 : -last_knot) + width * (static_cast<double>(i) + 0.5);
  while (!knots.empty() && knots.size() < max_knots && width > least_first_depth) {
    const std::vector<double> beside = depths_beside_walls(scene, segment, walls, knots);
    for (std::size_t r = 0; r < profiles.size(); ++r) {
      const Point k = scene.regions()[regions[r]].wavenumber.rounded();
      std::vector<double> depths;
      for (std::size_t i = 0; i < knots.size(); ++i) {
        const double depth = std::min(
            {profiles[r].at(segment, knots[i]), beside[i], depth_for_waves(segment, k, knots[i])});
        depths.push_back(
            segment.is_closed() ? conformal_depth(segment, profiles[r], knots[i], depth) : depth);
      }
      keep_to_far_side(segment, profiles[r], knots, depths);
      for (std::size_t i = 0; i < knots.size(); ++i)
        profiles[r].limit(segment, knots[i], depths[i]);
    }
    std::vector<double> finer;
    for (const double s : knots) {
      if (std::ranges::none_of(profiles, [&](const auto& p) { return p.at(segment, s) < width; }))
        continue;
      for (const double step : {-1, 0, 1}) finer.push_back(s + step * width / 3);
    }
    knots = std::move(finer);
    width /= 3;
  }
  return profiles;
}

}  // namespace mfsweep::solve
