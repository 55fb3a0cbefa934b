#include "geometry/placement/depth.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

#include "geometry/curve/arc_search.hpp"
#include "geometry/curve/roots.hpp"

namespace mfsweep::geometry {
namespace {

constexpr double depth_epsilon = std::numeric_limits<double>::epsilon();
constexpr double underflow_depth = 745;  // e^d leaves the range of doubles

/// The signed square root of Σ k |c_k|² e^{−2kd}, which is the area of z(t + id) over π.
double signed_area_root(const Curve& shape, double depth) {
  double largest = 0;
  double sum = 0;  // over largest²
  for (const auto& [k, c] : shape.modes()) {
    const double term = k == 0 ? 0 : magnitude(c) * std::exp(-k * depth);
    if (std::isinf(term)) return k * term;
    if (term > largest) {
      sum *= (largest / term) * (largest / term);
      largest = term;
    }
    if (term > 0) sum += k * (term / largest) * (term / largest);
  }
  return std::copysign(std::sqrt(std::abs(sum)), sum) * largest;
}

/// The area falls strictly with the depth, so there is one root at most.
std::optional<double> continuation_depth_of_ratio(const Curve& shape, double sign, double ratio) {
  if (sign * (1 - ratio) <= 0 || (ratio == 0 && shape.modes().front().k >= 0)) return {};
  const double at_boundary = signed_area_root(shape, 0);
  const auto excess = [&](double d) { return signed_area_root(shape, d) / at_boundary - ratio; };
  double near = 0;
  double near_excess = 1 - ratio;
  for (double far = sign * std::min(std::abs(std::log(ratio)), 1.0);
       std::abs(near) < underflow_depth; far *= 2) {
    const double far_excess = excess(far);
    if (sign * far_excess <= 0) return bracketed_root(excess, near, far, near_excess, far_excess);
    near = far;
    near_excess = far_excess;
  }
  return {};
}

/// The first source s = z(id) at one depth d, with bounds that hold over the next step in d.
struct FirstSource {
  Point z;
  Point velocity;
  double terms = 0;         ///< Σ |term|: the scale of the rounding
  double largest_term = 0;  ///< the curve has a point this far out
  double bend = 0;          ///< bounds the second derivative over the step
};

FirstSource first_source(const Curve& shape, double sign, double travelled, double step) {
  FirstSource source;
  for (const auto& [k, c] : shape.modes()) {
    const double rate = -sign * k;
    const double factor = std::exp(rate * travelled);
    const double size = magnitude(c) * factor;
    source.z += c * factor;
    source.velocity += rate * factor * c;
    source.terms += size;
    source.largest_term = std::max(source.largest_term, size);
    source.bend += rate * rate * size * (rate > 0 ? std::exp(rate * step) : 1);
  }
  return source;
}

/// The positive h at which 1 − closing × h − bend × h²/2 is 0.
double step_to_zero(double closing, double bend) {
  const double root = std::sqrt(closing * closing + 2 * bend);
  return closing >= 0 ? 2 / (closing + root) : (root - closing) / bend;
}

/// Finds the least depth at which the first source has |s| = rho. |s| may rise and fall with the
/// depth, so a bound on the second derivative keeps each step too short to pass a root. Near a
/// simple root the steps become Newton's.
std::optional<double> continuation_depth_of_rho(const Curve& shape, double sign, double rho) {
  constexpr int max_steps = 100000;
  const double farthest =
      sign > 0 ? radius_bound(shape.modes()) : std::numeric_limits<double>::max();
  double travelled = 0;
  double longest = 1.0 / std::max(-shape.modes().front().k, shape.modes().back().k);
  for (int count = 0; count < max_steps && travelled < underflow_depth; ++count) {
    const FirstSource s = first_source(shape, sign, travelled, longest);
    if (s.largest_term > farthest || !std::isnormal(s.terms)) break;
    const double size = std::abs(s.z);
    const double gap = std::abs(size - rho);
    const double speed = std::abs(s.velocity);
    const double outward = size > 0 ? dot(s.z / size, s.velocity) : speed;
    if (gap <= 2 * depth_epsilon * (s.terms + travelled * speed)) {
      return travelled > 0 ? std::optional(sign * travelled) : std::nullopt;
    }
    // |s + h s′| is at least |s| + h × outward. It is at most that plus h²|s′|²/2|s|, and at most
    // |s| + h|s′|.
    const double safe =
        size > rho ? step_to_zero(-outward / gap, s.bend / gap)
                   : std::fmax(step_to_zero(outward / gap, (s.bend + speed * (speed / size)) / gap),
                               step_to_zero(speed / gap, s.bend / gap));
    const double step = std::fmin(safe, longest);
    travelled += step;
    longest = step > longest / 4 ? 2 * step : longest / 4;
  }
  return {};
}

/// The root of d² − 2 p d + q nearest 0 with the given sign. `discriminant` is p² − q.
std::optional<double> nearest_quadratic_root(double p, double q, double discriminant, double sign) {
  if (q == 0 || discriminant < 0) return {};
  const double larger = p + std::copysign(std::sqrt(discriminant), p);
  for (const double root : {q / larger, larger}) {
    if (sign * root > 0) return root;
  }
  return {};
}

Point first_normal(const Curve& shape) {
  const Point velocity = shape.at(0, 1);
  return Point(0, -1) * velocity / std::abs(velocity);
}

/// The radius of the circle with the boundary's length, L/2π. An offset curve's area is
/// A − Ld + πd².
double perimeter_radius(const Curve& shape) {
  ArcTree boundary(shape.modes());
  return path_length(boundary) * boundary.unit() / (2 * std::numbers::pi);
}

std::optional<double> offset_depth(const Curve& shape, const AuxFamily& family, double size) {
  // Both scales give (d − p)² + rest = target². The unit keeps a huge target's square in range.
  const bool by_rho = family.scale == Scale::rho;
  const Point start = shape.at(0);
  const double own = by_rho ? std::abs(start) : signed_area_root(shape, 0);
  const double unit = power_of_two_near(std::max(shape.diameter(), by_rho ? size : size * own));
  const double target = (by_rho ? size : size * own) / unit;
  const double p = (by_rho ? dot(start, first_normal(shape)) : perimeter_radius(shape)) / unit;
  const double q = (own / unit - target) * (own / unit + target);
  const double rest = by_rho ? std::pow(cross(start, first_normal(shape)) / unit, 2)
                             : std::min(0.0, (own / unit - p) * (own / unit + p));
  const auto root =
      nearest_quadratic_root(p, q, target * target - rest, depth_sign(family.problem));
  return root ? std::optional(*root * unit) : std::nullopt;
}

}  // namespace

double area_radius(const Curve& shape) { return signed_area_root(shape, 0); }

std::vector<Mode> continued_modes(const Curve& shape, double depth) {
  std::vector<Mode> modes = shape.modes();
  for (auto& [k, c] : modes) c *= std::exp(-k * depth);
  return modes;
}

double aux_size(const Curve& shape, const AuxFamily& family, double depth) {
  if (family.scale == Scale::depth) return std::abs(depth);
  const bool by_rho = family.scale == Scale::rho;
  if (family.placement == Placement::circle) return (1 - depth) * (by_rho ? area_radius(shape) : 1);
  if (family.placement == Placement::scaled) {
    return std::abs(1 - depth) * (by_rho ? std::abs(shape.at(0)) : 1);
  }
  if (family.placement == Placement::continuation) {
    if (by_rho) return std::abs(shape.at({0, depth}));
    const double ratio = signed_area_root(shape, depth) / signed_area_root(shape, 0);
    if (ratio > 0 && depth <= 0) return ratio;
    // An area lost in rounding is 0, like that of an ellipse's focal segment.
    const double terms = radius_bound(continued_modes(shape, depth));
    if (std::abs(ratio) * signed_area_root(shape, 0) < 1e-7 * terms) return 0;
    return ratio >= 0 ? ratio : std::numeric_limits<double>::quiet_NaN();
  }
  if (by_rho) return std::abs(shape.at(0) - depth * first_normal(shape));
  const double own = signed_area_root(shape, 0);
  if (shape.is_circle()) return std::abs(1 - depth / own);
  return std::sqrt(1 + depth / own * (depth - 2 * perimeter_radius(shape)) / own);
}

std::optional<double> depth_of_size(const Curve& shape, const AuxFamily& family, double size) {
  if (!(size >= 0) || std::isinf(size)) return {};
  const double sign = depth_sign(family.problem);
  if (family.scale == Scale::depth) {
    const bool too_deep =
        family.placement == Placement::continuation && size > max_continuation_depth;
    return size > 0 && !too_deep ? std::optional(sign * size) : std::nullopt;
  }
  const bool by_rho = family.scale == Scale::rho;
  if (family.placement == Placement::circle) return 1 - (by_rho ? size / area_radius(shape) : size);
  if (family.placement == Placement::scaled || shape.is_circle()) {
    const double own = std::abs(shape.at(0));
    const double ratio = by_rho ? size / own : size;
    const double shrinkage = by_rho ? (own - size) / own : 1 - size;
    double depth = family.placement == Placement::offset ? shrinkage * own : shrinkage;
    if (family.placement == Placement::continuation) {
      depth = ratio > 0.5 ? -std::log1p(-shrinkage) : -std::log(ratio);
    }
    return sign * depth > 0 && std::isfinite(depth) ? std::optional(depth) : std::nullopt;
  }
  if (family.placement == Placement::offset) return offset_depth(shape, family, size);
  return by_rho ? continuation_depth_of_rho(shape, sign, size)
                : continuation_depth_of_ratio(shape, sign, size);
}

}  // namespace mfsweep::geometry
