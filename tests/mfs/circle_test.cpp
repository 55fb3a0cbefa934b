#include <fmt/format.h>
#include <gtest/gtest.h>

#include <array>
#include <numbers>
#include <random>

#include "contract_bounds.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfsweep/mfs/cell.hpp"

namespace mfsweep::mfs {
namespace {

Cell paper_circle_cell(int n, Scheme scheme, Solver solver = Solver::automatic) {
  return {Curve::circle(8),
          {.n = n, .aux = 5.5, .scheme = scheme, .solver = solver},
          {10, 0},
          {.aux_scale = Scale::rho, .filament_scale = Scale::rho}};
}

/// Aimed at the closed form's branches: either side near the boundary, the image on a source, and
/// the angles at which cos Nφ or cos(Nφ/2) is 0.
Cell random_circle_cell(std::mt19937& random) {
  const auto uniform = [&](double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(random);
  };
  const auto one_of = [&](std::initializer_list<double> values) {
    return values.begin()[random() % values.size()];
  };
  const int n = 3 + static_cast<int>(random() % 38);
  const bool interior = random() % 3 == 0;
  const double radius = one_of({1, 8, 0.1, std::pow(10, uniform(-50, 50))});
  const double beta =
      std::pow(10, one_of({uniform(-1.5, 0.5), uniform(-1.5, 0.5), uniform(-6, 1)}));
  const double alpha = one_of(
      {beta, beta * (1 + 1e-7), uniform(0.02, 2), uniform(0.02, 2), std::pow(10, uniform(-6, 0))});
  Cell cell{Curve::circle(radius)};
  cell.options = {.problem = interior ? Problem::interior : Problem::exterior,
                  .aux_scale = random() % 2 == 0 ? Scale::rho : Scale::ratio,
                  .filament_scale = random() % 2 == 0 ? Scale::rho : Scale::ratio,
                  .error_floor = one_of({1e-11, 1e-40}),
                  .probes = static_cast<int>(one_of({2, 16, 37}))};
  const auto size = [&](Scale scale, double log_ratio) {
    return std::exp(interior ? -log_ratio : log_ratio) * (scale == Scale::rho ? radius : 1);
  };
  cell.method = {.n = n,
                 .aux = size(cell.options.aux_scale, -alpha),
                 .scheme = interior || random() % 2 == 0 ? Scheme::traditional : Scheme::bounded,
                 .placement = static_cast<Placement>(random() % 3)};
  cell.filament = {size(cell.options.filament_scale, beta),
                   one_of({0, 90, -180, 360.0 / n, 180.0 / n, 90.0 / n, uniform(-400, 400)})};
  return cell;
}

std::string circle_cell_text(const Cell& cell) {
  return fmt::format(
      "radius {} problem {} scheme {} placement {} N {} aux {} ({}) fil {} ({}) phi {}",
      cell.shape.diameter() / 2, static_cast<int>(cell.options.problem),
      static_cast<int>(cell.method.scheme), static_cast<int>(cell.method.placement), cell.method.n,
      cell.method.aux, static_cast<int>(cell.options.aux_scale), cell.filament.size,
      static_cast<int>(cell.options.filament_scale), cell.filament.phi);
}

TEST(Circle, ClosedFormAgreesWithTheDensePath) {
  std::mt19937 random(2024);
  for (int i = 0; i < 200; ++i) {
    Cell cell = random_circle_cell(random);
    SCOPED_TRACE(circle_cell_text(cell));
    const double radius = cell.shape.diameter() / 2;
    const bool interior = cell.options.problem == Problem::interior;
    const std::array points{Point(0, -radius), std::polar(radius * (interior ? 0.9 : 1.1), 2.0),
                            Point(interior ? 0 : -50 * radius)};
    const CellSolution closed = solve_cell(cell, points);
    cell.method.solver = Solver::lu;
    const CellSolution dense = solve_cell(cell, points);
    ASSERT_EQ(closed.status, Status::ok);
    ASSERT_EQ(dense.status, Status::ok);
    EXPECT_LE(testing::worst_miss(closed, dense.measures, cell.options.error_floor).share, 1);
    for (int l = 0; l < cell.method.n; ++l) EXPECT_NEAR(closed.swing[l], dense.swing[l], 0.02);
    for (std::size_t p = 0; p < points.size(); ++p) {
      for (const auto part : {&FieldValue::scattered, &FieldValue::total, &FieldValue::reference,
                              &FieldValue::hx, &FieldValue::hy}) {
        const double truth = dense.field[p].*part;
        EXPECT_NEAR(closed.field[p].*part, truth, 2e-9 * std::max(1.0, std::abs(truth))) << p;
      }
    }
  }
}

TEST(Circle, FftIsOkOnlyWhenRightAndAlwaysWhenWellConditioned) {
  std::mt19937 random(7);
  int easy = 0;
  int clouded = 0;
  for (int i = 0; i < 600; ++i) {
    Cell cell = random_circle_cell(random);
    SCOPED_TRACE(circle_cell_text(cell));
    const Measures truth = solve_cell(cell).measures;
    cell.method.solver = Solver::fft;
    const CellSolution plain = solve_cell(cell);
    if (plain.status == Status::ok) {
      EXPECT_LE(testing::worst_miss(plain, truth, cell.options.error_floor).share, 1);
    }
    clouded += plain.status == Status::roundoff ? 1 : 0;
    if (cell.options.problem == Problem::exterior && truth.log10_cond < 8 &&
        std::min(truth.log10_error, truth.log10_residual) > -8) {
      ++easy;
      EXPECT_EQ(plain.status, Status::ok);
    }
  }
  EXPECT_GT(easy, 100);
  EXPECT_GT(clouded, 30);
}

TEST(Circle, ClosedFormIsOkWhereDoubleSolversAreNot) {
  Cell cell = paper_circle_cell(101, Scheme::bounded);
  cell.method.digits = precision::plain_double;
  const CellSolution closed = solve_cell(cell);
  EXPECT_EQ(closed.status, Status::ok);
  EXPECT_NEAR(closed.currents[0], 44271.5463, 1e-4);
  for (const Solver solver : {Solver::lu, Solver::qr, Solver::svd, Solver::fft}) {
    cell.method.solver = solver;
    EXPECT_EQ(solve_cell(cell).status, Status::roundoff);
  }
}

TEST(Circle, HugeNFollowsThePapersLawsPastTheRangeOfDoubles) {
  constexpr int n = 200001;
  const std::array points{Point(0, 8)};
  const CellSolution solution = solve_cell(paper_circle_cell(n, Scheme::bounded), points);
  ASSERT_EQ(solution.status, Status::ok);
  EXPECT_NEAR(solution.measures.log10_cond, (n - 1) * std::log10(8 / 5.5) - std::log10(2), 1e-6);
  EXPECT_NEAR(solution.measures.log10_current_mean, n * std::log10(6.4 / 5.5) - std::log10(n),
              1e-6);
  EXPECT_NEAR(solution.measures.log10_residual, n * std::log10(0.8) / 2, 1);
  EXPECT_EQ(solution.currents[1], INFINITY);
  EXPECT_NEAR(solution.swing[1], -1, 1e-6);
  EXPECT_DOUBLE_EQ(solution.field[0].scattered, solution.field[0].reference);
  EXPECT_NEAR(solution.field[0].hx, 0, 1e-15);
}

TEST(Circle, ImageOnASourceLeavesNoError) {
  Cell cell = paper_circle_cell(30, Scheme::bounded);
  cell.method.aux = 4;
  cell.filament = {16, 36};
  const CellSolution solution = solve_cell(cell);
  EXPECT_EQ(solution.measures.log10_error, -INFINITY);
  for (int l = 0; l < 30; ++l) EXPECT_NEAR(solution.currents[l], l == 3 ? 1 : 0, 1e-14);
}

TEST(Circle, SourcesNearTheWallGiveTheDenseAnswerInAUniformField) {
  for (const Solver solver : {Solver::automatic, Solver::fft}) {
    Cell cell{Curve::circle(1), {.n = 20, .aux = 0.95, .solver = solver}, {INFINITY, 0}};
    const CellSolution at_wall = solve_cell(cell, std::array{Point(1, 0)});
    EXPECT_EQ(at_wall.status, Status::ok);
    EXPECT_NEAR(at_wall.field[0].scattered, 0.480716166293, 1e-11);
    cell.method.aux = 0.999;
    EXPECT_NEAR(solve_cell(cell).measures.log10_error, -0.005, 1e-3);
  }
}

TEST(Circle, CavityWithACentredFilamentHasNoCurrents) {
  for (const Solver solver : {Solver::automatic, Solver::fft}) {
    const Cell cell{Curve::circle(5),
                    {.n = 16, .aux = 1.2, .solver = solver},
                    {0, 0},
                    {.problem = Problem::interior}};
    const CellSolution solution = solve_cell(cell, std::array{Point(2, 0), Point(6, 0)});
    EXPECT_EQ(solution.status, Status::ok);
    EXPECT_EQ(solution.currents, std::vector<double>(16));
    EXPECT_EQ(solution.measures.log10_error, -INFINITY);
    EXPECT_EQ(solution.measures.log10_offset, -INFINITY);
    EXPECT_TRUE(std::isnan(solution.measures.log10_residual));
    EXPECT_TRUE(std::isnan(solution.measures.oscillation));
    EXPECT_DOUBLE_EQ(solution.field[0].hy, 1 / (4 * std::numbers::pi));
    EXPECT_TRUE(std::isnan(solution.field[1].total));
  }
}

TEST(Circle, BadCellsGetTheirStatusAndLeaveTheOthersAlone) {
  const Scene scene(Curve::circle(8), {}, {{0.5, 0}, {1.25, 10}, {1, 0}});
  const MatrixResult result = solve_matrix(scene, {.n = 20, .aux = 0.7});
  EXPECT_EQ(result.cells[0].status, Status::invalid_filament);
  EXPECT_EQ(result.cells[2].status, Status::invalid_filament);
  const CellSolution alone = solve_cell({Curve::circle(8), {.n = 20, .aux = 0.7}, {1.25, 10}});
  EXPECT_EQ(result.cells[1].measures.log10_error, alone.measures.log10_error);
  EXPECT_EQ(solve_matrix(scene, {.n = 20, .aux = 1}).cells[0].status, Status::invalid_aux);
  const Method at_centre{.n = 20, .aux = 0, .placement = Placement::scaled};
  EXPECT_EQ(solve_matrix(scene, at_centre).cells[1].status, Status::singular);
}

}  // namespace
}  // namespace mfsweep::mfs
