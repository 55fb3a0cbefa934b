#include "physics/helmholtz/circle/wave_ring.hpp"

#include <numbers>

#include "geometry/placement/placement.hpp"

namespace mfsweep::physics::helmholtz {
namespace {

Big exact_product(const Big& a, const Big& b) {
  const BigPrecision ample(Ring::bits);
  return a * b;
}

}  // namespace

Reach::Reach(int sources, double wall_argument, double rate) {
  const double least = std::max<double>(sources, wall_argument) + bessel_tail(wall_argument);
  const double wanted = least + 40 / rate;
  is_whole = wanted <= 0x1p18 + 16.0 * sources;
  orders = static_cast<Index>(is_whole ? wanted : least);
  steps = wall_argument + 1 / rate;
}

double filament_rate(double radius, Scale scale, const Filament& filament) {
  const auto [top, bottom] = std::minmax({filament.size, scale == Scale::rho ? radius : 1});
  return -ExactRatio{top, bottom}.log();
}

WaveRing::WaveRing(const Scene& scene, const Method& method)
    : ring_(Ring::of(scene, method)),
      k_(scene.options().wavenumber),
      filament_scale_(scene.options().filament_scale),
      scattered_kind_(ring_.interior ? Cylinder::bessel : Cylinder::hankel),
      incident_kind_(ring_.interior ? Cylinder::hankel : Cylinder::bessel),
      wall_argument_(exact_product(k_, ring_.radius)),
      reach_(ring_.n, wall_argument(), ring_.alpha),
      source_terms_(
          orders_of(incident_kind_, exact_product(k_, ring_.aux_radius), reach_.orders).value),
      wall_terms_(condition(scattered_kind_, reach_.orders)),
      accurate_(reach_.is_whole) {
  for (Index n = 0; n < reach_.orders; ++n) {
    source_terms_[n] = source_terms_[n] * Point(0, 0.25);
    wall_terms_[n] = wall_terms_[n] * source_terms_[n];
  }
  aliases_ = WaveSeries(wall_terms_, 1).aliases(ring_.n);
  std::vector<Wide> eigenvalues(ring_.n);
  for (Index m = 0; m < ring_.n; ++m) {
    eigenvalues[m] = wall_terms_[std::min(m, ring_.n - m)] + aliases_[m];
  }
  const Wide damping = method.tikhonov > 0
                           ? Wide(1.0, 2 * (std::log(method.tikhonov) + log_norm_of(eigenvalues)))
                           : Wide();
  for (Index m = 0; m < ring_.n; ++m) {
    const Wide& eigenvalue = eigenvalues[m];
    const Wide square = eigenvalue * conj(eigenvalue) + damping;
    const double size = square.log_size() / 2;
    log_least_ = std::min(log_least_, size);
    log_largest_ = std::max(log_largest_, size);
    accurate_ = accurate_ && eigenvalue.error_in(size, m + reach_.steps) < 1e-3;
    gains_.push_back(damping.is_zero() ? inverse(eigenvalue) : conj(eigenvalue) / square);
    if (!damping.is_zero()) losses_.push_back(damping / square);
  }
}

Orders WaveRing::scattered_orders(const Big& radius, Index count) const {
  return orders_of(scattered_kind_, exact_product(k_, radius), count);
}

std::vector<Wide> WaveRing::condition(Cylinder kind, Index count) const {
  Orders orders = orders_of(kind, wall_argument_, count);
  return std::move(ring_.dirichlet ? orders.value : orders.slope);
}

double WaveRing::log10_cond() const { return (log_largest_ - log_least_) / std::numbers::ln10; }

WaveData WaveRing::data_of(const Filament& filament) const {
  const double rate = filament_rate(ring_.radius, filament_scale_, filament);
  WaveData data{filament.size, rate, {ring_.n, wall_argument(), rate}};
  data.terms = condition(incident_kind_, data.reach.orders);
  if (geometry::is_far(filament)) {  // exp(−ix cos θ) = Σ (−i)^n J_n(x) e^{inθ}
    Point factor = -1;
    for (Wide& term : data.terms) term = term * std::exchange(factor, factor * Point(0, -1));
  } else {
    const Big radius =
        exact_product(filament.size, filament_scale_ == Scale::rho ? 1 : ring_.radius);
    const std::vector<Wide> own = scattered_orders(radius, data.reach.orders).value;
    for (Index n = 0; n < data.reach.orders; ++n)
      data.terms[n] = data.terms[n] * own[n] * Point(0, -0.25);
  }
  if (ring_.dirichlet) return data;
  auto [value, slope] = scattered_orders(ring_.radius, std::max(reach_.orders, data.reach.orders));
  for (Index n = 0; n < std::ssize(value); ++n) value[n] = value[n] * inverse(slope[n]);
  data.to_potential = std::move(value);
  return data;
}

WaveSeries WaveRing::misses_of(const WaveSeries& data, std::span<const Wide> currents) const {
  WaveSeries misses(std::max(reach_.orders, data.reach()));
  for (Index n = 1 - misses.reach(), m = mode_of(n, ring_.n); n < misses.reach(); ++n) {
    const Wide own = std::abs(n) < reach_.orders ? wall_terms_[std::abs(n)] * currents[m] : Wide();
    misses[n] = own - data.at(n);
    if (++m == ring_.n) m = 0;
  }
  return misses;
}

WaveModes WaveRing::solve(const WaveSeries& data, std::span<const Wide> noise) const {
  std::vector<Wide> rests = data.aliases(ring_.n);
  std::vector<Wide> sides(ring_.n);
  WaveModes modes{std::vector<Wide>(ring_.n)};
  for (Index m = 0; m < ring_.n; ++m) {
    if (!noise.empty()) rests[m] = rests[m] + noise[m];
    sides[m] = data.at(WaveSeries::lead_of(m, ring_.n)) + rests[m];
    modes.currents[m] = sides[m] * gains_[m];
  }
  modes.log10_cond_eff =
      (log_norm_of(sides) - log_norm_of(modes.currents) - log_least_) / std::numbers::ln10;
  // The misses of a mode sum to what collocation leaves. That gives the lead's, however small.
  modes.misses = misses_of(data, modes.currents);
  for (Index m = 0; m < ring_.n; ++m) {
    Wide by_others = rests[m] - aliases_[m] * modes.currents[m];
    if (!losses_.empty()) by_others = by_others - losses_[m] * sides[m];
    Wide& miss = modes.misses[WaveSeries::lead_of(m, ring_.n)];
    if (by_others.error_in(miss.log) < miss.error_in(miss.log)) miss = by_others;
  }
  return modes;
}

}  // namespace mfsweep::physics::helmholtz
