#include "mfs/formula/field_laws.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "geometry/curve/arc_search.hpp"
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
  Point z;
  Value value;
  Value residual;
  Magnitude terms;
};

/// Second differences, with a step so short that only rounding matters, at Big's precision.
EquationAt equation_at(const WallFormula& field, Point z) {
  const double h = std::ldexp(geometry::power_of_two_near(field.radius()), -72);
  const Big kh = Big(field.wavenumber()) * h;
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
  return {z,
          centre,
          {xx + yy + wave, error},
          magnitude_of(xx) + magnitude_of(xy) * 2 + magnitude_of(yy) + magnitude_of(wave)};
}

/// The oscillations of the wall's series and of a wave along it.
double waves_on_wall(const WallFormula& formula) {
  const double fastest = geometry::radius_bound(geometry::velocity_modes(formula.shape().modes()));
  return fastest * (2 * formula.wavenumber() + 4 / formula.radius());
}

/// A Value over a scale, in double.
Integrand::Sample scaled_sample(const Value& found, const Big& scale) {
  const Point value = to_std(found.value / scale);
  return {value, std::abs(value), (found.error / magnitude_of(scale)).value()};
}

/// A power of two near a size of any exponent.
Big scale_near(Magnitude size) {
  return size.is_zero() ? 1.0 : ldexp(Big(1.0), std::lround(size.log10() / std::log10(2)));
}

/// A solution v of the equation with its pole at 0, and its slope, for lengths in which the
/// wavenumber is k: 1/z for Laplace's equation, and H0(k|z|) for waves.
std::pair<Point, Point> test_function(Point z, Point normal, double k) {
  if (k == 0) return {1.0 / z, -normal / (z * z)};
  const double r = std::abs(z);
  return {Point(::j0(k * r), ::y0(k * r)),
          -k * Point(::j1(k * r), ::y1(k * r)) * geometry::dot(z, normal) / r};
}

/// u ∂v/∂n − v ∂u/∂n, where v has its pole behind the wall. Its integral is the part of u that
/// arises in the field, taken at that pole. Lengths are in units of the wall's radius.
Integrand green_integrand(WallFormula& u) {
  const double k = u.wavenumber() * u.radius();
  // One pole could lie on a line of symmetry, or on a node of the wave.
  const double distance = u.is_exterior() ? 0.4 * geometry::nearest_point(u.path(), 0).distance *
                                                u.path().unit() / u.radius()
                                          : 1.6;
  const std::array poles{std::polar(distance, 0.7), std::polar(0.9 * distance, 3.3)};
  const auto at = [&u, k, poles, scale = scale_near(u.size())](double t) {
    const Site site = u.site(t);
    const auto value = scaled_sample(u.accurate(Take::value, site), scale);
    const auto slope = scaled_sample(u.accurate(Take::slope, site), scale / u.radius());
    const double speed = u.speed(t);
    Integrand::Sample sum;
    Point weight = speed;
    for (const Point pole : poles) {
      const auto [v, dv] = test_function(site.z / u.radius() - pole, site.normal, k);
      sum.value += weight * (value.value * dv - v * slope.value);
      sum.size += speed * (value.size * std::abs(dv) + std::abs(v) * slope.size);
      sum.error += speed * (value.error * std::abs(dv) + std::abs(v) * slope.error);
      weight *= std::polar(1.0, 1.0);
    }
    return sum;
  };
  const auto is_bounded = [&u, poles](double middle, double width) {
    const Site arc = u.arc(middle, width);
    const auto is_clear = [&](Point pole) {
      return std::abs(arc.z - pole * u.radius()) > arc.spread;
    };
    return std::ranges::all_of(poles, is_clear) && u.enclosure(Take::slope, arc).is_finite();
  };
  // A wavenumber that is rounded within the tolerance shifts the phase in proportion to k.
  return {at, is_bounded, waves_on_wall(u), 10 * formula_tolerance * (1 + k)};
}

}  // namespace

