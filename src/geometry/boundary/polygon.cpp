#include "geometry/boundary/polygon.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "geometry/boundary/side_tree.hpp"
#include "geometry/curve/arc_tree.hpp"
#include "geometry/placement/placement.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::geometry {
namespace {

/// The distance within which two of these vertices are one.
double vertex_tolerance(const std::vector<Point>& vertices) {
  Box box{vertices.front(), vertices.front()};
  for (const Point z : vertices) box = box.joined({z, z});
  return boundary_thickness * box.longer_side();
}

std::vector<Point> checked_vertices(std::vector<Point> vertices) {
  for (std::size_t j = 0; j < vertices.size(); ++j) {
    if (!(std::abs(vertices[j].real()) <= 1e100 && std::abs(vertices[j].imag()) <= 1e100)) {
      throw InputError(
          fmt::format("vertex {} is ({}, {}), but its coordinates must be from -1e100 to 1e100",
                      j + 1, vertices[j].real(), vertices[j].imag()));
    }
  }
  if (vertices.size() < 2 || std::ssize(vertices) > Polygon::max_corners) {
    throw InputError(
        fmt::format("vertices must have from 3 to {} corners, or 2 with bulges; not {}",
                    Polygon::max_corners, vertices.size()));
  }
  return vertices;
}

/// The signed area within the chords alone.
double chord_area(const std::vector<Point>& corners) {
  double twice = 0;
  for (std::size_t j = 2; j < corners.size(); ++j)
    twice += cross(corners[j - 1] - corners[0], corners[j] - corners[0]);
  return twice / 2;
}

}  // namespace

Polygon::Polygon(std::vector<Point> vertices, std::vector<double> bulges)
    : corners_(checked_vertices(std::move(vertices))), bulges_(std::move(bulges)) {
  if (bulges_.empty()) bulges_.resize(corners_.size());
  require_one_for_each_side("bulges", std::ssize(bulges_));
  const double tolerance = vertex_tolerance(corners_);
  for (Index j = 0; j < size(); ++j) {
    if (std::abs(corner(j + 1) - corner(j)) <= tolerance) {
      throw InputError(
          fmt::format("{} has no length, as its corner is repeated; {}", side_name(j),
                      j + 1 < size() ? "give each corner once"
                                     : "leave out the last vertex, as the wall closes by itself"));
    }
    if (!(std::abs(bulge(j)) < 180)) {
      throw InputError(
          fmt::format("the bulge of {} must be above -180 and below 180 degrees, not {}",
                      side_name(j), bulge(j)));
    }
  }
  if (tolerance < boundary_thickness * 1e-100)
    throw InputError("the boundary's size must be at least 1e-100");
  if (size() == 2 && bulge(0) == 0 && bulge(1) == 0)
    throw InputError("two corners enclose nothing with straight sides; add a corner, or bulges");

  // The chords cannot tell the list's direction: those of a sector of 270° run against its wall.
  const std::optional<std::string> as_given = fault();
  if (!as_given) return;
  const bool seems_clockwise = chord_area(corners_) < 0;
  reverse();
  if (const std::optional<std::string> reversed = fault())
    throw InputError(seems_clockwise ? *reversed : *as_given);
}

void Polygon::reverse() {
  std::ranges::reverse(corners_);
  std::reverse(bulges_.begin(), bulges_.end() - 1);
  is_reversed_ = !is_reversed_;
}

std::optional<std::string> Polygon::fault() const {
  constexpr double least_angle = 1e-9;
  const auto both = [&](Index a, Index b) {
    if (given_side(a) > given_side(b)) std::swap(a, b);
    return fmt::format("{} and {}", side_name(a), side_name(b));
  };
  for (Index j = 0; j < size(); ++j) {
    if (std::abs(inner_angle(j) - std::numbers::pi) > std::numbers::pi - least_angle) {
      return fmt::format("the wall has a cusp: {} leave their corner in the same direction",
                         both((j + size() - 1) % size(), j));
    }
  }
  // Two circles have no third point in common, so two sides meet only in their corners.
  const SideTree sides(arcs(-corner(0)));
  const double tolerance = boundary_thickness * sides.diameter();
  for (Index a = 0; a < size() && size() > 2; ++a) {
    Index other = 0;
    const auto meets = [&](Index b) {
      other = b;
      if (b == (a + 1) % size()) return joined_arcs_meet(sides[a], sides[b], tolerance);
      return b > a && (b + 1) % size() != a && arcs_meet(sides[a], sides[b], tolerance);
    };
    if (sides.any_side_in(sides[a].box().widened(tolerance), meets))
      return fmt::format("the wall crosses or touches itself: {} meet", both(a, other));
  }
  if (area() > 0) return {};
  return fmt::format("the bulge of {} turns the wall inside out; a positive bulge is outward",
                     side_name(std::ranges::min_element(bulges_) - bulges_.begin()));
}

double Polygon::inner_angle(Index j) const {
  const auto direction = [&](Index side) {
    const Point chord = corner(side + 1) - corner(side);
    return chord / std::abs(chord);
  };
  const Point turn = direction(j) * std::conj(direction(j - 1 + size())) *
                     ray_direction(-bulge(j) - bulge(j - 1 + size()));
  return std::numbers::pi - std::arg(turn);
}

double Polygon::area() const {
  double sum = chord_area(corners_);
  for (const CircularArc& side : arcs()) sum += side.segment_area();
  return sum;
}

std::vector<CircularArc> Polygon::arcs(Point shift, Point rotation) const {
  std::vector<CircularArc> sides;
  sides.reserve(corners_.size());
  for (Index j = 0; j < size(); ++j) {
    sides.emplace_back(shift + rotation * corner(j), rotation * (corner(j + 1) - corner(j)),
                       bulge(j) * (std::numbers::pi / 180));
  }
  return sides;
}

std::vector<Point> Polygon::given_vertices() const {
  return is_reversed_ ? std::vector(corners_.rbegin(), corners_.rend()) : corners_;
}

std::vector<double> Polygon::given_bulges() const {
  std::vector<double> given(bulges_.size());
  for (Index j = 0; j < size(); ++j) given[given_side(j)] = bulges_[j];
  return given;
}

std::string Polygon::side_name(Index side) const {
  const Point from = corner(is_reversed_ ? side + 1 : side);
  const Point to = corner(is_reversed_ ? side : side + 1);
  return fmt::format("side {} from ({:.6g}, {:.6g}) to ({:.6g}, {:.6g})", given_side(side) + 1,
                     from.real(), from.imag(), to.real(), to.imag());
}

void Polygon::require_one_for_each_side(std::string_view key, Index count) const {
  if (count == size()) return;
  throw InputError(fmt::format("{} has {} {}, but the wall has {} sides: {}", key, count,
                               count == 1 ? "entry" : "entries", size(),
                               count < size() ? side_name(given_side(count)) + " has none"
                                              : "the last is " + side_name(size() - 1)));
}

}  // namespace mfsweep::geometry
