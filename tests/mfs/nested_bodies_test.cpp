#include <gtest/gtest.h>

#include <cmath>

#include "mfsweep/error.hpp"
#include "model/bodies.hpp"

namespace mfsweep::model {
namespace {

Body round_body(double radius, Point centre = 0) {
  return {geometry::Boundary(Curve::circle(radius), centre)};
}

/// A square, listed clockwise from its lower left corner.
Body square_body(double half, Point centre = 0) {
  return {geometry::Boundary(
      geometry::Polygon({{-half, -half}, {-half, half}, {half, half}, {half, -half}}), centre)};
}

std::string bodies_refusal(const std::vector<Body>& bodies) {
  try {
    const Bodies checked(bodies);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(Bodies, NestInAnyOrder) {
  const Bodies bodies({round_body(0.5, 1), square_body(3), round_body(1, 5), round_body(1, 1),
                       square_body(0.5, -2)});
  const std::vector<Index> holders{3, none, none, 1, 1};
  for (Index b = 0; b < bodies.size(); ++b) EXPECT_EQ(bodies.holder(b), holders[b]);
  EXPECT_EQ(bodies.box().high, Point(6, 3));
  EXPECT_EQ(bodies.diameter(), 9);
  const std::vector<Point> points{1, 1.5, 1.7, 2.5, 3, 3.5, 5, -2, std::nan("")};
  const std::vector<Index> expected{0, 0, 3, 1, 1, none, 2, 4, none};
  const std::vector<Bodies::Location> found = bodies.locate(points);
  for (std::size_t p = 0; p < points.size(); ++p) {
    EXPECT_EQ(found[p].body, expected[p]) << p;
    EXPECT_EQ(found[p].on_wall, p == 1 || p == 4) << p;
  }
}

TEST(Bodies, RefusalsNameTheBodies) {
  const auto expect = [](const std::vector<Body>& bodies, const std::string& cause) {
    EXPECT_NE(bodies_refusal(bodies).find(cause), std::string::npos) << bodies_refusal(bodies);
  };
  expect({round_body(9), round_body(1), round_body(1, 2)}, "body 2 and body 3 touch or cross");
  expect({round_body(1), round_body(1)}, "body 1 and body 2");
  expect({round_body(1), round_body(5), square_body(1)}, "body 1 and body 3");
  // The third starts inside the second, or outside the first.
  expect({round_body(3), round_body(2), round_body(1, -1.5)}, "body 2 and body 3");
  expect({round_body(3), round_body(2), round_body(0.4, 2.9)}, "body 1 and body 3");
  expect({}, "from 1 to 1000 bodies, not 0");
  Body listed = square_body(1, 5);
  listed.data = {"0", "1", "2"};
  expect({round_body(1), listed}, "data of body 2 has 3 entries, but the wall has 4 sides: side 4");
  Body smooth = round_body(1);
  smooth.walls = {Wall::neumann, Wall::dirichlet};
  expect({smooth}, "wall may be a list of sides only for");
}

TEST(Bodies, MayBeAThousand) {
  std::vector<Body> lattice{square_body(100)};
  std::vector<Body> layers;
  std::vector<Point> centres;
  for (int b = 1; b < 1000; ++b) {
    const int row = b / 32;
    centres.push_back(Point(b % 32, row) * (2 + 1e-9));
    lattice.push_back(b % 3 == 0 ? square_body(1, centres.back()) : round_body(1, centres.back()));
    layers.push_back({geometry::Boundary(Curve::ellipse(2 * b, b))});
  }
  const Bodies side_by_side(lattice);
  const Bodies nested(layers);
  const std::vector<Bodies::Location> found = side_by_side.locate(centres);
  for (Index b = 1; b < 999; ++b) {
    EXPECT_EQ(side_by_side.holder(b), 0);
    EXPECT_EQ(found[b - 1].body, b);
    EXPECT_EQ(nested.holder(b - 1), b);
  }
  lattice.push_back(round_body(1, -50));
  EXPECT_NE(bodies_refusal(lattice).find("not 1001"), std::string::npos);
}

TEST(Bodies, EachSideKeepsItsKeys) {
  Body body = square_body(1);
  body.walls = {Wall::neumann, Wall::pec, Wall::impedance, Wall::dirichlet};
  body.data = {"left", "top", "right", "bottom"};
  // Read backward, the sides are the right, the top, the left and the bottom.
  EXPECT_EQ(*body.own_data(0), "right");
  EXPECT_EQ(*body.own_data(3), "bottom");
  EXPECT_EQ(body.wall({}, 0), Wall::impedance);
  EXPECT_EQ(body.wall({}, 1), Wall::dirichlet);
  EXPECT_EQ(body.wall({.polarization = Polarization::te}, 1), Wall::neumann);
  EXPECT_EQ(square_body(1).wall({.wall = Wall::penetrable}, 2), Wall::penetrable);
  EXPECT_EQ(square_body(1).own_data(2), nullptr);
}

TEST(Bodies, FloatUnlessDataApply) {
  Body cavity = round_body(3);
  cavity.walls = {Wall::neumann};
  const Bodies bodies({cavity, square_body(1)});
  const Options plain{.problem = Problem::interior, .wall = Wall::dirichlet};
  const auto expect = [&](const Options& options, bool is_floating) {
    EXPECT_EQ(floats(bodies, options, 1), is_floating);
    EXPECT_EQ(has_held_wall(bodies, options), !is_floating);
  };
  expect(plain, true);
  Options options = plain;
  options.load = Load::data;
  expect(options, true);
  options.formulas = {"1"};
  expect(options, false);
  options.load = Load::incident;
  expect(options, true);
  options.data = "0";
  expect(options, false);
  options = plain;
  options.load = Load::solution;
  expect(options, false);
  options.wall = Wall::impedance;
  expect(options, false);
  EXPECT_FALSE(floats(Curve::circle(1), plain, 0));
}

TEST(Bodies, OnlyThePapersKindIsSimple) {
  EXPECT_TRUE(is_simple(Curve::kite(1), {}));
  EXPECT_FALSE(is_simple(Curve::kite(1), {.wall = Wall::impedance}));
  EXPECT_FALSE(is_simple(Bodies({round_body(1, 0.5)}), {}));
  EXPECT_FALSE(is_simple(Bodies({square_body(1)}), {}));
  const Bodies turned({Body{geometry::Boundary(Curve::kite(1), 0, 30)}});
  EXPECT_FALSE(is_simple(turned, {}));
  EXPECT_NE(turned.centred_curve(), nullptr);
}

}  // namespace
}  // namespace mfsweep::model