Fault breaks_equation(WallFormula& field) {
  constexpr int count = 7;
  const double away = (field.is_exterior() ? 1e-6 : -1e-6) * field.radius();
  formula::RisingPrecision precision(256);
  std::vector<EquationAt> points;
  for (int j = 0; j < count; ++j) {
    const Site site = field.site(plain_parameter + full_turn * j / count);
    EquationAt point;
    precision(
        [&] {
          point = equation_at(field, site.z + away * site.normal);
          return Value{scale_near(point.residual.is_finite() ? point.terms : 0),
                       point.residual.error};
        },
        0.01 * formula_tolerance);
    if (!point.residual.is_finite()) continue;
    if (field.wavenumber() == 0 && is_surely_complex(point.value, field.size())) {
      return fmt::format("is not real beside the wall at {}", field.text_of(site.z));
    }
    point.z = site.z;
    points.push_back(std::move(point));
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
        "does not satisfy {} beside the wall at {}: the residual is {:.2g} of the terms, and the "
        "limit is {}",
        equation, field.text_of(point.z), (point.residual.size() / terms).value(),
        formula_tolerance);
  }
  return std::nullopt;
}

Fault wrong_far_away(WallFormula& solution, Wall condition) {
  const double k = solution.wavenumber();
  const bool may_stay = k == 0 && condition == Wall::dirichlet;
  const std::string_view law = k > 0      ? "an outgoing wave, such as hankel1(0, k*r)"
                               : may_stay ? "bounded"
                                          : "decaying, as the wall is Neumann";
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
  const double length = solution.radius() + (k > 0 ? std::min(1 / k, 1e200) : 0);
  for (const double angle : {0.4, 2.3, 4.5}) {
    const Point far = std::polar(1e12 * length, angle);
    const auto [there, size] = excess(far);
    const Value before = excess(1e-4 * far).first;
    const bool stays = there.size() > (before.size() + before.error) * 0.5 + there.error * 2 +
                                          size * (10 * formula_tolerance);
    if (stays || !there.is_finite()) {
      return fmt::format("behaves wrongly far away, as at {}: outside a body it must be {}",
                         solution.text_of(far), law);
    }
  }
  return std::nullopt;
}

Fault singular_in_field(WallFormula& solution) {
  const std::optional<NonzeroIntegral> integral = nonzero_integral(green_integrand(solution));
  if (!integral) return std::nullopt;
  if (const std::optional<Point> z = singular_point_in_field(solution)) {
    return fmt::format("is singular at {}, which is in the field", solution.text_of(*z));
  }
  if (integral->jump) {
    return fmt::format("is singular in the field: a branch cut or a kink meets the wall near {}",
                       solution.text_of(solution.site(*integral->jump).z));
  }
  return fmt::format(
      "is singular somewhere {} the wall{}: it fails Green's identity there, as a pole or a branch "
      "cut would",
      solution.is_exterior() ? "outside" : "inside",
      solution.is_exterior() ? ", or wrong far away" : "");
}

Fault net_flux(WallFormula* data, WallFormula* incident) {
  WallFormula& wall = data ? *data : *incident;
  const Big scale =
      scale_near((data ? data->size() : 0) + (incident ? incident->size() / wall.radius() : 0));
  const auto terms = [&](const Site& site) {
    return std::array{data ? data->enclosure(Take::value, site) : Value{},
                      incident ? incident->enclosure(Take::slope, site) : Value{}};
  };
  const auto at = [&](double t) {
    const auto [given, slope] = terms(wall.arc(t, 0));
    const Big unit = scale / wall.speed(t);
    const Integrand::Sample a = scaled_sample(given, unit);
    const Integrand::Sample b = scaled_sample(slope, unit);
    return Integrand::Sample{a.value - b.value, a.size + b.size, a.error + b.error};
  };
  const auto is_bounded = [&](double middle, double width) {
    return std::ranges::all_of(terms(wall.arc(middle, width)), &Value::is_finite);
  };
  // Data may have narrow pulses, which only many samples find.
  const auto flux = nonzero_integral({at, is_bounded, 400 + waves_on_wall(wall)});
  if (!flux) return std::nullopt;
  const double net = to_double(scale * wall.radius() * flux->value.real());
  const std::string_view cause = "a Neumann cavity of Laplace's equation then has no solution";
  if (data && incident) {
    return fmt::format("and the data differ by {:.4g} in their net flux through the wall; {}",
                       std::abs(net), cause);
  }
  return fmt::format("has a net flux of {:.4g} through the wall; {}", data ? net : -net, cause);
}

}  // namespace mfsweep::mfs
