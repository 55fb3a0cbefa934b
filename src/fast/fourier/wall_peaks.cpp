#include "fast/fourier/wall_peaks.hpp"

#include <numbers>

#include "fast/fourier/packing.hpp"
#include "model/scene_geometry.hpp"
#include "numeric/arithmetic/allowance.hpp"
#include "numeric/linalg/fft.hpp"
#include "numeric/linalg/rung_fft.hpp"
#include "solve/branch_count.hpp"

namespace mfsweep::fast::fourier {
namespace {

/// Both functions at t = 2π (j + shift) / count, as the real and the imaginary parts.
std::vector<Point> sampled(const WallModes& first, const WallModes& second, Index count,
                           double shift) {
  std::vector<Point> values(count);
  const double angle = 2 * std::numbers::pi * shift / static_cast<double>(count);
  const Complex<double> step(std::cos(angle), std::sin(angle));
  Complex<double> phase = 0.5;  // mode 0 is its own conjugate
  for (Index m = 0, k = 0; m < std::ssize(first.c); ++m, k = k + 1 < count ? k + 1 : 0) {
    const Complex<double> a = first.c[m] * phase;
    const Complex<double> b = m < std::ssize(second.c) ? second.c[m] * phase : 0.0;
    values[k] += Point(a.re - b.im, a.im + b.re);
    values[k == 0 ? 0 : count - k] += Point(a.re + b.im, b.re - a.im);
    if (m == 0) phase = 1.0;
    if (shift != 0) phase *= step;
  }
  numeric::inverse_fft(values);
  return values;
}

/// The largest size of the quartic through five samples, within half a step of the middle one.
double peak_between(const std::array<double, 5>& f) {
  const double first = (8 * (f[3] - f[1]) - (f[4] - f[0])) / 12;
  const double second = (16 * (f[3] + f[1]) - (f[4] + f[0]) - 30 * f[2]) / 24;
  const double third = (f[4] - f[0] - 2 * (f[3] - f[1])) / 12;
  const double fourth = (f[4] + f[0] - 4 * (f[3] + f[1]) + 6 * f[2]) / 24;
  double peak = 0;
  for (int i = -4; i <= 4; ++i) {
    const double x = i / 8.0;
    peak = std::max(peak, std::abs(f[2] + x * (first + x * (second + x * (third + x * fourth)))));
  }
  return peak;
}

/// Of every other number of `parts`. NaN if one is.
double peak_of(const double* parts, Index count, bool between) {
  double largest = 0;
  double sum = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum)
  for (Index j = 0; j < count; ++j) {
    largest = std::max(largest, std::abs(parts[2 * j]));
    sum += parts[2 * j];
  }
  if (std::isnan(sum)) return sum;
  const double high = 0.8 * largest;
  for (Index j = 0; j < count && between; ++j) {
    if (std::abs(parts[2 * j]) <= high) continue;
    std::array<double, 5> near{};
    for (Index i = 0, at = j + count - 2; i < 5; ++i, ++at)
      near[i] = parts[2 * (at - (at >= 2 * count ? 2 * count : at >= count ? count : 0))];
    if (std::abs(near[2]) >= std::max(std::abs(near[1]), std::abs(near[3])))
      largest = std::max(largest, peak_between(near));
  }
  return largest;
}

/// Σ |c_m| and Σ |c_m| m⁵ over both signs of m.
struct Moments {
  explicit Moments(const WallModes& modes) {
    double sizes = 0;
    double fifths = 0;
    const Complex<double>* c = modes.c.data();
    const auto count = static_cast<int>(modes.c.size());
#pragma omp simd reduction(+ : sizes, fifths)
    for (int m = 0; m < count; ++m) {
      const double square = static_cast<double>(m) * m;
      sizes += rough_size(c[m]);
      fifths += rough_size(c[m]) * square * square * m;
    }
    sum = 2 * sizes;
    fifth = 2 * fifths;
  }

  /// What a quartic may miss, with half as much again for the factor 1/|z′|.
  [[nodiscard]] double miss(Index count) const {
    return 0.018 * fifth * std::pow(2 * std::numbers::pi / static_cast<double>(count), 5);
  }
  [[nodiscard]] double count_for(double allowed) const {
    return fifth > 0 ? std::pow(miss(1) / allowed, 0.2) : 0;
  }

