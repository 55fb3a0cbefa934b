#include "fast/circle/laplace/terms.hpp"

#include "fast/circle/laplace/measures.hpp"
#include "numeric/linalg/fft.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::circle {
namespace {

/// The ratio z = e^{−rate − iχ/N} of a geometric series: a for the sources, and F for the filament.
struct SeriesRatio {
  double rate;
  double chi = 0;
  Point turn = 1;          ///< e^{iχ}
  double half_cosine = 1;  ///< cos(χ/2)

  /// |z|^power.
  [[nodiscard]] Wide size(int power) const { return power == 0 ? 1.0 : Wide::exp(-rate * power); }
  [[nodiscard]] Point phase(int power, int n) const { return std::polar(1.0, -chi * power / n); }
  /// g = 1 / (1 − z^N).
  [[nodiscard]] Point gain(int n) const { return -1.0 / complex_expm1({-rate * n, -chi}); }
};

SeriesRatio ratio_of(const RingFilament& filament) {
  return {filament.beta, filament.chi, filament.turn, filament.half_cosine};
}

/// Modes 1 … N/2 of Σ z^n, and the aliases of mode 0 as those of the sources.
std::vector<ModeSum> neumann_modes(const SeriesRatio& z, int n) {
  const Point gain = z.gain(n);
  const Wide above = z.size(n) * (std::conj(z.turn) * gain);
  std::vector<ModeSum> modes(n / 2 + 1);
  modes[0] = {{}, above * 2.0};
  for (int m = 1, k = n - 2; k >= 0; ++m, k -= 2) {
    const Wide size = z.size(m);
    const Point phase = z.phase(m, n);
    const Wide between = z.size(k);
    // The sum is g z^m + conj(g z^{N−m}). Over the denominator |1 − z^N|², it keeps its digits
    // also where |z| is near 1.
    const double own = -std::expm1(-(n + k) * z.rate);
    const double other = -between.in(0).real() * std::expm1(-2 * m * z.rate);
    const Wide numerator = k == 0 ? Wide(2 * own * z.half_cosine)
                                  : Wide(phase * (own + other * z.turn), 0, own + other);
    modes[m] = {size * phase, size * phase * (between * (z.turn * std::conj(gain)) + above),
                size * numerator * std::norm(gain)};
  }
  return modes;
}

/// −ln |1 − y|² for y = z^N, with all its digits for any y.
Wide log_of_one_minus(const SeriesRatio& z, int n) {
  const double decay = z.rate * n;
  if (decay > 40) return z.size(n) * (2 * z.turn.real()) + z.size(2 * n) * (z.turn * z.turn).real();
  if (decay < 1)
    return {-std::log(std::norm(complex_expm1({-decay, -z.chi}))), 0, 1 - std::log(decay)};
  const double size = std::exp(-decay);
  return {-std::log1p(size * (size - 2 * z.turn.real())), 0,
          size * (size + 2 * std::abs(z.turn.real()))};
}

/// The modes of Σ z^n / |n| over n ≠ 0.
std::vector<ModeSum> dirichlet_modes(const SeriesRatio& z, int n) {
  const double decay = z.rate * n;
  std::vector<ModeSum> modes(n / 2 + 1);
  modes[0] = {{}, log_of_one_minus(z, n) * (1.0 / n)};
  // Aliases that fall slowly are too many to add. But then no mode is small, and an FFT finds them.
  if (counted<"circle: Dirichlet aliases by FFT">(decay < slow_decay)) {
    std::vector<Point> samples(n);
    for (int p = 0; p < n; ++p)
      samples[p] = line_current_series(z.rate, ring_angle(p, n) - z.chi / n).potential;
    numeric::fft(samples);
    for (int m = 1; 2 * m <= n; ++m) {
      const Wide lead = z.size(m) * (z.phase(m, n) / static_cast<double>(m));
      const Point sum = samples[m] * (2.0 / n);
      modes[m] = {lead, Wide(sum, 0, std::abs(sum) + std::sqrt(n) / m) - lead};
    }
    return modes;
  }
  const Point y = std::conj(z.turn) * std::exp(-decay);
  const auto from_order = [&](int first) {  // Σ y^j / (first + jN)
    Point sum;
    for (int j = static_cast<int>(38 / decay); j >= 0; --j)
      sum = sum * y + 1.0 / (first + static_cast<double>(j) * n);
    return sum;
  };
  const Wide above = z.size(n) * std::conj(z.turn);
  for (int m = 1; 2 * m <= n; ++m) {
    const Wide power = z.size(m) * z.phase(m, n);
    const Wide below = z.size(n - 2 * m) * (z.turn * std::conj(from_order(n - m)));
    modes[m] = {power * (1.0 / m), power * (below + above * from_order(n + m))};
  }
  return modes;
}

/// The modes of Σ w_|n| z^n over n ≠ 0.
std::vector<ModeSum> series_modes(const SourceRing& ring, const SeriesRatio& z) {
  if (std::isinf(z.rate)) return std::vector<ModeSum>(ring.n / 2 + 1);
  return ring.dirichlet ? dirichlet_modes(z, ring.n) : neumann_modes(z, ring.n);
}

std::vector<ModeSum> eigenvalues_of(const SourceRing& ring) {
  std::vector<ModeSum> modes = series_modes(ring, {ring.alpha});
  const double constant = ring.invariant   ? 4 * std::numbers::pi / ring.n
                          : ring.dirichlet ? -2 * ring.log_rho_aux
                                           : 2 * static_cast<double>(ring.has_constant);
  modes[0] = {constant, ring.invariant ? Wide() : modes[0].aliases};
  if (!ring.dirichlet) return modes;
  for (ModeSum& mode : modes) mode = {-mode.lead, -mode.aliases, -mode.sum};
  return modes;
}

/// The data of a filament on a Neumann wall, less those of a unit current at its nearest source.
/// Where the filament's image all but lies on that source, only these give the error with all its
/// digits.
class DataLessSource {
 public:
  DataLessSource(const SourceRing& ring, const RingFilament& filament)
      : ring_(ring), filament_(filament) {}

