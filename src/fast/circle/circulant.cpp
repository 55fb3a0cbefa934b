#include "fast/circle/circulant.hpp"

#include <array>

#include "model/incident.hpp"
#include "numeric/linalg/fft.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::circle {

CirculantSystem::CirculantSystem(int n, std::vector<ModeSum> eigenvalues, double tikhonov,
                                 double steps)
    : n_(n), steps_(steps), eigenvalues_(std::move(eigenvalues)) {
  gains_.reserve(eigenvalues_.size());
  for (const ModeSum& eigenvalue : eigenvalues_) gains_.push_back(eigenvalue.sum);
  Wide damping;  // λ², where λ = τ ‖A‖_F
  if (counted<"circle: Tikhonov's term">(tikhonov > 0))
    damping = Wide::exp(2 * std::numbers::ln10 * (norm_of(gains_, 0, 0).value * tikhonov).log10());

  Magnitude relative_error;
  for (Index m = 0; m < mode_count(); ++m) {
    const Wide& eigenvalue = eigenvalues_[m].sum;
    const Wide square = eigenvalue * conj(eigenvalue) + damping;
    const Magnitude size = sqrt(square.size().value);
    sigma_.smallest.value = std::min(sigma_.smallest.value, size);
    sigma_.largest.value = larger(sigma_.largest.value, size);
    relative_error = larger(relative_error, eigenvalue.size(steps_of(m, 0)).bound / size);
    gains_[m] = damping.is_zero() ? inverse(eigenvalue) : conj(eigenvalue) * inverse(square);
    if (!damping.is_zero()) losses_.push_back(damping * inverse(square));
  }
  for (Estimate* sigma : {&sigma_.smallest, &sigma_.largest})
    sigma->bound = sigma->value * relative_error;
}

std::vector<Magnitude> CirculantSystem::eigenvalue_sizes() const {
  std::vector<Magnitude> sizes(n_);
  for (Index m = 0; m < n_; ++m)
    sizes[m] = eigenvalues_[m < mode_count() ? m : n_ - m].sum.size().value;
  return sizes;
}

Estimate CirculantSystem::norm_of(std::span<const Wide> modes, Index first,
                                  double more_steps) const {
  const long unit = common_exponent(modes.subspan(first));
  double squares = 0;
  double squared_errors = 0;
  for (Index m = first; m < mode_count(); ++m) {
    const double error = modes[m].error_in(unit, steps_of(m, more_steps));
    squares += multiplicity(m) * std::norm(modes[m].in(unit));
    squared_errors += multiplicity(m) * error * error;
  }
  return Estimate{std::sqrt(squares), std::sqrt(squared_errors)} *
         Magnitude::exp2(static_cast<double>(unit));
}

ModalSolution CirculantSystem::solve(const ModalData& data, std::span<const Wide> noise) const {
  std::vector<Wide> sides(mode_count());
  for (Index m = 0; m < mode_count(); ++m)
    sides[m] = data.modes[m].sum + (noise.empty() ? Wide() : noise[m]);
  ModalSolution solution{{},
                         std::vector<Wide>(mode_count()),
                         norm_of(sides, 0, data.steps),
                         noise.empty() && losses_.empty()};
  for (Index m = 0; m < mode_count(); ++m) {
    const Wide x = sides[m] * gains_[m];
    const Wide direct = eigenvalues_[m].lead * x - data.modes[m].lead;
    // The misses of a mode sum to what collocation leaves, so the aliases also give the lead's
    // miss. That way it keeps its digits, however small it is.
    Wide by_aliases = data.modes[m].aliases - eigenvalues_[m].aliases * x;
    if (!noise.empty()) by_aliases = by_aliases + noise[m];
    if (!losses_.empty()) by_aliases = by_aliases - losses_[m] * sides[m];
    const bool is_better = by_aliases.error_in(direct.exponent) < direct.error_in(direct.exponent);
    solution.lead_misses[m] =
        counted<"circle: a lead's miss from its aliases">(is_better) ? by_aliases : direct;
    sides[m] = x;
  }
  solution.unknowns = std::move(sides);
  return solution;
}

