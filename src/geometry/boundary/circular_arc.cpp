#include "geometry/boundary/circular_arc.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/curve/arc_tree.hpp"

namespace mfsweep::geometry {

CircularArc::CircularArc(Point from, Point chord, double bulge)
    : from_(from),
      chord_(chord),
      bulge_(std::abs(bulge) < 1e-17 ? 0 : bulge),  // doubles cannot tell a smaller one from 0
      direction_(chord / std::abs(chord)),
      length_(std::abs(chord) * (bulge_ == 0 ? 1 : bulge_ / std::sin(bulge_))),
      middle_(from + chord * Point(0.5, -std::tan(bulge_ / 2) / 2)) {}

double CircularArc::segment_area() const {
  // R² (x − sin x) / 2, where x = 2β and R = length / x.
  const double x = 2 * bulge_;
  const double share = std::abs(x) < 1e-2 ? x / 6 * (1 - x * x / 20 * (1 - x * x / 42))
                                          : (x - std::sin(x)) / (x * x);
  return length_ * length_ * share / 2;
}

Box CircularArc::box() const {
  Box box = Box{from_, from_}.joined({to(), to()});
  if (bulge_ == 0) return box;
  for (const Point axis : {Point(1, 0), Point(0, 1), Point(-1, 0), Point(0, -1)}) {
    const double turn = std::arg(axis * std::conj(direction_));
    if (std::abs(turn) >= std::abs(bulge_)) continue;
    const Point z = at(0.5 + turn / (2 * bulge_));
    box = box.joined({z, z});
  }
  return box;
}

Point CircularArc::at(double s, int order) const {
  if (order == 0) {
    if (bulge_ == 0) return from_ + s * chord_;
    return from_ +
           chord_ * (std::sin(bulge_ * s) / std::sin(bulge_)) * std::polar(1.0, bulge_ * (s - 1));
  }
  Point derivative = length_ * direction_ * std::polar(1.0, bulge_ * (2 * s - 1));
  for (int i = 1; i < order; ++i) derivative *= Point(0, 2 * bulge_);
  return derivative;
}

double CircularArc::unclamped_nearest(Point z) const {
  const Point w = local(z);
  if (bulge_ == 0) return 0.5 + w.real() / length_;
  return 0.5 + std::atan2(curvature() * w.real(), 1 - curvature() * w.imag()) / (2 * bulge_);
}

double CircularArc::nearest(Point z) const { return std::clamp(unclamped_nearest(z), 0.0, 1.0); }

double CircularArc::distance(Point z) const { return magnitude(z - at(nearest(z))); }

double CircularArc::farthest_distance(Point z) const {
  const double ends = std::max(magnitude(z - from_), magnitude(z - to()));
  if (bulge_ == 0) return ends;
  const Point w = curvature() * local(z);
  const double s = 0.5 + std::atan2(-w.real(), w.imag() - 1) / (2 * bulge_);
  return s > 0 && s < 1 ? std::max(ends, magnitude(z - at(s))) : ends;
}

double CircularArc::angle_seen_from(Point z) const {
  // The ends subtend β + π just left of the arc, and β − π just right of it.
  return bulge_ + std::arg((to() - z) * std::conj(from_ - z) * std::polar(1.0, -bulge_));
}

double CircularArc::level(Point z) const {
  const Point w = local(z);
  return w.imag() - curvature() * dot(w, w) / 2;
}

Point CircularArc::level_gradient(Point z) const {
  return Point(0, 1) * direction_ - curvature() * (z - middle_);
}

std::vector<double> CircularArc::level_turns(const CircularArc& other) const {
  // At the angle φ from the middle, the level is a + b sin φ / κ + c (1 − cos φ) / κ².
  const Point gradient = other.level_gradient(middle_) * std::conj(direction_);
  const double b = gradient.real();
  const double c = curvature() * gradient.imag() - other.curvature();
  std::vector<double> turns{0, 1};
  const auto keep = [&](double s) {
    if (s > 0 && s < 1) turns.push_back(s);
  };
  if (bulge_ == 0) {
    keep(0.5 - b / c / length_);
  } else {
    const double phi = std::atan(-b * curvature() / c);
    keep(0.5 + phi / (2 * bulge_));
    keep(0.5 + (phi - std::copysign(std::numbers::pi, phi)) / (2 * bulge_));
  }
  std::ranges::sort(turns);
  return turns;
}

bool arcs_meet(const CircularArc& a, const CircularArc& b, double tolerance) {
  return a.distance(b.from()) <= tolerance || a.distance(b.to()) <= tolerance ||
         b.is_met_by([&](double s) { return a.at(s); }, a.level_turns(b), tolerance);
}

bool joined_arcs_meet(const CircularArc& first, const CircularArc& second, double tolerance) {
  if (first.distance(second.to()) <= tolerance || second.distance(first.from()) <= tolerance)
    return true;
  // An arc that leaves the common point v with the tangent T and the curvature κ consists of the
  // points v + T / (p − iκ/2), for p from that of its far end to infinity. Equate two of these.
  const Point back = -first.at(1, 1) / first.length();
  const Point ahead = second.at(0, 1) / second.length();
  const Point turn = ahead * std::conj(back);
  const double p = -(first.curvature() * turn.real() + second.curvature()) / (2 * turn.imag());
  const double q = p * turn.real() - first.curvature() / 2 * turn.imag();
  return p >= (back / (first.from() - first.to())).real() &&
         q >= (ahead / (second.to() - second.from())).real() && std::isfinite(p);
}

double farthest_distance(const CircularArc& a, const CircularArc& b) {
  double farthest = std::max(a.farthest_distance(b.from()), a.farthest_distance(b.to()));
  if (a.curvature() == 0 && b.curvature() == 0) return farthest;
  for (const double s : a.level_turns(b))
    farthest = std::max(farthest, b.farthest_distance(a.at(s)));
  return farthest;
}

}  // namespace mfsweep::geometry