  double sum = 0;
  double fifth = 0;
};

}  // namespace

std::shared_ptr<const std::vector<double>> inverse_speeds(const Scene& scene, Index count,
                                                          double shift) {
  return scene.cache().tables.get(std::tuple{count, shift}, [&] {
    std::vector<Point> slopes(count);
    for (const auto& [k, c] : scene.shape().modes()) {
      slopes[(k % count + count) % count] +=
          c * std::polar(1.0, 2 * std::numbers::pi * shift * k / static_cast<double>(count)) *
          (k / length_unit(scene));
    }
    numeric::inverse_fft(slopes);
    std::vector<double> inverses;
    for (const Point slope : slopes) inverses.push_back(1 / std::sqrt(std::norm(slope)));
    scene.cache().tables.add_weight(8.0 * static_cast<double>(count));
    return inverses;
  });
}

std::array<Peak, 2> peaks_of(const Scene& scene, const WallModes& condition,
                             const WallModes& potential, Index detail) {
  constexpr double max_samples = 1 << 23;
  const Options& options = scene.options();
  const bool neumann = options.wall == Wall::neumann;
  const double shift =
      counted<"fourier: the whole wall">(options.whole_wall) ? 0 : model::probe_shift;
  const std::array modes{&condition, &potential};
  const std::array moments{Moments(condition), Moments(potential)};
  // Before there is a peak to go by, it is taken for 0.35 of its bound.
  double wanted = 4.0 * static_cast<double>(detail) + 64;
  for (Index i = 0; i < 2 && options.whole_wall; ++i) {
    const double gain = i == 0 && neumann ? std::ranges::max(*inverse_speeds(scene, 64, 0)) : 1;
    const double size = std::max({0.35 * moments[i].sum, modes[i]->floor / gain, modes[i]->error});
    wanted = std::max(wanted, moments[i].count_for(modes[i]->allowed * size));
  }
  while (true) {
    const Index count =
        options.whole_wall ? numeric::fast_length(std::min(wanted, max_samples)) : options.probes;
    // The form's own claim covers a few samples to a mode.
    const bool usual = count <= 4 * std::ssize(condition.c) + model::max_tabled_probes;
    const numeric::MemoryClaim memory(usual ? 0 : 100.0 * static_cast<double>(count),
                                      "for the samples on the wall");
    std::vector<Point> values = sampled(condition, potential, count, shift);
    auto* parts = reinterpret_cast<double*>(values.data());
    std::array<double, 2> gains{1, 1};
    if (neumann) {
      const auto weights = inverse_speeds(scene, count, shift);
      double steepest = 0;
      double mean = 0;
#pragma omp simd reduction(max : steepest) reduction(+ : mean)
      for (Index j = 0; j < count; ++j) {
        parts[2 * j] *= (*weights)[j];
        steepest = std::max(steepest, (*weights)[j]);
        mean += parts[2 * j + 1];
      }
      mean /= static_cast<double>(count);
      const bool about_mean = options.problem == Problem::interior;
      for (Index j = 0; j < count && about_mean; ++j) parts[2 * j + 1] -= mean;
      gains = {steepest, about_mean ? 2.0 : 1.0};
    }
    const double rounding = 0x1p-52 * (64 + 2 * static_cast<double>(condition.c.size())) *
                            (moments[0].sum + moments[1].sum);
    std::array<Peak, 2> peaks;
    wanted = 0;
    for (const Index i : {0, 1}) {
      peaks[i] = {peak_of(parts + i, count, options.whole_wall),
                  (modes[i]->error + rounding) * gains[i]};
      // A value that is lost among the dropped terms is not 0.
      peaks[i].value = std::max(peaks[i].value, 1e-3 * peaks[i].bound);
      if (!options.whole_wall) continue;
      const double gain = i == 0 ? gains[0] : 1;
      peaks[i].bound += moments[i].miss(count) * gain + modes[i]->allowed / 8 * peaks[i].value;
      const double size = std::max({peaks[i].value, modes[i]->floor, modes[i]->error});
      wanted = std::max(wanted, moments[i].count_for(modes[i]->allowed * size / gain));
    }
    if (!(wanted > static_cast<double>(count) && static_cast<double>(count) < max_samples))
      return peaks;
  }
}

}  // namespace mfsweep::fast::fourier
