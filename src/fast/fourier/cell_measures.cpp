#include "fast/fourier/cell_measures.hpp"

#include "model/incident.hpp"
#include "model/layout.hpp"
#include "numeric/linalg/fft.hpp"
#include "numeric/simd/kernels.hpp"

namespace mfsweep::fast::fourier {
namespace {

/// T X for the table's modes from the knee on, without X_0.
template <class Real>
Matrix<Real> high_remainder(const ModalSystem<Real>& system, const std::vector<Real>& x) {
  const View<const Real> table = system.remainder->table.view();
  const Index first = 2 * system.knee() - 1;
  if (first >= table.rows) return {};
  Matrix<Real> unfolded(table.cols, 1);
  for (Index j = 1; j < table.cols; ++j) {
    const auto [slot, sign] = alias_of(j, system.n);
    unfolded(j, 0) = x[slot] * sign;
  }
  return product<Real>(table.row_range(first, table.rows - first), unfolded.view());
}

/// Adds a multiple of a series' high modes.
template <class Real>
void add_high_modes(std::vector<Complex<Real>>& sum, const Series<Real>& series, Index knee,
                    const Real& factor) {
  for (Index m = knee; m < std::ssize(series.h); ++m) sum[m] += series.h[m] * factor;
}

/// Sets the bounds of a residual. `share` is X_0 on the scale of its series.
template <class Real>
void bound_residual(const ModalSystem<Real>& system, const ModalData<Real>& data,
                    const ModalUnknowns<Real>& unknowns, double share, Residual& residual) {
  const double depth = to_double(system.scaling.depth);
  const Index knee = system.knee();
  const Series<Real>& total = *system.total_series;
  const double weight = system.dirichlet() ? 1 / static_cast<double>(knee) : 0.5;
  const double laps = 1 + 1 / (depth * static_cast<double>(system.n));

  // An error in an unknown returns with each of its high modes, weaker by a at each step.
  const double spread = std::sqrt((1 + 0.5 / depth) * 2 * laps);
  const double coupling = system.remainder->reach() < knee ? 1 : 1 + 2 * system.remainder->norm;
  const double moved = unknowns.error * coupling + system.error * norm_of(unknowns.x);
  // The aliases that matter to a potential are the first few.
  const double low_spread = std::exp(-depth * static_cast<double>(knee) / 2) * 1.3 +
                            std::sqrt(1 + 0.5 / depth) * 3 / static_cast<double>(knee);

  double total_size = 0;
  for (Index m = knee; m < std::ssize(total.h); ++m) total_size += rough_size(total.h[m]);
  const Magnitude own_modes =
      Magnitude::exp2(-depth * static_cast<double>(system.n - knee) / std::numbers::ln2) *
      (system.invariant() ? 0 : laps);
  const Magnitude total_error = unknowns.total_error + size_of(unknowns.total) * system.error;
  const Magnitude of_series = total_error * (own_modes + two_to(total.exponent) * total_size) +
                              two_to(data.series.exponent) * data.series.high_error;
  const double others = (of_series / two_to(unknowns.exponent)).value() + share * total.high_error;
  // Twice for the conjugate modes, and twice for the aliases.
  residual.modes.error = 4 * weight * (moved * spread + others) + 2 * unknowns.misfit_error;
  residual.smooth_error = 4 * weight * (moved * low_spread * std::sqrt(2 * laps) + others);
}

}  // namespace

template <RealNumber Real>
Residual residual_of(const ModalSystem<Real>& system, const ModalData<Real>& data,
                     const ModalUnknowns<Real>& unknowns, std::span<const double> low_miss,
                     Index least_modes) {
  const Index n = system.n;
  const Index knee = system.knee();
  const Index powers = std::ssize(system.powers);
  const Series<Real>& total = *system.total_series;
  std::vector<Complex<Real>> high(
      std::max({knee + powers, std::ssize(data.series.h), std::ssize(total.h), least_modes + 1}));
  for (Index j = 0, k = knee % n; j < powers; ++j, k = k + 1 < n ? k + 1 : 0)
    high[knee + j] = unpacked(unknowns.x, k) * (system.powers[j] * system.side);
  const Matrix<Real> remainder = high_remainder(system, unknowns.x);
  for (Index j = 0; j < std::min(remainder.rows() / 2, powers); ++j)
    high[knee + j] +=
        Complex<Real>(remainder(2 * j, 0), remainder(2 * j + 1, 0)) * system.powers[j];
  if (!system.invariant()) {
    const Real first =
        convert<Real>(ldexp(unknowns.total * system.lap_power * system.side, -unknowns.exponent));
    for (Index m = n; m - n < powers; m += n) {
      high.resize(std::max(std::ssize(high), m + 1));
      high[m].re += first * system.power(m - n);
    }
  }
  const Real share = convert<Real>(ldexp(unknowns.total, total.exponent - unknowns.exponent));
  add_high_modes(high, total, knee, share);
  add_high_modes(high, data.series, knee,
                 convert<Real>(ldexp(Big(-1), data.series.exponent - unknowns.exponent)));

  const double depth = to_double(system.scaling.depth);
  Residual residual{two_to(unknowns.exponent) *
                        Magnitude::exp2(-depth * static_cast<double>(knee) / std::numbers::ln2),
                    {}};
  std::vector<Complex<double>>& c = residual.modes.c;
  if constexpr (limb_count<Real> == 1) {
    c = std::move(high);
  } else {
    for (const Complex<Real>& h : high) c.push_back(convert<Complex<double>>(h));
  }
  const std::vector<double> aliases =
      aliased<double>(c, knee, system.scaling.samples, system.dirichlet());
  for (Index m = knee; m < std::ssize(c); ++m)
    c[m] *= system.dirichlet() ? 1 / per_weight(true, m) : 0.5;
  const auto low = [&](Index slot) {
    return (low_miss.empty() ? 0 : low_miss[slot]) - aliases[slot];
  };
  c[0] = low(0);
  for (Index k = 1; k < knee; ++k) c[k] = {low(2 * k - 1), low(2 * k)};
  bound_residual(system, data, unknowns, std::abs(to_double(share)), residual);
  return residual;
}

void Swing::sample(const std::vector<double>& packed) {
  const Index n = std::ssize(packed);
  const auto count = static_cast<double>(n);
  std::vector<Point> modes(n);
  // The samples are the real parts, so a mode stands for its conjugate too.
  for (Index k = 1; 2 * k < n; ++k) modes[k] = {2 * packed[2 * k - 1], 2 * packed[2 * k]};
  if (n % 2 == 0) modes[n / 2] = packed[n - 1];
  numeric::inverse_fft(modes);
  values.resize(n);
  for (Index l = 0; l < n; ++l) values[l] = modes[l].real() * (1 / count);
  error = (error + 0x1p-47 * norm_of(packed)) * std::sqrt(2 / count);
}

solve::CurrentEstimates estimates_of(const Swing& swing) {
  const std::vector<double>& x = swing.values;
  const auto n = static_cast<double>(x.size());
  double least = x[0];
  double most = x[0];
  double squares = x[0] * x[0];
  double steps = (x[0] - x.back()) * (x[0] - x.back());
#pragma omp simd reduction(min : least) reduction(max : most) reduction(+ : squares, steps)
  for (std::size_t l = 1; l < x.size(); ++l) {
    least = std::min(least, x[l]);
    most = std::max(most, x[l]);
    squares += x[l] * x[l];
    steps += (x[l] - x[l - 1]) * (x[l] - x[l - 1]);
  }
  const Magnitude scale = two_to(swing.exponent);
  const Big mean = swing.total / n;
  solve::CurrentEstimates found{.oscillation = steps / (4 * squares)};
  found.mean = {size_of(mean), swing.total_error / n};
  found.swing = Estimate{std::max(most, -least), swing.error} * scale;
  found.swing_norm = Estimate{std::sqrt(squares), swing.error} * scale;
  found.largest = {larger(size_of(mean + ldexp(Big(most), swing.exponent)),
                          size_of(mean + ldexp(Big(least), swing.exponent))),
                   found.mean.bound + found.swing.bound};
  found.norm = {sqrt(found.mean.value * found.mean.value * n + scale * scale * squares),
                found.mean.bound * std::sqrt(n) + found.swing_norm.bound};
  return found;
}

void keep_currents(const Swing& swing, bool less_mean, CellResult& cell) {
  const auto [least, most] = std::ranges::minmax(swing.values);
  const Big mean = less_mean ? Big(0) : swing.total / static_cast<double>(swing.values.size());
  for (const double value : swing.values) {
    cell.currents.push_back(to_double(mean + ldexp(Big(value), swing.exponent)));
    cell.swing.push_back(value / std::max(most, -least));
  }
}

solve::WallEstimates estimates_of(const Scene& scene, const WallLayer& wall,
                                  const DataSummary& data, Residual residual) {
  const Options& options = scene.options();
  const Magnitude unit = residual.unit * kernel::potential_per_log_sum;
  WallModes error = wall.error_of(residual.modes);
  if (options.wall == Wall::neumann) error.error += wall.gain() * residual.smooth_error;
  error.floor = (options.error_floor / unit).value();
  residual.modes.floor = (data.largest.value * options.error_floor / residual.unit).value();
  const auto [of_residual, of_error] = peaks_of(scene, residual.modes, error, wall.reach());
  solve::WallEstimates found{
      .error = Estimate{of_error.value, of_error.bound} * unit,
      .residual = Estimate{of_residual.value, of_residual.bound} * residual.unit,
      .data_size = data.largest};
  if (options.wall == Wall::dirichlet && options.problem == Problem::interior) {
    const OriginValue miss = wall.at_origin(residual.modes);
    const Big sum = Big(miss.value) * exp(Big(residual.unit.log10() * std::numbers::ln10)) +
                    data.at_origin.value;
    found.offset = Estimate{size_of(sum), residual.unit * miss.error + data.at_origin.error} *
                   kernel::potential_per_log_sum;
  }
  return found;
}

OriginLogs::OriginLogs(const Scene& scene, const Method& method) {
  const auto sources = model::ring_sources<double>(scene, method, {});
  const double of_unit = 2 * std::log(length_unit(scene));
  double first = 0;  // keeps the sum's rounding to that of the differences
  for (Index l = 0; l < method.n; ++l) {
    const double square = std::norm(Point(sources.points(l, 0), sources.points(l, 1)));
    if (l == 0) first = std::log(square);
    mean += rest.emplace_back(std::log(square) - first) / method.n;
    rounding = std::max(rounding, sources.extent / std::sqrt(square) + std::abs(rest.back()));
  }
  for (double& value : rest) value -= mean;
  rounding = 0x1p-52 *
             (rounding * (4 + std::sqrt(method.n)) + 2 * std::abs(first) + 2 * std::abs(of_unit));
  mean += first + of_unit;
}

Estimate OriginLogs::offset(const Swing& swing) const {
  double sum = 0;
  for (std::size_t l = 0; l < rest.size(); ++l) sum += rest[l] * swing.values[l];
  const double root = std::sqrt(static_cast<double>(rest.size()));
  const Magnitude bound = swing.total_error * mean + size_of(swing.total) * rounding +
                          two_to(swing.exponent) * (swing.error * norm_of(rest) +
                                                    rounding * root * norm_of(swing.values));
  return Estimate{size_of(swing.total * mean + ldexp(Big(sum), swing.exponent)), bound} *
         kernel::potential_per_log_sum;
}

#define MFSWEEP_RESIDUAL(Real)                                                          \
  template Residual residual_of<Real>(const ModalSystem<Real>&, const ModalData<Real>&, \
                                      const ModalUnknowns<Real>&, std::span<const double>, Index);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_RESIDUAL)

}  // namespace mfsweep::fast::fourier
