#include "physics/laplace/circle/modes.hpp"

#include <algorithm>
#include <numbers>

#include "numeric/linalg/fft.hpp"
#include "physics/discretization.hpp"
#include "physics/laplace/circle/wall_measures.hpp"

namespace mfsweep::physics::laplace {
namespace {

/// Σ y^j / (first + jN) over j = 0, 1, …, for |y| well under 1.
Point weighted_laps(Point y, int laps, int first, int n) {
  Point sum;
  for (int j = laps; j >= 0; --j) sum = sum * y + 1.0 / (first + static_cast<double>(j) * n);
  return sum;
}

/// −ln |1 − y|² for y = e^{−decay} conj turn, with all its digits for any y.
Wide log_of_one_minus(double decay, double chi, Point turn) {
  if (decay > 40) return Wide(2 * turn.real(), -decay) + Wide((turn * turn).real(), -2 * decay);
  if (decay < 1)
    return {-std::log(std::norm(complex_expm1({-decay, -chi}))), 0, 1 - std::log(decay)};
  const double size = std::exp(-decay);
  return {-std::log1p(size * (size - 2 * turn.real())), 0,
          size * (size + 2 * std::abs(turn.real()))};
}

/// F^m, with angles counted from the filament's source.
Wide datum(const RingFilament& filament, int m, int n) {
  const Point phase = std::polar(1.0, -filament.chi * m / n);
  if (filament.uniform > 0) return m == 1 ? Wide(phase, std::log(filament.uniform)) : Wide();
  return {phase, -filament.beta * m};
}

/// The largest log_terms.
double log_largest_terms(std::span<const Wide> values) {
  double largest = -HUGE_VAL;
  for (const Wide& value : values) {
    if (!value.is_zero() && value.log > largest - 100)
      largest = std::max(largest, value.log_terms());
  }
  return largest;
}

/// ln of the 2-norm of all N modes, from those up to N/2.
double log_norm(std::span<const Wide> modes, int n) {
  const double unit = log_largest_terms(modes);
  double squares = 0;
  for (int m = 0; 2 * m <= n; ++m)
    squares += (m == 0 || 2 * m == n ? 1 : 2) * std::norm(modes[m].in(unit));
  return std::log(squares) / 2 + unit;
}

}  // namespace

AliasedSeries::AliasedSeries(const SourceRing& ring, double rate, double chi, Point turn)
    : rest(ring.n / 2) {
  if (std::isinf(rate)) return;
  const int n = ring.n;
  const double decay = rate * n;
  const Point gain = -1.0 / complex_expm1({-decay, -chi});
  if (ring.dirichlet) of_multiples = log_of_one_minus(decay, chi, turn) * (1.0 / n);

  if (ring.dirichlet && decay < slow_lap_decay) {  // too many laps, but no mode is small
    std::vector<Point> samples(n);
    for (int p = 0; p < n; ++p)
      samples[p] = line_current_series(rate, ring_angle(p, n) - chi / n).potential;
    numeric::fft(samples);
    for (int m = 1; 2 * m <= n; ++m) {
      const Point whole = samples[m] * std::polar(2.0 * m / n * std::exp(rate * m), chi * m / n);
      rest[m - 1] = {whole - 1.0, 0, std::abs(whole) + std::sqrt(n)};
    }
    return;
  }
  const Point y = std::conj(turn) * std::exp(-decay);
  const int laps = ring.dirichlet ? static_cast<int>(38 / decay) : 0;
  for (int m = 1; 2 * m <= n; ++m) {
    const Point below =
        ring.dirichlet ? weighted_laps(y, laps, n - m, n) * static_cast<double>(m) : gain;
    const Point above =
        ring.dirichlet ? weighted_laps(y, laps, n + m, n) * static_cast<double>(m) : gain;
    rest[m - 1] =
        Wide(turn * std::conj(below), -rate * (n - 2 * m)) + Wide(std::conj(turn) * above, -decay);
  }
}

RingSystem::RingSystem(const SourceRing& ring, double tikhonov)
    : ring_(ring), sources_(ring, ring.alpha, 0, 1) {
  const int n = ring.n;
  if (ring.invariant) sources_.of_multiples = {};
  if (!ring.dirichlet) {
    eigenvalues_.push_back(Wide(-2 / std::expm1(-ring.alpha * n), -ring.alpha * n) +
                           (ring.has_constant ? 2.0 : 0.0));
  } else {
    eigenvalues_.push_back(sources_.of_multiples +
                           (ring.invariant ? 4 * std::numbers::pi / n : -2 * ring.log_rho_aux));
  }
  for (int m = 1; 2 * m <= n; ++m)
    eigenvalues_.push_back(Wide(weight(m), -ring.alpha * m) * (Wide(1.0) + sources_.rest[m - 1]));
  if (tikhonov > 0) damping_ = {1.0, 2 * (std::log(tikhonov) + log_norm(eigenvalues_, n))};
  for (const Wide& eigenvalue : eigenvalues_) {
    const double size = (eigenvalue * eigenvalue + damping_).log_size() / 2;
    log_least_ = std::min(log_least_, size);
    log_largest_ = std::max(log_largest_, size);
  }
}

double RingSystem::log10_cond() const { return (log_largest_ - log_least_) / std::numbers::ln10; }

bool RingSystem::is_accurate() const {
  return eigenvalues_[0].error_in((eigenvalues_[0] * eigenvalues_[0] + damping_).log_size() / 2) <
         1e-3;
}

std::pair<Wide, Wide> RingSystem::filter(const Wide& eigenvalue) const {
  if (damping_.is_zero()) return {1.0, {}};
  const Wide square = eigenvalue * eigenvalue;
  const Wide sum = square + damping_;
  return {square / sum, damping_ / sum};
}

RingModes RingSystem::solve(const RingFilament& filament, std::span<const Wide> noise) const {
  const int n = ring_.n;
  AliasedSeries data(ring_, filament.beta, filament.chi, filament.turn);
  if (!ring_.dirichlet && std::isfinite(filament.beta)) {
    const SignedLog factor = mean_current_factor(n, filament);
    data.of_multiples = {
        2 * factor.sign / std::norm(complex_expm1({-filament.beta * n, -filament.chi})),
        factor.log - filament.beta * n};
  }
  const auto noise_of = [&](int m) { return noise.empty() ? Wide() : noise[m]; };
  RingModes modes;
  const Wide outer = ring_.dirichlet ? filament.log_outer : 0.0;
  const Wide rest = data.of_multiples + noise_of(0);
  std::vector<Wide> sides{rest - outer * 2.0};
  const auto [kept_mean, lost_mean] = filter(eigenvalues_[0]);
  modes.currents.push_back(damping_.is_zero() ? sides[0] / eigenvalues_[0]
                                              : sides[0] * eigenvalues_[0] /
                                                    (eigenvalues_[0] * eigenvalues_[0] + damping_));
  modes.misses.push_back((kept_mean * rest - modes.currents[0] * sources_.of_multiples) * 0.5 +
                         lost_mean * outer);

  for (int m = 1; 2 * m <= n; ++m) {
    const Wide lead = datum(filament, m, n);
    const Wide added = noise_of(m) * (1 / weight(m));
    const Wide whole = lead * (Wide(1.0) + data.rest[m - 1]) + added;
    const auto [kept, lost] = filter(eigenvalues_[m]);
    const Wide share = kept / (Wide(1.0) + sources_.rest[m - 1]);
    sides.push_back(whole * weight(m));
    modes.currents.push_back(share * whole * Wide(1.0, ring_.alpha * m));
    modes.misses.push_back(share * (lead * (data.rest[m - 1] - sources_.rest[m - 1]) + added) -
                           lost * lead);
  }
  modes.log_data_norm = log_norm(sides, n);
  return modes;
}

RingModes RingSystem::modes_of(const RingFilament& filament, std::span<const Point> dft) const {
  const int n = ring_.n;
  RingModes modes;
  for (int m = 0; 2 * m <= n; ++m) {
    const Wide& current = modes.currents.emplace_back(ring_.dirichlet ? -dft[m] : dft[m]);
    modes.misses.push_back(
        m > 0 ? current * Wide(1.0, -ring_.alpha * m) - datum(filament, m, n)
              : current * (ring_.invariant ? 2 * std::numbers::pi / n : -ring_.log_rho_aux) +
                    filament.log_outer);
  }
  return modes;
}

double RingSystem::log10_cond_eff(const RingModes& modes) const {
  return (modes.log_data_norm - log_norm(modes.currents, ring_.n) - log_least_) /
         std::numbers::ln10;
}

std::vector<Wide> noise_modes(const SourceRing& ring, const RingFilament& filament, double level,
                              std::uint64_t seed) {
  if (level == 0) return {};
  const int n = ring.n;
  const std::vector<double> samples = noise_samples(seed, n);
  std::vector<Point> dft(n);
  std::ranges::rotate_copy(samples, samples.begin() + filament.source, dft.begin());
  numeric::fft(dft);
  // b is the series times 1/R outside a Neumann wall, and times a negative number otherwise.
  const double sign = ring.dirichlet || ring.interior ? -1 : 1;
  const double log_size = std::log(level) + log_largest_datum(ring, filament, -filament.chi / n, n);
  std::vector<Wide> modes;
  for (int m = 0; 2 * m <= n; ++m)
    modes.emplace_back(dft[m] * (2 * sign / n), log_size, 2 / std::sqrt(n));
  return modes;
}

SplitCurrents<double> split_currents(const SourceRing& ring, const RingFilament& filament,
                                     const RingModes& modes, bool& accurate) {
  const int n = ring.n;
  const double sign = ring.dirichlet ? -1 : 1;
  const Wide& total = modes.currents[0];
  const double top = log_largest_terms(std::span(modes.currents).subspan(1));
  std::vector<Point> values(n);
  double squares = 0;
  double error = 0;
  for (int m = 1; 2 * m <= n; ++m) {
    values[m] = modes.currents[m].in(top)*sign;
    values[n - m] = std::conj(values[m]);
    squares += std::norm(values[m]);
    error += 2 * modes.currents[m].error_in(top);
  }
  numeric::inverse_fft(values);
  SplitCurrents<double> split{{}, top - std::log(n)};
  if (!ring.invariant)
    split.mean = {std::copysign(1.0, sign * total.value.real()), total.log_size() - std::log(n)};
  for (const Point value : values) split.swing.push_back(value.real());
  std::rotate(split.swing.begin(), split.swing.end() - filament.source, split.swing.end());

  // The mean counts down to 1e-5 of the swing; in a cavity's offset, down to the floor of errors.
  const double log_floor =
      ring.interior ? -HUGE_VAL : std::log(squares) / 2 + top - 5 * std::numbers::ln10;
  accurate = accurate && error <= 1e-3 * std::sqrt(squares) &&
             total.error_in(std::max(total.log_size(), log_floor)) <= 1e-3;
  return split;
}

SeriesTerms series_terms(const SourceRing& ring, const RingFilament& filament,
                         const RingModes& modes) {
  const int n = ring.n;
  SeriesTerms terms{.closed_filament = filament.beta * n < slow_lap_decay,
                    .decay = 33,  // down to their rounding, as the two sides may cancel
                    .head = std::vector<Point>(n),
                    .lap = std::vector<Point>(n)};
  const auto of_sources = [&](int power) {
    const int m = power % n;
    const Wide current = 2 * m <= n ? modes.currents[m] : conj(modes.currents[n - m]);
    return m == 0 && ring.invariant ? Wide() : current * Wide(1.0, -ring.alpha * power);
  };
  std::vector<Wide> all{ring.dirichlet      ? modes.misses[0]
                        : ring.has_constant ? modes.currents[0]
                                            : Wide()};
  for (int power = 1; power < 2 * n; ++power) {
    all.push_back(power >= n || terms.closed_filament ? of_sources(power)
                  : 2 * power <= n                    ? modes.misses[power]
                                   : of_sources(power) - datum(filament, power, n));
  }
  const double unit = std::max(log_largest_terms(all), -filament.beta * n);
  terms.lift = std::isfinite(unit) ? -unit : 0;
  terms.constant = all[0].in(-terms.lift).real();
  terms.rounding = {all[0].error_in(-terms.lift), all[0].error_in(-terms.lift)};
  const double laps = -1 / std::expm1(-ring.alpha * n);
  for (int power = 1; power < 2 * n; ++power) {
    (power < n ? terms.head[power] : terms.lap[power - n]) = all[power].in(-terms.lift);
    const double error = all[power].error_in(-terms.lift);
    terms.rounding.potential += error / power * (power < n ? 1 : 1 + std::log(laps));
    terms.rounding.slope += error * (power < n ? 1 : laps);
  }
  const Wide& total = modes.currents[0];
  terms.total = {std::copysign(1.0, ring.dirichlet ? -total.value.real() : total.value.real()),
                 total.log_size()};
  return terms;
}

}  // namespace mfsweep::physics::laplace
