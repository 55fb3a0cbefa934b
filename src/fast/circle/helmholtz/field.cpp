// The answers of a WaveCircle: the field at points, and the far field.

#include "fast/circle/helmholtz/terms.hpp"

#include <numbers>

#include "geometry/placement/placement.hpp"
#include "model/incident.hpp"

namespace mfsweep::fast::circle {
namespace {

/// The terms up to the last order at which they, times `weight(n)`, count beside 1e-9. The orders
/// up to `least_reach` always count.
template <class Term, class Weight>
WaveSeries terms_that_count(double least_reach, Index reach, Term term, Weight weight) {
  const auto counts = [&](Index n) {
    const Wide weighted = term(n) * weight(std::abs(n));
    return weighted.terms * power_of_two(weighted.exponent) > 1e-12 / static_cast<double>(reach);
  };
  Index last = reach - 1;
  while (static_cast<double>(last) > least_reach && !counts(last) && !counts(-last)) --last;
  WaveSeries terms(last + 1);
  for (Index n = -last; n <= last; ++n) terms[n] = term(n);
  return terms;
}

/// The same for the terms s_n X_n of the scattered wave.
template <class Weight>
WaveSeries scattered_terms(double least_reach, std::span<const Wide> source_terms,
                           std::span<const Wide> unknowns, Weight weight) {
  const auto term = [&](Index n) {
    return source_terms[std::abs(n)] * unknowns[mode_of(n, std::ssize(unknowns))];
  };
  return terms_that_count(least_reach, std::ssize(source_terms), term, weight);
}

/// The smaller size of the two parts.
double least_part(Point z) { return std::min(std::abs(z.real()), std::abs(z.imag())); }

/// Sums of c_n W_|n|(kr) e^{inθ} at one point.
class FieldPlace {
 public:
  /// `orders_at(r)` gives the W_n(kr).
  template <class OrdersAt>
  FieldPlace(Point z, double wall_radius, OrdersAt orders_at) {
    const BigPrecision ample(Ring::bits);
    // A cavity's centre has the values of a point very close by.
    const Complex<Big> place(z == 0.0 ? Big(wall_radius) * 1e-40 : Big(z.real()), z.imag());
    const Big radius = abs(place);
    direction_ = to_std(place / radius);
    over_radius_ = inverse(to_wide(Complex<Big>(radius)));
    orders_ = orders_at(radius);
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

void WaveCircle::measure_at_points(const Data& data, const ModalSolution& solution,
                                   solve::Judge& judge) const {
  // Past n = kρ_cyl, each term and its gradient are largest on the wall.
  const double least_reach = wall_argument() + 2;
  const Orders on_wall =
      orders_at(scattered_kind(), ring_.radius, std::max(reach_.orders, data.series.reach()));
  const WaveSeries terms =
      scattered_terms(least_reach, source_terms_, solution.unknowns, [&](Index n) {
        return on_wall.value[n] *
               normalized(std::max(1.0, 3 * static_cast<double>(n) / ring_.radius));
      });
  const std::vector<Wide>& taken = ring_.dirichlet ? on_wall.value : on_wall.slope;
  const bool has_reference = scene_.reuse().wants_reference && distance_->reach.is_whole;
  const WaveSeries exact = terms_that_count(
      least_reach, has_reference ? data.series.reach() : 1,
      [&](Index n) { return data.series.at(n) * inverse(taken[std::abs(n)]); },
      [&](Index n) { return on_wall.value[n]; });
  const Index reach = std::max(terms.reach(), exact.reach());
  const double steps = static_cast<double>(reach) + reach_.steps + data.steps;
  const double unit = length_unit(scene_);

  CellResult& cell = judge.result();
  cell.field.resize(scene_.points().size());
  cell.field_imag.resize(scene_.points().size());
  const auto by_region = points_by_region(scene_);
  for (const Index p : by_region->front()) {
    const Point z = scene_.points()[p];
    const FieldPlace place(z, ring_.radius, [&](const Big& radius) {
      return orders_at(scattered_kind(), radius, reach);
    });
    const std::array<Wide, 3> sums = place.sums(terms);
    const auto judged = [&](int row, Point incident) {
      const Point value = sums[row].rounded() + incident;
      // At the filament there are no digits to get right.
      if (std::isfinite(std::abs(incident)))
        judge.take_answer(least_part(value), sums[row].size(steps).bound);
      return value;
    };
    const auto incident = model::exact_incident<Entry>(scene_, {}, judge.filament(), {&z, 1});
    const Point scattered = judged(0, 0);
    const Point total = judged(0, to_std(incident(0, 0)));
    const Point hx = judged(2, to_std(incident(2, 0)) / unit);
    const Point hy = -judged(1, to_std(incident(1, 0)) / unit);
    const Wide series = place.sums(exact)[0];
    const bool is_known = has_reference && series.size(steps).bound <=
                                               5e-10 * std::max(1.0, least_part(series.rounded()));
    const Point reference = is_known ? series.rounded() : Point(no_value, no_value);
    cell.field[p] = {scattered.real(), total.real(), reference.real(), hx.real(), hy.real()};
    cell.field_imag[p] = {scattered.imag(), total.imag(), reference.imag(), hx.imag(), hy.imag()};
  }
}

// H_n(kr) tends to sqrt(2 / πkr) (−i)^n e^{i(kr − π/4)}.
void WaveCircle::measure_far_field(const Data& data, std::span<const Wide> unknowns,
                                   solve::Judge& judge) const {
  const Options& options = scene_.options();
  const Wide factor =
      normalized(Point(1, -1) * (std::numbers::inv_sqrtpi / std::sqrt(options.wavenumber)));
  const WaveSeries terms = scattered_terms(wall_argument() + 2, source_terms_, unknowns,
                                           [&](Index /*n*/) { return factor; });
  std::vector<Point> ahead;
  std::vector<Point> behind;
  double error = 0;
  for (Index n = 0; n < terms.reach(); ++n) {
    for (const Index sign : {1, -1}) {
      const Wide term = n == 0 && sign < 0 ? Wide() : terms.at(sign * n) * factor;
      (sign > 0 ? ahead : behind).push_back(term.rounded());
      error += term.error_in(0, static_cast<double>(n) + reach_.steps + data.steps);
    }
  }

  const auto sum_of = [](const std::vector<Point>& powers, Point w) {
    Point sum;
    for (Index n = std::ssize(powers) - 1; n >= 0; --n) sum = sum * w + powers[n];
    return sum;
  };
  const Point back = geometry::ray_direction(scene_.filaments()[judge.filament()].phi);
  for (const double angle : options.far_angle) {
    const Point direction = back * geometry::ray_direction(angle);
    const Point far = sum_of(ahead, direction * Point(0, -1)) +
                      sum_of(behind, std::conj(direction) * Point(0, -1));
    judge.take_answer(least_part(far), error);
    judge.take_far_field(far, error);
  }
}

}  // namespace mfsweep::fast::circle
