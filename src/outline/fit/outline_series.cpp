#include "outline/fit/outline_series.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

#include "geometry/curve/arc_tree.hpp"
#include "numeric/linalg/fft.hpp"

namespace mfsweep::outline::series {
namespace {

std::size_t fft_index(int k, std::size_t count) { return k < 0 ? count - std::size_t(-k) : k; }

Point first_mode(const Modes& modes) { return std::ranges::find(modes, 1, &Mode::k)->c; }

std::size_t resolving_count(const Modes& modes) {
  const int widest = std::max(-modes.front().k, modes.back().k);
  return std::bit_ceil(static_cast<std::size_t>(std::max(512, 16 * widest)));
}

}  // namespace

Modes fourier_modes(std::vector<Point> samples, int lowest, int highest) {
  numeric::fft(samples);
  Modes modes;
  for (int k = lowest; k <= highest; ++k) {
    modes.push_back(
        {k, samples[fft_index(k, samples.size())] / static_cast<double>(samples.size())});
  }
  return modes;
}

std::vector<Point> sample(const Modes& modes, std::size_t count, int order) {
  std::vector<Point> values(count);
  for (auto [k, c] : modes) {
    for (int i = 0; i < order; ++i) c *= Point(0, k);
    values[fft_index(k, count)] = c;
  }
  numeric::inverse_fft(values);
  return values;
}

std::size_t sample_count(const Modes& modes, double chord_error) {
  const std::size_t least = resolving_count(modes);
  double sharpest = 0;
  for (const Point second_derivative : sample(modes, least / 4, 2))
    sharpest = std::max(sharpest, geometry::magnitude(second_derivative));
  const double needed = 2 * std::numbers::pi * std::sqrt(1.5 * sharpest / (8 * chord_error));
  return std::max(least, std::bit_ceil(static_cast<std::size_t>(needed)));
}

Modes truncated(const Modes& modes, int band) {
  Modes kept;
  for (const Mode& mode : modes) {
    if (std::abs(mode.k - 1) <= band) kept.push_back(mode);
  }
  return kept;
}

Modes windowed(const Modes& modes, int band) {
  Modes kept = truncated(modes, band);
  for (auto& [k, c] : kept) {
    c *= std::cos(std::numbers::pi / 2 * std::pow((k - 1.0) / (band + 1), 2));
  }
  return kept;
}

Modes shifted(Modes modes, double shift) {
  for (auto& [k, c] : modes) c *= std::polar(1.0, k * shift);
  return modes;
}

double singularity_depth(const Modes& modes) {
  const std::size_t count = 2 * resolving_count(modes);
  const std::vector<Point> velocity = sample(modes, count, 1);
  const std::vector<Point> second_derivative = sample(modes, count, 2);
  const double step = 2 * std::numbers::pi / static_cast<double>(count);
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t j = 0; j < count; ++j) {
    // Newton's step from t toward the root of z′ ends at t − z′/z″.
    const double squared = geometry::dot(second_derivative[j], second_derivative[j]);
    if (std::abs(geometry::dot(velocity[j], second_derivative[j])) < step * squared) {
      const double depth = geometry::cross(velocity[j], second_derivative[j]) / squared;
      if (std::abs(depth) < std::abs(least)) least = depth;
    }
  }
  return least;
}

Modes with_rounded_tips(const Modes& modes, double thickness) {
  // z + w z′(w) h(w) is conformal too if h has no mode above 0, and it lies |z′| Re h farther out.
  // So take Re h = thickness / |z′| where the curve is slow, and 0 where it is fast.
  const std::size_t count = resolving_count(modes);
  const std::vector<Point> velocity = sample(modes, count, 1);
  const double mean_speed = std::abs(first_mode(modes));
  std::vector<Point> h(count);
  for (std::size_t j = 0; j < count; ++j) {
    const double speed = geometry::magnitude(velocity[j]);
    const double slowness = std::max(0.0, 1 - speed / mean_speed);
    h[j] = thickness * slowness / std::sqrt(speed * speed + 2 * thickness * mean_speed);
  }
  Modes analytic = fourier_modes(std::move(h), modes.front().k - 1, 0);
  for (auto& [k, c] : analytic) c *= k < 0 ? 2 : 1;
  h = sample(analytic, count);
  std::vector<Point> z = sample(modes, count);
  for (std::size_t j = 0; j < count; ++j) z[j] += Point(0, -1) * velocity[j] * h[j];
  return fourier_modes(std::move(z), modes.front().k, 1);
}

Modes symmetrised(Modes modes, double allowance) {
  // With a mirror in the x axis and t = 0 on it, every c_k is real. c_1 fixes that t best.
  if (const double phase = std::arg(first_mode(modes)); std::abs(phase) < 0.02) {
    Modes mirrored = shifted(modes, -phase);
    double lost = 0;
    for (auto& [k, c] : mirrored) {
      lost += std::abs(c.imag());
      c.imag(0);
    }
    if (lost < allowance) modes = std::move(mirrored);
  }
  for (int copies = std::max(1 - modes.front().k, modes.back().k - 1) + 1; copies > 1; --copies) {
    const auto breaks = [copies](const Mode& mode) { return (mode.k - 1) % copies != 0; };
    double lost = 0;
    for (const Mode& mode : modes) {
      if (breaks(mode) && (lost += geometry::magnitude(mode.c)) >= allowance) break;
    }
    if (lost >= allowance) continue;
    std::erase_if(modes, breaks);
    break;
  }
  return modes;
}

}  // namespace mfsweep::outline::series
