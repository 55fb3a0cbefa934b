#include "physics/laplace/circle/field.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <type_traits>

#include "geometry/placement/exact_geometry.hpp"
#include "geometry/placement/placement.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/arithmetic/real.hpp"

namespace mfsweep::physics::laplace {
namespace {

/// Double serves where terms are no larger than this, so that they lose under 1e-11. The others,
/// such as those that cancel beside a filament on the boundary, are added in many digits.
constexpr double largest_plain_terms = 2e4;

/// 2π times a potential, and its gradient.
template <class Real>
struct ImagePotential {
  Real value{};
  Real dx{};
  Real dy{};
  double terms = 0;  ///< the scale of the rounding in each

  void add(const ImagePotential& other, double weight) {
    value += other.value * weight;
    dx += other.dx * weight;
    dy += other.dy * weight;
    terms += other.terms;
  }
};

/// The filament and its images, where the job's numbers put them.
template <class Real>
class CircleImages {
 public:
  using Potential = ImagePotential<Real>;

  CircleImages(double radius, const Options& options, const Filament& filament)
      : radius_(radius),
        interior_(options.problem == Problem::interior),
        dirichlet_(options.wall == Wall::dirichlet),
        uniform_(geometry::is_far(filament)),
        rho_(Real(filament.size) * (options.filament_scale == Scale::ratio ? radius : 1)),
        image_rho_(filament.size > 0 && !uniform_ ? Real(radius) * radius / rho_ : Real(0)),
        turn_(convert<Real>(Big::pi() * 2)) {
    const auto direction = geometry::BigPoint::turned(std::fmod(filament.phi, 360.0), 360);
    cosine_ = convert<Real>(direction.x);
    sine_ = convert<Real>(direction.y);
  }

  [[nodiscard]] geometry::BigPoint filament() const { return {rho_ * cosine_, rho_ * sine_}; }
  [[nodiscard]] bool is_filament(Point z) const {
    return !uniform_ && rho_ * cosine_ == z.real() && rho_ * sine_ == z.imag();
  }

  [[nodiscard]] Potential incident(const Real& x, const Real& y) const {
    if (!uniform_) return current_at(rho_, x, y, 1);
    return {turn_ * (cosine_ * x + sine_ * y), turn_ * cosine_, turn_ * sine_,
            to_double(turn_ * (abs(x) + abs(y)))};
  }

  /// In a cavity it is 0 at the centre.
  [[nodiscard]] Potential scattered(const Real& x, const Real& y) const {
    const double sign = dirichlet_ ? -1 : 1;
    Potential sum;
    if (uniform_) {  // the dipole 2πR² Re(e^{iφ} / z), with u + iv = R / conj z
      const Real squared = x * x + y * y;
      const Real u = x / squared * radius_;
      const Real v = y / squared * radius_;
      const Real along = cosine_ * u + sine_ * v;
      const Real across = sine_ * u - cosine_ * v;
      sum.add({turn_ * radius_ * along, -turn_ * (along * u + across * v),
               turn_ * (across * u - along * v), full_turn * radius_},
              sign);
    } else if (rho_ != 0) {
      sum.add(current_at(image_rho_, x, y, interior_ ? image_rho_ : Real(1)), sign);
      if (!interior_) sum.add(current_at(0, x, y, 1), -sign);
    }
    return sum;
  }

  /// The exact scattered potential itself, from `scattered`.
  [[nodiscard]] double reference(const Potential& images) const {
    const double at_centre = interior_ && dirichlet_ ? std::log(radius_) : 0;
    return to_double(images.value + at_centre) / full_turn;
  }

 private:
  /// Of a unit current toward the filament. It is 0 at the distance `scale`.
  [[nodiscard]] Potential current_at(const Real& rho, const Real& x, const Real& y,
                                     const Real& scale) const {
    using std::log;
    const Real away_x = x - rho * cosine_;
    const Real away_y = y - rho * sine_;
    const Real squared = away_x * away_x + away_y * away_y;
    const Real value = -log(squared / (scale * scale)) / 2;
    // Rounding moves the current by ε rho.
    const double inverse = 1 / std::sqrt(to_double(squared));
    const double moved = to_double(rho) * inverse;
    return {value, -away_x / squared, -away_y / squared,
            std::abs(to_double(value)) + (1 + moved) * (1 + inverse)};
  }

