#pragma once

#include <array>
#include <cmath>
#include <deque>
#include <span>
#include <vector>

#include "mfsweep/geometry/curve.hpp"

namespace mfsweep::geometry {

inline double dot(Point a, Point b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double cross(Point a, Point b) { return a.real() * b.imag() - a.imag() * b.real(); }
/// A faster std::abs, for a z whose square cannot overflow.
inline double magnitude(Point z) { return std::sqrt(dot(z, z)); }

/// Σ |c_k|: no point of the series is farther from the origin.
double radius_bound(std::span<const Mode> modes);

/// The modes of z′(t).
std::vector<Mode> velocity_modes(std::span<const Mode> modes);

/// The power of two near `length`. Dividing by it is exact, and keeps squares in range.
double power_of_two_near(double length);

/// A point of a path.
struct Knot {
  double t = 0;
  Point z;
  Point velocity;
  std::array<double, 3> derivative_sizes{};  ///< |z′|, |z″| and |z‴| of the series
};

/// A piece of a path, with bounds that hold for all of it.
struct Arc {
  const Knot* from = nullptr;
  const Knot* to = nullptr;
  double chord_error = 0;  ///< no point is farther from the chord
  double length = 0;       ///< roughly; no two points are farther apart
  /// The velocity changes by at most a quarter, and no mode turns by over half a radian. Along such
  /// an arc a distance is taken to have one turning point at most.
  bool is_nearly_straight = false;
  Arc* first_half = nullptr;
  Arc* second_half = nullptr;

  [[nodiscard]] double width() const { return to->t - from->t; }
  /// Whether t has too few digits to split it.
  [[nodiscard]] bool is_too_short_to_split() const { return width() < 1e-14; }
  [[nodiscard]] double chord_distance(Point z) const;
};

/// The closed path z(t) − offset × n(t), where z is a Fourier series and n its unit normal, with
/// lengths divided by `unit`. It is a binary tree of arcs that are bisected on demand, so a search
/// refines only where the arcs' bounds cannot decide.
class ArcTree {
 public:
  ArcTree(std::span<const Mode> modes, double unit, double offset = 0);
  /// Takes a power of two near the curve's size as the unit.
  explicit ArcTree(std::span<const Mode> modes)
      : ArcTree(modes, power_of_two_near(radius_bound(modes))) {}
  ArcTree(const ArcTree&) = delete;
  ArcTree& operator=(const ArcTree&) = delete;

  [[nodiscard]] double unit() const { return unit_; }
  /// The series and its first three derivatives, without the offset.
  [[nodiscard]] std::array<Point, 4> series(double t) const;
  [[nodiscard]] Knot knot(double t) const;

  Arc& root() { return arcs_.front(); }
  std::array<Arc*, 2> halves(Arc& arc);

 private:
  /// The terms k and −k together: cosine × cos kt + sine × sin kt.
  struct Harmonic {
    int k = 0;
    Point cosine;
    Point sine;
  };

  Arc& add_arc(const Knot& from, const Knot& to);

  double unit_;
  double offset_;
  std::vector<Harmonic> harmonics_;
  std::array<double, 6> bounds_{};  ///< bounds on |z| and on its first five derivatives
  std::deque<Knot> knots_;
  std::deque<Arc> arcs_;
};

}  // namespace mfsweep::geometry
