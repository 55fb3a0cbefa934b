#include "kernel/kernel.hpp"

#include <algorithm>
#include <cmath>

#include "kernel/helmholtz.hpp"
#include "kernel/laplace.hpp"

namespace mfsweep::kernel {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

/// The 2-norms of 1/r and of place_error/r² over the sources. For very distant sources the sums
/// underflow, so each term counts at least as that of the farthest.
struct InverseDistances {
  explicit InverseDistances(const Proximity& near) {
    const double least = std::sqrt(near.sources) / near.farthest;
    first = std::max(std::sqrt(near.inverse_squares), least);
    moved = std::max(std::sqrt(near.inverse_fourths) * near.place_error,
                     least * (near.place_error / near.farthest));
  }

  double first;
  double moved;
};

// Moving a point by δ changes the slope of ln r by δ/r², and turning its direction by δ changes it
// by δ/r. The same move changes ln r² by 2δ/r.
FieldRounding laplace_rounding(const Proximity& near) {
  const InverseDistances inverse(near);
  const double slopes = inverse.first * near.direction_error + inverse.moved;
  const double moved_logs = 2 * inverse.first * near.place_error;
  const double widest_ratio =
      std::max({inverse.first, 1 / inverse.first, near.farthest, 1 / near.farthest});
  const double largest_log = 1 + near.constant + 2 * std::log(widest_ratio);
  const double root = std::sqrt(near.sources);
  return {.value = {moved_logs + largest_log * root, moved_logs, 4 * largest_log,
                    largest_log * root / 8},
          .slope = {slopes, slopes, 2 * inverse.first, 0}};
}

/// The relative error of a wave at up to this distance: its own, and that of its phase.
double wave_error(double k, double distance) { return 3 * (k * distance + 1); }

// Beside a source G is Laplace's, and far off it is 0.2 e^{ikr} / √(kr). Moving a point by δ
// changes G by δ G′ and its slope by δ G″. Turning a direction by δ changes the slope by δ G′.
FieldRounding wave_rounding(const Proximity& near, double k) {
  const InverseDistances inverse(near);
  const double root = std::sqrt(near.sources);
  // These are 2-norms over the sources, but for `largest`, which bounds one G.
  const double far = 0.2 * std::sqrt(inverse.first * root) / std::sqrt(k);
  const double by_log = std::max(0.0, std::log(inverse.first) - std::log(k)) / two_pi + 0.3;
  const double largest = std::min(by_log, far);
  const double value = std::min(largest * root, far);
  const double slope = inverse.first / two_pi + k * far;
  const double moved_slope = inverse.moved / two_pi + k * far * (k * near.place_error);

  const double in_value = slope * near.place_error + value * (3 * k * near.farthest);
  const double in_slope =
      moved_slope + slope * (wave_error(k, near.farthest) + near.direction_error);
  return {.value = {in_value + 3 * value, in_value, 6 * largest, largest * root / 8},
          .slope = {in_slope, in_slope, 2 * slope, 0}};
}

constexpr std::array rounding_parts{&Rounding::terms, &Rounding::per_largest, &Rounding::per_norm,
                                    &Rounding::per_partial_sum};

/// The model of a medium, from that of the vacuum with its |k|. Each term has decayed at least as
/// much as the nearest source's, as |H_n(z)| exp(Im z) hardly exceeds |H_n(|z|)|. `least` is the
/// error of an entry that underflows.
Rounding in_medium(Rounding vacuum, double decay, double least, double sources) {
  constexpr double rounded_wavenumber = 1.25;  // |k| is rounded too, which turns the phase
  for (const auto part : rounding_parts) {
    vacuum.*part = vacuum.*part * rounded_wavenumber * std::max(decay, least) + least * sources;
  }
  return vacuum;
}

}  // namespace

void Rounding::add(const Rounding& other, double weight) {
  for (const auto part : rounding_parts) this->*part += other.*part * weight;
}

void Rounding::cover(const Rounding& other) {
  for (const auto part : rounding_parts) {
    if (this->*part < other.*part || std::isnan(other.*part)) this->*part = other.*part;
  }
}

