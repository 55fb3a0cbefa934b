#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "../geometry/sample_shapes.hpp"
#include "contract_bounds.hpp"
#include "geometry/placement/placement.hpp"

namespace mfsweep::mfs {
namespace {

/// A valid cell of any kind. Some shapes have a symmetry that a rotation then hides from the
/// solver.
Cell random_movable_cell(std::mt19937& random) {
  std::uniform_real_distribution<double> share(0, 1);
  const std::vector shapes{samples::random_shape(random), samples::random_shape(random),
                           Curve::ellipse(6, 3), Curve::star(1, 0.15, 4), Curve::circle(2)};
  Cell cell{shapes[random() % shapes.size()]};
  const bool interior = random() % 3 == 0;
  const auto ratio = [&](double decay) { return std::exp(interior ? -decay : decay); };
  cell.options.problem = interior ? Problem::interior : Problem::exterior;
  cell.method = {.n = 12 + 4 * static_cast<int>(random() % 20),
                 .aux = ratio(-0.05 - 0.2 * share(random)),
                 .scheme = interior || random() % 2 == 0 ? Scheme::traditional : Scheme::bounded,
                 .placement = static_cast<Placement>(random() % 3),
                 .oversampling = random() % 3 == 0 ? 1.5 : 1};
  cell.filament = {ratio(0.1 + share(random)), 360 * share(random)};
  return cell;
}

TEST(Invariance, RotatingShapeAndFilamentChangesNoMeasure) {
  std::mt19937 random(5);
  for (int i = 0; i < 40; ++i) {
    SCOPED_TRACE(i);
    Cell cell = random_movable_cell(random);
    const CellSolution before = solve_cell(cell);
    const double degrees = std::uniform_real_distribution<double>(-180, 180)(random);
    cell.shape = samples::times(cell.shape, geometry::ray_direction(degrees));
    cell.filament.phi += degrees;
    const CellSolution after = solve_cell(cell);
    ASSERT_EQ(before.status, Status::ok);
    ASSERT_EQ(after.status, Status::ok);
    EXPECT_LE(testing::worst_miss(after, before.measures, cell.options.error_floor).share, 1);
    for (int l = 0; l < cell.method.n; ++l) EXPECT_NEAR(after.swing[l], before.swing[l], 0.02);
  }
}

TEST(Invariance, MirroringBothReversesTheCurrentsAndChangesNoMeasure) {
  std::mt19937 random(6);
  for (int i = 0; i < 30; ++i) {
    SCOPED_TRACE(i);
    Cell cell = random_movable_cell(random);
    // The probes are not mirrored. With this many, both sets find the same largest values.
    cell.options.probes = 1499;
    const CellSolution before = solve_cell(cell);
    std::vector<Mode> modes = cell.shape.modes();
    for (Mode& mode : modes) mode.c = std::conj(mode.c);
    cell.shape = Curve(modes);
    cell.filament.phi = -cell.filament.phi;
    const CellSolution after = solve_cell(cell);
    ASSERT_EQ(before.status, Status::ok);
    ASSERT_EQ(after.status, Status::ok);
    EXPECT_LE(testing::worst_miss(after, before.measures, cell.options.error_floor).share, 1);
    const int n = cell.method.n;
    for (int l = 0; l < n; ++l) EXPECT_NEAR(after.swing[(n - l) % n], before.swing[l], 0.02);
  }
}

TEST(Invariance, OscillationHoldsForTinyAndHugeCurrents) {
  const auto oscillation = [](double size, const Options& options) {
    const CellSolution cell =
        solve_cell({Curve::ellipse(2, 1), {.n = 20, .aux = 0.8}, {size, 0}, options});
    EXPECT_EQ(cell.status, Status::ok);
    return cell.measures.oscillation;
  };
  for (const double k : {1e-161, 1e-170, 1e-300})
    EXPECT_NEAR(oscillation(INFINITY, {.wavenumber = k}), 0.0245, 1e-4) << k;
  for (const double noise : {2e154, 1e300})
    EXPECT_NEAR(oscillation(2, {.noise = noise}), 0.795, 1e-3) << noise;
}

TEST(Reference, AgreesWithAConvergedSolutionUpToTheBoundary) {
  const Curve shape({{1, 1}, {-1, {0.08, 0.05}}, {2, {-0.05, 0.03}}});
  for (const Problem problem : {Problem::exterior, Problem::interior}) {
    const double side = problem == Problem::exterior ? 1 : -1;
    std::vector<Point> points{problem == Problem::exterior ? Point(1e8, 0) : Point(0, 0)};
    for (const double gap : {0.0, 1e-9, 1e-3, 0.3})
      points.push_back(shape.at(2.2) * (1 + side * gap));
    points.push_back(shape.at(2.2) * (1 - side * 1e-3));
    const CellSolution cell = solve_cell(
        {shape, {.n = 300, .aux = 1 - side * 0.15}, {1 + side * 0.4, 100}, {.problem = problem}},
        points);
    ASSERT_EQ(cell.status, Status::ok);
    ASSERT_LT(cell.measures.log10_error, -11);
    const double constant = problem == Problem::interior ? cell.field[0].scattered : 0;
    for (std::size_t p = 0; p + 1 < points.size(); ++p) {
      EXPECT_NEAR(cell.field[p].reference, cell.field[p].scattered - constant, 1e-10) << p;
    }
    EXPECT_TRUE(std::isnan(cell.field.back().scattered));
  }
}

}  // namespace
}  // namespace mfsweep::mfs
