#include "mfsweep/geometry/curve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "geometry/curve/arc_search.hpp"
#include "geometry/placement/placement.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep {
namespace {

constexpr double min_curve_size = 1e-100;
constexpr double max_curve_size = 1e100;

void require_length(std::string_view key, double value) {
  if (value >= min_curve_size && value <= max_curve_size) return;
  throw InputError(fmt::format("{} must be {}, not {}", key,
                               value <= 0 ? "above 0" : "from 1e-100 to 1e100", value));
}

void require_count(std::string_view key, int value, int least) {
  if (value >= least && value < Curve::highest_k) return;
  throw InputError(
      fmt::format("{} must be from {} to {}, not {}", key, least, Curve::highest_k - 1, value));
}

/// The nonzero terms of a counter-clockwise series, by rising k.
std::vector<Mode> checked_modes(std::vector<Mode> modes) {
  std::ranges::sort(modes, {}, &Mode::k);
  if (const auto twice = std::ranges::adjacent_find(modes, {}, &Mode::k); twice != modes.end()) {
    throw InputError(fmt::format("the mode k = {} is given twice", twice->k));
  }
  double size = 0;
  for (const auto& [k, c] : modes) {
    if (k < -Curve::highest_k || k > Curve::highest_k) {
      throw InputError(fmt::format("k = {} is over the limit of {} on |k|", k, Curve::highest_k));
    }
    if (!std::isfinite(c.real()) || !std::isfinite(c.imag())) {
      throw InputError(fmt::format("the coefficient of k = {} is not a finite number", k));
    }
    size = std::max(size, std::abs(c));
  }
  std::erase_if(modes, [](const Mode& mode) { return mode.c == 0.0; });
  if (std::ranges::all_of(modes, [](const Mode& mode) { return mode.k == 0; })) {
    throw InputError("the boundary is a single point: it needs a nonzero mode other than k = 0");
  }
  // The margin of 2 admits every named shape whose own lengths are in range.
  if (size < min_curve_size / 2 || size > 2 * max_curve_size) {
    throw InputError(fmt::format("the boundary's size must be from 1e-100 to 1e100, not {}", size));
  }
  double area = 0;
  for (const auto& [k, c] : modes) area += k * std::norm(c);
  if (area < 0) {
    for (Mode& mode : modes) mode.k = -mode.k;
    std::ranges::reverse(modes);
  }
  return modes;
}

/// With |c_1| > Σ |k c_k| over the other k, no two points meet and the speed is nowhere 0.
bool first_mode_dominates(const std::vector<Mode>& modes) {
  double margin = 0;
  for (const auto& [k, c] : modes) margin += (k == 1 ? 1 : -std::abs(k)) * std::abs(c);
  return margin > 0;
}

/// `diameter` is in the unit of `boundary`.
void require_simple(const std::vector<Mode>& modes, geometry::ArcTree& boundary, double diameter) {
  // Where |z′| is smaller, the two sides of the tip are too close for doubles to tell apart.
  constexpr double min_speed = 1e-6;
  constexpr double min_gap = 1e-14;
  if (first_mode_dominates(modes)) return;
  geometry::ArcTree velocity(geometry::velocity_modes(modes), boundary.unit());
  const geometry::NearestPoint slowest = geometry::nearest_point(velocity, 0, min_speed * diameter);
  if (slowest.distance < min_speed * diameter) {
    const Point tip = boundary.knot(slowest.t).z * boundary.unit();
    throw InputError(fmt::format("the boundary has a cusp at ({:.6g}, {:.6g}), where z' = 0",
                                 tip.real(), tip.imag()));
  }
  if (!geometry::is_provably_star_shaped(modes, boundary) &&
      geometry::meets_itself(boundary, min_gap * diameter)) {
    throw InputError("the boundary crosses or touches itself; it must be a simple curve");
  }
}

}  // namespace

Curve::Curve(std::vector<Mode> modes) : modes_(checked_modes(std::move(modes))) {
  if (modes_.size() == 1 && modes_[0].k == 1) {
    diameter_ = 2 * geometry::radius_bound(modes_);
    return;
  }
  geometry::ArcTree boundary(modes_);
  const double diameter = geometry::path_diameter(boundary);
  diameter_ = diameter * boundary.unit();
  if (diameter < 1e-13)
    throw InputError(
        "the boundary must go around the origin; to place a body elsewhere, give it the keys x and "
        "y");
  require_simple(modes_, boundary, diameter);
  const double margin = geometry::boundary_thickness * diameter;
  if (geometry::nearest_point(boundary, 0, margin).distance < margin) {
    throw InputError("the boundary passes through the origin; it must go around it");
  }
  if (geometry::winding_number(boundary, 0) != 1)
    throw InputError(
        "the boundary must go around the origin; to place a body elsewhere, give it the keys x and "
        "y");
}

Curve Curve::circle(double radius) {
  require_length("radius", radius);
  return Curve({{1, radius}});
}

Curve Curve::ellipse(double a, double b) {
  require_length("a", a);
  require_length("b", b);
  if (std::min(a, b) <= 2 * geometry::boundary_thickness * std::max(a, b)) {
    throw InputError(fmt::format("an ellipse with a = {} and b = {} is too thin", a, b));
  }
  return Curve({{1, (a + b) / 2}, {-1, (a - b) / 2}});
}

Curve Curve::star(double radius, double amplitude, int arms) {
  require_length("radius", radius);
  require_count("arms", arms, 2);
  if (!(std::abs(amplitude) < 1)) {
    throw InputError(fmt::format(
        "amplitude must be above -1 and below 1, or the star crosses itself; not {}", amplitude));
  }
  const double half = radius * amplitude / 2;
  return Curve({{1, radius}, {1 + arms, half}, {1 - arms, half}});
}

Curve Curve::polygon(double radius, int sides, double sharpness) {
  require_length("radius", radius);
  require_count("sides", sides, 3);
  if (!(sharpness >= 0 && sharpness < 1)) {
    throw InputError(fmt::format("sharpness must be 0 or more and below 1, not {}", sharpness));
  }
  return Curve({{1, radius}, {1 - sides, radius * sharpness / (sides - 1)}});
}

Curve Curve::kite(double size) {
  require_length("size", size);
  return Curve({{1, 1.25 * size},
                {-1, -0.25 * size},
                {2, 0.325 * size},
                {-2, 0.325 * size},
                {0, -0.65 * size}});
}

Point Curve::at(std::complex<double> t, int order) const {
  Point sum;
  for (const auto& [k, c] : modes_) {
    const Point ik(0, k);
    Point term = c * std::exp(ik * t);
    for (int i = 0; i < order; ++i) term *= ik;
    sum += term;
  }
  return sum;
}

bool Curve::is_circle() const {
  return modes_.size() == 1 && modes_[0].k == 1 && modes_[0].c.imag() == 0 &&
         modes_[0].c.real() > 0;
}

}  // namespace mfsweep
