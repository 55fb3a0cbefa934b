// The adaptive solve, as a reference and as an answer without settings.

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <numbers>

#include "mfs/solve_cell.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfs/solve_to_error.hpp"
#include "mfsweep/error.hpp"
#include "solve/adaptive/refinement.hpp"

namespace mfsweep {
namespace {

using geometry::Boundary;
using model::Bodies;
using model::Body;
using model::SceneCell;

constexpr std::size_t any_memory = mfs::Resources{}.bytes;
const Options from_origin{.aux_scale = Scale::depth, .filament_scale = Scale::rho};

Body held_disc(double radius, Point centre, std::string potential) {
  return {Boundary(Curve::circle(radius), centre), {Wall::dirichlet}, {std::move(potential)}};
}

// A body with a factor of its own is not simple, so its reference is adaptive. This factor changes
// neither N nor M.
TEST(Adaptive, ItsReferenceAgreesWithNystroms) {
  for (const Problem problem : {Problem::exterior, Problem::interior}) {
    for (const double wavenumber : {0.0, 3.0}) {
      SceneCell cell{Curve::kite(1),
                     {.n = 90, .aux = 0.12},
                     {problem == Problem::exterior ? 2.5 : 0.2, 40},
                     from_origin};
      cell.options.problem = problem;
      cell.options.wavenumber = wavenumber;
      const std::vector<Point> points{problem == Problem::exterior ? Point(1.5, -2)
                                                                   : Point(0.3, -0.4)};
      const CellSolution nystrom = mfs::solve_cell_within(any_memory, cell, points);
      cell.bodies = Bodies({{.boundary = Boundary(Curve::kite(1)), .n_factor = 1.001}});
      const CellSolution adaptive = mfs::solve_cell_within(any_memory, cell, points);
      ASSERT_EQ(nystrom.status, Status::ok);
      ASSERT_EQ(adaptive.status, Status::ok);
      EXPECT_LT(adaptive.log10_reference_error, -12.9);
      EXPECT_NEAR(adaptive.measures.log10_error, nystrom.measures.log10_error, 0.01);
      EXPECT_NEAR(adaptive.field[0].reference, nystrom.field[0].reference, 1e-9);
    }
  }
}

TEST(Adaptive, DiscsThatNearlyTouchHaveTheirCapacitance) {
  constexpr double c = 1.0005;
  SceneCell cell{Bodies({held_disc(1, -c, "0.5"), held_disc(1, c, "-0.5")}), {}, {}, from_origin};
  cell.options.load = Load::data;
  cell.options.charge = true;
  const mfs::SolvedProblem problem(cell, 1e-12, any_memory);
  ASSERT_TRUE(problem.reached());
  const std::vector<Point> points{{2e-4, 0.01}};
  const CellSolution solution = problem.solution(points);
  EXPECT_LT(solution.sources.size(), 600U);
  EXPECT_NEAR(solution.charge[0], std::numbers::pi / std::acosh(c), 1e-9);
  const double pole = std::sqrt((c - 1) * (c + 1));
  const double exact =
      std::log(std::abs((points[0] - pole) / (points[0] + pole))) / (2 * std::acosh(c));
  EXPECT_NEAR(solution.field[0].total, exact, 1e-12);
}

// The iron answers a filament inside it with an image at its inverse point.
TEST(Adaptive, AFilamentBesideAWallOfHighContrast) {
  SceneCell cell{Curve::circle(1), {}, {0.9999, 0}, from_origin};
  cell.options.wall = Wall::penetrable;
  cell.options.mu = 1e6;
  const mfs::SolvedProblem problem(cell, 1e-10, any_memory);
  ASSERT_TRUE(problem.reached());
  const double share = 2e6 / (1e6 + 1);
  for (const Point z : {Point(1.0001, 1e-4), Point(-2, 1)}) {
    const double exact =
        -(share * std::log(std::abs(z - 0.9999)) + (1 - share) * std::log(std::abs(z))) /
        (2 * std::numbers::pi);
    EXPECT_NEAR(problem.solution({&z, 1}).field[0].total, exact, 1e-10);
  }
}

TEST(Adaptive, MoreDigitsComeWhenAskedFor) {
  SceneCell cell{Curve::ellipse(1, 0.75), {}, {}, from_origin};
  cell.options.problem = Problem::interior;
  cell.options.wall = Wall::dirichlet;
  cell.options.load = Load::data;
  cell.options.formulas = {"re(1/(3 - z))"};
  const mfs::SolvedProblem problem(cell, 1e-30, any_memory);
  ASSERT_TRUE(problem.reached());
  const Point z = 0.375;  // the potential is 8/21
  EXPECT_TRUE(
      problem.scattered_text({&z, 1})[0].first.starts_with("0.38095238095238095238095238095"));
}

TEST(Adaptive, AGoalOutOfReachNamesItsCause) {
  SceneCell cell{Curve::circle(1), {}, {}, from_origin};
  cell.options.problem = Problem::interior;
  cell.options.wall = Wall::dirichlet;
  cell.options.load = Load::data;
  cell.options.formulas = {"abs(x - 0.6)/(x - 0.6)"};
  const mfs::SolvedProblem jump(cell, 1e-6, any_memory);
  EXPECT_FALSE(jump.reached());
  EXPECT_GT(jump.error_estimate(), 0.1);
  EXPECT_NE(jump.cause().find("residual near (0.6"), std::string::npos) << jump.cause();

  cell.options.formulas = {"exp(x)"};
  cell.options.max_digits = 16;
  const mfs::SolvedProblem capped(cell, 1e-25, any_memory);
  EXPECT_FALSE(capped.reached());
  EXPECT_LT(capped.error_estimate(), 1e-10);
  EXPECT_NE(capped.cause().find("max_digits"), std::string::npos) << capped.cause();
}

// The mode J0 has the residual of a small datum, but a field that is a billion times larger.
TEST(Adaptive, AResonanceIsNotMissedForItsSmallResidual) {
  SceneCell cell{Curve::circle(1), {}, {}, from_origin};
  cell.options.problem = Problem::interior;
  cell.options.wall = Wall::dirichlet;
  cell.options.wavenumber = 2.404825557;
  cell.options.load = Load::data;
  cell.options.formulas = {"x + 1e-7"};
  const mfs::SolvedProblem problem(cell, 1e-3, any_memory);
  ASSERT_TRUE(problem.reached());
  const Point centre;
  EXPECT_NEAR(problem.solution({&centre, 1}).field[0].total,
              1e-7 / std::cyl_bessel_j(0, cell.options.wavenumber), 1e-3);
}

TEST(Adaptive, ALoadsResultDoesNotDependOnTheOthers) {
  const Bodies pair({{Boundary(Curve::ellipse(1, 0.6), -1.3)}, {Boundary(Curve::circle(0.5), 1)}});
  const Filament near{1.51, 0};
  const Scene alone(pair, from_origin, {near});
  const Scene among(pair, from_origin, {{HUGE_VAL, 10}, near, {9, 80}});
  const solve::AdaptiveGoal goal{.error = 1e-10, .max_seconds = 10};
  const solve::AdaptiveResult one = solve::solve_adaptively(alone, goal)[0];
  const solve::AdaptiveResult other = solve::solve_adaptively(among, goal)[1];
  EXPECT_LT(one.error.value(), 1e-10);
  EXPECT_EQ(one.error.log10(), other.error.log10());
  EXPECT_EQ(one.fine->ring_sizes(), other.fine->ring_sizes());
}

// The grid holds the corners, which the sources come nearer to than doubles can tell.
TEST(Adaptive, PointsMayLieOnCorners) {
  const geometry::Polygon ell({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}});
  Body room{Boundary(ell, {0.1, 0.7}), {Wall::dirichlet}, {"x^2"}};
  SceneCell cell{Bodies({room}), {.n = 60, .aux = 0.8, .oversampling = 2}, {}, from_origin};
  cell.options.problem = Problem::interior;
  cell.options.load = Load::data;
  const std::vector<Point> corners{{1.1, 1.7}, {2.1, 0.7}};
  const CellSolution answer = mfs::SolvedProblem(cell, 1e-10, any_memory).solution(corners);
  EXPECT_NEAR(answer.field[0].total, 1.21, 1e-10);
  EXPECT_NEAR(answer.field[1].total, 4.41, 1e-10);

