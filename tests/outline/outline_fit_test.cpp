#include "outline/fit/outline_fit.hpp"

#include <gtest/gtest.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "geometry/curve/symmetry.hpp"
#include "outline/fit/polygon_path.hpp"
#include "outline/fit/spline.hpp"

namespace mfsweep::outline {
namespace {

const std::vector<Point> unit_square{{0, 0}, {1, 0}, {1, 1}, {0, 1}};
const FitOptions by_arclength{.parameters = {OutlineParameter::arclength}};

/// Points of a curve at uneven steps, so that the fit cannot take its t from them.
std::vector<Point> uneven_points(const Curve& curve, int count, Point offset = {}) {
  std::vector<Point> points;
  for (int i = 0; i < count; ++i) {
    const double u = 2 * std::numbers::pi * i / count;
    points.push_back(offset + curve.at(u + 0.4 * std::sin(u + 1)));
  }
  return points;
}

/// The distance both ways between a fit and a polygon, by brute force.
double distance_from_polygon(const OutlineFit& fit, const std::vector<Point>& corners) {
  const auto one_way = [](const std::vector<Point>& from, const std::vector<Point>& to) {
    double largest = 0;
    for (const Point z : from) {
      double least = HUGE_VAL;
      for (std::size_t i = 0; i < to.size(); ++i) {
        const Point along = to[(i + 1) % to.size()] - to[i];
        const double u = std::clamp(((z - to[i]) / along).real(), 0.0, 1.0);
        least = std::min(least, std::abs(to[i] + u * along - z));
      }
      largest = std::max(largest, least);
    }
    return largest;
  };
  std::vector<Point> boundary = uneven_points(fit.curve, 16000, -fit.shift);
  return std::max(one_way(boundary, corners), one_way(corners, boundary));
}

TEST(PolygonPath, AgreesWithBruteForceOnRandomStars) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> share(0, 1);
  for (const int count : {3, 8, 9, 17, 33, 200}) {
    std::vector<Point> star;
    for (int i = 0; i < count; ++i) {
      star.push_back(std::polar(0.5 + share(random), 2 * std::numbers::pi * i / count));
    }
    const PolygonPath path(star);
    EXPECT_FALSE(path.self_intersection(0));
    EXPECT_GT(path.signed_distance(0), 0);
    for (int trial = 0; trial < 20; ++trial) {
      const Point z = std::polar(2 * share(random), 7 * share(random));
      double least = HUGE_VAL;
      for (int i = 0; i < 2000; ++i)
        least = std::min(least, std::abs(path.at(path.length() * i / 2000).z - z));
      EXPECT_LE(std::abs(path.signed_distance(z)), least + 1e-12);
      EXPECT_GE(std::abs(path.signed_distance(z)), least - path.length() / 4000);
    }
    if (count == 3) continue;
    star[0] = -2;
    EXPECT_TRUE(PolygonPath(star).self_intersection(0)) << count;
  }
}

TEST(PolygonPath, FindsTheIncircleOfATriangle) {
  const PolygonPath triangle({{0, 0}, {4, 0}, {0, 3}});
  EXPECT_LT(std::abs(triangle.inscribed_circle_centre(1e-7) - Point(1, 1)), 1e-6);
  EXPECT_LT(std::abs(triangle.centroid() - Point(4.0 / 3, 1)), 1e-15);
}

TEST(Spline, ConvergesAtFourthOrderAndKeepsCorners) {
  const auto miss = [](int count) {
    double largest = 0;
    for (const Point z : trace_spline(uneven_points(Curve::circle(1), count), {}, 1e-6, 1)) {
      largest = std::max(largest, std::abs(std::abs(z) - 1));
    }
    return largest;
  };
  EXPECT_NEAR(miss(20) / miss(40), 16, 2);
  const std::vector<std::size_t> corners = find_corners(unit_square, 40);
  EXPECT_EQ(trace_spline(unit_square, corners, 1e-6, 1), unit_square);
  EXPECT_TRUE(find_corners(unit_square, 90).empty());
}

TEST(OutlineFit, RecoversAConformalMapFromItsPoints) {
  const Curve map({{1, 2}, {-2, 0.3}, {-5, -0.05}});
  const auto fit = fit_outline(uneven_points(map, 600, {7, -3}), {.tolerance = 1e-5});
  ASSERT_TRUE(fit);
  EXPECT_LT(std::abs(fit->shift - Point(-7, 3)), 1e-6);
  ASSERT_EQ(fit->curve.modes().size(), 3U);
  for (std::size_t i = 0; i < 3; ++i) {
    EXPECT_EQ(fit->curve.modes()[i].k, map.modes()[i].k);
    EXPECT_LT(std::abs(fit->curve.modes()[i].c - map.modes()[i].c), 1e-5);
  }
  EXPECT_TRUE(fit->corners.empty());
}

TEST(OutlineFit, AThinEllipseKeepsItsTwoModes) {
  const auto fit = fit_outline(uneven_points(Curve::ellipse(100, 1), 3000), {});
  EXPECT_EQ(fit->curve.modes().size(), 2U);
}

TEST(OutlineFit, ASquareIsARoundedSquareWithItsCapacity) {
  const auto fit = fit_outline(unit_square, {});
  EXPECT_EQ(fit->corners.size(), 4U);
  EXPECT_EQ(fit->shift, Point(-0.5, -0.5));
  EXPECT_EQ(geometry::symmetry_of(fit->curve).rotations, 4);
  EXPECT_TRUE(geometry::symmetry_of(fit->curve).mirror);
  const double capacity = std::pow(std::tgamma(0.25), 2) / (4 * std::pow(std::numbers::pi, 1.5));
  EXPECT_NEAR(fit->curve.modes().back().c.real(), capacity, 1e-4);
}

TEST(OutlineFit, TheDeviationIsTrueAndWithinTheTolerance) {
  const std::vector<Point> wedge{{0, 0}, {1, 0}, {0.03, 0.05}};
  for (const std::vector<Point>& polygon : {unit_square, wedge}) {
    for (const FitOptions& options : {FitOptions{}, by_arclength}) {
      const auto fit = fit_outline(polygon, options);
      const double found = distance_from_polygon(*fit, polygon) / diameter_of_points(polygon);
      EXPECT_LE(found, fit->deviation);
      EXPECT_GT(found, 0.9 * fit->deviation);
      EXPECT_LE(fit->deviation, 1e-3);
    }
  }
}

TEST(OutlineFit, StartsOnThePositiveXAxisAndArclengthHasEvenSpeed) {
  const std::vector<Point> pebble =
      uneven_points(Curve({{1, 1}, {-1, {0.2, 0.1}}, {2, {0.06, 0.04}}}), 200);
  const Curve even = fit_outline(pebble, by_arclength)->curve;
  for (const Curve& curve : {even, fit_outline(pebble, {})->curve}) {
    EXPECT_GT(curve.at(0).real(), 1);
    EXPECT_NEAR(curve.at(0).imag(), 0, 3e-3);
  }
  for (int t = 1; t < 7; ++t) EXPECT_NEAR(std::abs(even.at(t, 1) / even.at(0, 1)), 1, 0.03);
}

TEST(OutlineFit, ItsBitsDependOnNeitherOrderNorThreads) {
  std::vector<Point> points = uneven_points(Curve({{1, 1}, {-1, {0.2, 0.1}}, {-2, 0.15}}), 37);
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  const Curve first = fit_outline(points, {})->curve;
  std::rotate(points.begin(), points.begin() + 11, points.end());
  std::ranges::reverse(points);
  omp_set_num_threads(3);
  EXPECT_EQ(fit_outline(points, {})->curve, first);
  EXPECT_EQ(omp_get_max_threads(), 3);
  omp_set_num_threads(threads);
}

TEST(OutlineFit, ACShapeGoesAroundItsDeepestPoint) {
  const std::vector<Point> c{{0, 0}, {4, 0}, {4, 1}, {1.5, 1}, {1.5, 4}, {4, 4}, {4, 5}, {0, 5}};
  const auto fit =
      fit_outline(c, {.tolerance = 3e-3,
                      .parameters = {OutlineParameter::conformal, OutlineParameter::arclength}});
  EXPECT_EQ(fit->parameter, OutlineParameter::arclength);
  EXPECT_EQ(fit->tolerance, 3e-3);
  // The circle touches two outer walls and an inner corner: (1.5 − r)² + (1 − r)² = r².
  EXPECT_NEAR(PolygonPath(c).signed_distance(-fit->shift), 2.5 - std::sqrt(3), 1e-4);
}

TEST(OutlineFit, TellsWhereASplineCrossesItself) {
  const std::vector<Point> blade{{14, 255}, {210, 210}, {9, 0}, {255, 255}};
  EXPECT_TRUE(spline_crossing(blade, {.corner_angle = 140}));
  EXPECT_FALSE(spline_crossing(blade, {}));
  EXPECT_FALSE(spline_crossing(unit_square, {.corner_angle = 140}));
}

TEST(OutlineFit, NamesAToleranceThatItCanMeet) {
  FitOptions options = by_arclength;
  options.tolerance = 1e-6;
  const auto loose = fit_outline(unit_square, options);
  EXPECT_GT(loose->tolerance, 1e-6);
  EXPECT_LT(loose->tolerance, 3e-4);
  options.tolerance = loose->tolerance;
  EXPECT_EQ(fit_outline(unit_square, options)->tolerance, options.tolerance);
}

}  // namespace
}  // namespace mfsweep::outline
