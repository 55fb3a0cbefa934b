// From the points as listed to one simple closed curve.

#include "outline/read/outline_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "outline/fit/polygon_path.hpp"
#include "outline/read/outline_cells.hpp"

namespace mfsweep::outline {
namespace {

/// This is the largest spur that may be cut off, as a share of the outline's size. A larger loop is
/// a second curve, or a mistake in the order of the points.
constexpr double max_spur = 0.15;

void drop_repeats(std::vector<ListedPoint>& points, double merge_distance) {
  const auto same = [merge_distance](const auto& a, const auto& b) {
    return distance_between(a, b) <= merge_distance;
  };
  points.erase(std::unique(points.begin(), points.end(), same), points.end());
}

/// Some programs close a curve by listing its first few points again.
void drop_overlap(std::vector<ListedPoint>& points, double merge_distance) {
  const std::size_t again = return_to_start(points, merge_distance);
  if (again == 0 || points.size() > 2 * again - 1) return;
  const auto same = [merge_distance](const auto& a, const auto& b) {
    return distance_between(a, b) <= merge_distance;
  };
  const PointSpan tail = PointSpan(points).subspan(again);
  if (std::equal(tail.begin(), tail.end(), points.begin(), same)) points.resize(again + 1);
}

/// Where a second loop starts in a listing that never closes exactly, or 0. Each loop ends nearer
/// to its own start than to the next one's.
std::size_t second_loop_start(PointSpan points) {
  std::vector<std::size_t> starts{0};
  for (std::size_t i = 1; i < points.size(); ++i) {
    if (points[i].after_gap) starts.push_back(i);
  }
  const auto all_loops = [&](bool marked) {
    for (std::size_t i = 0; i < starts.size(); ++i) {
      const std::size_t end = i + 1 < starts.size() ? starts[i + 1] : points.size();
      const PointSpan loop = points.subspan(starts[i], end - starts[i]);
      const double jump = distance_between(loop.back(), points[end % points.size()]);
      const double gap = closing_step(loop);
      const double step = longest_step(loop);
      const bool closes = gap <= 1.5 * step;
      if (loop.size() < (marked ? 3 : 8) ||
          !(marked ? closes || gap < jump : closes && jump > 2 * step)) {
        return false;
      }
    }
    return starts.size() > 1;
  };
  if (all_loops(true)) return starts[1];
  starts = {0, longest_step_end(points)};
  return all_loops(false) ? starts[1] : 0;
}

void check_one_curve(PointSpan points, double merge_distance, const support::Origin& file) {
  if (const std::size_t again =
          return_to_start(points, merge_distance, max_spur * extent_of(points));
      again > 0) {
    refuse_second_curve(file, points[again + 1], points[again]);
  }
  if (closing_step(points) <= merge_distance) return;
  if (const std::size_t second = second_loop_start(points); second > 0) {
    refuse_line(
        file, points[second].line,
        "a second curve seems to start here; the file must hold one curve, so remove any hole or "
        "further curve (if it is all one curve, repeat its first point at the end)");
  }
}

/// Refuses a point that lies far from all others. Such a point is usually a count, a parameter or a
/// misplaced decimal point, and would give the wall a spike.
void refuse_outliers(PointSpan points, const support::Origin& file) {
  const auto refuse = [&](const ListedPoint& point) {
    refuse_line(
        file, point.line,
        fmt::format("the point ({}, {}) lies far from all the others; mend the line, or start "
                    "it with # (if it is a true tip, add points along its sides)",
                    point.z.real(), point.z.imag()));
  };
  if (points.size() < 9) return;
  if (first_point_is_outlier(points)) refuse(points.front());
  std::vector<ListedPoint> others(points.rbegin(), points.rend());
  if (first_point_is_outlier(others)) refuse(points.back());
  const std::size_t end = longest_step_end(points);
  for (const std::size_t suspect : {end - 1, end}) {
    others.assign(points.begin(), points.end());
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(suspect));
    if (distance_between(points[end - 1], points[end]) > 4 * extent_of(others))
      refuse(points[suspect]);
  }
}

void check_closing_step(OutlineFile& outline, double extent, const support::Origin& file) {
  const PointSpan points = outline.points;
  const double gap = closing_step(points);
  if (gap <= 3 * longest_step(points)) return;
  if (gap > 0.2 * extent) {
    refuse_line(
        file, points.back().line,
        fmt::format("the outline is not closed: it ends {:.3g} away from its start at line {}; "
                    "add the missing points, or repeat the first point to close the gap",
                    gap, points.front().line));
  }
  outline.notes.push_back(fmt::format("mfsweep closed a gap of {:.3g} between lines {} and {}", gap,
                                      points.back().line, points.front().line));
}

/// Adds a note if one step is far longer than the others. It may be a flat side, or points may be
/// missing there, and only the user can tell which.
void note_long_step(OutlineFile& outline) {
  const PointSpan points = outline.points;
  const std::size_t end = longest_step_end(points);
  const double others = std::max(
      {longest_step(points.first(end)), longest_step(points.subspan(end)), closing_step(points)});
  const double ratio = distance_between(points[end - 1], points[end]) / others;
  if (ratio <= 3) return;
  outline.notes.push_back(
      fmt::format("the step from line {} to line {} is {:.0f} times as long as any other; check "
                  "that no points are missing there",
                  points[end - 1].line, points[end].line, ratio));
}

/// Removes self-intersections whose loops are within the tolerance, and refuses any others.
void make_simple(OutlineFile& outline, double extent, double tolerance,
                 const support::Origin& file) {
  const PointSpan points = outline.points;
  std::vector<Point> z = positions(points);
  for (Point& each : z) each = (each - points[0].z) / extent;
  const PolygonPath path(std::move(z));
  const auto line_of = [&](std::size_t vertex) { return points[vertex % points.size()].line; };
  if (path.length() > 300) {
    file.refuse(
        "the points jump to and fro, or the outline crosses itself; list them in order "
        "around the curve");
  }
  // Rounded coordinates may tangle where points are dense.
  const auto intersection = path.self_intersection(1e-3);
  if (!intersection) {
    if (std::abs(polygon_area(path.vertices())) < 1e-12) file.refuse("the points enclose no area");
    return;
  }
  std::optional<SimplePolygon> simple = remove_loops(positions(points));
  if (!simple || simple->reach >= tolerance) {
    const auto [a, b] = *intersection;
    std::string cause = fmt::format(
        "the outline crosses or touches itself: the step from line {} to line {} meets the step "
        "from line {} to line {}",
        line_of(a), line_of(a + 1), line_of(b), line_of(b + 1));
    if (simple && simple->reach < max_spur) {
      cause += fmt::format(
          "; its spurs and loops reach {:.2g} of the diameter, so tolerance = {:.2g} "
          "would pass over them",
          simple->reach, 1.5 * simple->reach);
    }
    refuse_line(file, line_of(a), cause);
  }
  outline.notes.push_back(fmt::format(
      "mfsweep passed over spurs or steps back within the tolerance, as at line {}; the farthest "
      "reaches ({:.6g}, {:.6g})",
      line_of(intersection->first + 1), simple->farthest.real(), simple->farthest.imag()));
  outline.spurs = std::move(simple->cut);
  outline.points.clear();
  for (const Point kept : simple->kept) outline.points.push_back({kept});
}

/// For a file that could not be read: names its format, if that is a known one.
void refuse_other_format(std::string_view bytes, const support::Origin& file) {
  const std::string_view format = other_format(bytes);
  if (format.empty()) return;
  file.refuse(
      fmt::format("this is not a text file of points, but has the {} format, which mfsweep does "
                  "not read; export the outline as CSV, with x and y on each line",
                  format));
}

}  // namespace