  room.data = {"1", "0", "0", "0", "0", "0"};
  cell.bodies = Bodies({room});
  cell.options.at_grid = 5;
  cell.options.error_floor = 1e-5;
  const CellSolution jumping = mfs::solve_cell_within(any_memory, cell, {});
  EXPECT_EQ(jumping.status, Status::ok);
  EXPECT_LT(jumping.log10_reference_error, -7);
  EXPECT_LT(jumping.measures.log10_field_error, -1);
}

// At this depth, both sides of the inner corner have their middle source at (1.5, 1.5).
TEST(Adaptive, SourcesThatCoincideMakeACellSingular) {
  const geometry::Polygon ell({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}});
  SceneCell cell{Bodies({{Boundary(ell), {Wall::dirichlet}, {"x^2"}}}),
                 {.n = 66, .aux = 1, .oversampling = 2},
                 {},
                 from_origin};
  cell.options.problem = Problem::interior;
  cell.options.load = Load::data;
  EXPECT_EQ(mfs::solve_cell_within(any_memory, cell, {}).status, Status::singular);
  cell.method.aux = 1 - 1e-15;
  EXPECT_EQ(mfs::solve_cell_within(any_memory, cell, {}).status, Status::ok);
}

TEST(Adaptive, KeysFromTheOriginServeAnyWallAroundIt) {
  const geometry::Polygon square({{-1, -1}, {1, -1}, {1, 1}, {-1, 1}});
  SceneCell cell{Bodies({{Boundary(square, {0.5, 0})}}),
                 {.n = 40, .aux = 0.8, .oversampling = 2},
                 {3, 0},
                 from_origin};
  cell.options.force = true;
  cell.options.error_floor = 1e-3;
  const CellSolution by_rho = mfs::solve_cell_within(any_memory, cell, {});
  cell.options.filament_scale = Scale::ratio;
  cell.filament.size = 2;
  cell.options.observe = {0.5, 3};
  const CellSolution by_ratio = mfs::solve_cell_within(any_memory, cell, {});
  ASSERT_EQ(by_ratio.status, Status::ok);
  EXPECT_NEAR(by_ratio.measures.force_x, by_rho.measures.force_x, 1e-12);
  EXPECT_TRUE(std::isnan(by_ratio.log10_roundoff_potential[0]));
  EXPECT_LT(by_ratio.log10_roundoff_potential[1], -12);

  cell.bodies = Bodies({{Boundary(square, {1.5, 0})}});
  EXPECT_THROW(mfs::solve_cell_within(any_memory, cell, {}), InputError);
}

