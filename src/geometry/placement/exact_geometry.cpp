#include "geometry/placement/exact_geometry.hpp"

#include <cmath>
#include <numbers>

namespace mfsweep::geometry {
namespace {

/// Enough of Newton's steps to take a double's root to the current precision, with one to spare.
int newton_steps() {
  return static_cast<int>(std::log2(static_cast<double>(Big::bits()) / 40)) + 2;
}

/// Refines a root that is known in double by Newton's iteration, where `step(x)` is f / f′. At a
/// multiple root, as for a ray that grazes the boundary, the steps are erratic and it keeps
/// `start`.
template <class Step>
Big refined_root(double start, Step step) {
  Big root = start;
  for (int i = newton_steps(); i > 0; --i) root -= step(root);
  return std::abs(to_double(root) - start) <= 1e-7 * (1 + std::abs(start)) ? root : Big(start);
}

BigPoint integer_power(BigPoint base, int exponent) {
  if (exponent < 0) base = BigPoint(1, 0) / base;
  BigPoint result(1, 0);
  for (int rest = std::abs(exponent); rest > 0; rest /= 2) {
    if (rest % 2 == 1) result = result * base;
    if (rest > 1) base = base * base;
  }
  return result;
}

/// Σ c_k w^k, and w times its derivative.
struct SeriesValue {
  BigPoint value;
  BigPoint slope;
};

SeriesValue series_at(const ExactCurve& curve, const BigPoint& w) {
  SeriesValue sum;
  BigPoint power(1, 0);
  int reached = 0;
  for (const auto& [k, c] : curve.modes) {
    power = power * integer_power(w, k - std::exchange(reached, k));
    const BigPoint term = c * power;
    sum.value = sum.value + term;
    sum.slope = sum.slope + term * Big(k);
  }
  return sum;
}

Big dot_of(const BigPoint& a, const BigPoint& b) { return a.x * b.x + a.y * b.y; }

/// The curve with the modes c_k e^{−kd}, where d is `depth` refined so that the curve has this
/// size.
ExactCurve continued_curve(ExactCurve curve, Scale scale, double size, double depth) {
  ExactCurve areas = curve;  // Σ k |c_k|² w^k at w = e^{−2d} is the area over π
  for (auto& [k, c] : areas.modes) c = BigPoint(c.squared_length() * k, 0);
  const Big area = series_at(areas, {1, 0}).value.x * size * size;
  const Big exact_depth =
      scale == Scale::depth ? Big(depth) : refined_root(depth, [&](const Big& d) {
        if (scale == Scale::ratio) {
          const auto [value, slope] = series_at(areas, {exp(d * -2), 0});
          return (value.x - area) / (slope.x * -2);
        }
        const auto [value, slope] = series_at(curve, {exp(-d), 0});
        return (value.squared_length() - Big(size) * size) / (dot_of(value, slope) * -2);
      });
  for (auto& [k, c] : curve.modes) c = c * exp(exact_depth * -k);
  return curve;
}

}  // namespace

BigPoint BigPoint::from_turns(const Big& numerator, const Big& denominator) {
  auto [cosine, sine] = numeric::cos_sin_turns(numerator, denominator);
  return {std::move(cosine), std::move(sine)};
}

double ExactCurve::extent() const {
  double sum = std::abs(to_double(normal_depth));
  for (const BigMode& mode : modes) sum += std::abs(mode.c.rounded());
  return sum;
}

ExactCurve ExactCurve::in_units_of(double unit) const {
  ExactCurve curve = *this;
  for (BigMode& mode : curve.modes) mode.c = mode.c * Big(1 / unit);
  curve.normal_depth /= unit;
  curve.anchor = anchor * Big(1 / unit);
  return curve;
}

ExactCurve exact_boundary(const Curve& shape) {
  ExactCurve curve;
  for (const auto& [k, c] : shape.modes()) curve.modes.push_back({k, BigPoint(c)});
  return curve;
}

ExactCurve exact_aux_curve(const Curve& shape, const AuxFamily& family, double size, double depth) {
  ExactCurve curve = exact_boundary(shape);
  const auto [start, normal] = series_at(curve, {1, 0});  // −i z′ = Σ k c_k e^{ikt}
  const bool by_depth = family.scale == Scale::depth;
  if (family.placement == Placement::circle) {
    Big area;  // over π
    for (const auto& [k, c] : curve.modes) area += c.squared_length() * k;
    return {{{1, {family.scale == Scale::rho ? Big(size) : sqrt(area) * size, 0}}}, 0};
  }
  if (family.placement == Placement::scaled || (curve.modes.size() == 1 && !by_depth)) {
    const Big factor = by_depth                     ? Big(1) - depth
                       : family.scale == Scale::rho ? size / sqrt(start.squared_length())
                                                    : Big(size);
    for (BigMode& mode : curve.modes) mode.c = mode.c * factor;
  } else if (family.placement == Placement::continuation) {
    curve = continued_curve(std::move(curve), family.scale, size, depth);
  } else if (family.scale == Scale::rho) {
    const BigPoint z = start;
    const BigPoint unit_normal = normal * (Big(1) / sqrt(normal.squared_length()));
    curve.normal_depth = refined_root(depth, [&](const Big& d) {
      const BigPoint source = z - unit_normal * d;
      return (source.squared_length() - Big(size) * size) / (dot_of(source, unit_normal) * -2);
    });
  } else {
    // This depth depends on the perimeter, which is transcendental. No exact cancellation can rest
    // on it, so its value in double is enough.
    curve.normal_depth = depth;
  }
  return curve;
}

BigPoint exact_filament(const Curve& shape, Problem problem, Scale scale,
                        const Filament& filament) {
  BigPoint direction = BigPoint::from_degrees(filament.phi);
  if (is_far(filament)) return direction;
  if (scale == Scale::rho) return direction * Big(filament.size);
  const ExactCurve curve = exact_boundary(shape);
  const auto along_ray = [&](const Big& turns) {
    const auto [value, slope] = series_at(curve, BigPoint::from_turns(turns, 1));
    return SeriesValue{value * direction.conjugate(), slope * direction.conjugate()};
  };
  const double start = ray_crossing(shape, problem, filament.phi) / (2 * std::numbers::pi);
  const Big crossing = refined_root(start, [&](const Big& turns) {
    const auto [value, slope] = along_ray(turns);
    return value.y / (slope.x * Big::pi() * 2);
  });
  return direction * (along_ray(crossing).value.x * filament.size);
}

BigPoint exact_preimage(const ExactCurve& curve, const BigPoint& z, Point guess) {
  BigPoint w(guess);
  for (int i = newton_steps(); i > 0; --i) {
    const auto [value, slope] = series_at(curve, w);
    w = w - (value - z) * w / slope;
  }
  return w;
}

}  // namespace mfsweep::geometry
