#include "geometry/curve/arc_tree.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

namespace mfsweep::geometry {

double radius_bound(std::span<const Mode> modes) {
  double sum = 0;
  for (const Mode& mode : modes) sum += std::abs(mode.c);
  return sum;
}

std::vector<Mode> velocity_modes(std::span<const Mode> modes) {
  std::vector<Mode> derivative;
  for (const auto& [k, c] : modes) {
    if (k != 0) derivative.push_back({k, Point(0, k) * c});
  }
  return derivative;
}

double power_of_two_near(double length) {
  return length > 0 ? std::ldexp(1.0, std::ilogb(length)) : 1;
}

double Arc::chord_distance(Point z) const {
  const Point chord = to->z - from->z;
  const Point away = z - from->z;
  const double along = dot(away, chord);
  const double squared = dot(chord, chord);
  if (along <= 0) return magnitude(away);
  if (along >= squared) return magnitude(z - to->z);
  return magnitude(away - along / squared * chord);
}

ArcTree::ArcTree(std::span<const Mode> modes, double unit, double offset)
    : unit_(unit), offset_(offset / unit) {
  std::vector<Mode> rising(modes.begin(), modes.end());
  std::ranges::sort(rising, {}, [](const Mode& mode) { return std::abs(mode.k); });
  for (const Mode& mode : rising) {
    const int k = std::abs(mode.k);
    const Point c = mode.c / unit;
    if (harmonics_.empty() || harmonics_.back().k != k) harmonics_.push_back({k, 0, 0});
    harmonics_.back().cosine += c;
    harmonics_.back().sine += Point(0, mode.k < 0 ? -1 : 1) * c;
    double term = magnitude(c);
    for (double& bound : bounds_) {
      bound += term;
      term *= k;
    }
  }
  const Knot& start = knots_.emplace_back(knot(0));
  Knot& end = knots_.emplace_back(start);
  end.t = 2 * std::numbers::pi;
  add_arc(start, end);
}

std::array<Point, 4> ArcTree::series(double t) const {
  constexpr int max_products = 8;  // past this gap in k, a sine and cosine are cheaper
  const Point step = std::polar(1.0, t);
  std::array<Point, 4> sums{};
  Point phase = 1;
  int reached = 0;
  for (const auto& [k, cosine, sine] : harmonics_) {
    if (k - reached > max_products) {
      phase = std::polar(1.0, k * t);
      reached = k;
    }
    for (; reached < k; ++reached) {
      phase = {dot(phase, std::conj(step)), cross(std::conj(step), phase)};
    }
    const double rate = k;
    const Point even = cosine * phase.real() + sine * phase.imag();
    const Point odd = rate * (sine * phase.real() - cosine * phase.imag());
    sums[0] += even;
    sums[1] += odd;
    sums[2] -= rate * rate * even;
    sums[3] -= rate * rate * odd;
  }
  return sums;
}

Knot ArcTree::knot(double t) const {
  const auto [z, first, second, third] = series(t);
  const double speed = magnitude(first);
  Knot point{t, z, first, {speed, magnitude(second), magnitude(third)}};
  if (offset_ != 0) {
    const double curvature = cross(first, second) / (speed * speed * speed);
    point.z += Point(0, offset_ / speed) * first;
    point.velocity *= 1 - offset_ * curvature;
  }
  return point;
}

std::array<Arc*, 2> ArcTree::halves(Arc& arc) {
  if (arc.first_half == nullptr) {
    const Knot& middle = knots_.emplace_back(knot((arc.from->t + arc.to->t) / 2));
    arc.first_half = &add_arc(*arc.from, middle);
    arc.second_half = &add_arc(middle, *arc.to);
  }
  return {arc.first_half, arc.second_half};
}

Arc& ArcTree::add_arc(const Knot& from, const Knot& to) {
  // A function is within h²/8 × its largest second derivative of the line through its ends.
  const double h = to.t - from.t;
  const double spread = h * h / 8;
  const auto largest = [&](std::size_t order) {
    const double ends = std::max(from.derivative_sizes[order - 1], to.derivative_sizes[order - 1]);
    return std::min(bounds_[order], ends + spread * bounds_[order + 2]);
  };
  const double second = largest(2);
  const double third = largest(3);
  double bend = second;
  double chord_error = spread * second;
  if (offset_ != 0) {
    // |n″| ≤ |z‴/z′| + 2 |z″/z′|².
    const double slowest = (from.derivative_sizes[0] + to.derivative_sizes[0] - h * second) / 2;
    bend += slowest > 0 ? std::abs(offset_) * (third + 2 * second * second / slowest) / slowest
                        : std::numeric_limits<double>::infinity();
    chord_error = std::min(spread * bend, chord_error + 2 * std::abs(offset_));
  }
  const double speed = std::min(magnitude(from.velocity), magnitude(to.velocity));
  return arcs_.emplace_back(Arc{
      .from = &from,
      .to = &to,
      .chord_error = chord_error,
      .length = magnitude(to.z - from.z) + 4 * chord_error,
      .is_nearly_straight = h * harmonics_.back().k <= 0.5 && h * (bend + h * third) <= speed / 4,
  });
}

}  // namespace mfsweep::geometry
