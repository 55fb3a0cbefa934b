// Smooth scenes against published values, series and the laws that every field obeys.

#include <numbers>

#include "fast/circle/circle.hpp"
#include "fast/fourier/fourier.hpp"
#include "layered_rod.hpp"
#include "scene_cells.hpp"

namespace mfsweep::mfs {
namespace {

using geometry::Boundary;
using model::Body;
using model::SceneCell;
using testing::depth_cell;
using testing::field_value;
using testing::LayeredRod;
using testing::solved_ok;
using testing::solved_to;

TEST(SeveralBodies, TwoWiresHaveThePublishedCapacitance) {
  for (const double c : {1.5, 1.05}) {
    const SceneCell cell = depth_cell(
        {{.boundary = Boundary(Curve::circle(1), -c), .data = {"-0.5"}},
         {.boundary = Boundary(Curve::circle(1), c), .data = {"0.5"}}},
        {.n = 120, .aux = 0.25}, {}, {.wall = Wall::dirichlet, .load = Load::data, .charge = true});
    const double charge = std::numbers::pi / std::acosh(c);
    for (const CellSolution& solution : {solved_ok(cell), solved_to(1e-11, cell)}) {
      EXPECT_NEAR(solution.charge.at(0), -charge, 1e-9 * charge);
      EXPECT_NEAR(solution.charge.at(1), charge, 1e-9 * charge);
    }
  }
}

/// Each ring's currents are equal, so their swing is 0.
TEST(SeveralBodies, ALayeredCableHasItsCapacitance) {
  const SceneCell cell = depth_cell(
      {{.boundary = Boundary(Curve::circle(3)), .data = {"0"}},
       {.boundary = Boundary(Curve::circle(2)), .walls = {Wall::penetrable}, .eps = 4},
       {.boundary = Boundary(Curve::circle(1)), .data = {"1"}}},
      {.n = 40, .aux = 0.7, .scheme = Scheme::invariant}, {},
      {.problem = Problem::interior, .wall = Wall::dirichlet, .load = Load::data, .charge = true});
  const double charge = 2 * std::numbers::pi / (std::log(1.5) + std::log(2) / 4);
  for (const CellSolution& solution : {solved_ok(cell), solved_to(1e-11, cell)}) {
    EXPECT_TRUE(std::isnan(solution.charge.at(0)));
    EXPECT_NEAR(solution.charge.at(1), charge, 1e-8);
    EXPECT_NEAR(solution.charge.at(2), charge, 1e-8);
  }
}

TEST(SeveralBodies, ADielectricStarHasThePublishedField) {
  const SceneCell cell =
      depth_cell({{Boundary(Curve::star(1, 0.2, 3))}}, {.n = 240, .aux = 0.12}, {HUGE_VAL, 261},
                 {.wall = Wall::penetrable, .wavenumber = 8, .eps = 1.96});
  const Point published(1.176452635715030, -0.798366817843056);
  EXPECT_LT(std::abs(field_value(solved_ok(cell, {{1, 1}}), 0) - published), 2e-9);
  EXPECT_LT(std::abs(field_value(solved_to(1e-12, cell, {{1, 1}}), 0) - published), 4e-12);
}

TEST(SeveralBodies, ALayeredLossyRodIsItsSeries) {
  const std::vector<Point> points{0, {0.1, -0.3}, {-0.7, 0.1}, {0, 1.2}, {1.5, 0}, {3, -4}};
  for (const Polarization polarization : {Polarization::tm, Polarization::te}) {
    const LayeredRod rod({{1.5, {2.25, 0.3}, 1.2}, {1, {-3, 0.5}}, {0.5, 6, 0.7}}, 2, polarization,
                         40);
    SceneCell cell = rod.cell();
    cell.method = {.n = 56, .aux = 0.55};
    cell.options.error_floor = 1e-5;
    cell.options.far_angle = {0};
    const std::vector<Point> series = rod.scattered(points);
    const auto [scattering, absorption] = rod.widths();
    ASSERT_GT(absorption, 1);
    for (const auto& [solution, allowed] :
         {std::pair{solved_ok(cell, points), 2e-9}, {solved_to(1e-12, cell, points), 4e-12}}) {
      for (std::size_t p = 0; p < points.size(); ++p)
        EXPECT_LT(std::abs(field_value(solution, p) - series[p]), allowed) << points[p];
      const Measures& found = solution.measures;
      EXPECT_NEAR(found.scattering_width, scattering, 10 * allowed);
      EXPECT_NEAR(found.extinction_width - found.scattering_width, absorption, 10 * allowed);
    }
  }
}

/// A coated wire beside a body with a wall of the given kind.
std::vector<Body> coated_wire_beside(Wall wall, double eps_imag, double mu) {
  return {{.boundary = Boundary(Curve::circle(1), -1.2),
           .walls = {Wall::penetrable},
           .eps = 2.5,
           .eps_imag = eps_imag,
           .mu = mu},
          {.boundary = Boundary(Curve::circle(0.3), {-1.3, 0.1}), .walls = {Wall::dirichlet}},
          {.boundary = Boundary(Curve::ellipse(0.7, 0.5), {1.3, 0.2}, 30), .walls = {wall}}};
}

TEST(SeveralBodies, LosslessBodiesScatterAllThatTheyTake) {
  for (const Polarization polarization : {Polarization::tm, Polarization::te}) {
    const SceneCell cell =
        depth_cell(coated_wire_beside(Wall::pec, 0, 1.5), {.n = 72, .aux = 0.35}, {HUGE_VAL, 110},
                   {.wavenumber = 2, .far_angle = {0}, .polarization = polarization});
    const Measures found = solved_ok(cell).measures;
    EXPECT_GT(found.scattering_width, 1);
    EXPECT_NEAR(found.extinction_width, found.scattering_width, 1e-8);
  }
}

TEST(SeveralBodies, AnImpedanceWallAbsorbs) {
  const Measures found =
      solved_to(1e-8, depth_cell(coated_wire_beside(Wall::impedance, 0, 1), {}, {HUGE_VAL, 10},
                                 {.wavenumber = 2, .far_angle = {0}}))
          .measures;
  EXPECT_GT(found.extinction_width, found.scattering_width + 0.5);
}

/// With the incident field p G, a filament and a point may change places across any walls.
TEST(SeveralBodies, AFilamentAndAPointMayChangePlaces) {
  const std::array<Filament, 2> filaments{{{0.6, 180}, {1.5, 70}}};
  const auto place = [](const Filament& at) {
    return std::polar(at.size, at.phi * std::numbers::pi / 180);
  };
  for (const auto& [k, polarization] :
       {std::pair{2.0, Polarization::tm}, {2.0, Polarization::te}, {0.0, Polarization::tm}}) {
    SCOPED_TRACE(::testing::Message() << "k " << k << ", " << static_cast<int>(polarization));
    // With no held wall, Laplace's scattered field decays, which fixes its constant.
    const auto bodies = k > 0 ? coated_wire_beside(Wall::impedance, 0.4, 1.5)
                              : coated_wire_beside(Wall::neumann, 0, 1);
    std::array<Point, 2> totals;
    for (const int i : {0, 1}) {
      const SceneCell cell = depth_cell(bodies, {.n = 90, .aux = 0.25}, filaments[i],
                                        {.wavenumber = k, .polarization = polarization});
      const std::vector<Point> other{place(filaments[1 - i])};
      totals[i] = field_value(solved_to(1e-11, cell, other), 0, &FieldValue::total);
      EXPECT_LT(std::abs(field_value(solved_ok(cell, other), 0, &FieldValue::total) - totals[i]),
                1e-8);
    }
    EXPECT_GT(std::abs(totals[0]), 1e-3);
    EXPECT_LT(std::abs(totals[0] - totals[1]), 4e-11);
  }
}

TEST(SeveralBodies, FastPathsDeclineChargeAndTheWallsThatTheyLack) {
  const Method method{.n = 64, .aux = 0.8};
  const auto accepted = [&](const Options& options) {
    return std::pair{fast::circle::accepts(Curve::circle(1), method, options),
                     fast::fourier::accepts(method, options)};
  };
  EXPECT_EQ(accepted({}), std::pair(true, true));
  for (const Options& options :
       {Options{.charge = true}, {.wall = Wall::impedance}, {.wall = Wall::penetrable}})
    EXPECT_EQ(accepted(options), std::pair(false, false));
}

/// The image of a filament at the distance d is (μ − 1) / (μ + 1) at 1/d, and its opposite at 0.
TEST(SeveralBodies, IronOfFinitePermeabilityPullsAsItsImages) {
  const double mu = 50;
  const double d = 1.6;
  const SceneCell cell = depth_cell({{Boundary(Curve::circle(1))}}, {.n = 80, .aux = 0.35}, {d, 0},
                                    {.wall = Wall::penetrable, .force = true, .mu = mu});
  const double force = -(mu - 1) / (mu + 1) * (1 / (d - 1 / d) - 1 / d) / (2 * std::numbers::pi);
  for (const CellSolution& solution : {solved_ok(cell), solved_to(1e-11, cell)}) {
    EXPECT_NEAR(solution.measures.force_x, force, 1e-9);
    EXPECT_NEAR(solution.measures.force_y, 0, 1e-9);
  }
}

}  // namespace
}  // namespace mfsweep::mfs
