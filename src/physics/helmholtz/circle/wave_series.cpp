#include "physics/helmholtz/circle/wave_series.hpp"

#include <limits>
#include <numbers>

#include "numeric/linalg/fft.hpp"

namespace mfsweep::physics::helmholtz {

double common_log(std::span<const Wide> values) {
  double largest = std::numeric_limits<double>::lowest();
  for (const Wide& value : values) {
    if (!value.is_zero()) largest = std::max(largest, value.log);
  }
  return largest;
}

double log_norm_of(std::span<const Wide> values) {
  const double unit = common_log(values);
  double squares = 0;
  for (const Wide& value : values) squares += std::norm(value.in(unit));
  return std::log(squares) / 2 + unit;
}

WaveSeries::WaveSeries(std::span<const Wide> even, Point direction) : WaveSeries(std::ssize(even)) {
  Point turn = 1;
  for (Index n = 0; n < reach(); ++n, turn *= direction) {
    const auto& [value, log, terms] = even[n];
    (*this)[-n] = {value * turn, log, terms};
    (*this)[n] = {value * std::conj(turn), log, terms};
  }
}

std::vector<Wide> WaveSeries::aliases(Index period) const {
  std::vector<Wide> sums(period);
  for (Index n = 1 - reach(), m = mode_of(n, period); n < reach(); ++n) {
    if (n != lead_of(m, period)) sums[m] = sums[m] + at(n);
    if (++m == period) m = 0;
  }
  return sums;
}

WaveSeries::Peak WaveSeries::largest(Index count, double shift, double steps) const {
  constexpr double negligible = 400;  // no value is that many powers of e from 1
  const double unit = common_log(terms_);
  const Point step = std::polar(1.0, 2 * std::numbers::pi * shift / count);
  std::vector<Point> values(count);
  double error = 0;
  const auto add = [&](Index n, Point turn) {
    const Wide term = at(n);
    if (term.log < unit - negligible) return;
    values[mode_of(n, count)] += term.in(unit)*turn;
    error += term.error_in(unit, std::abs(n) + steps);
  };
  Point turn = 1;
  for (Index n = 0; n < reach(); ++n, turn *= step) {
    add(n, turn);
    if (n > 0) add(-n, std::conj(turn));
  }
  numeric::inverse_fft(values);
  double square = 0;
  for (const Point value : values) square = std::max(square, std::norm(value));
  return {std::log(square) / 2 + unit, std::log(error) + unit};
}

}  // namespace mfsweep::physics::helmholtz
