#pragma once

#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::samples {

/// A C that opens towards −x: the ellipse w = 0.3 cos t + 2.6i sin t under e^w − 1, by its series.
inline Curve c_shape() {
  constexpr int nodes = 128;
  std::vector<Mode> modes;
  for (int k = -14; k <= 14; ++k) {
    Point sum;
    for (int j = 0; j < nodes; ++j) {
      const double t = 2 * std::numbers::pi * j / nodes;
      sum +=
          (std::exp(Point(0.3 * std::cos(t), 2.6 * std::sin(t))) - 1.0) * std::polar(1.0, -k * t);
    }
    modes.push_back({k, sum.real() / nodes});
  }
  return Curve(modes);
}

/// A thin cambered Joukowski airfoil, ζ + b²/ζ with ζ = e^{it} + centre, cut off at k = −modes.
inline Curve airfoil(int modes) {
  const Point centre(-0.03, 0.04);
  const double b = 0.995 * (centre.real() + std::sqrt(1 - centre.imag() * centre.imag()));
  std::vector<Mode> series{{1, 1.0}, {0, centre - Point(0, 0.08)}};
  for (int k = 1; k <= modes; ++k) {
    // A faint, slowly fading tail stands for what a fit to measured points leaves.
    series.push_back(
        {-k, b * b * std::pow(-centre, k - 1) + std::polar(1e-4 / (k * k * k), 1.0 * k)});
  }
  return Curve(series);
}

/// A smooth shape with no symmetry.
inline Curve random_shape(std::mt19937& random) {
  std::uniform_real_distribution<double> part(-1, 1);
  std::vector<Mode> modes{{1, 1.0}};
  for (const int k : {-3, -2, -1, 0, 2, 3}) {
    const double size = 0.11 / std::max(1, std::abs(k));
    modes.push_back({k, Point{size * part(random), size * part(random)}});
  }
  return Curve(modes);
}

/// The shape with every point multiplied by `factor`.
inline Curve times(const Curve& shape, Point factor) {
  std::vector<Mode> modes = shape.modes();
  for (Mode& mode : modes) mode.c *= factor;
  return Curve(modes);
}

}  // namespace mfsweep::samples
