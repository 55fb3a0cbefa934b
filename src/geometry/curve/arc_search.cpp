#include "geometry/curve/arc_search.hpp"

#include <algorithm>
#include <utility>

#include "geometry/curve/roots.hpp"

namespace mfsweep::geometry {
namespace {

constexpr double arc_t_tolerance = 1e-17;

void search_nearest(ArcTree& path, Arc& arc, Point z, NearestPoint& best) {
  const auto consider = [&](const Knot& knot) {
    const double distance = magnitude(knot.z - z);
    if (distance < best.distance) best = {knot.t, distance};
  };
  consider(*arc.from);
  if (arc.chord_distance(z) - arc.chord_error >= best.distance || arc.is_too_short_to_split())
    return;
  if (arc.is_nearly_straight) {
    const auto receding = [&](const Knot& knot) { return dot(knot.z - z, knot.velocity); };
    const double at_start = receding(*arc.from);
    const double at_end = receding(*arc.to);
    consider(*arc.to);
    if (at_start < 0 && at_end > 0) {
      consider(
          path.knot(bracketed_root([&](double t) { return receding(path.knot(t)); }, arc.from->t,
                                   arc.to->t, at_start, at_end, arc_t_tolerance)));
    }
    return;
  }
  auto [near, far] = path.halves(arc);
  if (far->chord_distance(z) < near->chord_distance(z)) std::swap(near, far);
  search_nearest(path, *near, z, best);
  search_nearest(path, *far, z, best);
}

/// Signed crossings of the ray from z along +x. An arc whose bounds exclude z counts as its chord.
int count_windings(ArcTree& path, Arc& arc, Point z) {
  if (arc.chord_distance(z) <= 2 * arc.chord_error && !arc.is_too_short_to_split()) {
    const auto [first, second] = path.halves(arc);
    return count_windings(path, *first, z) + count_windings(path, *second, z);
  }
  const Point from = arc.from->z - z;
  const Point to = arc.to->z - z;
  if (from.imag() <= 0 && to.imag() > 0) return cross(from, to) > 0 ? 1 : 0;
  if (from.imag() > 0 && to.imag() <= 0) return cross(from, to) < 0 ? -1 : 0;
  return 0;
}

void collect_ray_crossings(ArcTree& path, Arc& arc, Point direction, std::vector<double>& found) {
  constexpr double grazing = 1e-15;
  const double left_start = cross(direction, arc.from->z);
  const double left_end = cross(direction, arc.to->z);
  if (std::min(left_start, left_end) > arc.chord_error + grazing ||
      std::max(left_start, left_end) < -arc.chord_error - grazing ||
      std::max(dot(direction, arc.from->z), dot(direction, arc.to->z)) < -arc.chord_error) {
    return;
  }
  if (!arc.is_nearly_straight && !arc.is_too_short_to_split()) {
    for (Arc* half : path.halves(arc)) collect_ray_crossings(path, *half, direction, found);
    return;
  }
  const auto left = [&](double t) { return cross(direction, path.series(t)[0]); };
  const auto keep = [&](double t) {
    if (dot(direction, path.series(t)[0]) > 0) found.push_back(t);
  };
  const auto between = [&](double a, double b, double left_a, double left_b) {
    if ((left_a < 0) != (left_b < 0)) {
      keep(bracketed_root(left, a, b, left_a, left_b, arc_t_tolerance));
    } else if (std::abs(left_a) <= grazing) {
      keep(a);
    }
  };
  const double drift_start = cross(direction, arc.from->velocity);
  const double drift_end = cross(direction, arc.to->velocity);
  if ((drift_start < 0) == (drift_end < 0)) {
    between(arc.from->t, arc.to->t, left_start, left_end);
    return;
  }
  const double turn = bracketed_root([&](double t) { return cross(direction, path.series(t)[1]); },
                                     arc.from->t, arc.to->t, drift_start, drift_end, 1e-15);
  between(arc.from->t, turn, left_start, left(turn));
  between(turn, arc.to->t, left(turn), left_end);
}

double arc_length(ArcTree& path, Arc& arc) {
  if (!arc.is_nearly_straight && !arc.is_too_short_to_split()) {
    const auto [first, second] = path.halves(arc);
    return arc_length(path, *first) + arc_length(path, *second);
  }
  // Gauss–Legendre with six nodes.
  constexpr std::array<std::pair<double, double>, 3> rule{
      {{0.2386191860831969, 0.4679139345726910},
       {0.6612093864662645, 0.3607615730481386},
       {0.9324695142031521, 0.1713244923791704}}};
  const double half = arc.width() / 2;
  const double middle = arc.from->t + half;
  double sum = 0;
  for (const auto& [node, weight] : rule) {
    sum += weight * (magnitude(path.series(middle - half * node)[1]) +
                     magnitude(path.series(middle + half * node)[1]));
  }
  return half * sum;
}

}  // namespace

NearestPoint nearest_point(ArcTree& path, Point z, double within) {
  NearestPoint best{0, within};
  search_nearest(path, path.root(), z, best);
  return best;
}

int winding_number(ArcTree& path, Point z) { return count_windings(path, path.root(), z); }

std::vector<double> ray_crossings(ArcTree& path, Point direction) {
  std::vector<double> found;
  collect_ray_crossings(path, path.root(), direction, found);
  return found;
}

double path_length(ArcTree& path) { return arc_length(path, path.root()); }

}  // namespace mfsweep::geometry
