#include "fast/circle/laplace/filament.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/placement/placement.hpp"
#include "numeric/arithmetic/big.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::circle {
namespace {

/// The direction at high + low degrees, where `low` is below the last digit of `high`.
Point direction_of_sum(double high, double low) {
  const double rest = std::remainder(high, 90.0);
  return geometry::ray_direction(high - rest) * geometry::ray_direction(rest + low);
}

double exact_log_growth(const SourceRing& ring, const RingFilament& filament) {
  const double rough = ring.alpha - filament.beta;
  if (!(std::abs(rough) < 1e-3)) return rough;
  const BigPrecision exact_products(128);
  const Big bottom = Big(filament.f.bottom) * ring.a_by_depth.value_or(ring.a.top);
  return std::log1p(to_double((Big(filament.f.top) * ring.a.bottom - bottom) / bottom));
}

/// ln(size × unit), also where that is near 1.
double log_of_product(double size, double unit) {
  const double above_one = std::fma(size, unit, -1);
  return std::abs(above_one) < 0.5 ? std::log1p(above_one) : std::log(size) + std::log(unit);
}

}  // namespace

Wide mean_current_factor(int n, const RingFilament& filament) {
  const double log_power = -n * filament.beta;
  const double cosine = filament.turn.real();
  if (cosine == 0) return -Wide::exp(log_power);
  const bool near_one = log_power > -1;
  const double first = near_one ? -std::expm1(log_power) : cosine;
  const double second =
      near_one ? 2 * std::pow(std::sin(filament.chi / 2), 2) : std::exp(log_power);
  double factor = first - second;
  if (counted<"circle: the mean current in many digits">(std::abs(factor) < 1e-4 * second)) {
    const BigPrecision ample(512);
    const Big degrees = Big(filament.chi_degrees[0]) + filament.chi_degrees[1];
    factor = to_double(numeric::cos_sin_turns(degrees, 360).first -
                       exp(log(Big(filament.f.top) / filament.f.bottom) * n));
  }
  return normalized(factor);
}

Point complex_expm1(Point z) {
  const double grown = std::expm1(z.real());
  const Point half = std::polar(1.0, z.imag() / 2);
  const double versine = 2 * half.imag() * half.imag();
  return {grown * (1 - versine) - versine, (grown + 1) * 2 * half.real() * half.imag()};
}

SourceRing::SourceRing(const Ring& ring, const Options& options, const Method& method)
    : Ring(ring),
      has_constant(!interior && method.scheme == Scheme::traditional),
      invariant(method.scheme == Scheme::invariant) {
  const BigPrecision ample(Ring::bits);
  log_rho_aux = a_by_depth
                    ? to_double(log(aux_radius))
                    : log_of_product(method.aux, options.aux_scale == Scale::rho ? 1 : radius);
}

RingFilament::RingFilament(const SourceRing& ring, Scale scale, const Filament& filament) {
  const double own = scale == Scale::rho ? ring.radius : 1;
  f = ring.interior ? ExactRatio{filament.size, own} : ExactRatio{own, filament.size};
  beta = -f.log();
  if (geometry::is_far(filament)) uniform = 2 * std::numbers::pi * ring.radius;
  if (uniform == 0)
    log_outer =
        ring.interior ? std::log(ring.radius) : log_of_product(filament.size, ring.radius / own);
  const double phi = std::fmod(filament.phi, 360.0);
  const double product = ring.n * phi;
  const double high = std::remainder(product, 360.0);
  const double low = std::fma(ring.n, phi, -product);
  source = static_cast<int>((std::lround((product - high) / 360) + ring.n) % ring.n);
  chi_degrees = {high, low};
  chi = (high + low) * (std::numbers::pi / 180);
  turn = direction_of_sum(high, low);
  half_cosine = direction_of_sum(high / 2, low / 2).real();
  log_growth = {exact_log_growth(ring, *this), -chi / ring.n};
}

}  // namespace mfsweep::fast::circle