  /// δ_n = F^n − a^n.
  Wide operator()(int n) const {
    return SeriesRatio{ring_.alpha}.size(n) *
           normalized(complex_expm1(filament_.log_growth * static_cast<double>(n)));
  }

  [[nodiscard]] ModalData modes() const {
    const int n = ring_.n;
    const SeriesRatio a{ring_.alpha};
    const Point gain = ratio_of(filament_).gain(n);
    const Wide gain_difference = (*this)(n) * (gain * a.gain(n));
    const auto from_order = [&](int first) {  // Σ δ_{first + jN}
      return (*this)(first)*gain + a.size(first) * gain_difference;
    };
    ModalData data{{{ring_.has_constant ? -2.0 : 0.0, from_order(n) + conj(from_order(n))}}};
    data.modes.reserve(n / 2 + 1);
    for (int m = 1; 2 * m <= n; ++m)
      data.modes.push_back({(*this)(m), from_order(n + m) + conj(from_order(n - m))});
    return data;
  }

 private:
  const SourceRing& ring_;
  const RingFilament& filament_;
};

}  // namespace

LaplaceCircle::LaplaceCircle(const Scene& scene, const Method& method)
    : scene_(scene),
      ring_(Ring::of(scene, method), scene.options(), method),
      system_(ring_.n, eigenvalues_of(ring_), method.tikhonov) {}

// The constants are as measured. The plans of a length with a large prime factor outweigh the
// vectors that exist at the same time.
solve::Cost LaplaceCircle::cost(const Scene& scene, const Method& method) {
  const Options& options = scene.options();
  const double n = method.n;
  const double per_source = 250e-9 + (options.whole_wall ? 1.7e-6 : 0);
  const auto plans = [](int length) { return static_cast<double>(numeric::fft_bytes(length)); };
  return {.seconds = static_cast<double>(scene.load_count()) *
                     (2e-6 + per_source * n + 40e-9 * options.probes),
          .bytes = numeric::as_bytes(176 * n + std::max(80 * n, plans(method.n)) +
                                     64.0 * options.probes + plans(options.probes))};
}

auto LaplaceCircle::data_of(Index index) const -> Data {
  const RingFilament filament(ring_, scene_.options().filament_scale, scene_.filaments()[index]);
  const SeriesRatio z = ratio_of(filament);
  Data data{{series_modes(ring_, z), filament.source}, filament};
  if (counted<"circle: uniform field">(filament.uniform > 0)) {
    data.modes[1] = {normalized(filament.uniform) * z.phase(1, ring_.n), {}};
  } else if (ring_.dirichlet) {
    data.modes[0] = {-2 * filament.log_outer, data.modes[0].aliases};
  } else if (std::isfinite(filament.beta)) {  // 2 Re(g F^N), whose real part may be tiny
    data.modes[0] = {{},
                     z.size(ring_.n) * mean_current_factor(ring_.n, filament) *
                         (2 * std::norm(z.gain(ring_.n)))};
  }
  return data;
}

