#include "fast/circle/laplace/series.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "geometry/curve/arc_tree.hpp"
#include "numeric/linalg/fft.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::circle {
namespace {

/// Sums the series of each source's current in closed form.
class SourceSum {
 public:
  /// Source l of `currents` is at the angle 2πl/N, and `depth` behind the places.
  SourceSum(std::vector<double> currents, double depth)
      : currents_(std::move(currents)), ratio_(std::exp(-depth)), gap_(-std::expm1(-depth)) {
    const int n = static_cast<int>(currents_.size());
    for (int l = 0; l < n; ++l) {
      directions_.push_back(std::polar(1.0, ring_angle(l, n)));
      typical_ += currents_[l] * currents_[l] / n;
    }
    typical_ = std::sqrt(typical_);
  }

  [[nodiscard]] SeriesValue operator()(double angle) const {
    const Point direction = std::polar(1.0, angle);
    SeriesValue sum;
    for (std::size_t l = 0; l < currents_.size(); ++l) {
      const Point chord = direction - directions_[l];
      const double chord_squared = geometry::dot(chord, chord);
      const double distance_squared = gap_ * gap_ + ratio_ * chord_squared;
      const Point slope =
          Point(gap_ - chord_squared / 2, geometry::cross(directions_[l], direction)) *
          (ratio_ / distance_squared);
      sum.potential -= currents_[l] / 2 * std::log(distance_squared);
      sum.slope += currents_[l] * slope;
      sum.terms +=
          (std::abs(currents_[l]) + typical_) * (std::abs(slope.real()) + std::abs(slope.imag()));
    }
    return sum;
  }

 private:
  std::vector<double> currents_;
  std::vector<Point> directions_;
  double ratio_;
  double gap_;
  double typical_ = 0;  ///< the FFT leaves a rounding in proportion to this in every current
};

}  // namespace

double ring_angle(long steps, int n) {
  const long rest = (steps % n + n) % n;
  return full_turn * static_cast<double>(2 * rest > n ? rest - n : rest) / n;
}

SeriesValue line_current_series(double depth, double angle) {
  const double ratio = std::exp(-depth);
  const double gap = -std::expm1(-depth);
  const Point half = std::polar(1.0, angle / 2);
  const double versine = 2 * half.imag() * half.imag();
  const double distance_squared = gap * gap + 2 * ratio * versine;
  const Point slope =
      Point(gap - versine, 2 * half.real() * half.imag()) * (ratio / distance_squared);
  return {-std::log(distance_squared) / 2, slope, geometry::magnitude(slope)};
}

/// The filament's coefficient C_n over F^n: 1, or 1 − (a/F)^n once the unit current is taken away.
Point CircleSeries::data_factor(long n) const {
  return terms_.on_source ? -complex_expm1(-filament_.log_growth * static_cast<double>(n)) : 1;
}

/// Calls visit(n, term) for the terms of the slope, until they have fallen by e^decay.
template <class Visit>
void CircleSeries::visit_terms(const RingPlace& place, bool with_sources, double decay,
                               Visit visit) const {
  const int n = ring_.n;
  // Calls term(i, e^{log_scale} (e^{−rate + i shift} u)^i), renewing the power before it drifts.
  const auto powers = [&](long first, long end, double log_scale, double rate, double shift,
                          const auto& term) {
    constexpr long renewal = 256;
    const auto power = [&](long i, double log_factor) {
      const auto count = static_cast<double>(i);
      return std::polar(std::exp(log_factor - count * (rate + place.depth)),
                        ring_angle(i * place.source, n) + count * (place.angle + shift));
    };
    const Point step = power(1, 0);
    for (long start = first; start < end; start += renewal) {
      Point value = power(start, log_scale);
      for (long i = start; i < std::min(end, start + renewal); ++i, value *= step) term(i, value);
    }
  };
  const auto end_after = [&](long first, double rate) {
    const double end = static_cast<double>(first) + decay / (rate + place.depth);
    return 3 + static_cast<long>(place.depth > 0 ? std::min(end, decay / place.depth) : end);
  };

  if (with_sources) {
    const long end =
        end_after(n, terms_.closed_filament ? ring_.alpha : std::min(ring_.alpha, filament_.beta));
    for (long period = 0; period * n < end; ++period) {
      const Point* coefficients = (period == 0 ? terms_.head : terms_.tail).data();
      const double log_scale = -ring_.alpha * static_cast<double>(std::max(period - 1, 0L) * n);
      powers(std::max(period * n, 1L), std::min(end, (period + 1) * n), log_scale, 0, 0,
             [&](long i, Point value) { visit(i, coefficients[i - period * n] * value); });
    }
  }
  // A uniform field's one term is part of `head`, so it is missing where that was left out.
  if (counted<"circle: a uniform field beside shallow sources">(filament_.uniform > 0 &&
                                                                !with_sources)) {
    powers(1, 2, terms_.lift + std::log(filament_.uniform), 0, filament_.log_growth.imag(),
           [&](long i, Point value) { visit(i, -value); });
  }
  if (terms_.closed_filament || std::isinf(filament_.beta)) return;
  const long first = with_sources ? n : 1;
  powers(first, end_after(first, filament_.beta), terms_.lift, filament_.beta,
         filament_.log_growth.imag(), [&](long i, Point value) {
           visit(i, terms_.on_source ? -value * data_factor(i) : -value);
         });
}

/// The currents behind `terms_.tail`, for sources so near the boundary that a^N is not small.
std::vector<double> CircleSeries::currents() const {
  const int n = ring_.n;
  std::vector<Point> values(n);
  for (int m = 0; m < n; ++m) values[m] = terms_.tail[m] * (std::exp(ring_.alpha * (n + m)) / n);
  numeric::inverse_fft(values);
  std::vector<double> real_parts(n);
  std::ranges::transform(values, real_parts.begin(), [](Point value) { return value.real(); });
  return real_parts;
}