template <Scalar T>
Kernel<T>::Kernel(const Wavenumber& wavenumber, double length_unit)
    : medium_{wavenumber.vacuum * length_unit, wavenumber.eps, wavenumber.mu},
      length_unit_(length_unit) {
  const std::complex<double> k = medium_.rounded();
  k_ = std::abs(k);
  decay_ = k.imag();
}

template <Scalar T>
void Kernel<T>::fill(Quantity quantity, View<T> out, Input<Real> targets, Input<Real> sources,
                     Input<T> minus) const {
  if constexpr (is_complex<T>) {
    // exp(−ik z · d) is the same with the point z and the direction d exchanged.
    const WaveKernel kernel = quantity == Quantity::far_field ? WaveKernel::plane
                              : quantity == Quantity::slope   ? WaveKernel::slope
                                                              : WaveKernel::green;
    fill_waves<Real>(kernel, out, targets, sources, medium_);
    if (minus.rows == 0) return;
    numeric::combine(out, Input<T>{minus.data, out.rows, out.cols, minus.row_step, 0},
                     [](T& term, const T& shared) { term -= shared; });
  } else {
    const auto fill_lines = quantity == Quantity::value ? fill_log_distance<Real> : fill_flux<Real>;
    fill_lines(out, targets, sources, minus);
  }
}

template <Scalar T>
double Kernel<T>::unit(Quantity quantity) const {
  if (quantity == Quantity::far_field) return 1 / std::sqrt(8 * two_pi * (k_ / length_unit_));
  if (quantity == Quantity::value) return is_complex<T> ? 1 : potential_per_log_sum;
  return (is_complex<T> ? 1 : 2 * potential_per_log_sum) / length_unit_;
}

template <Scalar T>
Big Kernel<T>::exact_unit(Quantity quantity) const {
  if constexpr (is_complex<T>) return unit(quantity);
  return Big(-1) / (Big::pi() * (quantity == Quantity::value ? 4 : 2 * length_unit_));
}

template <Scalar T>
auto Kernel<T>::omitted_constant() const -> Real {
  if (is_complex<T> || length_unit_ == 1) return 0.0;
  return convert<Real>(log(Big(length_unit_)) * 2);
}

template <Scalar T>
FieldRounding Kernel<T>::rounding(const Proximity& sources) const {
  if constexpr (!is_complex<T>) return laplace_rounding(sources);
  const FieldRounding vacuum = wave_rounding(sources, k_);
  if (medium_.is_vacuum()) return vacuum;
  // Big does not underflow, but this model does.
  const double least = std::ldexp(1, -1068 + 53 * std::max(limb_count<T>, 1));
  const double decay = std::exp(-decay_ * sources.nearest);
  return {in_medium(vacuum.value, decay, least, sources.sources),
          in_medium(vacuum.slope, decay, least, sources.sources)};
}

template <Scalar T>
Rounding Kernel<T>::far_field_rounding(double sources, double reach) const {
  return {.per_norm = 2 * wave_error(k_, 2 * reach), .per_partial_sum = std::sqrt(sources) / 8};
}

std::vector<Proximity> proximities(const Targets<double>& targets, View<const double> sources,
                                   double source_error) {
  const Matrix<double> sums = inverse_distance_sums(targets.points, sources);
  std::vector<Proximity> all(sums.rows());
  for (Index p = 0; p < sums.rows(); ++p) {
    const double reach = std::abs(targets.points(p, 0)) + std::abs(targets.points(p, 1));
    all[p] = {.sources = static_cast<double>(sources.rows),
              .inverse_squares = sums(p, 0),
              .inverse_fourths = sums(p, 1),
              .nearest = std::sqrt(sums(p, 2)),
              .farthest = source_error + std::max(reach, targets.place_error),
              .place_error = source_error + targets.place_error,
              .direction_error = targets.direction_error};
  }
  return all;
}

#define MFSWEEP_KERNEL(T) template class Kernel<T>;
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_KERNEL)

}  // namespace mfsweep::kernel
