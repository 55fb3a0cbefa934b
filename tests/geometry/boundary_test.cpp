#include "geometry/boundary/boundary.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>
#include <random>

#include "mfsweep/error.hpp"
#include "sample_polygons.hpp"
#include "sample_shapes.hpp"

namespace mfsweep::geometry {
namespace {

constexpr double whole_turn = 2 * std::numbers::pi;

/// A polygon for an even `draw` and a curve for an odd one, turned and moved.
Boundary random_boundary(std::mt19937& random, int draw, double reach) {
  const Point centre{samples::uniform(random, -reach, reach),
                     samples::uniform(random, -reach, reach)};
  const double angle = samples::uniform(random, -360, 360);
  const double size = samples::uniform(random, 0.1, 1);
  if (draw % 2 == 0) return Boundary(samples::random_polygon(random, 3 + draw % 7), centre, angle);
  return Boundary(draw % 3 == 0 ? Curve::kite(size) : Curve::star(size, 0.4, 2 + draw % 5), centre,
                  angle);
}

BoundarySide side_of_point(const Boundary& wall, Point z) { return wall.sides_of({&z, 1}).front(); }

TEST(Boundary, IsTurnedAndThenMoved) {
  const Boundary wall(samples::l_shape(), {10, 20}, 90);
  EXPECT_EQ(wall.box().low, Point(8, 20));
  EXPECT_EQ(wall.box().high, Point(10, 22));
  EXPECT_DOUBLE_EQ(wall.diameter(), std::sqrt(8));
  for (Index j = 0; j <= 6; ++j)
    EXPECT_EQ(wall.at(whole_turn * static_cast<double>(j) / 6),
              wall.to_scene(wall.polygon()->corner(j)));
  const Boundary ellipse(Curve::ellipse(2, 1), {1, 0}, 45);
  EXPECT_NEAR(ellipse.box().high.real(), 1 + std::sqrt(2.5), 1e-15);
  EXPECT_DOUBLE_EQ(ellipse.area(), whole_turn);
  EXPECT_THROW(Boundary(Curve::circle(1), {std::nan(""), 0}), InputError);
  EXPECT_THROW(Boundary(Curve::circle(1), 0, HUGE_VAL), InputError);
}

TEST(Boundary, AgreesWithItsOwnSamples) {
  std::mt19937 random(25);
  for (int draw = 0; draw < 20; ++draw) {
    const Boundary wall = random_boundary(random, draw, 3);
    const std::vector<Point> line = wall.polyline(600);
    ASSERT_EQ(line.front(), line.back());
    EXPECT_NEAR(samples::line_area(line) / wall.area(), 1, 3e-3);
    Box box{line[0], line[0]};
    double diameter = 0;
    for (const Point z : line) {
      box = box.joined({z, z});
      EXPECT_TRUE(wall.outer_box().holds(z));
      for (const Point w : line) diameter = std::max(diameter, magnitude(z - w));
    }
    EXPECT_NEAR(std::abs(box.low - wall.box().low) + std::abs(box.high - wall.box().high), 0, 1e-3);
    EXPECT_NEAR(wall.diameter() - diameter, 2e-4, 2.0001e-4);
    EXPECT_EQ(std::ranges::count(wall.sides_of(line), BoundarySide::on), std::ssize(line));

    for (int i = 0; i < 30; ++i) {
      const double t = samples::uniform(random, -7, 7);
      for (const int order : {0, 1}) {
        const Point difference = (wall.at(t + 1e-6, order) - wall.at(t - 1e-6, order)) / 2e-6;
        EXPECT_NEAR(std::abs(difference - wall.at(t, order + 1)), 0, 1e-7);
      }
      const Point step = Point(0, -1e-10) * wall.at(t, 1) / std::abs(wall.at(t, 1));
      EXPECT_EQ(side_of_point(wall, wall.at(t) + step), BoundarySide::outside);
      EXPECT_EQ(side_of_point(wall, wall.at(t) - step), BoundarySide::inside);

      const Point z = wall.centre() + std::polar(samples::uniform(random, 0, 1.5), t);
      const BoundaryPoint nearest = wall.nearest({&z, 1}).front();
      EXPECT_NEAR(std::abs(wall.at(nearest.t) - z), nearest.distance, 1e-13);
      double sampled = HUGE_VAL;
      double angle = 0;
      for (std::size_t j = 1; j < line.size(); ++j) {
        sampled = std::min(sampled, std::abs(line[j] - z));
        angle += std::arg((line[j] - z) / (line[j - 1] - z));
      }
      EXPECT_NEAR(sampled - nearest.distance, 0.01, 0.010001);
      if (nearest.distance < 0.01) continue;
      EXPECT_EQ(side_of_point(wall, z), angle > 1 ? BoundarySide::inside : BoundarySide::outside);
    }
  }
}

TEST(Boundary, PlacesPointsOnChordsAndFarAway) {
  const Boundary disc(Polygon({-1, 1}, {90, 90}));
  EXPECT_DOUBLE_EQ(disc.diameter(), 2);
  EXPECT_EQ(side_of_point(disc, 0), BoundarySide::inside);
  EXPECT_EQ(side_of_point(Boundary(Polygon({-1, 1}, {120, -30})), 0), BoundarySide::outside);
  for (const Boundary& wall : {disc, Boundary(Curve::kite(1), 1, 30)}) {
    for (const Point z : {Point(std::nan(""), 0), Point(0, HUGE_VAL), Point(1e300, -1e300)})
      EXPECT_EQ(side_of_point(wall, z), BoundarySide::outside);
    const BoundaryPoint top = wall.nearest(std::vector{Point(0, 1e300)}).front();
    EXPECT_DOUBLE_EQ(top.distance, 1e300);
    EXPECT_NEAR(wall.at(top.t).imag(), wall.box().high.imag(), 1e-6);
  }
}

TEST(Boundary, WallsMeetJustIfTheirSamplesCross) {
  std::mt19937 random(2);
  int met = 0;
  constexpr int draws = 80;
  for (int draw = 0; draw < draws; ++draw) {
    const Boundary a = random_boundary(random, draw, 0.9);
    const Boundary b = random_boundary(random, draw / 2, 0.9);
    const bool expected = samples::lines_cross(a.polyline(200), b.polyline(200));
    EXPECT_EQ(boundaries_meet(a, b), expected) << draw;
    EXPECT_EQ(boundaries_meet(b, a), expected) << draw;
    met += expected ? 1 : 0;
  }
  EXPECT_GT(met, draws / 5);
  EXPECT_LT(met, draws * 4 / 5);
}

TEST(Boundary, ANarrowGapIsNoContact) {
  for (const double size : {1.0, 1e-90, 1e90}) {
    // Each of these reaches x = ±size on the x axis.
    using Path = std::variant<Curve, Polygon>;
    const Point up(0, size);
    const std::vector<Path> paths{Curve::circle(size), Curve::ellipse(size, 3 * size),
                                  Polygon({-up, up}, {90, 90}), Polygon({size, up, -size, -up}),
                                  Polygon({size - up, size + up, up - size, -size - up})};
    for (const double angle : {0.0, 37.0}) {
      for (const Path& left : paths) {
        const Boundary a(left, up, angle);
        for (const Path& right : paths) {
          const auto meets = [&](double gap) {
            return boundaries_meet(a, Boundary(right, a.to_scene(size * (2 + gap)), angle));
          };
          EXPECT_FALSE(meets(1e-9));
          EXPECT_TRUE(meets(1e-13));
          EXPECT_TRUE(meets(-1e-9));
        }
      }
    }
  }
}

TEST(Boundary, AThinCoatIsNoContact) {
  const auto disc = [](int kind, double radius, double x) {
    return kind == 0 ? Boundary(Curve::circle(radius), x, 20)
                     : Boundary(Polygon({-radius, radius}, {90, 90}), x, 50 * radius);
  };
  for (const int outer : {0, 1}) {
    for (const int inner : {0, 1}) {
      EXPECT_FALSE(boundaries_meet(disc(outer, 1, 0), disc(inner, 1 - 1e-9, 0)));
      EXPECT_TRUE(boundaries_meet(disc(outer, 1, 0), disc(inner, 1, 0)));
      EXPECT_TRUE(boundaries_meet(disc(outer, 1, 0), disc(inner, 1 - 1e-9, 2e-9)));
      EXPECT_FALSE(boundaries_meet(disc(outer, 1, 0), disc(inner, 1e-6, 1 - 1.001e-6)));
      EXPECT_TRUE(boundaries_meet(disc(outer, 1, 0), disc(inner, 1e-6, 1 - 0.999e-6)));
    }
  }
  EXPECT_FALSE(boundaries_meet(Boundary(samples::c_shape()), Boundary(Curve::circle(0.5), -1)));
}

}  // namespace
}  // namespace mfsweep::geometry
