#include "fast/circle/laplace/measures.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <type_traits>

#include "geometry/placement/exact_geometry.hpp"
#include "geometry/placement/placement.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/arithmetic/real.hpp"
#include "reference/laplace/circle_images.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::circle {
namespace {

using reference::laplace::CircleImages;
using reference::laplace::ImagePotential;
using reference::laplace::largest_plain_terms;

/// To a few units of roundoff, which the n-th term of a series takes n times.
RingPlace plain_ring_place(const SourceRing& ring, int first_source, Point z) {
  const double outward = std::log(std::abs(z) / ring.radius);
  const double angle = std::arg(z);
  const long nearest = std::lround(angle / full_turn * ring.n);
  return {.depth = ring.interior ? -outward : outward,
          .source = static_cast<int>((nearest - first_source + 2L * ring.n) % ring.n),
          .angle = angle - full_turn * static_cast<double>(nearest) / ring.n};
}

/// To all the digits of a small depth and angle.
RingPlace ring_place(const SourceRing& ring, int first_source, Point z) {
  const Big x = z.real();
  const Big y = z.imag();
  const double outward = to_double(log((x * x + y * y) / (Big(ring.radius) * ring.radius))) / 2;
  const long nearest = std::lround(std::arg(z) / full_turn * ring.n);
  const auto [cosine, sine] = numeric::cos_sin_turns(static_cast<double>(nearest), ring.n);
  return {.depth = ring.interior ? -outward : outward,
          .source = static_cast<int>((nearest - first_source + 2L * ring.n) % ring.n),
          .angle = std::atan2(to_double(y * cosine - x * sine), to_double(x * cosine + y * sine))};
}

/// What the series adds to 2π times the potential and to ∂/∂x − i ∂/∂y of that, with their
/// rounding.
struct SeriesField {
  double value = 0;
  Point derivative{};
  double value_rounding = 0;
  double derivative_rounding = 0;
  double terms = 0;  ///< the scale of what either takes from rounding the place to double
};

/// The derivative is the slope over z. At a cavity's centre it is that of a point very close by.
constexpr double least_radius = 1e-40;

SeriesField series_field(const CircleSeries& series, const RingPlace& place, Point z) {
  constexpr double rounding = 16 * std::numeric_limits<double>::epsilon();
  const SourceRing& ring = series.ring();
  const SeriesValue sum = series.at(place);
  const double sign = ring.dirichlet ? -1 : 1;
  SeriesField field{sign * sum.potential, sign * sum.slope / z, rounding * sum.terms,
                    rounding * sum.terms / std::abs(z)};
  const double rate =
      series.terms().closed_filament ? ring.alpha : std::min(ring.alpha, series.filament().beta);
  const double highest_n = 1 + std::min(45 / std::abs(place.depth), ring.n + 45 / rate);
  field.terms = sum.terms * highest_n * (1 + 1 / std::abs(z));
  const Wide& total = series.terms().total;
  if (ring.interior) {
    const double per_total = ring.invariant ? full_turn / ring.n : -ring.log_rho_aux;
    field.value += (total * per_total).rounded().real();
    field.value_rounding += (total * per_total).error_in(0);
    return field;
  }
  const double constant = ring.has_constant ? total.rounded().real() : 0;
  field.value -= constant * std::log(std::abs(z));
  field.derivative = -(sign * std::conj(sum.slope) + constant) / z;
  return field;
}

/// The smaller size of the two parts.
double smaller_part(Point z) { return std::min(std::abs(z.real()), std::abs(z.imag())); }

void measure_force(const CircleImages<Big>& images, const CircleSeries& series,
                   solve::Judge& judge) {
  const SourceRing& ring = series.ring();
  const RingFilament& seen = series.filament();
  const bool at_centre = ring.interior && seen.beta > -std::log(least_radius);
  const geometry::BigPoint filament = images.filament();
  const Point z = at_centre ? least_radius * ring.radius : filament.rounded();
  const SeriesField rest = series_field(
      series,
      at_centre ? ring_place(ring, seen.source, z) : RingPlace{seen.beta, 0, seen.chi / ring.n}, z);
  const auto exact = series.terms().closed_filament ? ImagePotential<Big>{}
                                                    : images.scattered(filament.x, filament.y);
  const Point force =
      (Point(to_double(exact.dx), to_double(exact.dy)) + std::conj(rest.derivative)) / full_turn;
  judge.result().measures.force_x = force.real();
  judge.result().measures.force_y = force.imag();
  judge.take_answer(smaller_part(force), rest.derivative_rounding / full_turn);
}

struct PointField {
  FieldValue value{};
  SeriesField rest{};
  double terms = 0;  ///< the scale of the rounding in double
};

/// The MFS field is the exact one of the images, plus the series of its miss.
template <class Real>
PointField field_at(const CircleImages<Real>& images, const CircleSeries& series, Point z) {
  const SourceRing& ring = series.ring();
  const Point off_centre =
      std::abs(z) < least_radius * ring.radius ? least_radius * ring.radius : z;
  const auto place_of = std::is_same_v<Real, double> ? plain_ring_place : ring_place;
  const SeriesField rest =
      series_field(series, place_of(ring, series.filament().source, off_centre), off_centre);

  ImagePotential<Real> exact = images.scattered(z.real(), z.imag());
  FieldValue value{.reference = images.reference(exact)};
  if (series.terms().closed_filament) exact = {.terms = exact.terms};
  value.scattered = (to_double(exact.value) + rest.value) / full_turn;
  if (images.is_filament(z)) {
    value.total = HUGE_VAL;
    return {value, rest, HUGE_VAL};
  }
  exact.add(images.incident(z.real(), z.imag()), 1);
  value.total = (to_double(exact.value) + rest.value) / full_turn;
  value.hx = (to_double(exact.dy) - rest.derivative.imag()) / full_turn;
  value.hy = -(to_double(exact.dx) + rest.derivative.real()) / full_turn;
  return {value, rest, exact.terms + rest.terms};
}

}  // namespace

void measure_answers(const Scene& scene, const CircleSeries& series, solve::Judge& judge) {
  const Options& options = scene.options();
  const Filament& filament = scene.filaments()[judge.filament()];
  const bool wants_force = options.force && !geometry::is_far(filament);
  if (scene.points().empty() && !wants_force) return;

  // The gradients grow as 1/R, and must cancel to 1e-9.
  const double radius = series.ring().radius;
  const BigPrecision precision(128 + std::max(0, -std::ilogb(radius)));
  const CircleImages<double> plain(radius, options, filament);
  const CircleImages<Big> images(radius, options, filament);
  if (wants_force) measure_force(images, series, judge);

  const numeric::MemoryClaim memory(
      static_cast<double>(scene.points().size() * (sizeof(FieldValue) + sizeof(Index))),
      "for the field at points");
  judge.result().field.resize(scene.points().size());
  const auto by_region = points_by_region(scene);
  for (const Index p : by_region->front()) {
    PointField found = field_at(plain, series, scene.points()[p]);
    if (counted<"circle: a point in many digits">(!(found.terms <= largest_plain_terms)))
      found = field_at(images, series, scene.points()[p]);
    const FieldValue& value = judge.result().field[p] = found.value;
    judge.take_answer(smaller_part({value.scattered, value.total}),
                      found.rest.value_rounding / full_turn);
    if (value.total != HUGE_VAL)  // the filament's own place has no H
      judge.take_answer(smaller_part({value.hx, value.hy}),
                        found.rest.derivative_rounding / full_turn);
  }
}

}  // namespace mfsweep::fast::circle
