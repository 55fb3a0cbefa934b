#include "fast/circle/helmholtz/terms.hpp"

#include <numbers>

#include <bit>
#include "geometry/placement/placement.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/linalg/fft.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::circle {
namespace {

Big exact_product(const Big& a, const Big& b) {
  const BigPrecision ample(Ring::bits);
  return a * b;
}

std::vector<Wide> termwise_product(std::vector<Wide> a, const std::vector<Wide>& b) {
  for (std::size_t n = 0; n < a.size(); ++n) a[n] = a[n] * b[n];
  return a;
}

std::vector<Wide> times(std::vector<Wide> terms, Point factor) {
  for (Wide& term : terms) term = term * factor;
  return terms;
}

/// −ln of the ratio of the filament's radius and the wall's, whichever ratio is below 1.
double filament_rate(double radius, Scale scale, const Filament& filament) {
  const auto [top, bottom] = std::minmax({filament.size, scale == Scale::rho ? radius : 1});
  return -ExactRatio{top, bottom}.log();
}

/// The job's probes. The whole wall has 24 points to a source or a wavelength, and six to the
/// distance of a source or the filament, which miss no peak by over 1%.
Index wall_points(const Options& options, int sources, double wall_argument, double rate) {
  if (!options.whole_wall) return options.probes;
  const double periods = std::max<double>(sources, wall_argument + 2);
  return static_cast<Index>(
      std::bit_ceil(static_cast<std::size_t>(std::max(24 * periods, 38 / rate))));
}

}  // namespace

Reach::Reach(int sources, double wall_argument, double rate) {
  const double least = std::max<double>(sources, wall_argument) + bessel_tail(wall_argument);
  const double wanted = least + 40 / rate;
  is_whole = wanted <= 0x1p18 + 16.0 * sources;
  orders = static_cast<Index>(is_whole ? wanted : least);
  steps = wall_argument + 1 / rate;
}

WaveCircle::WaveCircle(const Scene& scene, const Method& method)
    : scene_(scene),
      ring_(Ring::of(scene, method)),
      wall_argument_(exact_product(scene.options().wavenumber, ring_.radius)),
      reach_(ring_.n, wall_argument(), ring_.alpha),
      source_terms_(
          times(orders_at(incident_kind(), ring_.aux_radius, reach_.orders).value, {0, 0.25})),
      wall_terms_(termwise_product(condition(scattered_kind(), reach_.orders), source_terms_)),
      system_(ring_.n, WaveSeries(wall_terms_, 1).modes(ring_.n), method.tikhonov, reach_.steps) {}

// The constants are as measured.
solve::Cost WaveCircle::cost(const Scene& scene, const Method& method) {
  const Options& options = scene.options();
  const Ring ring = Ring::of(scene, method);
  const double x = options.wavenumber * ring.radius;
  const auto own = static_cast<double>(Reach(ring.n, x, ring.alpha).orders);
  const auto plans = [](Index length) { return static_cast<double>(numeric::fft_bytes(length)); };

  solve::Cost cost{.seconds = 14e-6 + 700e-9 * x + 150e-9 * own};
  double last_size = no_value;
  double per_load = 0;
  for (const Filament& filament : scene.filaments()) {
    if (std::exchange(last_size, filament.size) != filament.size) {
      const double rate = filament_rate(ring.radius, options.filament_scale, filament);
      const double orders = std::max(own, static_cast<double>(Reach(ring.n, x, rate).orders));
      const Index points =
          wall_points(options, ring.n, x, std::max(40 / orders, std::min(rate, ring.alpha)));
      const auto samples = static_cast<double>(points);
      per_load = 7e-6 + 120e-9 * orders + 120e-9 * ring.n + 3.5e-9 * samples * std::log2(samples);
      cost.then(
          {.seconds = 14e-6 + 700e-9 * x + 200e-9 * orders,
           .bytes = numeric::as_bytes(64 * own + 240 * orders + 360.0 * ring.n +
                                      std::max(32 * samples, plans(points)) + plans(ring.n))});
    }
    cost.seconds += static_cast<double>(scene.noises().size()) * per_load;
  }
  return cost;
}

Orders WaveCircle::orders_at(Cylinder kind, const Big& radius, Index count) const {
  return orders_of(kind, exact_product(scene_.options().wavenumber, radius), count);
}

