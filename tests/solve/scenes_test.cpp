// Scenes of several walls are only data for the one solver.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "model/scene_geometry.hpp"
#include "solve/precision/ladder.hpp"

namespace mfsweep {
namespace {

using geometry::Boundary;
using model::Bodies;

const Options by_depth{.aux_scale = Scale::depth, .filament_scale = Scale::rho};

solve::MatrixResult solved(const Scene& scene, const Method& method,
                           solve::Cond cond = solve::Cond::measured) {
  const BigPrecision precision(Rung{}.scalar_bits());
  solve::MatrixResult result = solve::result_with_status(scene, Status::pending);
  solve::solve_dense(scene, method, valid_loads(scene), result, cond);
  return result;
}

double line_current(Point z, Point source) {
  return -std::log(std::abs(z - source)) / (2 * std::numbers::pi);
}

/// A disc answers a potential u with reflection × (u(inverse of z) − u(centre)).
struct Disc {
  Point centre;
  double radius;
  double reflection;

  [[nodiscard]] Point inverse(Point z) const {
    return centre + radius * radius / std::conj(z - centre);
  }
};

/// The potential that `own` scatters beside `other`, as the series of the filament's images.
double images(const Disc& own, const Disc& other, Point filament, Point z) {
  double sum = 0;
  double factor = 1;
  Point far = own.centre;
  for (int i = 0; i < 200; ++i) {
    const Disc& disc = i % 2 == 0 ? own : other;
    z = disc.inverse(z);
    if (i > 0) far = disc.inverse(far);
    factor *= disc.reflection;
    sum += factor * (line_current(z, filament) - line_current(far, filament));
  }
  return sum;
}

TEST(Scenes, TwoBodiesMatchTheSeriesOfImages) {
  const Disc iron{{-1.5, 0}, 1, 1};
  const Disc conductor{{1, 0.5}, 0.5, -1};
  const Scene scene(Bodies({{Boundary(Curve::circle(1), iron.centre)},
                            {Boundary(Curve::circle(0.5), conductor.centre), {Wall::dirichlet}}}),
                    by_depth, {{2, 90}}, {{0, 0}, {-1.5, 1}, {1.5, 0.5}, {30, -7}, iron.centre});

  // The second κ is past 1e16, so the ladder climbs.
  for (const auto& [n, digits] : {std::pair{64, 16}, {160, 32}}) {
    const CellResult cell = solved(scene, {.n = n, .aux = n / 300.0 + 0.2}).cells[0];
    ASSERT_EQ(cell.status, Status::ok);
    EXPECT_GE(cell.digits, digits);
    EXPECT_LT(cell.measures.log10_residual, -9);
    for (std::size_t p = 0; p < 4; ++p) {
      const Point z = scene.points()[p];
      EXPECT_NEAR(cell.field[p].scattered,
                  images(iron, conductor, {0, 2}, z) + images(conductor, iron, {0, 2}, z), 1e-10);
    }
    EXPECT_TRUE(std::isnan(cell.field[4].total));
  }
}

TEST(Scenes, APenetrableDiscMatchesItsImage) {
  Options iron = by_depth;
  iron.wall = Wall::penetrable;
  iron.mu = 5;
  const Scene scene(Curve::circle(1), iron, {{2, 0}}, {{0.3, 1.4}, {-0.2, 0.5}});

  const CellResult cell = solved(scene, {.n = 80, .aux = 0.4}).cells[0];
  ASSERT_EQ(cell.status, Status::ok);
  const Disc disc{0, 1, (5.0 - 1) / (5.0 + 1)};
  const auto reflected = [&](Point z) {
    return disc.reflection * (line_current(z, 2) - line_current(0, 2));
  };
  const Point outside = scene.points()[0];
  const Point inside = scene.points()[1];
  EXPECT_NEAR(cell.field[0].scattered, reflected(disc.inverse(outside)), 1e-10);
  EXPECT_NEAR(cell.field[1].total, line_current(inside, 2) + reflected(inside), 1e-10);
}

TEST(Scenes, ADielectricRodMatchesItsBesselSeries) {
  Options glass = by_depth;
  glass.wall = Wall::penetrable;
  glass.wavenumber = 2;
  glass.polarization = Polarization::te;
  glass.eps = 2.25;
  const Scene scene(Curve::circle(1), glass, {{HUGE_VAL, 0}}, {std::polar(1.7, 0.9)});

  const auto bessel = [](int n, double x) { return Point(std::cyl_bessel_j(n, x)); };
  const auto hankel = [](int n, double x) {
    return Point(std::cyl_bessel_j(n, x), std::cyl_neumann(n, x));
  };
  const auto slope = [](auto f, int n, double x) { return n / x * f(n, x) - f(n + 1, x); };
  Point series;
  for (int n = 0; n < 30; ++n) {
    const Point inner = 3 / 2.25 * slope(bessel, n, 3) / bessel(n, 3);
    const Point term = (inner * bessel(n, 2) - 2.0 * slope(bessel, n, 2)) /
                       (2.0 * slope(hankel, n, 2) - inner * hankel(n, 2));
    series += (n == 0 ? 1.0 : 2.0) * std::pow(Point(0, -1), n) * term * hankel(n, 3.4) *
              std::cos(0.9 * n);
  }

  const CellResult cell = solved(scene, {.n = 64, .aux = 0.5}).cells[0];
  ASSERT_EQ(cell.status, Status::ok);
  EXPECT_NEAR(cell.field[0].scattered, series.real(), 1e-10);
  EXPECT_NEAR(cell.field_imag[0].scattered, series.imag(), 1e-10);
}

TEST(Scenes, ASolveCanLeaveTheConditionNumberOut) {
  const Scene scene(Curve::kite(1), by_depth, {{3, 40}});
  for (const int n : {40, 400}) {
    const Method method{.n = n, .aux = 0.2};
    const CellResult with = solved(scene, method).cells[0];
    const CellResult without = solved(scene, method, solve::Cond::left_out).cells[0];
    ASSERT_EQ(with.status, Status::ok);
    ASSERT_EQ(without.status, Status::ok);
    EXPECT_TRUE(std::isnan(without.measures.log10_cond));
    EXPECT_NEAR(without.measures.log10_current_max, with.measures.log10_current_max, 0.01);
    EXPECT_NEAR(std::max(without.measures.log10_error, -11.0),
                std::max(with.measures.log10_error, -11.0), 0.02);
  }
}

// Rows beside a tiny body are rounded far worse than the others. Each row has its own bound, and
// the bounds must still hold.
TEST(Scenes, BodiesOfVeryDifferentSizesAreRightInEveryPrecision) {
  const Scene scene(
      Bodies({{Boundary(Curve::ellipse(1, 0.7))}, {Boundary(Curve::circle(1e-4), {0, 1.5})}}),
      by_depth, {{2, 0}}, {{0.5, 1}});
  const CellResult plain =
      solved(scene, {.n = 24, .aux = 0.3, .digits = precision::plain_double}).cells[0];
  const CellResult wide = solved(scene, {.n = 24, .aux = 0.3, .digits = precision::qd}).cells[0];
  ASSERT_EQ(plain.status, Status::ok);
  ASSERT_EQ(wide.status, Status::ok);
  EXPECT_NEAR(plain.measures.log10_cond, wide.measures.log10_cond, 0.01);
  EXPECT_NEAR(plain.measures.log10_residual, wide.measures.log10_residual, 0.02);
  EXPECT_NEAR(plain.field[0].hx, wide.field[0].hx, 1e-9);
}

}  // namespace
}  // namespace mfsweep
