#include "outline/fit/spline.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/curve/arc_tree.hpp"
#include "outline/fit/polygon_path.hpp"

namespace mfsweep::outline {
namespace {

/// z″ at each knot of one unbroken run, with z″ constant on the first and the last interval.
std::vector<Point> spline_second_derivatives(std::span<const Point> knots) {
  const std::size_t last = knots.size() - 1;
  std::vector<Point> second_derivative(knots.size());
  if (last < 2) return second_derivative;
  // h₋ z″₋ + 2 (h₋ + h₊) z″ + h₊ z″₊ = 6 (slope₊ − slope₋), by elimination down the diagonal.
  std::vector<double> upper(knots.size());
  upper[0] = -1;
  for (std::size_t i = 1; i < last; ++i) {
    const double before = geometry::magnitude(knots[i] - knots[i - 1]);
    const double after = geometry::magnitude(knots[i + 1] - knots[i]);
    const Point turn = (knots[i + 1] - knots[i]) / after - (knots[i] - knots[i - 1]) / before;
    const double pivot = 2 * (before + after) - before * upper[i - 1];
    upper[i] = after / pivot;
    second_derivative[i] = (6.0 * turn - before * second_derivative[i - 1]) / pivot;
  }
  second_derivative[last] = second_derivative[last - 1] / (1 + upper[last - 1]);
  for (std::size_t i = last; i-- > 0;) second_derivative[i] -= upper[i] * second_derivative[i + 1];
  return second_derivative;
}

struct CubicPiece {
  Point from, to;
  Point d2z_from, d2z_to;
  double chord;

  [[nodiscard]] Point at(double u) const {
    return from + u * (to - from) -
           chord * chord / 6 * u * (1 - u) * ((2 - u) * d2z_from + (1 + u) * d2z_to);
  }
};

/// Calls visit(i, piece) for the spline from each point i to the next, from the first corner on.
template <class Visit>
void for_each_piece(std::span<const Point> points, std::span<const std::size_t> corners,
                    Visit visit) {
  const std::size_t n = points.size();
  const auto visit_run = [&](std::size_t start, std::size_t intervals, std::size_t margin) {
    std::vector<Point> knots(intervals + 2 * margin + 1);
    for (std::size_t i = 0; i < knots.size(); ++i) {
      knots[i] = points[(start + i + (n - 1) * margin) % n];
    }
    const std::vector<Point> second_derivative = spline_second_derivatives(knots);
    for (std::size_t i = margin; i < margin + intervals; ++i) {
      visit((start + i - margin) % n,
            CubicPiece{knots[i], knots[i + 1], second_derivative[i], second_derivative[i + 1],
                       geometry::magnitude(knots[i + 1] - knots[i])});
    }
  };
  // An end's influence at least halves at each knot, so this overlap gives the periodic spline.
  constexpr std::size_t overlap = 64;
  if (corners.empty()) visit_run(0, n, overlap);
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const std::size_t end = i + 1 < corners.size() ? corners[i + 1] : corners[0] + n;
    visit_run(corners[i], end - corners[i], 0);
  }
}

}  // namespace

std::vector<std::size_t> find_corners(std::span<const Point> points, double corner_angle) {
  // With the 1e-9, a regular polygon that turns by exactly this angle gets no corners from
  // roundoff.
  const double limit = corner_angle * std::numbers::pi / 180 + 1e-9;
  const std::size_t n = points.size();
  std::vector<std::size_t> corners;
  for (std::size_t i = 0; i < n; ++i) {
    if (std::abs(turn_at(points[(i + n - 1) % n], points[i], points[(i + 1) % n])) > limit)
      corners.push_back(i);
  }
  return corners;
}

std::vector<Point> trace_spline(std::span<const Point> points, std::span<const std::size_t> corners,
                                double chord_error, double longest_step) {
  std::vector<Point> trace;
  for_each_piece(points, corners, [&](std::size_t, const CubicPiece& piece) {
    const double sharpest =
        std::max(geometry::magnitude(piece.d2z_from), geometry::magnitude(piece.d2z_to));
    const double steps = std::ceil(
        piece.chord * std::max(1 / longest_step, std::sqrt(sharpest / (8 * chord_error))));
    for (int step = 0; step < steps; ++step) trace.push_back(piece.at(step / steps));
  });
  return trace;
}

std::vector<double> spline_bulges(std::span<const Point> points,
                                  std::span<const std::size_t> corners) {
  std::vector<double> bulges(points.size());
  for_each_piece(points, corners, [&](std::size_t i, const CubicPiece& piece) {
    for (const double u : {0.25, 0.5, 0.75}) {
      const double aside = geometry::cross(piece.to - piece.from, piece.at(u) - piece.from);
      bulges[i] = std::max(bulges[i], std::abs(aside) / piece.chord);
    }
  });
  return bulges;
}

}  // namespace mfsweep::outline
