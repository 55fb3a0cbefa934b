#include "geometry/boundary/polygon.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>
#include <random>

#include "geometry/boundary/boundary.hpp"
#include "mfsweep/error.hpp"
#include "sample_polygons.hpp"

namespace mfsweep::geometry {
namespace {

constexpr double one_degree = std::numbers::pi / 180;

std::string polygon_refusal(const std::vector<Point>& vertices,
                            const std::vector<double>& bulges = {}) {
  try {
    const Polygon polygon(vertices, bulges);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

void expect_refused(const std::vector<Point>& vertices, const std::vector<double>& bulges,
                    const std::string& cause) {
  const std::string message = polygon_refusal(vertices, bulges);
  EXPECT_NE(message.find(cause), std::string::npos) << cause << " is not in: " << message;
}

/// The point of a side, or of its sources, by the manual's formula.
Point point_of_side(const Polygon& polygon, Index j, double tau, double delta) {
  return polygon.corner(j) +
         (polygon.corner(j + 1) - polygon.corner(j)) /
             (1.0 + std::exp(Point(-tau, polygon.bulge(j) * one_degree - delta)));
}

TEST(Polygon, HasItsAnglesAndItsArea) {
  const Polygon l_shape = samples::l_shape();
  EXPECT_DOUBLE_EQ(l_shape.area(), 3);
  EXPECT_DOUBLE_EQ(l_shape.inner_angle(0), 90 * one_degree);
  EXPECT_DOUBLE_EQ(l_shape.inner_angle(3), 270 * one_degree);
  EXPECT_DOUBLE_EQ(l_shape.inner_angle(6), 90 * one_degree);
  const Polygon half_disc({-1, 1}, {0, 90});
  EXPECT_DOUBLE_EQ(half_disc.area(), std::numbers::pi / 2);
  EXPECT_DOUBLE_EQ(half_disc.inner_angle(1), 90 * one_degree);
  EXPECT_NEAR(std::abs(point_of_side(half_disc, 1, 0, 0) - Point(0, 1)), 0, 1e-15);
  EXPECT_NEAR(Polygon({-1, 1}, {120, -30}).inner_angle(0), 90 * one_degree, 1e-15);
  EXPECT_NEAR(Polygon({-1, 1}, {170, 170}).inner_angle(0), 340 * one_degree, 1e-14);
  EXPECT_NEAR(Polygon({0, 1}, {1e-6, 0}).area() / (1e-6 * one_degree), 1.0 / 6, 1e-14);
}

TEST(Polygon, AClockwiseListIsReadBackward) {
  const std::vector<Point> vertices{{0, 0}, {0, 1}, {2, 1}, {2, 0}};
  const std::vector<double> bulges{10, -20, 30, 40};
  const Polygon polygon(vertices, bulges);
  const Polygon forward({{2, 0}, {2, 1}, {0, 1}, {0, 0}}, {30, -20, 10, 40});
  for (Index j = 0; j < 4; ++j) {
    EXPECT_EQ(polygon.corner(j), forward.corner(j));
    EXPECT_EQ(polygon.bulge(j), forward.bulge(j));
    EXPECT_EQ(polygon.bulge(j), bulges[polygon.given_side(j)]);
  }
  EXPECT_EQ(polygon.given_vertices(), vertices);
  EXPECT_EQ(polygon.given_bulges(), bulges);
  EXPECT_EQ(polygon.side_name(0), "side 3 from (2, 1) to (2, 0)");
}

TEST(Polygon, AListThatGivesAWallAsItStandsIsCounterClockwise) {
  // The chords of a sector of 270° and of a split ring run clockwise.
  EXPECT_DOUBLE_EQ(Polygon({0, 1, {0, -1}}, {0, 135, 0}).area(), 135 * one_degree);
  const Point end = std::polar(1.0, 100 * one_degree);
  const Polygon ring({2.0 * std::conj(end), 2.0 * end, end, std::conj(end)}, {100, 0, -100, 0});
  EXPECT_NEAR(ring.area(), 300 * one_degree, 1e-14);
  EXPECT_DOUBLE_EQ(Polygon({0, {0, 1}, 1}, {0, 45, 0}).area(), 45 * one_degree);
}

TEST(Polygon, ALastVertexMustNotCloseTheList) {
  expect_refused({{0, 0}, {1, 0}, {0, 1}, {0, 0}}, {},
                 "side 4 from (0, 0) to (0, 0) has no length");
  expect_refused({{0, 0}, {1, 0}, {0, 1}, {0, -2e-16}}, {}, "leave out the last vertex");
}

TEST(Polygon, RefusalsNameTheSide) {
  const std::vector<Point> square{{0, 0}, {1, 0}, {1, 1}, {0, 1}};
  expect_refused({{0, 0}, {1, 0}, {1, 0}, {0, 1}}, {},
                 "side 2 from (1, 0) to (1, 0) has no length");
  expect_refused({{0, 0}, {1, 1}, {1, 0}, {0, 1}}, {},
                 "side 1 from (0, 0) to (1, 1) and side 3 from (1, 0) to (0, 1) meet");
  expect_refused({{0, 0}, {2, 0}, {2, 2}, {1, 0}, {0, 2}}, {}, "side 1 from (0, 0) to (2, 0) and");
  expect_refused({{0, 0}, {1, 1}, {2, 0}, {2, 2}, {1, 1}, {0, 2}}, {}, "touches itself");
  expect_refused({{0, 0}, {2, 0}, {1, 0}, {1, 1}}, {}, "cusp: side 1 from (0, 0) to (2, 0) and");
  expect_refused(square, {-45, -45, 0, 0}, "cusp: side 1 from (0, 0) to (1, 0) and side 2");
  expect_refused(square, {-50, -50, 0, 0}, "side 1 from (0, 0) to (1, 0) and side 2");
  expect_refused(square, {0, 0, 180, 0}, "the bulge of side 3 from (1, 1) to (0, 1) must be");
  expect_refused(square, {0, std::nan(""), 0, 0}, "the bulge of side 2");
  expect_refused(square, {0, 0, 0}, "side 4 from (0, 1) to (0, 0) has none");
  expect_refused({0, 1}, {10, -20}, "the bulge of side 2 from (1, 0) to (0, 0) turns the wall");
  expect_refused({0, 1}, {20, -20}, "cusp");
  expect_refused({0, 1}, {}, "two corners enclose nothing");
  expect_refused({}, {}, "not 0");
  expect_refused({0, 1, {HUGE_VAL, 0}}, {}, "vertex 3 is (inf, 0)");
  expect_refused({0, 1e-120, {0, 1e-120}}, {}, "at least 1e-100");
  expect_refused(samples::star_corners(1002, 0.5), {}, "not 1002");
}

TEST(Polygon, NarrowGapsAreNoContact) {
  // A half circle hangs from the top side down to the bottom one.
  const auto waist = [](double gap) {
    return polygon_refusal({{-1, 0}, {3, 0}, {2, 1 + gap}, {0, 1 + gap}}, {0, 0, -90, 0});
  };
  EXPECT_EQ(waist(1e-9), "");
  EXPECT_NE(waist(0), "");
  EXPECT_NE(waist(-1e-9), "");
  EXPECT_EQ(polygon_refusal({{0, 0}, {1, 0}, {2, 0}, {1, 1e-6}}), "");
  EXPECT_EQ(polygon_refusal({1, {0, 1}, -1, {0, -1}}, {45, 45, 45, 45}), "");
  EXPECT_EQ(polygon_refusal(samples::star_corners(1000, 0.01)), "");
}

TEST(Polygon, IsAcceptedJustIfItsSampledWallIsSimple) {
  std::mt19937 random(26);
  int accepted = 0;
  constexpr int draws = 200;
  for (int draw = 0; draw < draws; ++draw) {
    const auto [vertices, bulges] = samples::random_sides(random, 3 + draw % 3, 70);
    std::vector<Point> line;
    for (std::size_t j = 0; j < vertices.size(); ++j) {
      const Point chord = vertices[(j + 1) % vertices.size()] - vertices[j];
      for (int q = -20; q <= 20; ++q)
        line.push_back(vertices[j] +
                       chord / (1.0 + std::exp(Point(-0.4 * q * (0.3 + std::abs(q) / 20.0),
                                                     bulges[j] * one_degree))));
    }
    // Only the direction of the list is compared.
    const bool is_valid = polygon_refusal(vertices, bulges).empty() &&
                          Polygon(vertices, bulges).corner(0) == vertices[0];
    EXPECT_EQ(is_valid, !samples::lines_cross(line, line) && samples::line_area(line) > 0) << draw;
    accepted += is_valid ? 1 : 0;
  }
  EXPECT_GT(accepted, draws / 5);
  EXPECT_LT(accepted, draws * 9 / 10);
}

TEST(Polygon, SourcesMustKeepBehindTheWall) {
  const Polygon square({{0, 0}, {1, 0}, {1, 1}, {0, 1}});
  for (const double depth : {1e-9, 0.5, 1.0, 4.0 / 3, 1.99})
    EXPECT_TRUE(has_valid_sources(square, Problem::exterior, depth)) << depth;
  for (const double depth : {-0.5, 0.0, 2.0, std::nan("")})
    EXPECT_FALSE(has_valid_sources(square, Problem::exterior, depth)) << depth;
  EXPECT_TRUE(has_valid_sources(square, Problem::interior, 1.3));
  EXPECT_FALSE(has_valid_sources(square, Problem::interior, 4.0 / 3));  // they reach infinity
  EXPECT_TRUE(has_valid_sources(samples::l_shape(), Problem::interior, 0.9));
  // An arc with the angle δ on a chord of 100 rises by 50 tan(δ/2), and δ = depth × π/4.
  const Polygon strip({{0, 0}, {100, 0}, {100, 1}, {0, 1}});
  const double limit = 8 / std::numbers::pi * std::atan(0.02);
  EXPECT_TRUE(has_valid_sources(strip, Problem::exterior, limit * (1 - 1e-8)));
  EXPECT_FALSE(has_valid_sources(strip, Problem::exterior, limit * (1 + 1e-8)));
  EXPECT_TRUE(
      has_valid_sources(Polygon(samples::star_corners(1000, 0.999)), Problem::interior, 0.5));
}

TEST(Polygon, SourcesAreValidJustIfAllTheirSamplesAre) {
  std::mt19937 random(3);
  int valid = 0;
  constexpr int draws = 120;
  for (int draw = 0; draw < draws; ++draw) {
    const Polygon polygon = samples::random_polygon(random, 3 + draw % 5);
    const double sign = draw % 2 == 0 ? 1 : -1;
    const double depth = samples::uniform(random, 0.3, 1.6);
    const auto angle = [&](Index j) {
      return std::numbers::pi + sign * (polygon.inner_angle(j) - std::numbers::pi);
    };
    std::vector<Point> sources;
    for (Index j = 0; j < polygon.size(); ++j) {
      for (int q = -400; q <= 400; ++q) {
        const double tau = q / 50.0;
        const double w = 1 / (1 + std::exp(-tau));
        sources.push_back(point_of_side(
            polygon, j, tau, sign * depth * ((1 - w) * angle(j) + w * angle(j + 1)) / 2));
      }
    }
    const bool expected =
        std::ranges::count(Boundary(polygon).sides_of(sources),
                           sign > 0 ? BoundarySide::inside : BoundarySide::outside) ==
        std::ssize(sources);
    EXPECT_EQ(has_valid_sources(polygon, sign > 0 ? Problem::exterior : Problem::interior, depth),
              expected)
        << draw;
    valid += expected ? 1 : 0;
  }
  EXPECT_GT(valid, draws / 5);
  EXPECT_LT(valid, draws * 9 / 10);
}

}  // namespace
}  // namespace mfsweep::geometry
