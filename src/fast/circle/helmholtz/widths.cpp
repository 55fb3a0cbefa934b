// The widths of a WaveCircle. If the scattered wave is Σ c_n H_|n|(kr) e^{inθ}, then
//
//     scattering = (4/k) Σ |c_n|²,     extinction = −(4/k) Re Σ c_n (−i)^|n| e^{inθ},
//
// with θ the forward direction.

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "fast/circle/helmholtz/terms.hpp"
#include "geometry/placement/placement.hpp"

namespace mfsweep::fast::circle {
namespace {

/// The factors (−i)^|n| e^{inθ} of the extinction, for a wave that comes from the direction `back`.
WaveSeries forward_factors(Index reach, Point back) {
  std::vector<Wide> powers(reach);
  Point power = 1;
  for (Wide& term : powers) term = std::exchange(power, power * Point(0, -1));
  return {powers, -std::conj(back)};
}

}  // namespace

// The c_n of a thin Neumann body are all but imaginary, so the extinction's sum loses their digits.
// The exact wave absorbs nothing, so its extinction is its scattering, which does not cancel. The
// misses on the wall give the rest.
WaveSeries::RealSum WaveCircle::extinction_by_misses(const Data& data,
                                                     const ModalSolution& solution,
                                                     const WaveSeries& forward,
                                                     const Wide& factor) const {
  WaveSeries terms = misses_of(data, solution);
  const std::vector<Wide> taken = condition(scattered_kind(), terms.reach());
  for (Index n = 1 - terms.reach(); n < terms.reach(); ++n) {
    const Wide per_datum = inverse(taken[std::abs(n)]);
    const Wide exact = data.series.at(n) * per_datum;
    terms[n] = (exact * conj(exact) - terms[n] * per_datum * forward.at(n)) * factor;
  }
  return terms.real_sum(2 * (reach_.steps + data.steps));
}

void WaveCircle::measure_widths(const Data& data, const ModalSolution& solution,
                                solve::Judge& judge) const {
  const Wide factor = inverse(normalized(scene_.options().wavenumber, -2));
  const WaveSeries forward =
      forward_factors(std::max(reach_.orders, data.series.reach()),
                      geometry::ray_direction(scene_.filaments()[judge.filament()].phi));
  WaveSeries squares(reach_.orders);
  WaveSeries ahead(reach_.orders);
  for (Index n = 1 - reach_.orders; n < reach_.orders; ++n) {
    const Wide c = source_terms_[std::abs(n)] * solution.unknowns[mode_of(n, ring_.n)];
    squares[n] = c * conj(c) * factor;
    ahead[n] = -c * forward.at(n) * factor;
  }
  const double steps = reach_.steps + data.steps;
  const WaveSeries::RealSum scattering = squares.real_sum(2 * steps);
  WaveSeries::RealSum extinction = ahead.real_sum(steps);
  if (extinction.bound > 1e-10 * std::max(1.0, std::abs(extinction.value))) {
    const WaveSeries::RealSum other = extinction_by_misses(data, solution, forward, factor);
    if (other.bound < extinction.bound) extinction = other;
  }
  judge.result().measures.scattering_width = scattering.value;
  judge.result().measures.extinction_width = extinction.value;
  for (const auto& [width, bound] : {scattering, extinction}) {
    if (!std::isinf(width)) judge.take_answer(std::abs(width), bound);
  }
}

}  // namespace mfsweep::fast::circle