// From eight bodies on, the least squares are solved wall by wall. The last body has ε = 1, so it
// changes nothing but that.
TEST(Adaptive, ManyBodiesGiveTheFieldOfPlainLeastSquares) {
  for (const double wavenumber : {0.0, 1.5}) {
    std::vector<Body> bodies;
    for (int j = 0; j < 7; ++j) {
      const Wall wall =
          std::array{Wall::neumann, Wall::dirichlet, Wall::penetrable, Wall::impedance}[j % 4];
      bodies.push_back(
          {.boundary = Boundary(Curve::ellipse(1, 0.8), {2.05 * j, 0.1 * j * j}), .walls = {wall}});
      if (wall == Wall::penetrable) bodies.back().eps = 5;
    }
    SceneCell cell{Bodies(bodies), {}, {3, 100}, from_origin};
    cell.options.wavenumber = wavenumber;
    const mfs::SolvedProblem plain(cell, 1e-9, any_memory);
    bodies.push_back({Boundary(Curve::circle(1), {4, -3}), {Wall::penetrable}});
    cell.bodies = Bodies(bodies);
    const mfs::SolvedProblem by_walls(cell, 1e-9, any_memory);
    ASSERT_TRUE(plain.reached() && by_walls.reached());
    const std::vector<Point> points{{1.025, 0.05}, {4.1, 0.4}, {4, -3}};
    for (std::size_t p = 0; p < points.size(); ++p)
      EXPECT_NEAR(by_walls.solution(points).field[p].total, plain.solution(points).field[p].total,
                  2e-9);
  }
}

// No number of digits would show these zeros.
TEST(Adaptive, SymmetryGivesExactZerosInScenes) {
  SceneCell cell{Bodies({held_disc(2, 0, "0"), held_disc(0.5, 0, "1")}),
                 {.n = 24, .aux = 0.7},
                 {},
                 from_origin};
  cell.options.problem = Problem::interior;
  cell.options.load = Load::data;
  const CellSolution cable = mfs::solve_cell_within(any_memory, cell, {});
  EXPECT_EQ(cable.status, Status::ok);
  EXPECT_EQ(cable.measures.log10_current_swing, -HUGE_VAL);
  EXPECT_GT(cable.measures.log10_current_max, -2);

  cell.options.problem = Problem::exterior;
  cell.bodies = Bodies({held_disc(1, -2, "3"), held_disc(0.5, 1, "3")});
  const CellSolution level = mfs::solve_cell_within(any_memory, cell, {});
  EXPECT_EQ(level.status, Status::ok);
  EXPECT_EQ(level.measures.log10_current_max, -HUGE_VAL);

  cell.bodies = Bodies({held_disc(1, -2, "3"), held_disc(0.5, 1, "3 + 1e-25")});
  const CellSolution nearly = mfs::solve_cell_within(any_memory, cell, {});
  EXPECT_EQ(nearly.status, Status::ok);
  EXPECT_NEAR(nearly.measures.log10_current_max, -26, 1.5);
}

}  // namespace
}  // namespace mfsweep