/// Folds n to n mod P. One FFT then sums both real series, as its real and imaginary parts.
AtProbes CircleSeries::series_at_probes(int probes, const RingPlace& first, bool with_sources,
                                        bool any_level) const {
  struct Bin {
    Point potential;
    Point slope;
  };
  std::vector<Bin> bins(probes);

  constexpr double decay =
      33;  // down to the rounding of the first terms, as the two sides may cancel
  visit_terms(first, with_sources, decay, [&](long n, Point term) {
    Bin& bin = bins[static_cast<unsigned>(n) % static_cast<unsigned>(probes)];
    bin.potential += term * (1 / static_cast<double>(n));
    bin.slope += term;
  });
  std::vector<Point> both(probes);
  for (int k = 1; k < probes; ++k) {
    const Point potential = bins[k].potential + std::conj(bins[probes - k].potential);
    const Point slope = bins[k].slope + std::conj(bins[probes - k].slope);
    both[k] = Point(potential.real() - slope.imag(), potential.imag() + slope.real()) / 2.0;
  }
  numeric::inverse_fft(both);
  // A mean that is removed later takes no digits along if it is left out here.
  const double mean_potential = any_level ? 0 : bins[0].potential.real();
  AtProbes values{std::vector<double>(probes), std::vector<double>(probes)};
  for (int j = 0; j < probes; ++j) {
    values.potential[j] = both[j].real() + mean_potential;
    values.normal[j] = both[j].imag() + bins[0].slope.real();
  }
  return values;
}

/// The series of the C_n on the boundary, with no lift.
SeriesValue CircleSeries::closed_filament_series(double angle) const {
  const double from_filament = angle - filament_.chi / ring_.n;
  if (!terms_.on_source) return line_current_series(filament_.beta, from_filament);
  const Point change =
      line_current_series(ring_.alpha, angle).slope * complex_expm1(filament_.log_growth);
  return {-std::log1p(std::norm(change) - 2 * change.real()) / 2,
          -change / complex_expm1({-filament_.beta, from_filament})};
}

/// The sources' side at N places, each `angle` past a source.
void CircleSeries::add_convolution(double angle, AtProbes& sums) const {
  const int n = ring_.n;
  std::vector<Point> both(n);
  for (int p = 0; p < n; ++p) {
    const SeriesValue term = line_current_series(ring_.alpha, angle + ring_angle(p, n));
    both[p] = {term.potential, term.slope.real()};
  }
  numeric::fft(both);
  for (int m = 0; m < n; ++m) both[m] *= terms_.tail[m] * (std::exp(ring_.alpha * (n + m)) / n);
  numeric::inverse_fft(both);
  for (int p = 0; p < n; ++p) {
    sums.potential[p] += both[p].real();
    sums.normal[p] += both[p].imag();
  }
}

AtProbes CircleSeries::on_boundary(int probes, const RingPlace& first, bool any_level) const {
  const int n = ring_.n;
  const bool convolves = counted<"circle: the wall by convolution">(
      probes == n && first.source == 0 && ring_.alpha * n < slow_decay);
  // A source and a probe cost as much as two terms, of which there would be 20/α.
  const bool by_source = convolves || ring_.alpha * n < std::min(slow_decay, 10.0 / probes);
  AtProbes miss = series_at_probes(probes, first, !by_source, any_level);

  const double start = first.angle - ring_angle(-first.source, n);
  const auto add = [&](double weight, const auto& series) {
    for (int j = 0; j < probes; ++j) {
      const SeriesValue value = series(start + full_turn * j / probes);
      miss.potential[j] += weight * value.potential;
      miss.normal[j] += weight * value.slope.real();
    }
  };
  if (convolves) add_convolution(first.angle, miss);
  if (counted<"circle: the wall source by source">(by_source && !convolves))
    add(1, SourceSum(currents(), ring_.alpha));
  if (terms_.closed_filament)
    add(-std::exp(terms_.lift), [&](double angle) { return closed_filament_series(angle); });
  return miss;
}

SeriesValue CircleSeries::at(const RingPlace& place) const {
  constexpr double decay = 45;  // to 3e-20
  const double source_depth = ring_.alpha + place.depth;
  const bool by_source =
      counted<"circle: a point source by source">(source_depth * ring_.n < slow_decay);
  SeriesValue sum;
  if (by_source) {
    std::vector<double> turned = currents();
    std::rotate(turned.begin(), turned.begin() + place.source, turned.end());
    sum = SourceSum(std::move(turned), source_depth)(place.angle);
  }
  visit_terms(place, !by_source, decay, [&](long n, Point term) {
    sum.potential += term.real() / static_cast<double>(n);
    sum.slope += term;
    sum.terms += std::abs(term.real()) + std::abs(term.imag());
  });
  const double scale = std::exp(-terms_.lift);
  const double in_terms =
      std::fmin(terms_.rounding.slope * std::exp(-place.depth),
                terms_.rounding.largest / std::expm1(std::max(place.depth, 0.0)));
  const SeriesValue unit =
      terms_.closed_filament && terms_.on_source
          ? line_current_series(source_depth, ring_angle(place.source, ring_.n) + place.angle)
          : SeriesValue{};
  return {scale * sum.potential + unit.potential, scale * sum.slope + unit.slope,
          scale * (sum.terms + in_terms * 0x1p48) + unit.terms};
}

}  // namespace mfsweep::fast::circle
