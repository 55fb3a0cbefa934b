#include "physics/helmholtz/circle/wave_field.hpp"

#include <numbers>

#include "geometry/placement/placement.hpp"
#include "physics/helmholtz/incident.hpp"

namespace mfsweep::physics::helmholtz {
namespace {

/// Whether an error is within a share of the larger of 1 and either part.
bool is_good_to(double share, Point value, double error) {
  return error <= share * std::max(1.0, std::min(std::abs(value.real()), std::abs(value.imag())));
}

/// The terms up to the last order at which they, times `weight(n)`, count beside 1e-9.
template <class Term, class Weight>
WaveSeries terms_that_count(const WaveRing& system, Index reach, Term term, Weight weight) {
  const double least = std::log(1e-12 / static_cast<double>(reach));
  const auto counts = [&](Index n) { return (term(n) * weight(std::abs(n))).log_terms() > least; };
  Index last = reach - 1;
  while (last > system.wall_argument() + 2 && !counts(last) && !counts(-last)) --last;
  WaveSeries terms(last + 1);
  for (Index n = -last; n <= last; ++n) terms[n] = term(n);
  return terms;
}

/// s_n X_n.
template <class Weight>
WaveSeries scattered_terms(const WaveRing& system, std::span<const Wide> currents, Weight weight) {
  const auto term = [&](Index n) {
    return system.source_terms()[std::abs(n)] * currents[mode_of(n, system.ring().n)];
  };
  return terms_that_count(system, system.reach().orders, term, weight);
}

/// Sums of c_n W_|n|(kr) e^{inθ} at one point.
class FieldPlace {
 public:
  FieldPlace(const WaveRing& system, Point z, Index reach) {
    const BigPrecision ample(Ring::bits);
    // A cavity's centre has the values of a point very close by.
    const Complex<Big> place(z == 0.0 ? Big(system.ring().radius) * 1e-40 : Big(z.real()),
                             z.imag());
    const Big radius = abs(place);
    direction_ = to_std(place / radius);
    over_radius_ = inverse(rescaled(Complex<Big>(radius)));
    orders_ = system.scattered_orders(radius, reach);
  }

  /// The sum, and its derivatives along x and y.
  [[nodiscard]] std::array<Wide, 3> sums(const WaveSeries& terms) const {
    Wide value = terms.at(0) * orders_.value[0];
    Wide outward = terms.at(0) * orders_.slope[0];
    Wide around;
    Point turn = direction_;
    for (Index n = 1; n < terms.reach(); ++n, turn *= direction_) {
      const Wide ahead = terms.at(n) * turn;
      const Wide behind = terms.at(-n) * std::conj(turn);
      const Wide both = ahead + behind;
      value = value + both * orders_.value[n];
      outward = outward + both * orders_.slope[n];
      around = around + (ahead - behind) * orders_.value[n] * Point(0, static_cast<double>(n));
    }
    return {value, (outward * direction_.real() - around * direction_.imag()) * over_radius_,
            (outward * direction_.imag() + around * direction_.real()) * over_radius_};
  }

