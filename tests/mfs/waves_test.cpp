#include <gtest/gtest.h>

#include <numbers>

#include "contract_bounds.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfsweep/error.hpp"

namespace mfsweep::mfs {
namespace {

constexpr double pi = std::numbers::pi;

Curve lopsided() {
  return Curve({{1, 1}, {-1, {0.12, -0.04}}, {2, {0.03, 0.05}}, {-2, {-0.04, 0.03}}});
}

/// A plane wave from `phi`.
Cell scattering(Curve shape, Wall wall, double k, int n, double depth, double phi,
                std::vector<double> angles) {
  return {
      std::move(shape),
      {.n = n, .aux = depth},
      {HUGE_VAL, phi},
      {.aux_scale = Scale::depth, .wall = wall, .wavenumber = k, .far_angle = std::move(angles)}};
}

std::vector<Point> far_field(const Cell& cell) {
  const CellSolution solution = solve_cell(cell);
  EXPECT_EQ(solution.status, Status::ok);
  std::vector<Point> pattern;
  for (std::size_t i = 0; i < solution.far_field.size(); ++i) {
    pattern.emplace_back(solution.far_field[i], solution.far_field_imag[i]);
    EXPECT_NEAR(solution.echo_width[i], 2 * pi * std::norm(pattern[i]), 1e-12);
  }
  return pattern;
}

TEST(Waves, TheKiteHasItsPublishedFarField) {
  using Case = std::tuple<double, Point, Point>;
  for (const auto& [k, ahead, back] :
       {Case{1, {-1.62745750, 0.60222591}, {1.39694488, 0.09499636}},
        Case{5, {-2.47554380, 1.68747937}, {-0.19945788, 0.06015894}}}) {
    const auto pattern =
        far_field(scattering(Curve::kite(1), Wall::dirichlet, k, 240, 0.13, 180, {180, 0}));
    EXPECT_LT(std::abs(pattern.at(0) - ahead), 2e-8);
    EXPECT_LT(std::abs(pattern.at(1) - back), 2e-8);
  }
}

/// F = −√(2/πk) e^{−iπ/4} Σ ε_m (−1)^m cos mθ J_m / H_m at ka, with derivatives on a Neumann wall.
Point circle_series(Wall wall, double ka, double degrees) {
  const auto hankel = [ka](int m) {
    return Point(std::cyl_bessel_j(m, ka), std::cyl_neumann(m, ka));
  };
  Point sum = 0;
  for (int m = 0; m < 1.3 * ka + 25; ++m) {
    const Point h = wall == Wall::dirichlet ? hankel(m) : hankel(m) * (m / ka) - hankel(m + 1);
    sum += (m == 0 ? 1 : 2) * std::cos(m * (degrees + 180) * pi / 180) * h.real() / h;
  }
  return -std::sqrt(2 / (pi * ka)) * std::polar(1.0, -pi / 4) * sum;
}

TEST(Waves, ACircleHasItsSeriesOnEitherPath) {
  const std::vector<double> angles{0, 37, 180};
  for (const Wall wall : {Wall::dirichlet, Wall::neumann}) {
    for (const double k : {0.01, 3.0, 100.0}) {
      for (const Solver solver : {Solver::automatic, Solver::lu}) {
        Cell cell = scattering(Curve::circle(1), wall, k, k > 10 ? 330 : 60, k > 10 ? 0.13 : 0.6,
                               20, angles);
        cell.method.solver = solver;
        const auto pattern = far_field(cell);
        for (std::size_t i = 0; i < angles.size(); ++i)
          EXPECT_LT(std::abs(pattern.at(i) - circle_series(wall, k, angles[i])), 1e-9) << k;
      }
    }
  }
}

TEST(Waves, WhatIsScatteredIsTakenFromTheForwardWave) {
  constexpr double k = 4;
  std::vector<double> angles;
  for (int i = 0; i < 72; ++i) angles.push_back(180 + 5 * i);
  for (const Wall wall : {Wall::dirichlet, Wall::neumann}) {
    const auto pattern = far_field(scattering(lopsided(), wall, k, 150, 0.25, 33, angles));
    double power = 0;
    for (const Point f : pattern) power += std::norm(f) * 2 * pi / 72;
    EXPECT_GT(power, 1);
    EXPECT_NEAR(power, -std::sqrt(8 * pi / k) * (std::polar(1.0, pi / 4) * pattern.at(0)).real(),
                1e-9);
  }
}

TEST(Waves, SourceAndObserverMayChangePlaces) {
  for (const Wall wall : {Wall::dirichlet, Wall::neumann}) {
    const auto there = far_field(scattering(lopsided(), wall, 4, 150, 0.25, 10, {115, -115}));
    const auto back = far_field(scattering(lopsided(), wall, 4, 150, 0.25, 125, {-115}));
    EXPECT_LT(std::abs(there.at(0) - back.at(0)), 1e-9);
    EXPECT_GT(std::abs(there.at(1) - back.at(0)), 1e-2);
  }
}

TEST(Waves, TendToLaplacesFieldBesideANeumannWall) {
  const std::vector<Point> points{{1.5, 0.7}, {-2, -1}, {0.1, 1.3}};
  Cell cell{lopsided(), {.n = 120, .aux = 0.8}, {1.6, 40}};
  const CellSolution still = solve_cell(cell, points);
  for (const double k : {1e-2, 1e-4, 1e-6, 1e-200}) {
    cell.options.wavenumber = k;
    const CellSolution slow = solve_cell(cell, points);
    ASSERT_EQ(slow.status, Status::ok) << k;
    const double bound = 1e-9 + std::pow(k * std::log(k), 2);
    for (std::size_t p = 0; p < points.size(); ++p) {
      EXPECT_GT(std::abs(still.field[p].scattered), 1e-3);
      EXPECT_NEAR(slow.field[p].scattered, still.field[p].scattered, bound) << k;
      EXPECT_NEAR(slow.field[p].reference, still.field[p].reference, bound) << k;
      EXPECT_NEAR(slow.field_imag[p].scattered, 0, bound) << k;
    }
  }
}

TEST(Waves, HIsTheTurnedGradientOfTheTotal) {
  constexpr double step = 1e-4;
  const Point z(0.3, 1.6);
  const std::vector<Point> points{z, z + step, z - step, z + Point(0, step), z - Point(0, step)};
  for (const double size : {2.5, HUGE_VAL}) {
    const Cell cell{
        lopsided(), {.n = 40, .aux = 0.8}, {size, 70}, {.wall = Wall::dirichlet, .wavenumber = 2}};
    const CellSolution solution = solve_cell(cell, points);
    for (const auto& field : {solution.field, solution.field_imag}) {
      EXPECT_NEAR(field.at(0).hx, (field.at(3).total - field.at(4).total) / (2 * step), 1e-7);
      EXPECT_NEAR(field.at(0).hy, (field.at(2).total - field.at(1).total) / (2 * step), 1e-7);
    }
  }
}

TEST(Waves, ALengthOfAnySizeGivesTheSameMaps) {
  const auto at_size = [](double size) {
    return solve_cell({Curve::ellipse(2 * size, size),
                       {.n = 44, .aux = 0.8},
                       {1.5, 30},
                       {.wavenumber = 3 / size}});
  };
  const CellSolution plain = at_size(1);
  for (const double size : {1e-70, 1e70}) {
    const CellSolution scaled = at_size(size);
    EXPECT_EQ(scaled.status, Status::ok);
    EXPECT_LT(testing::worst_miss(scaled, plain, 1e-11).share, 0.01);
  }
}

TEST(Waves, AFewSourcesMissTheConstantOfALongWaveInACavity) {
  const CellSolution cell = solve_cell({Curve::kite(1),
                                        {.n = 40, .aux = 1.2},
                                        {0.5, 0},
                                        {.problem = Problem::interior, .wavenumber = 1e-4}});
  EXPECT_EQ(cell.status, Status::ok);
  EXPECT_EQ(cell.digits, 16);
  EXPECT_NEAR(cell.measures.log10_error, -std::log10(1e-8 * 1.5 * pi), 0.02);  // 1 / (k² area)
}

TEST(Waves, RefuseWhatIsLaplacesAlone) {
  const auto refusal = [](auto change) {
    Cell cell{Curve::circle(2), {.n = 20, .aux = 0.8}, {1.5, 0}, {.wavenumber = 1}};
    change(cell);
    try {
      solve_cell(cell);
    } catch (const InputError& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  EXPECT_EQ(refusal([](Cell& cell) { cell.options.wavenumber = 250; }), "");
  EXPECT_TRUE(
      refusal([](Cell& cell) { cell.options.wavenumber = 251; }).ends_with("limit of 1000"));
  EXPECT_TRUE(refusal([](Cell& cell) { cell.options.force = true; }).starts_with("measure force"));
  EXPECT_TRUE(refusal([](Cell& cell) {
                cell.method.scheme = Scheme::bounded;
              }).starts_with("scheme bounded"));
  EXPECT_TRUE(refusal([](Cell& cell) {
                cell.options = {.far_angle = {0}};
              }).ends_with("needs a wavenumber"));
}

}  // namespace
}  // namespace mfsweep::mfs