Wide LaplaceCircle::largest_datum(const Data& data) const {
  // b is its series times 1/R outside a Neumann wall, and times a negative number otherwise.
  const double sign = ring_.dirichlet || ring_.interior ? -1 : 1;
  return Wide::exp(log_largest_datum(ring_, data.filament, -data.filament.chi / ring_.n, ring_.n)) *
         (2 * sign);
}

template <class Datum>
SeriesTerms LaplaceCircle::series_terms(const RingFilament& filament, const ModalSolution& solution,
                                        const Wide& constant, Datum datum) const {
  const int n = ring_.n;
  const SeriesRatio a{ring_.alpha};
  const Wide one_period = a.size(n);
  const bool closed_filament =
      counted<"circle: the filament in closed form">(filament.beta * n < slow_decay);
  const Wide of_total =
      ring_.invariant ? Wide() : solution.unknowns[0] * one_period * (ring_.dirichlet ? -1.0 : 1.0);

  // No term of a mode is far larger than those that its lead's miss was summed from.
  std::vector<Wide> largest{constant, of_total, ratio_of(filament).size(n)};
  if (const auto misses = std::span(solution.lead_misses).subspan(1);
      !std::ranges::all_of(misses, &Wide::is_zero))
    largest.emplace_back(Point(1), common_exponent(misses));
  const long unit = common_exponent(largest);

  SeriesTerms terms{.closed_filament = closed_filament,
                    .lift = -static_cast<double>(unit) * std::numbers::ln2,
                    .head = std::vector<Point>(n),
                    .tail = std::vector<Point>(n),
                    .constant = constant.in(unit).real()};
  terms.rounding = {constant.error_in(unit), constant.error_in(unit), constant.error_in(unit)};
  const double periods = -1 / std::expm1(-ring_.alpha * n);
  const double weighted_periods = 1 + std::log(periods);
  const auto set = [&](int power, const Wide& term) {
    (power < n ? terms.head[power] : terms.tail[power - n]) = term.in(unit);
    const double error = term.error_in(unit);
    terms.rounding.potential += error / power * (power < n ? 1 : weighted_periods);
    terms.rounding.slope += error * (power < n ? 1 : periods);
    terms.rounding.largest = std::max(terms.rounding.largest, error);
  };
  set(n, of_total);
  for (int m = 1; 2 * m <= n; ++m) {
    const double per_weight = ring_.dirichlet ? m : 1;
    const Wide low = system_.eigenvalue(m).lead * solution.unknowns[m] * per_weight;
    set(m, closed_filament ? low : solution.lead_misses[m] * per_weight);
    set(n + m, low * one_period);
    if (2 * m == n) break;
    const Wide high = conj(low) * a.size(n - 2 * m);
    set(n - m, closed_filament ? high : high - datum(n - m));
    set(2 * n - m, high * one_period);
  }
  return terms;
}

CircleSeries LaplaceCircle::series_of(const Data& data, const ModalSolution& solution) const {
  const RingFilament& filament = data.filament;
  const Wide constant = solution.lead_misses[0] * 0.5;
  const bool on_source =
      solution.interpolates && !ring_.dirichlet &&
      std::abs(filament.log_growth) < 1e-3 * std::min(1.0 / ring_.n, ring_.alpha);
  SeriesTerms terms;
  if (counted<"circle: the image on a source">(on_source)) {
    const DataLessSource rest(ring_, filament);
    const ModalSolution rest_solution = system_.solve(rest.modes());
    terms = series_terms(filament, rest_solution, constant, rest);
  } else {
    terms = series_terms(filament, solution, constant, [&, z = ratio_of(filament)](int power) {
      return z.size(power) * z.phase(power, ring_.n);
    });
  }
  terms.on_source = on_source;
  terms.total = solution.unknowns[0];
  return {ring_, filament, std::move(terms)};
}

void LaplaceCircle::measure_at_points(const Data& data, const ModalSolution& solution,
                                      solve::Judge& judge) const {
  measure_answers(scene_, series_of(data, solution), judge);
}

void LaplaceCircle::measure_field(const Data& data, const ModalSolution& solution,
                                  solve::Judge& judge) const {
  const CircleSeries series = series_of(data, solution);
  judge.take_wall(wall_estimates(series, scene_.options()));
  measure_answers(scene_, series, judge);
}

}  // namespace mfsweep::fast::circle
