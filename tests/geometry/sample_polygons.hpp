#pragma once

#include <numbers>
#include <random>
#include <utility>
#include <vector>

#include "geometry/boundary/polygon.hpp"
#include "geometry/curve/arc_tree.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::samples {

inline double uniform(std::mt19937& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random()) / 0x1p32;
}

inline geometry::Polygon l_shape() {
  return geometry::Polygon({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}});
}

/// Corners at the radii 1 and `inner`, in turn.
inline std::vector<Point> star_corners(int count, double inner) {
  std::vector<Point> corners(count);
  for (int j = 0; j < count; ++j)
    corners[j] = std::polar(j % 2 == 0 ? 1 : inner, 2 * std::numbers::pi * j / count);
  return corners;
}

/// Corners that go counter-clockwise round the origin, and bulges, which may make the sides cross.
inline std::pair<std::vector<Point>, std::vector<double>> random_sides(std::mt19937& random,
                                                                       int count,
                                                                       double most_bulge) {
  std::vector<Point> vertices;
  std::vector<double> bulges;
  for (int j = 0; j < count; ++j) {
    const double angle = 2 * std::numbers::pi * (j + uniform(random, 0, 0.45)) / count;
    vertices.push_back(std::polar(uniform(random, 0.2, 1), angle));
    bulges.push_back(random() % 3 == 0 ? 0 : uniform(random, -most_bulge, most_bulge));
  }
  return {vertices, bulges};
}

inline geometry::Polygon random_polygon(std::mt19937& random, int count) {
  for (;;) {
    const auto [vertices, bulges] = random_sides(random, count, 120);
    try {
      return geometry::Polygon(vertices, bulges);
    } catch (const InputError&) {
      continue;
    }
  }
}

/// The signed area of a closed line.
inline double line_area(const std::vector<Point>& line) {
  double twice = 0;
  for (std::size_t i = 0; i < line.size(); ++i)
    twice += geometry::cross(line[i], line[(i + 1) % line.size()]);
  return twice / 2;
}

/// True if two segments of these closed lines cross. Those with a common end do not.
inline bool lines_cross(const std::vector<Point>& a, const std::vector<Point>& b) {
  const auto straddles = [](Point p, Point q, Point r, Point s) {
    return geometry::cross(q - p, r - p) * geometry::cross(q - p, s - p) < -1e-30;
  };
  for (std::size_t i = 0; i < a.size(); ++i) {
    const Point p = a[i];
    const Point q = a[(i + 1) % a.size()];
    for (std::size_t j = 0; j < b.size(); ++j) {
      const Point r = b[j];
      const Point s = b[(j + 1) % b.size()];
      if (straddles(p, q, r, s) && straddles(r, s, p, q) && q != r && s != p && p != r) return true;
    }
  }
  return false;
}

}  // namespace mfsweep::samples
