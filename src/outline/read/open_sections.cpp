#include "outline/read/outline_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "outline/fit/polygon_path.hpp"
#include "outline/read/outline_cells.hpp"

namespace mfsweep::outline {
namespace {

constexpr std::size_t max_sections = 1000;

/// Splits the points at titles, and also at blank lines unless most points follow one.
std::vector<PointSpan> sections_of(PointSpan points) {
  const auto gaps =
      static_cast<std::size_t>(std::ranges::count_if(points, &ListedPoint::after_gap));
  const bool gaps_count = 2 * gaps <= points.size();
  std::vector<PointSpan> sections;
  std::size_t start = 0;
  for (std::size_t i = 1; i <= points.size(); ++i) {
    if (i < points.size() && !points[i].after_title && !(gaps_count && points[i].after_gap))
      continue;
    sections.push_back(points.subspan(start, i - start));
    start = i;
  }
  return sections;
}

/// Whether a section cannot be meant as a closed curve, even one that omits its last step.
bool is_open_section(PointSpan section, double merge_distance) {
  const double gap = closing_step(section);
  if (gap <= merge_distance || return_to_start(section, merge_distance) > 0) return false;
  if (gap > 3 * longest_step(section) && gap > 0.5 * extent_of(section)) return true;
  double turning = 0;
  for (std::size_t i = 2; i < section.size(); ++i) {
    turning += std::abs(turn_at(section[i - 2].z, section[i - 1].z, section[i].z));
  }
  return turning < 1.5;  // three corners of a rectangle turn by π/2
}

/// Finds a section whose two ends meet other sections, so that together they may form a second
/// closed curve. A camber line and a chord do not count, since they meet on the outline.
const PointSpan* joined_section(std::span<const PointSpan> sections, PointSpan curve) {
  const PolygonPath outline(positions(curve));
  const double on_outline = 0.02 * extent_of(curve);
  for (const PointSpan& section : sections) {
    const double reach = std::min(1.5 * longest_step(section), 0.5 * closing_step(section));
    const auto meets_another = [&](const ListedPoint& end) {
      return std::ranges::any_of(sections, [&](const PointSpan& other) {
        return &other != &section && std::min(distance_between(end, other.front()),
                                              distance_between(end, other.back())) <= reach;
      });
    };
    const auto is_off = [&](const ListedPoint& end) {
      return std::abs(outline.signed_distance(end.z)) > on_outline;
    };
    if (meets_another(section.front()) && meets_another(section.back()) &&
        (is_off(section.front()) || is_off(section.back()))) {
      return &section;
    }
  }
  return nullptr;
}

/// The number of points of a first curve that ends on its first point, or 0.
std::size_t repeating_curve_size(PointSpan points, double merge_distance) {
  const std::size_t again = return_to_start(points, merge_distance);
  if (again < 3) return 0;
  const PointSpan curve = points.first(again + 1);
  if (std::ranges::any_of(curve.subspan(1), &ListedPoint::after_title)) return 0;
  if (points[again + 1].after_gap && !points[again].after_gap) return curve.size();
  // With no mark at the end, this may be an overlap, a spur, or the start of a second arc.
  const bool goes_on =
      distance_between(points[again + 1], points[1]) <= merge_distance ||
      extent_of(points.subspan(again)) < 0.2 * extent_of(curve) || second_arc_start(points) > 0 ||
      distance_between(points[again - 1], points[again]) > 3 * longest_step(points.first(again));
  return goes_on ? 0 : curve.size();
}

/// The number of points of a first section that almost closes, as at a blunt trailing edge, or 0.
std::size_t nearly_closed_size(PointSpan points) {
  const PointSpan curve = sections_of(points)[0];
  const PointSpan rest = points.subspan(curve.size());
  const double step = longest_step(curve);
  if (rest.empty() || curve.size() < 8 || closing_step(curve) > 1.5 * step) return 0;
  const PointSpan second = sections_of(rest)[0];
  const double jump = std::max(distance_between(curve.back(), second.front()),
                               distance_between(second.back(), curve.front()));
  if (jump <= 2 * step) return 0;
  if (rest[0].after_title) return curve.size();
  // A blank line may stand anywhere, so it ends the curve only if the rest cannot continue it.
  if (second_arc_start(points) > 0) return 0;
  const bool is_inside =
      PolygonPath(positions(curve)).signed_distance(second[second.size() / 2].z) > 0;
  const bool crosses =
      PolygonPath(positions(points)).self_intersection(extent_of(curve) / 2).has_value();
  return crosses || (is_inside && second.size() > 2 && jump > extent_of(curve) / 2) ? curve.size()
                                                                                    : 0;
}

}  // namespace

void refuse_second_curve(const support::Origin& file, const ListedPoint& start,
                         const ListedPoint& end_of_first) {
  refuse_line(file, start.line,
              fmt::format("a second curve starts here, after the first has closed at line {}; the "
                          "file must hold one curve, so remove any hole or further curve",
                          end_of_first.line));
}

void drop_open_sections(OutlineFile& outline, const support::Origin& file) {
  const PointSpan points = outline.points;
  const double extent = extent_of(points);
  if (!(extent > 1e-90 && extent < 1e90)) return;
  const double merge_distance = same_point_tolerance * extent;
  std::size_t size = nearly_closed_size(points);
  if (size == 0) size = repeating_curve_size(points, merge_distance);
  if (size == 0) return;
  const PointSpan curve = points.first(size);
  const PointSpan rest = points.subspan(size);
  const std::vector<PointSpan> sections = sections_of(rest);
  if (sections.size() > max_sections) return;
  const auto closed = std::ranges::find_if(
      sections, [&](PointSpan each) { return !is_open_section(each, merge_distance); });
  if (const PointSpan* second =
          closed != sections.end() ? &*closed : joined_section(sections, curve)) {
    if (rest[0].after_title && second->size() > 1)
      refuse_second_curve(file, second->front(), curve.back());
    return;
  }
  outline.notes.push_back(fmt::format(
      "the outline closes at line {}; mfsweep ignored {} open section{} in lines {} to {}",
      curve.back().line, sections.size(), sections.size() == 1 ? "" : "s", rest.front().line,
      rest.back().line));
  outline.points.resize(size);
}

}  // namespace mfsweep::outline
