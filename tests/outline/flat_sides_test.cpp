
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "outline/fit/polygon_path.hpp"
#include "outline/fit/spline.hpp"

namespace mfsweep::outline {
namespace {

struct Drawn {
  SplineBreaks breaks;
  double bulge;  ///< the largest on a step over a tenth of the diameter
};

Drawn drawn(std::vector<Point> points) {
  const double diameter = diameter_of_points(points);
  for (Point& z : points) z /= diameter;
  Drawn found{break_at_flat_sides(points, find_corners(points, 40), 1e-3), 0};
  const std::vector<double> bulges = spline_bulges(points, found.breaks.points);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (std::abs(points[(i + 1) % points.size()] - points[i]) > 0.1)
      found.bulge = std::max(found.bulge, bulges[i]);
  }
  return found;
}

/// A circle of 100 steps, less some of its points.
std::vector<Point> circle_with_gap(int missing) {
  std::vector<Point> points;
  for (int i = missing; i < 100; ++i) points.push_back(std::polar(1.0, std::numbers::pi * i / 50));
  return points;
}

TEST(FlatSides, StayFlatBetweenFilletsAndChamfers) {
  for (const int fillet_steps : {3, 8, 20}) {
    for (const int side_steps : {1, 2, 3}) {
      std::vector<Point> box;
      Point way = 1;
      for (const Point centre : {Point(2, 1), Point(-2, 1), Point(-2, -1), Point(2, -1)}) {
        for (int i = 0; i <= fillet_steps; ++i) {
          box.push_back(centre + way * std::polar(0.4, std::numbers::pi / 2 * i / fillet_steps));
        }
        const Point side = way * (way.real() == 0 ? -2.0 : -4.0);
        for (int i = 1; i < side_steps; ++i) box.push_back(box.back() + side / double(side_steps));
        way *= Point(0, 1);
      }
      EXPECT_LT(drawn(box).bulge, 1e-3) << fillet_steps << " " << side_steps;
    }
  }
  EXPECT_LT(drawn({{0, -4}, {3, -4}, {4, -2.6}, {4, 2.6}, {3, 4}, {0, 4}}).bulge, 1e-15);
}

TEST(FlatSides, AWideGapInACurveIsAFlatAndANarrowOneIsInDoubt) {
  EXPECT_LT(drawn(circle_with_gap(15)).bulge, 1e-15);
  const Drawn narrow = drawn(circle_with_gap(4));
  EXPECT_TRUE(narrow.breaks.flat.empty());
  EXPECT_EQ(narrow.breaks.ambiguous, SideEnds(95, 0));
}

TEST(FlatSides, UnevenStepsAlongACurveAreNone) {
  std::mt19937 random(3);
  const Curve pebble({{1, 1}, {-1, {0.2, 0.1}}, {-2, 0.1}});
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<double> t(60 + 4 * trial);
    for (double& each : t) each = std::ldexp(random(), -31) * std::numbers::pi;
    std::ranges::sort(t);
    std::vector<Point> points;
    for (const double each : t) points.push_back(pebble.at(each));
    EXPECT_TRUE(drawn(points).breaks.flat.empty()) << trial;
  }
}

}  // namespace
}  // namespace mfsweep::outline