std::vector<Wide> CirculantSystem::transform(const ModalData& data,
                                             std::vector<Point> samples) const {
  std::rotate(samples.begin(), samples.begin() + data.first_source, samples.end());
  numeric::fft(samples);
  std::vector<Wide> modes(mode_count());
  for (Index m = 0; m < mode_count(); ++m) modes[m] = normalized(samples[m]);
  return modes;
}

std::vector<Wide> CirculantSystem::noise_modes(const ModalData& data, const Wide& unit,
                                               std::uint64_t seed) const {
  const std::vector<double> samples = model::noise_samples(seed, n_);
  const auto n = static_cast<double>(n_);
  std::vector<Wide> modes = transform(data, {samples.begin(), samples.end()});
  // Each mode has the rounding error of a sum of N random terms.
  for (Wide& mode : modes) mode = Wide(mode.rounded() / n, 0, 1 / std::sqrt(n)) * unit;
  return modes;
}

ModalSolution CirculantSystem::solution_of(const ModalData& data,
                                           std::vector<Point> unknowns) const {
  ModalSolution solution{transform(data, std::move(unknowns)), {}, {}};
  solution.lead_misses.reserve(mode_count());
  for (Index m = 0; m < mode_count(); ++m)
    solution.lead_misses.push_back(eigenvalues_[m].lead * solution.unknowns[m] -
                                   data.modes[m].lead);
  return solution;
}

solve::CurrentEstimates CirculantSystem::currents(const ModalData& data,
                                                  const ModalSolution& solution, bool less_mean,
                                                  CellResult* kept) const {
  // The mean and the swing about it have their own units, since either may be lost beside the
  // other.
  const std::span<const Wide> modes = solution.unknowns;
  const auto n = static_cast<double>(n_);
  const long unit = common_exponent(modes.subspan(1));
  std::vector<Point> swing(n_);
  double error = 0;
  for (Index m = 1; m < mode_count(); ++m) {
    swing[m] = modes[m].in(unit) * (multiplicity(m) / n);
    error += modes[m].error_in(unit, steps_of(m, data.steps)) * (multiplicity(m) / n);
  }
  numeric::inverse_fft(swing);
  for (Point& value : swing) value.imag(is_real() ? 0 : value.imag());
  std::rotate(swing.begin(), swing.end() - data.first_source, swing.end());

  const Wide mean = less_mean ? Wide() : modes[0] * (1 / n);
  const auto current = [&](Point value) { return mean + Wide(value, unit); };
  const long current_unit = common_exponent(std::array{mean, Wide(Point(error > 0 ? 1 : 0), unit)});
  double widest = 0;
  double largest = 0;
  double steps = 0;
  double squares = 0;
  for (Point before = swing.back(); const Point value : swing) {
    widest = std::max(widest, std::norm(value));
    largest = std::max(largest, std::norm(current(value).in(current_unit)));
    steps += std::norm(value - std::exchange(before, value));
    squares += std::norm(value);
  }
  widest = std::sqrt(widest);

  solve::CurrentEstimates estimates{
      .data_norm = solution.data_norm,
      .norm = norm_of(modes, 0, data.steps),
      .mean = mean.size(steps_of(0, data.steps)),
      .swing = Estimate{widest, error} * Magnitude::exp2(static_cast<double>(unit)),
      .swing_norm = norm_of(modes, 1, data.steps) * (1 / std::sqrt(n)),
      .oscillation = steps / (4 * squares)};
  estimates.largest = {Magnitude::exp2(static_cast<double>(current_unit)) * std::sqrt(largest),
                       estimates.mean.bound + estimates.swing.bound};
  for (Index l = 0; l < n_ && kept != nullptr; ++l) {
    const Point value = current(swing[l]).rounded();
    kept->currents.push_back(value.real());
    kept->swing.push_back(swing[l].real() / widest);
    if (is_real()) continue;
    kept->currents_imag.push_back(value.imag());
    kept->swing_imag.push_back(swing[l].imag() / widest);
  }
  return estimates;
}

}  // namespace mfsweep::fast::circle