 private:
  Point direction_;
  Wide over_radius_;
  Orders orders_;
};

}  // namespace

bool add_ring_field(const Scene& scene, Index filament, const WaveRing& system,
                    const WaveSeries* data, std::span<const Wide> currents, double steps,
                    CellResult& cell) {
  cell.field.resize(scene.points().size());
  cell.field_imag.resize(scene.points().size());
  if (scene.points().empty()) return true;
  // Past n = kρ_cyl, each term and its gradient are largest on the wall.
  const double radius = system.ring().radius;
  const Index data_reach = data != nullptr ? data->reach() : 0;
  const Orders on_wall =
      system.scattered_orders(radius, std::max(system.reach().orders, data_reach));
  const WaveSeries terms = scattered_terms(system, currents, [&](Index n) {
    return on_wall.value[n] * std::max(1.0, 3 * static_cast<double>(n) / radius);
  });
  const std::vector<Wide>& condition = system.ring().dirichlet ? on_wall.value : on_wall.slope;
  const WaveSeries exact =
      data == nullptr ? WaveSeries()
                      : terms_that_count(
                            system, data_reach,
                            [&](Index n) { return data->at(n) * inverse(condition[std::abs(n)]); },
                            [&](Index n) { return on_wall.value[n]; });
  const Index reach = std::max(terms.reach(), exact.reach());
  const double unit = length_unit(scene);
  bool accurate = true;
  for (Index p = 0; p < std::ssize(scene.points()); ++p) {
    const Point z = scene.points()[p];
    if (!geometry::in_field_region(scene.shape(), scene.options().problem, z)) continue;
    const FieldPlace place(system, z, reach);
    const std::array<Wide, 3> sums = place.sums(terms);
    const auto is_good = [&](const Wide& sum, Point value) {
      return is_good_to(5e-10, value, sum.error_in(0, reach + steps));
    };
    const auto judged = [&](int row, Point incident) {
      const Point value = sums[row].in(0) + incident;
      // At the filament there are no digits to get right.
      if (std::isfinite(std::abs(incident))) accurate = accurate && is_good(sums[row], value);
      return value;
    };
    const Matrix<Complex<Big>> incident = exact_incident(scene, filament, {&z, 1});
    const Point scattered = judged(0, 0);
    const Point total = judged(0, to_std(incident(0, 0)));
    const Point hx = judged(2, to_std(incident(2, 0)) / unit);
    const Point hy = -judged(1, to_std(incident(1, 0)) / unit);
    const Wide series = place.sums(exact)[0];
    const Point reference =
        data != nullptr && is_good(series, series.in(0)) ? series.in(0) : Point(no_value, no_value);
    cell.field[p] = {scattered.real(), total.real(), reference.real(), hx.real(), hy.real()};
    cell.field_imag[p] = {scattered.imag(), total.imag(), reference.imag(), hx.imag(), hy.imag()};
  }
  return accurate;
}

/// H_n(kr) tends to sqrt(2 / πkr) (−i)^n e^{i(kr − π/4)}.
bool add_ring_far_field(const Scene& scene, Index filament, const WaveRing& system,
                        std::span<const Wide> currents, double steps, CellResult& cell) {
  const Options& options = scene.options();
  if (options.far_angle.empty()) return true;
  const Wide factor =
      rescaled(Point(1, -1) * (std::numbers::inv_sqrtpi / std::sqrt(options.wavenumber)));
  const WaveSeries terms = scattered_terms(system, currents, [&](Index /*n*/) { return factor; });
  std::vector<Point> ahead;
  std::vector<Point> behind;
  double error = 0;
  for (Index n = 0; n < terms.reach(); ++n) {
    for (const Index sign : {1, -1}) {
      const Wide term = n == 0 && sign < 0 ? Wide() : terms.at(sign * n) * factor;
      (sign > 0 ? ahead : behind).push_back(term.in(0));
      error += term.error_in(0, n + steps);
    }
  }
  const Point back = geometry::ray_direction(scene.filaments()[filament].phi);
  bool accurate = true;
  for (const double angle : options.far_angle) {
    const Point direction = back * geometry::ray_direction(angle);
    const auto sum_of = [](const std::vector<Point>& powers, Point w) {
      Point sum;
      for (Index n = std::ssize(powers) - 1; n >= 0; --n) sum = sum * w + powers[n];
      return sum;
    };
    const Point far = sum_of(ahead, direction * Point(0, -1)) +
                      sum_of(behind, std::conj(direction) * Point(0, -1));
    cell.far_field.push_back(far.real());
    cell.far_field_imag.push_back(far.imag());
    cell.echo_width.push_back(2 * std::numbers::pi * std::norm(far));
    accurate = accurate && is_good_to(1.5e-10, far, error);  // the echo width moves by 4π|F| of it
  }
  return accurate;
}

}  // namespace mfsweep::physics::helmholtz
