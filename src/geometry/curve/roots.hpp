#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::geometry {

/// A root of f between a and b, where fa and fb differ in sign, by Chandrupatla's method. It stops
/// at `tolerance` or at the last digit. Infinite values of f are allowed.
template <class Function>
double bracketed_root(const Function& f, double a, double b, double fa, double fb,
                      double tolerance = 0) {
  constexpr int max_steps = 200;
  if (fa == 0) return a;
  if (fb == 0) return b;
  double share = std::isfinite(fa - fb) ? std::clamp(fa / (fa - fb), 0.01, 0.99) : 0.5;
  for (int step = 0; step < max_steps; ++step) {
    const double x = a + share * (b - a);
    const double fx = f(x);
    if (fx == 0) return x;
    const bool keeps_b = (fx < 0) == (fa < 0);
    const double c = keeps_b ? a : b;
    const double fc = keeps_b ? fa : fb;
    if (!keeps_b) {
      b = a;
      fb = fa;
    }
    a = x;
    fa = fx;
    const double least =
        (std::numeric_limits<double>::epsilon() * std::abs(a) + tolerance) / std::abs(b - a);
    if (!(least < 0.5)) break;
    const double xi = (a - b) / (c - b);
    const double phi = (fa - fb) / (fc - fb);
    const bool parabola_fits = phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi;
    share = parabola_fits ? fa / (fb - fa) * (fc / (fb - fc)) +
                                (c - a) / (b - a) * (fa / (fc - fa)) * (fb / (fc - fb))
                          : 0.5;
    share = std::clamp(share, least, 1 - least);
  }
  return std::abs(fa) < std::abs(fb) ? a : b;
}

/// Every complex t at which Σ c_k e^{ikt} is 0, by Aberth's method. The modes must be nonzero and
/// sorted by k. The time grows with the square of the range of k.
std::vector<Point> all_series_roots(std::span<const Mode> series);

/// The least depth sign × Im t > 0 of such a root, or `limit` if none is shallower. No root may be
/// real. It counts the roots by the argument principle, in a time that is linear in the modes.
double least_root_depth(std::span<const Mode> series, double sign, double limit);

}  // namespace mfsweep::geometry