  double radius_;
  bool interior_;
  bool dirichlet_;
  bool uniform_;
  Real rho_;
  Real image_rho_;
  Real turn_;
  Real cosine_{};
  Real sine_{};
};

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
  const SignedLog& total = series.terms().total;
  if (ring.interior) {
    const double per_total = ring.invariant ? full_turn / ring.n : -ring.log_rho_aux;
    if (per_total != 0)
      field.value += std::copysign(1.0, per_total) * total.times_exp(std::log(std::abs(per_total)));
    return field;
  }
  const double constant = ring.has_constant ? total.times_exp(0) : 0;
  field.value -= constant * std::log(std::abs(z));
  field.derivative = -(sign * std::conj(sum.slope) + constant) / z;
  return field;
}

double allowed_rounding(double size) { return 1e-9 * full_turn * std::max(1.0, size); }

void add_force(const CircleImages<Big>& images, const CircleSeries* series, CircleField& field) {
  field.force = 0;
  if (series == nullptr) return;
  const SourceRing& ring = series->ring();
  const RingFilament& seen = series->filament();
  const bool at_centre = ring.interior && seen.beta > -std::log(least_radius);
  const geometry::BigPoint filament = images.filament();
  const Point z = at_centre ? least_radius * ring.radius : filament.rounded();
  const SeriesField rest = series_field(
      *series,
      at_centre ? ring_place(ring, seen.source, z) : RingPlace{seen.beta, 0, seen.chi / ring.n}, z);
  const auto exact = series->terms().closed_filament ? ImagePotential<Big>{}
                                                     : images.scattered(filament.x, filament.y);
  field.force =
      (Point(to_double(exact.dx), to_double(exact.dy)) + std::conj(rest.derivative)) / full_turn;
  field.accurate =
      rest.derivative_rounding <=
      allowed_rounding(std::min(std::abs(field.force.real()), std::abs(field.force.imag())));
}

struct PointField {
  FieldValue value{};
  double terms = 0;  ///< the scale of the rounding in double
  bool accurate = true;
};

template <class Real>
PointField field_at(const CircleImages<Real>& images, const CircleSeries* series, Point z) {
  SeriesField rest;
  if (series != nullptr) {
    const SourceRing& ring = series->ring();
    const Point off_centre =
        std::abs(z) < least_radius * ring.radius ? least_radius * ring.radius : z;
    const auto place_of = std::is_same_v<Real, double> ? plain_ring_place : ring_place;
    rest = series_field(*series, place_of(ring, series->filament().source, off_centre), off_centre);
  }
  ImagePotential<Real> exact = images.scattered(z.real(), z.imag());
  FieldValue value{.reference = images.reference(exact)};
  if (series != nullptr && series->terms().closed_filament) exact = {.terms = exact.terms};
  value.scattered = (to_double(exact.value) + rest.value) / full_turn;
  if (images.is_filament(z)) {
    value.total = HUGE_VAL;
    return {value, HUGE_VAL};
  }
  exact.add(images.incident(z.real(), z.imag()), 1);
  value.total = (to_double(exact.value) + rest.value) / full_turn;
  value.hx = (to_double(exact.dy) - rest.derivative.imag()) / full_turn;
  value.hy = -(to_double(exact.dx) + rest.derivative.real()) / full_turn;
  return {value, exact.terms + rest.terms,
          rest.value_rounding <= allowed_rounding(std::abs(value.scattered)) &&
              rest.derivative_rounding <=
                  allowed_rounding(std::min(std::abs(value.hx), std::abs(value.hy)))};
}

}  // namespace

void fill_circle_reference(const Scene& scene, const Filament& filament,
                           std::span<const Index> inside, View<double> row) {
  const BigPrecision precision(128);
  const CircleImages<double> plain(scene.shape().diameter() / 2, scene.options(), filament);
  const CircleImages<Big> images(scene.shape().diameter() / 2, scene.options(), filament);
  for (const Index p : inside) {
    const Point z = scene.points()[p];
    const ImagePotential<double> quick = plain.scattered(z.real(), z.imag());
    row(0, p) = quick.terms <= largest_plain_terms
                    ? plain.reference(quick)
                    : images.reference(images.scattered(z.real(), z.imag()));
  }
}

CircleField circle_field(const Scene& scene, const Filament& filament, const SourceRing& ring,
                         const CircleSeries* series) {
  const Options& options = scene.options();
  const bool wants_force = options.force && !geometry::is_far(filament);
  if (scene.points().empty() && !wants_force) return {};
  // The gradients grow as 1/R, and must cancel to 1e-9.
  const BigPrecision precision(128 + std::max(0, -std::ilogb(ring.radius)));
  const CircleImages<double> plain(ring.radius, options, filament);
  const CircleImages<Big> images(ring.radius, options, filament);
  const numeric::MemoryClaim memory(
      static_cast<double>(scene.points().size() * (sizeof(FieldValue) + sizeof(Index))),
      "for the field at points");
  CircleField field{.values = std::vector<FieldValue>(scene.points().size())};
  if (wants_force) add_force(images, series, field);
  for (const Index p :
       geometry::field_region_indices(scene.shape(), options.problem, scene.points())) {
    PointField found = field_at(plain, series, scene.points()[p]);
    if (!(found.terms <= largest_plain_terms)) found = field_at(images, series, scene.points()[p]);
    field.values[p] = found.value;
    field.accurate = field.accurate && found.accurate;
  }
  return field;
}

}  // namespace mfsweep::physics::laplace