std::size_t second_arc_start(PointSpan points) {
  const double extent = extent_of(points);
  const auto ends_meet = [&](std::size_t second) {
    const double jump = distance_between(points[second - 1], points[second]);
    return jump > 0.25 * extent &&
           distance_between(points[second - 1], points.back()) < 0.5 * jump &&
           distance_between(points[0], points[second]) < 0.5 * jump &&
           closing_step(points) > 0.5 * jump;
  };
  const std::size_t again = return_to_start(points, same_point_tolerance * extent);
  if (again > 0) return ends_meet(again) ? again : 0;
  // The arcs may start a little apart. The way back to the start is then the one long step.
  const std::size_t second = longest_step_end(points);
  if (second < 3 || second + 3 > points.size() || !ends_meet(second)) return 0;
  const double others =
      std::max(longest_step(points.first(second)), longest_step(points.subspan(second)));
  return distance_between(points[second - 1], points[second]) >
                 (points[second].after_gap ? 1 : 2) * others
             ? second
             : 0;
}

void close_outline(OutlineFile& outline, double tolerance, const support::Origin& file) {
  std::vector<ListedPoint>& points = outline.points;
  for (const ListedPoint& point : points) {
    if (std::abs(point.z) > 1e90)
      refuse_line(file, point.line, "a coordinate is over 1e90; give the points in a larger unit");
  }
  drop_open_sections(outline, file);
  const double extent = extent_of(points);
  const double merge_distance = same_point_tolerance * extent;
  const auto require_three = [&] {
    if (points.size() >= 3 && extent > 1e-90) return;
    refuse_line(file, points.back().line, "an outline needs at least three different points");
  };
  drop_repeats(points, merge_distance);
  require_three();
  drop_overlap(points, merge_distance);
  refuse_outliers(points, file);
  if (const std::size_t second = second_arc_start(points); second > 0) {
    outline.notes.push_back(
        fmt::format("mfsweep joined two arcs, the second from line {}", points[second].line));
    std::reverse(points.begin() + static_cast<std::ptrdiff_t>(second), points.end());
    drop_repeats(points, merge_distance);
  } else {
    check_one_curve(points, merge_distance, file);
  }
  check_closing_step(outline, extent, file);
  if (closing_step(points) <= merge_distance) points.pop_back();
  require_three();
  note_long_step(outline);
  make_simple(outline, extent, tolerance, file);
}

OutlineFile read_outline(std::string_view bytes, const std::string& name, double tolerance,
                         Coordinates coordinates) {
  const support::Origin file{.source = std::make_shared<std::string>(name)};
  try {
    OutlineFile outline = read_point_table(bytes, file, coordinates);
    close_outline(outline, tolerance, file);
    return outline;
  } catch (const InputError&) {
    refuse_other_format(bytes, file);
    throw;
  }
}

OutlineFile read_vertices(std::string_view bytes, const std::string& name,
                          Coordinates coordinates) {
  const support::Origin file{.source = std::make_shared<std::string>(name)};
  try {
    OutlineFile table = read_point_table(bytes, file, coordinates, PointsAre::corners);
    std::vector<ListedPoint>& points = table.points;
    if (points.size() > 2 && closing_step(points) <= same_point_tolerance * extent_of(points)) {
      table.notes.push_back(fmt::format(
          "line {} repeats the first vertex, and only closes the wall", points.back().line));
      points.pop_back();
    }
    return table;
  } catch (const InputError&) {
    refuse_other_format(bytes, file);
    throw;
  }
}

}  // namespace mfsweep::outline