std::vector<Wide> WaveCircle::condition(Cylinder kind, Index count) const {
  Orders orders = orders_of(kind, wall_argument_, count);
  return std::move(ring_.dirichlet ? orders.value : orders.slope);
}

auto WaveCircle::distance_of(const Filament& filament) const -> Distance {
  const Scale scale = scene_.options().filament_scale;
  const double rate = filament_rate(ring_.radius, scale, filament);
  Distance distance{filament.size, rate, {ring_.n, wall_argument(), rate}};
  const Index orders = distance.reach.orders;
  distance.terms = condition(incident_kind(), orders);
  // For a plane wave, exp(−ix cos θ) = Σ (−i)^n J_n(x) e^{inθ}.
  if (counted<"circle: plane wave">(geometry::is_far(filament))) {
    Point factor = -1;
    for (Wide& term : distance.terms) term = term * std::exchange(factor, factor * Point(0, -1));
  } else {
    const Big radius = exact_product(filament.size, scale == Scale::rho ? 1 : ring_.radius);
    distance.terms = termwise_product(times(std::move(distance.terms), {0, -0.25}),
                                      orders_at(scattered_kind(), radius, orders).value);
  }
  if (ring_.dirichlet) return distance;
  auto [value, slope] = orders_at(scattered_kind(), ring_.radius, std::max(reach_.orders, orders));
  for (Wide& term : slope) term = inverse(term);
  distance.to_potential = termwise_product(std::move(value), slope);
  return distance;
}

auto WaveCircle::data_of(Index index) -> Data {
  const Filament& filament = scene_.filaments()[index];
  if (!distance_ || distance_->size != filament.size) distance_ = distance_of(filament);
  WaveSeries series(distance_->terms, geometry::ray_direction(filament.phi));
  return {{series.modes(ring_.n), 0, distance_->reach.steps}, std::move(series)};
}

Wide WaveCircle::largest_datum(const Data& data) const {
  // On a Neumann wall, b is a negative multiple of its series.
  return Wide::exp(data.series.largest(ring_.n, 0, 0).value.log10() * std::numbers::ln10) *
         (ring_.dirichlet ? 1.0 : -1.0);
}

WaveSeries WaveCircle::misses_of(const Data& data, const ModalSolution& solution) const {
  WaveSeries misses(std::max(reach_.orders, data.series.reach()));
  for (Index n = 1 - misses.reach(), m = mode_of(n, ring_.n); n < misses.reach(); ++n) {
    const Wide own =
        std::abs(n) < reach_.orders ? wall_terms_[std::abs(n)] * solution.unknowns[m] : Wide();
    misses[n] =
        n == WaveSeries::lead_of(m, ring_.n) ? solution.lead_misses[m] : own - data.series.at(n);
    if (++m == ring_.n) m = 0;
  }
  return misses;
}

solve::WallEstimates WaveCircle::wall_estimates(const Data& data,
                                                const ModalSolution& solution) const {
  WaveSeries misses = misses_of(data, solution);
  const Index points = wall_points(scene_.options(), ring_.n, wall_argument(),
                                   std::min(ring_.alpha, distance_->rate));
  const auto largest = [&](const WaveSeries& series) {
    return series.largest(points, model::probe_shift, reach_.steps + data.steps);
  };
  solve::WallEstimates wall{.residual = largest(misses), .data_size = largest(data.series)};
  for (Index n = 1 - misses.reach(); n < misses.reach() && !ring_.dirichlet; ++n)
    misses[n] = misses[n] * distance_->to_potential[std::abs(n)];
  wall.error = ring_.dirichlet ? wall.residual : largest(misses);
  return wall;
}

void WaveCircle::measure_field(const Data& data, const ModalSolution& solution,
                               solve::Judge& judge) const {
  if (counted<"circle: a wave's whole series">(reach_.is_whole && distance_->reach.is_whole)) {
    judge.take_wall(wall_estimates(data, solution));
  } else {
    judge.reject();
  }
  if (!scene_.points().empty()) measure_at_points(data, solution, judge);
  if (!scene_.options().far_angle.empty()) measure_far_field(data, solution.unknowns, judge);
}

}  // namespace mfsweep::fast::circle
