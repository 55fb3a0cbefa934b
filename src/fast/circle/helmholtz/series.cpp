#include "fast/circle/helmholtz/series.hpp"

#include <limits>
#include <numbers>

#include "numeric/linalg/fft.hpp"

namespace mfsweep::fast::circle {

WaveSeries::WaveSeries(std::span<const Wide> even, Point direction) : WaveSeries(std::ssize(even)) {
  Point turn = 1;
  for (Index n = 0; n < reach(); ++n, turn *= direction) {
    const auto& [value, exponent, terms] = even[n];
    (*this)[-n] = {value * turn, exponent, terms};
    (*this)[n] = {value * std::conj(turn), exponent, terms};
  }
}

std::vector<ModeSum> WaveSeries::modes(Index period) const {
  std::vector<ModeSum> modes(period);
  for (Index n = 1 - reach(), m = mode_of(n, period); n < reach(); ++n) {
    Wide& part = n == lead_of(m, period) ? modes[m].lead : modes[m].aliases;
    part = part + at(n);
    if (++m == period) m = 0;
  }
  for (ModeSum& mode : modes) mode.sum = mode.lead + mode.aliases;
  return modes;
}

Estimate WaveSeries::largest(Index count, double shift, double steps) const {
  const long unit = common_exponent(terms_);
  const Point step = std::polar(1.0, 2 * std::numbers::pi * shift / count);
  std::vector<Point> values(count);
  double error = 0;
  const auto add = [&](Index n, Point turn) {
    const Wide term = at(n);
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
  return Estimate{std::sqrt(square), error} * Magnitude::exp2(static_cast<double>(unit));
}

auto WaveSeries::real_sum(double steps) const -> RealSum {
  const long unit = common_exponent(terms_);
  double sum = 0;
  double error = 0;
  for (Index n = 1 - reach(); n < reach(); ++n) {
    sum += at(n).in(unit).real();
    error += at(n).error_in(unit, std::abs(n) + steps);
  }
  return {Wide(Point(sum), unit).rounded().real(),
          Magnitude::exp2(static_cast<double>(unit)) * error};
}

}  // namespace mfsweep::fast::circle
