#include "mfs/formula/field_laws.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "mfs/formula/searches.hpp"
#include "mfs/formula/wall_integral.hpp"

namespace mfsweep::mfs {
namespace {

using formula::Value;
using Take = WallFormula::Take;

Magnitude magnitude_of(const Complex<Big>& z) { return Value{z, {}}.size(); }

/// `terms` is |u_xx| + 2 |u_xy| + |u_yy| + k² |u|. Both it and the residual are multiplied by the
/// square of the step.
struct EquationAt {
  Value value;
  Value residual;
  Magnitude terms;
  const WallFormula* wall = nullptr;  ///< with `t`, the place beside which this holds
  double t = 0;
};

/// Second differences, with a step so short that only rounding matters, at Big's precision.
EquationAt equation_at(const WallFormula& field, double k, Point z) {
  const double h = std::ldexp(geometry::power_of_two_near(field.piece().radius()), -72);
  const Big kh = Big(k) * h;
  const Value centre = field.value_beside(z, 0);
  Magnitude error = centre.error * 4;
  const auto change = [&](Point step) {
    const Value found = field.value_beside(z, step);
    error = error + found.error;
    return found.value - centre.value;
  };
  const Complex<Big> right = change(h);
  const Complex<Big> up = change({0, h});
  const Complex<Big> xx = right + change(-h);
  const Complex<Big> yy = up + change({0, -h});
  const Complex<Big> xy = change({h, h}) - right - up;
  const Complex<Big> wave = centre.value * (kh * kh);
  return {centre,
          {xx + yy + wave, error},
          magnitude_of(xx) + magnitude_of(xy) * 2 + magnitude_of(yy) + magnitude_of(wave)};
}

/// A solution v of the equation with its pole at 0, and its slope, for lengths in which the
/// wavenumber is k: 1/z for Laplace's equation, and H0(k|z|) for waves.
std::pair<Point, Point> test_function(Point z, Point normal, double k) {
  if (k == 0) return {1.0 / z, -normal / (z * z)};
  const double r = std::abs(z);
  return {Point(::j0(k * r), ::y0(k * r)),
          -k * Point(::j1(k * r), ::y1(k * r)) * geometry::dot(z, normal) / r};
}

/// A disc that lies inside a wall.
struct InnerDisc {
  Point centre;
  double radius = 0;
};

InnerDisc disc_inside(const geometry::Boundary& wall) {
  // A curve goes around its own origin. In a polygon, try points behind the middles of some sides.
  std::vector<Point> tried{wall.centre()};
  const Index sides = wall.polygon() != nullptr ? wall.side_count() : 0;
  for (Index j = 0; j < sides; j += 1 + sides / 16) {
    const double t = full_turn * (static_cast<double>(j) + 0.5) / static_cast<double>(sides);
    const Point inward = Point(0, 1) * wall.at(t, 1) / std::abs(wall.at(t, 1));
    for (int halvings = 1; halvings <= 40; ++halvings)
      tried.push_back(wall.at(t) + std::ldexp(wall.diameter(), -halvings) * inward);
  }
  const std::vector<geometry::BoundarySide> places = wall.sides_of(tried);
  const std::vector<geometry::BoundaryPoint> nearest = wall.nearest(tried);
  InnerDisc best{wall.centre()};
  for (std::size_t j = 0; j < tried.size(); ++j) {
    if (places[j] == geometry::BoundarySide::inside && nearest[j].distance > best.radius)
      best = {tried[j], nearest[j].distance};
  }
  return best;
}

/// Two points behind a wall. One alone could lie on a line of symmetry, or on a node of the wave.
std::array<Point, 2> poles_behind_wall(const SceneFormula& u) {
  Point centre = u.centre();
  double distance = 1.6 * u.radius();
  if (u.is_exterior()) {
    const auto diameter = [](const model::Body& body) { return body.boundary.diameter(); };
    const InnerDisc disc =
        disc_inside(std::ranges::max_element(u.bodies(), {}, diameter)->boundary);
    centre = disc.centre;
    distance = 0.4 * disc.radius;
  }
  return {centre + std::polar(distance, 0.7), centre + std::polar(0.9 * distance, 3.3)};
}

/// u ∂v/∂n − v ∂u/∂n on one piece, where v has its poles behind a wall. The integral over all walls
/// is the part of u that arises in the field, taken at those poles. Lengths are in units of the
/// scene's radius.
Integrand green_integrand(const SceneFormula& scene, WallFormula& u,
                          const std::array<Point, 2>& poles) {
  const double unit = scene.radius();
  const auto at = [&u, poles, unit, k = scene.wavenumber() * unit, sign = scene.outward_sign(u),
                   scale = scale_near(u.size())](double t) {
    const Site site = u.piece().site(t);
    const auto value = scaled_sample(u.accurate(Take::value, site), scale);
    const auto slope = scaled_sample(u.accurate(Take::slope, site), scale / unit);
    const double speed = u.piece().speed(t) / unit;
    Integrand::Sample sum;
    Point weight = sign * speed;
    for (const Point pole : poles) {
      const auto [v, dv] = test_function((site.z - pole) / unit, site.normal, k);
      sum.value += weight * (value.value * dv - v * slope.value);
      sum.size += speed * (value.size * std::abs(dv) + std::abs(v) * slope.size);
      sum.error += speed * (value.error * std::abs(dv) + std::abs(v) * slope.error);
      weight *= std::polar(1.0, 1.0);
    }
    return sum;
  };
  const auto is_bounded = [&u, poles](double middle, double width) {
    const Site arc = u.piece().arc(middle, width);
    const auto is_clear = [&](Point pole) { return std::abs(arc.z - pole) > arc.spread; };
    return std::ranges::all_of(poles, is_clear) && u.enclosure(Take::slope, arc).is_finite();
  };
  return {at, is_bounded, u.waves(), u.piece().is_closed()};
}

std::optional<NonzeroIntegral> green_integral(SceneFormula& u) {
  const std::array<Point, 2> poles = poles_behind_wall(u);
  std::vector<Integrand> parts;
  double coarsest = 0;
  for (WallFormula& wall : u.walls()) {
    parts.push_back(green_integrand(u, wall, poles));
    coarsest = std::max(coarsest, std::abs(wall.piece().centre()) / wall.piece().radius());
  }
  // A wavenumber that is rounded within the tolerance shifts the phase in proportion to k. The
  // points of a small piece far from the origin have fewer digits.
  return nonzero_integral(
      parts, 10 * formula_tolerance * (1 + u.wavenumber() * u.radius()) + 1e-14 * coarsest);
}

}  // namespace

Fault breaks_equation(SceneFormula& field) {
  const int count = field.walls().size() < 8 ? 7 : 2;
  formula::RisingPrecision precision(256);
  std::vector<EquationAt> points;
  for (const WallFormula& wall : field.walls()) {
    const double away = -1e-6 * field.outward_sign(wall) * wall.piece().radius();
    for (int j = 0; j < count; ++j) {
      const double t = plain_parameter + full_turn * j / count;
      const Site site = wall.piece().site(t);
      EquationAt point;
      precision(
          [&] {
            point = equation_at(wall, field.wavenumber(), site.z + away * site.normal);
            return Value{scale_near(point.residual.is_finite() ? point.terms : 0),
                         point.residual.error};
          },
          0.01 * formula_tolerance);
      if (!point.residual.is_finite()) continue;
      if (field.wavenumber() == 0 && is_surely_complex(point.value, field.size()))
        return fmt::format("is not real beside {} at {}", wall.piece().name(), wall.text_at(t));
      point.wall = &wall;
      point.t = t;
      points.push_back(std::move(point));
    }
  }
  // The terms may happen to be small at one point, so each has at least their median.
  std::ranges::sort(points, std::less(), &EquationAt::terms);
  for (const EquationAt& point : points) {
    const Magnitude terms = larger(point.terms, points[points.size() / 2].terms);
    if (point.residual.size() <= point.residual.error * 2 + terms * formula_tolerance) continue;
    const std::string equation =
        field.wavenumber() == 0
            ? "Laplace's equation"
            : fmt::format("Helmholtz's equation with k = {}", field.wavenumber());
    return fmt::format(
        "does not satisfy {} beside {} at {}: the residual is {:.2g} of the terms, and the "
        "limit is {}",
        equation, point.wall->piece().name(), point.wall->text_at(point.t),
        (point.residual.size() / terms).value(), formula_tolerance);
  }
  return std::nullopt;
}

Fault wrong_far_away(SceneFormula& scene, bool has_held_wall) {
  WallFormula& solution = scene.walls().front();
  const double k = scene.wavenumber();
  const bool may_stay = k == 0 && has_held_wall;
  const std::string_view law = k > 0      ? "an outgoing wave, such as hankel1(0, k*r)"
                               : may_stay ? "bounded"
                               : scene.bodies().size() == 1 ? "decaying, as the wall is Neumann"
                                                            : "decaying, as all walls are Neumann";
  // Each of √r |u_r − iku|, r |u_r| and |u| falls at least as 1/r if u obeys its law. The second of
  // the pair is the size beside which that counts as 0.
  const auto excess = [&](Point z) -> std::pair<Value, Magnitude> {
    const double r = std::abs(z);
    const Site site{z, z / r};
    if (k == 0 && !may_stay) return {solution.accurate(Take::value, site), solution.size()};
    const Value slope = solution.accurate(Take::slope, site);
    if (k == 0) return {{slope.value * Big(r), slope.error * r}, solution.size()};
    const Value u = solution.accurate(Take::value, site);
    const double root = std::sqrt(r);
    return {{(slope.value - Complex<Big>(0.0, k) * u.value) * Big(root),
             (slope.error + u.error * k) * root},
            u.size() * k * root};
  };
  const double length =
      std::abs(scene.centre()) + scene.radius() + (k > 0 ? std::min(1 / k, 1e200) : 0);
  for (const double angle : {0.4, 2.3, 4.5}) {
    const Point far = std::polar(1e12 * length, angle);
    const auto [there, size] = excess(far);
    const Value before = excess(1e-4 * far).first;
    const bool stays = there.size() > (before.size() + before.error) * 0.5 + there.error * 2 +
                                          size * (10 * formula_tolerance);
    if (stays || !there.is_finite()) {
      return fmt::format("behaves wrongly far away, as at {}: outside a body it must be {}",
                         point_text(far, 0), law);
    }
  }
  return std::nullopt;
}

Fault singular_in_field(SceneFormula& solution) {
  const std::optional<NonzeroIntegral> integral = green_integral(solution);
  // A solution may be singular in a corner. That can blur the integral, so the search runs in any
  // case, and it must not find the corner.
  const bool has_corners = solution.bodies().has_corners();
  if (!integral && !has_corners) return std::nullopt;
  const double clearance = !has_corners ? 0 : (integral ? 1e-6 : 1e-3) * solution.radius();
  if (const std::optional<Point> z = singular_point_in_field(solution, clearance))
    return fmt::format("is singular at {}, which is in the field",
                       point_text(*z, solution.radius()));
  if (!integral) return std::nullopt;
  if (integral->jump) {
    const WallFormula& wall = solution.walls()[integral->part];
    return fmt::format("is singular in the field: a branch cut or a kink meets {} near {}",
                       wall.piece().name(), wall.text_at(*integral->jump));
  }
  const std::string_view where = solution.bodies().size() > 1 ? "between the walls"
                                 : solution.is_exterior()     ? "outside the wall"
                                                              : "inside the wall";
  return fmt::format(
      "is singular somewhere {}{}: it fails Green's identity there, as a pole or a branch cut "
      "would",
      where, solution.is_exterior() ? ", or wrong far away" : "");
}

}  // namespace mfsweep::mfs
