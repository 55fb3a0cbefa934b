// Walls with corners, against published values and closed forms.

#include <algorithm>
#include <numbers>

#include "contract_bounds.hpp"
#include "scene_cells.hpp"

namespace mfsweep::mfs {
namespace {

using model::Body;
using model::SceneCell;
using testing::depth_cell;
using testing::field_value;
using testing::solved_ok;
using testing::solved_to;

geometry::Boundary wall_through(std::vector<Point> vertices, std::vector<double> bulges = {}) {
  return geometry::Boundary(geometry::Polygon(std::move(vertices), std::move(bulges)));
}

std::vector<Point> rectangle_corners(double a, double b) {
  return {{-a, -b}, {a, -b}, {a, b}, {-a, b}};
}

/// A Laplace cavity whose data are the body's own.
SceneCell cornered_cavity(Body body, int n, double grading = 4) {
  return depth_cell({std::move(body)}, {.n = n, .aux = 0.9, .oversampling = 2, .grading = grading},
                    {},
                    {.problem = Problem::interior, .wall = Wall::dirichlet, .load = Load::data});
}

SceneCell l_shape_with(const std::string& data, int n) {
  return cornered_cavity(
      {.boundary = wall_through({0, 2, {2, 1}, {1, 1}, {1, 2}, {0, 2}}), .data = {data}}, n);
}

TEST(Corners, TheLShapeHasThePublishedValue) {
  const SceneCell cell = l_shape_with("x^2", 480);
  const std::vector<Point> point{{0.99, 0.99}};
  const CellSolution fixed = solved_ok(cell, point);
  EXPECT_NEAR(fixed.field.at(0).total, 1.0267919261073, 2e-9);
  EXPECT_LT(fixed.measures.log10_error, -7);
  EXPECT_NEAR(solved_to(1e-10, cell, point).field.at(0).total, 1.0267919261073, 4e-10);
}

/// By the maximum principle, the error is largest on the wall.
TEST(Corners, DataThatAreOddAboutABisectorAreMet) {
  const SceneCell cell = l_shape_with("x^3", 480);
  std::vector<Point> points{{0.99, 0.99}};
  for (int j = 0; j < 6; ++j) {
    const geometry::Polygon& polygon = *cell.bodies[0].boundary.polygon();
    const Point chord = polygon.corner(j + 1) - polygon.corner(j);
    for (int step = 1; step < 40; ++step) {
      points.push_back(polygon.corner(j) + chord * std::pow(0.45, step));
      points.push_back(polygon.corner(j + 1) - chord * std::pow(0.45, step));
    }
  }
  const CellSolution fixed = solved_ok(cell, points);
  const CellSolution adapted = solved_to(1e-10, cell, points);
  EXPECT_NEAR(fixed.field.at(0).total, adapted.field.at(0).total, 1e-8);
  for (std::size_t p = 1; p < points.size(); ++p) {
    const double data = std::pow(points[p].real(), 3);
    ASSERT_NEAR(fixed.field[p].total, data, 1e-6) << points[p];
    ASSERT_NEAR(adapted.field[p].total, data, 2 * 8 * 1e-10) << points[p];
  }
}

TEST(Corners, ALongRectangleWithJumpsHasThePublishedValue) {
  const SceneCell cell = cornered_cavity(
      {.boundary = wall_through(rectangle_corners(5, 0.5)), .data = {"0", "1", "0", "1"}}, 480, 3);
  const double published = 3.837587979251226e-7;
  EXPECT_NEAR(solved_ok(cell, {0}).field.at(0).total, published, 2e-9);
  EXPECT_NEAR(solved_to(1e-10, cell, {0}).field.at(0).total, published, 2e-10);
}

/// The four turns of these data sum to 1.
TEST(Corners, ASquareWithOneLiveSideHasAQuarterAtItsCentre) {
  const SceneCell cell = cornered_cavity(
      {.boundary = wall_through(rectangle_corners(1, 1)), .data = {"0", "0", "1", "0"}}, 200, 3);
  const CellSolution fixed = solved_ok(cell, {0});
  EXPECT_NEAR(fixed.field.at(0).total, 0.25, 1e-6);
  EXPECT_LT(fixed.measures.log10_error, -4);  // with its weight, or the jump would leave 1/2
  EXPECT_NEAR(solved_to(1e-9, cell, {0}).field.at(0).total, 0.25, 2e-9);
}

/// The square's symmetry leaves only the orders 1, 3, 5, …, and the mean over eight directions
/// parts the first from all below the seventh.
TEST(Corners, ASquareHasThePublishedPolarizability) {
  const double alpha = std::pow(std::tgamma(0.25), 4) / (8 * std::numbers::pi * std::numbers::pi);
  const double r = 20;
  std::vector<Point> points(8);
  for (int j = 0; j < 8; ++j) points[j] = std::polar(r, j * std::numbers::pi / 4);
  for (const auto& [wall, sign] : {std::pair{Wall::dirichlet, -1}, {Wall::neumann, 1}}) {
    const SceneCell cell = depth_cell({{wall_through(rectangle_corners(0.5, 0.5))}},
                                      {.n = 240, .aux = 0.9, .oversampling = 2, .grading = 3},
                                      {HUGE_VAL, 0}, {.wall = wall});
    for (const auto& [solution, allowed] :
         {std::pair{solved_ok(cell, points), 1e-5}, {solved_to(1e-8, cell, points), 1e-7}}) {
      double moment = 0;
      for (int j = 0; j < 8; ++j) moment += solution.field.at(j).scattered * points[j].real() / 4;
      EXPECT_NEAR(2 * std::numbers::pi * moment, sign * alpha, allowed);
    }
  }
}

TEST(Corners, AClockwiseListIsTheSameWall) {
  std::vector<Point> vertices{0, 2, {2.5, 1}, {1, 1.5}, {-0.2, 1}};
  std::vector<double> bulges{0, 20, -10, 0, 0};
  std::vector<Wall> walls{Wall::dirichlet, Wall::neumann, Wall::dirichlet, Wall::impedance,
                          Wall::dirichlet};
  std::vector<std::string> data{"x", "y", "1", "x*y", "y^2"};
  const auto solved = [&] {
    SceneCell cell = cornered_cavity({wall_through(vertices, bulges), walls, data}, 63, 3);
    cell.method.aux = 0.6;
    return solved_ok(cell, {{1, 0.5}});
  };
  const CellSolution forward = solved();
  // The last side joins the same two corners in both lists.
  std::ranges::reverse(vertices);
  std::reverse(bulges.begin(), bulges.end() - 1);
  std::reverse(walls.begin(), walls.end() - 1);
  std::reverse(data.begin(), data.end() - 1);
  const CellSolution backward = solved();
  EXPECT_EQ(forward.sources, backward.sources);
  const auto [share, measure] = testing::worst_miss(forward, backward, 1e-5);
  EXPECT_LT(share, 1e-3) << measure;
}

/// u = e^x cos y, with ∂u/∂n + 2u on the impedance sides.
TEST(Corners, MixedSidesGiveTheirSolution) {
  const SceneCell cell =
      cornered_cavity({.boundary = wall_through({0, 1, {1, 1}, {0, 1}}),
                       .walls = {Wall::neumann, Wall::impedance, Wall::impedance, Wall::dirichlet},
                       .data = {"0", "3*exp(x)*cos(y)", "exp(x)*(2*cos(y) - sin(y))", "cos(y)"},
                       .impedance = 2},
                      160, 2);
  const std::vector<Point> points{{0.3, 0.6}, {0.999, 0.999}, {1, 0.5}};
  for (const auto& [solution, allowed] :
       {std::pair{solved_ok(cell, points), 1e-6}, {solved_to(1e-9, cell, points), 6e-9}}) {
    for (std::size_t p = 0; p < points.size(); ++p)
      EXPECT_NEAR(solution.field.at(p).total, std::exp(points[p]).real(), allowed) << points[p];
  }
}

/// Two right arcs are a circle, whose field in a uniform one is that of a dipole.
TEST(Corners, TwoArcsMakeADielectricCircle) {
  const SceneCell cell = depth_cell({{wall_through({-1, 1}, {90, 90})}},
                                    {.n = 100, .aux = 0.6, .oversampling = 2, .grading = 2},
                                    {HUGE_VAL, 0}, {.wall = Wall::penetrable, .eps = 4});
  const std::vector<Point> points{{0.3, 0.2}, 2};
  for (const CellSolution& solution : {solved_ok(cell, points), solved_to(1e-7, cell, points)}) {
    EXPECT_NEAR(solution.field.at(0).total, 0.3 * 0.4, 1e-6);
    EXPECT_NEAR(solution.field.at(1).scattered, -0.6 / 2, 1e-6);
  }
}

TEST(Corners, ATriangleScattersAllThatItTakes) {
  for (const Wall wall : {Wall::dirichlet, Wall::neumann}) {
    const Measures found =
        solved_to(1e-6,
                  depth_cell({{wall_through({1, {-0.5, 0.75}, {-0.25, -1}})}}, {}, {HUGE_VAL, 20},
                             {.wall = wall, .wavenumber = 3, .far_angle = {0}}))
            .measures;
    EXPECT_GT(found.scattering_width, 1);
    EXPECT_NEAR(found.extinction_width, found.scattering_width, 2e-5);
  }
}

TEST(Corners, TheWholeWallHasNoSmallerErrorThanAnyProbes) {
  for (const double grading : {1.5, 5.0}) {
    SceneCell cell = l_shape_with("x^3", 90);
    cell.method.grading = grading;
    cell.options.whole_wall = true;
    const Measures whole = solved_ok(cell).measures;
    cell.options.whole_wall = false;
    cell.options.probes = 6000;
    const Measures probed = solved_ok(cell).measures;
    EXPECT_GT(whole.log10_error, probed.log10_error - 0.02);
    EXPECT_LT(whole.log10_error, probed.log10_error + 1);
    EXPECT_GT(whole.log10_residual, probed.log10_residual - 0.02);
  }
}

}  // namespace
}  // namespace mfsweep::mfs
