#include "physics/laplace/circle/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/placement/placement.hpp"
#include "numeric/arithmetic/big.hpp"
#include "numeric/linalg/fft.hpp"

namespace mfsweep::physics::laplace {
namespace {

/// ln(e^x + e^y).
double log_of_sum(double x, double y) {
  return std::max(x, y) + std::log1p(std::exp(-std::abs(x - y)));
}

/// The direction at high + low degrees, where `low` is below the last digit of `high`.
Point direction_of_sum(double high, double low) {
  const double rest = std::remainder(high, 90.0);
  return geometry::ray_direction(high - rest) * geometry::ray_direction(rest + low);
}

double exact_log_growth(const SourceRing& ring, const RingFilament& filament) {
  const double rough = ring.alpha - filament.beta;
  if (std::abs(rough) > 0.1) return rough;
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

SignedLog mean_current_factor(int n, const RingFilament& filament) {
  const double log_power = -n * filament.beta;
  const double cosine = filament.turn.real();
  if (cosine == 0) return {-1, log_power};
  const bool near_one = log_power > -1;
  const double first = near_one ? -std::expm1(log_power) : cosine;
  const double second =
      near_one ? 2 * std::pow(std::sin(filament.chi / 2), 2) : std::exp(log_power);
  double factor = first - second;
  if (std::abs(factor) < 1e-4 * second) {
    const BigPrecision ample(512);
    const Big degrees = Big(filament.chi_degrees[0]) + filament.chi_degrees[1];
    factor = to_double(numeric::cos_sin_turns(degrees, 360).first -
                       exp(log(Big(filament.f.top) / filament.f.bottom) * n));
  }
  return {std::copysign(1.0, factor), std::log(std::abs(factor))};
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

double SourceRing::log_least_eigenvalue() const {
  const int m = n / 2;
  return has_constant ? log_of_sum(-alpha * m, -alpha * (n - m)) - std::numbers::ln2 : -alpha * n;
}

double SourceRing::log_largest_eigenvalue() const {
  return has_constant ? 0 : log_of_sum(-alpha, -alpha * (n - 1)) - std::numbers::ln2;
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
}

CircleSpectrum::CircleSpectrum(const SourceRing& sources, const RingFilament& seen)
    : ring(sources),
      filament(seen),
      log_t(exact_log_growth(sources, seen)),
      gain(-1.0 / complex_expm1({-sources.n * seen.beta, -seen.chi})) {
  const int n = ring.n;
  const double beta = filament.beta;
  const double common = -std::expm1(-n * ring.alpha) * std::norm(gain);  // (1 − a^N) |g|²
  total = mean_current_factor(n, filament);
  total.log += std::log(common) + n * (ring.has_constant ? -beta : log_t);

  // X_m (a^m + a^{N−m}) / (1 − a^N) = g F^m + conj(g F^{N−m}), over the denominator |1 − F^N|².
  harmonics.reserve(n / 2);
  for (int m = 1; 2 * m <= n; ++m) {
    const int k = n - 2 * m;
    const double a_k = std::exp(-k * ring.alpha);
    const double f_k = std::exp(-k * beta);
    const Point phase = std::polar(1.0, -filament.chi * m / n);
    const double own = -std::expm1(-(n + k) * beta);
    const Point aliased = k == 0 ? Point(2 * own * filament.half_cosine)
                                 : phase * (own - f_k * std::expm1(-2 * m * beta) * filament.turn);
    harmonics.push_back({common / (1 + a_k) * aliased, phase, a_k, f_k});
  }
}

double CircleSpectrum::log_top_power() const {
  const int last = ring.n / 2 - (harmonics.back().factor == 0.0 ? 1 : 0);
  return std::max(log_t, last * log_t);
}

SplitCurrents<double> CircleSpectrum::currents() const {
  const int n = ring.n;
  const double top = log_top_power();
  std::vector<Point> values(n);
  for (int m = 1; 2 * m <= n; ++m) {
    values[m] = harmonics[m - 1].factor * std::exp(std::min(m * log_t - top, 0.0));
    values[n - m] = std::conj(values[m]);
  }
  numeric::inverse_fft(values);
  SplitCurrents<double> split{{total.sign, total.log - std::log(n)}, top - std::log(n)};
  split.swing.reserve(n);
  for (const Point value : values) split.swing.push_back(value.real());
  std::rotate(split.swing.begin(), split.swing.end() - filament.source, split.swing.end());
  return split;
}

double CircleSpectrum::log_cond_eff() const {
  // By Parseval, from X_m and from b's harmonics, which are X_m times an eigenvalue.
  const int n = ring.n;
  const double top = log_top_power();
  double currents = 0;  // over e^{2 top}
  double data = 0;      // over f²
  double power = 1;
  const double f_squared = std::exp(-2 * filament.beta);
  for (int m = 1; 2 * m <= n; ++m) {
    const Harmonic& harmonic = harmonics[m - 1];
    const double squared = (2 * m == n ? 1 : 2) * std::norm(harmonic.factor);
    currents += squared * std::exp(2 * std::min(m * log_t - top, 0.0));
    data += squared * power * (1 + harmonic.a_k) * (1 + harmonic.a_k) / 4;
    power = power > 1e-100 ? power * f_squared : 0;
  }
  const double log_mean_datum = total.log - (ring.has_constant ? 0 : n * ring.alpha);
  const double log_b = log_of_sum(std::log(data) - 2 * filament.beta, 2 * log_mean_datum) / 2;
  const double log_x = log_of_sum(std::log(currents) + 2 * top, 2 * total.log) / 2;
  return log_b - log_x - ring.log_least_eigenvalue();
}

}  // namespace mfsweep::physics::laplace
