#include "fast/circle/laplace/measures.hpp"

#include <algorithm>
#include <bit>
#include <numbers>
#include <numeric>

#include "model/scene_geometry.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::circle {
namespace {

/// Equal steps along the boundary.
struct Lattice {
  int probes;
  RingPlace first;
};

/// Lattices with 24 points to a source, and six to the distance of a source or the filament, which
/// miss no peak by over 1%. One is enough unless that takes too many points. Otherwise there are N
/// points in each, and they crowd beside the sources and the filament.
std::vector<Lattice> whole_wall_lattices(const SourceRing& ring, const RingFilament& filament) {
  const double wanted =
      std::max(24.0 * ring.n, 6 * full_turn / std::min(ring.alpha, filament.beta));
  if (counted<"circle: the whole wall on one lattice">(wanted <= std::min(1 << 17, 256 * ring.n)))
    return {{static_cast<int>(std::bit_ceil(static_cast<unsigned>(wanted))), {}}};
  const double spacing = full_turn / ring.n;
  std::vector<Lattice> lattices;
  for (double angle = -spacing / 2; angle < spacing / 2;) {
    lattices.push_back({ring.n, {.angle = angle}});
    const double from_filament = std::abs(std::remainder(angle - filament.chi / ring.n, spacing));
    angle += std::min({spacing / 24, std::max(ring.alpha, std::abs(angle)) / 6,
                       std::max(filament.beta, from_filament) / 6});
  }
  return lattices;
}

double farthest_from(const std::vector<double>& values, double level) {
  const auto [low, high] = std::ranges::minmax(values);
  return std::max(high - level, level - low);
}

}  // namespace

// b falls with the angle from the filament, so it is largest at the nearest probe or the farthest.
double log_largest_datum(const SourceRing& ring, const RingFilament& filament, double first,
                         int probes) {
  const double beta = filament.beta;
  const auto largest = [&](const auto& datum) {
    const double spacing = full_turn / probes;
    const double nearest = probes == 0 ? 0 : std::remainder(first, spacing);
    const double farthest =
        std::numbers::pi + (probes == 0 ? 0 : std::remainder(first - std::numbers::pi, spacing));
    return std::log(std::max(std::abs(datum(nearest)), std::abs(datum(farthest))));
  };
  if (filament.uniform > 0)
    return largest([&](double angle) { return filament.uniform * std::cos(angle); });
  if (ring.dirichlet) {
    return largest([&, f = std::exp(-beta)](double angle) {
      return filament.log_outer + (beta > 1 ? std::log1p(f * (f - 2 * std::cos(angle))) / 2
                                            : -line_current_series(beta, angle).potential);
    });
  }
  return largest([&](double angle) {  // over f
           return (-std::expm1(-beta) - 2 * std::pow(std::sin(angle / 2), 2)) /
                  std::norm(complex_expm1({-beta, angle}));
         }) -
         beta;
}

solve::WallEstimates wall_estimates(const CircleSeries& series, const Options& options) {
  const SourceRing& ring = series.ring();
  const RingFilament& filament = series.filament();
  const SeriesTerms& terms = series.terms();
  const Lattice given{options.probes,
                      {0, -filament.source, full_turn * model::probe_shift / options.probes}};
  // The series has no constant, so its mean over the whole wall is 0.
  const bool less_mean = ring.interior && !ring.dirichlet && !options.whole_wall;
  double error = 0;
  double residual = 0;
  for (const auto& [probes, first] :
       options.whole_wall ? whole_wall_lattices(ring, filament) : std::vector{given}) {
    const AtProbes miss = series.on_boundary(probes, first, less_mean);
    const double level =
        less_mean ? std::accumulate(miss.potential.begin(), miss.potential.end(), 0.0) / probes
        : ring.dirichlet ? (ring.interior ? -terms.constant : 0)
                         : terms.constant * std::log(ring.radius);
    error = std::max(farthest_from(miss.potential, level), error);
    residual = std::max(
        farthest_from(ring.dirichlet ? miss.potential : miss.normal, -terms.constant), residual);
  }
  const double first =
      given.first.angle - ring_angle(filament.source, ring.n) - filament.chi / ring.n;
  const double log_datum =
      log_largest_datum(ring, filament, first, options.whole_wall ? 0 : options.probes);
  const Magnitude unit = Magnitude::exp(-terms.lift);
  const double per_total = ring.invariant ? 1.0 / ring.n : ring.log_rho_aux / full_turn;
  return {
      .error = Estimate{error, terms.rounding.potential * (1 + std::abs(std::log(ring.radius)))} *
               (unit / full_turn),
      .residual =
          Estimate{residual, ring.dirichlet ? terms.rounding.potential : terms.rounding.slope} *
          unit,
      .data_size = {Magnitude::exp(log_datum), {}},
      .offset = terms.total.size() * per_total};
}

}  // namespace mfsweep::fast::circle
