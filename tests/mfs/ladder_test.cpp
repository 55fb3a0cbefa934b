#include <gtest/gtest.h>

#include <cstring>

#include "contract_bounds.hpp"
#include "mfs/solve_matrix.hpp"
#include "numeric/arithmetic/big.hpp"

namespace mfsweep::mfs {
namespace {

Curve lopsided_shape() { return Curve({{1, 1}, {-1, {0.08, 0.05}}, {2, {-0.05, 0.03}}}); }

/// The confocal ellipse's currents: its rows, times |z′|, make a circulant.
std::vector<double> confocal_currents(double a, double b, double rho_aux, double rho_fil, int n) {
  const BigPrecision precision(800);
  const Big focus_squared = Big(a) * a - Big(b) * b;
  const auto radius = [&](double x) {  // e^ξ
    return (x + sqrt(Big(x) * x - focus_squared)) / sqrt(focus_squared);
  };
  const auto aliased = [&](const Big& r, int m) {
    const auto power = [&](int k) { return exp(log(r) * k); };
    return (m == 0 ? power(n) : (power(m) + power(n - m)) / 2) / (1 - power(n));
  };
  const Big wall = radius(a);
  const Big aux = radius(rho_aux);
  const Big filament = radius(rho_fil);
  std::array<Big, 2> currents;
  for (int m = 0; m < n; ++m) {
    const Big mode =
        (aliased(wall / filament, m) - aliased(1 / (wall * filament), m)) /
        ((aliased(aux / wall, m) + aliased(1 / (aux * wall), m) + (m == 0 ? 1 : 0)) * n);
    currents[0] += mode;
    currents[1] += mode * numeric::cos_sin_turns(m, n).first;
  }
  return {to_double(currents[0]), to_double(currents[1])};
}

TEST(Ladder, MatchesTheEllipsesClosedFormPastCond1e100) {
  for (const Solver solver : {Solver::automatic, Solver::lu}) {
    const CellSolution cell = solve_cell({Curve::ellipse(1, 0.999),
                                          {.n = 141, .aux = 0.05, .solver = solver},
                                          {1.5},
                                          {.aux_scale = Scale::rho, .filament_scale = Scale::rho}});
    const std::vector<double> exact = confocal_currents(1, 0.999, 0.05, 1.5, 141);
    ASSERT_EQ(cell.status, Status::ok);
    EXPECT_GT(cell.measures.log10_cond, 100);
    EXPECT_LE(cell.digits, cell.measures.log10_cond + 32);
    EXPECT_NEAR(cell.currents[0] / exact[0], 1, 1e-4);
    EXPECT_NEAR(cell.currents[1] / exact[1], 1, 1e-4);
  }
}

TEST(Ladder, GivesCurrentsPastTheRangeOfDoubles) {
  Cell cell{Curve::circle(1), {.n = 21, .aux = 1e-18, .scheme = Scheme::bounded}, {2}};
  const CellSolution exact = solve_cell(cell);
  cell.method.solver = Solver::lu;
  const CellSolution dense = solve_cell(cell);
  ASSERT_EQ(dense.status, Status::ok);
  EXPECT_GT(dense.measures.log10_current_max, 350);
  EXPECT_LE(testing::worst_miss(dense, exact.measures, 1e-11).share, 0.1);
}

TEST(Ladder, RoundoffRecedesWithAFixedPrecision) {
  Cell cell{lopsided_shape(), {.n = 120, .aux = 0.62, .scheme = Scheme::bounded}, {1.3, 20}};
  const CellSolution truth = solve_cell(cell);
  ASSERT_EQ(truth.status, Status::ok);
  for (const auto& [asked, used] : {std::pair{16, 16}, {20, 32}, {48, 48}, {64, 64}, {75, 75}}) {
    cell.method.digits = asked;
    const CellSolution fixed = solve_cell(cell);
    EXPECT_EQ(fixed.digits, used);
    EXPECT_EQ(fixed.status, used >= truth.digits ? Status::ok : Status::roundoff) << asked;
    EXPECT_EQ(fixed.cap, Cap::none);
  }
}

TEST(Ladder, NamesTheCapThatStopsIt) {
  Cell cell{Curve::ellipse(6, 3), {.n = 300, .aux = 0.3, .scheme = Scheme::bounded}, {1.3}};
  cell.options.max_digits = 40;
  const CellSolution by_digits = solve_cell(cell);
  EXPECT_EQ(by_digits.status, Status::roundoff);
  EXPECT_EQ(by_digits.cap, Cap::max_digits);
  EXPECT_LE(by_digits.digits, 40);

  cell.options = {.max_minutes = 1e-4};
  const CellSolution by_time = solve_cell(cell);
  EXPECT_EQ(by_time.status, Status::roundoff);
  EXPECT_EQ(by_time.cap, Cap::max_minutes);
}

TEST(Ladder, UsesAllDigitsThatACapAllows) {
  Cell cell{Curve::ellipse(6, 3),
            {.n = 150, .aux = 0.3, .scheme = Scheme::bounded, .solver = Solver::lu},
            {1.3}};
  ASSERT_EQ(solve_cell(cell).digits, 48);
  cell.options.max_digits = 45;
  const CellSolution capped = solve_cell(cell);
  EXPECT_EQ(capped.status, Status::ok);
  EXPECT_EQ(capped.digits, 45);
}

TEST(Ladder, FollowsTheErrorBelowDoublePrecision) {
  // The circle's closed form is the truth for the dense path and for its reference.
  Cell cell{Curve::circle(2), {.n = 80, .aux = 0.1}, {300, 10}, {.error_floor = 1e-100}};
  const CellSolution exact = solve_cell(cell);
  cell.method.solver = Solver::lu;
  const CellSolution dense = solve_cell(cell);
  ASSERT_EQ(dense.status, Status::ok);
  EXPECT_LT(dense.measures.log10_error, -80);
  EXPECT_LE(dense.log10_reference_error, -102);
  EXPECT_LE(testing::worst_miss(dense, exact.measures, 1e-100).share, 0.1);
}

TEST(Ladder, ALowFloorCostsNoDigitsWhereTheErrorIsLarge) {
  const CellSolution cell =
      solve_cell({Curve::ellipse(2, 1), {.n = 40, .aux = 0.8}, {1.3}, {.error_floor = 1e-100}});
  EXPECT_EQ(cell.status, Status::ok);
  EXPECT_EQ(cell.digits, 16);
}

TEST(Ladder, ACellsBitsDoNotDependOnTheOtherFilaments) {
  std::vector<Filament> filaments;
  for (int i = 0; i < 19; ++i) filaments.push_back({1.05 + 0.1 * i, 31.0 * i});
  for (const Curve& shape : {lopsided_shape(), Curve::star(1, 0.1, 3)}) {
    const Scene all(shape, {}, filaments);
    for (const Method& method :
         {Method{.n = 150, .aux = 0.75}, Method{.n = 120, .aux = 0.65, .oversampling = 1.5}}) {
      const MatrixResult together = solve_matrix(all, method);
      for (const int i : {0, 5, 18}) {
        const CellResult alone = solve_matrix(Scene(shape, {}, {filaments[i]}), method).cells[0];
        ASSERT_EQ(alone.status, Status::ok);
        EXPECT_EQ(alone.digits, together.cells[i].digits);
        // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): the very bits must be equal
        EXPECT_EQ(std::memcmp(&alone.measures, &together.cells[i].measures, sizeof(Measures)), 0);
      }
    }
  }
}

TEST(Ladder, AskingForTheFieldLeavesADoubleCellOk) {
  Cell cell{Curve::kite(1), {.n = 56, .aux = 0.8, .placement = Placement::scaled}, {1.1, 25}};
  const std::array points{cell.shape.at(2.0), cell.shape.at(0.3) * 1.001};
  const CellSolution truth = solve_cell(cell, points);
  ASSERT_GT(truth.digits, 16);
  cell.method.digits = precision::plain_double;
  const CellSolution plain = solve_cell(cell, points);
  EXPECT_EQ(plain.status, Status::ok);
  EXPECT_EQ(plain.digits, 16);
  EXPECT_NEAR(plain.field[0].hx, truth.field[0].hx,
              1e-9 * std::max(1.0, std::abs(truth.field[0].hx)));
}

TEST(Ladder, AnEasyLeastSquaresCellIsOkInDouble) {
  int beyond_the_bound = 0;
  for (int n = 55; n <= 61; n += 2) {
    Cell cell{Curve::ellipse(2, 1),
              {.n = n, .aux = 0.2, .scheme = Scheme::bounded, .oversampling = 2},
              {1.05, 20}};
    beyond_the_bound += static_cast<int>(solve_cell(cell).digits > 16);
    cell.method.digits = precision::plain_double;
    const CellSolution plain = solve_cell(cell);
    ASSERT_LT(plain.measures.log10_cond, 8);
    EXPECT_EQ(plain.status, Status::ok) << n;
    EXPECT_EQ(plain.digits, 16);
  }
  EXPECT_GT(beyond_the_bound, 0);
}

TEST(Ladder, ASecondOpinionThatLacksMemoryLeavesRoundoff) {
  const Curve kite = Curve::kite(1);
  const Scene scene(kite, {}, {{1.1, 25}}, {kite.at(2.0), kite.at(0.3) * 1.001});
  Method method{
      .n = 56, .aux = 0.8, .placement = Placement::scaled, .digits = precision::plain_double};
  ASSERT_EQ(solve_matrix(scene, method).cells[0].status, Status::ok);
  const std::size_t plain = forecast(scene, method).bytes;
  const MatrixResult tight = solve_matrix(scene, method, {.bytes = plain});
  EXPECT_EQ(tight.cells[0].status, Status::roundoff);
  EXPECT_GT(tight.bytes_wanted, plain);
}

TEST(Ladder, ExactZerosAreOk) {
  const Options cavity{.problem = Problem::interior};
  const CellSolution silent =
      solve_cell({Curve::circle(2), {.n = 12, .aux = 1.5, .solver = Solver::lu}, {0}, cavity});
  EXPECT_EQ(silent.status, Status::ok);
  EXPECT_EQ(silent.digits, 16);
  EXPECT_EQ(silent.measures.log10_current_max, -HUGE_VAL);
  EXPECT_EQ(silent.measures.log10_error, -HUGE_VAL);
  EXPECT_TRUE(std::isnan(silent.measures.log10_cond_eff));
  EXPECT_TRUE(std::isnan(silent.measures.log10_residual));

  const CellSolution flat =
      solve_cell({Curve::polygon(1, 5, 0.3), {.n = 5, .aux = 1.3}, {0}, cavity});
  EXPECT_EQ(flat.status, Status::ok);
  EXPECT_EQ(flat.measures.log10_current_swing, -HUGE_VAL);
}

TEST(Ladder, AnExactZeroStaysOneOnTheWholeWall) {
  Cell cell{Curve::circle(1.5)};
  cell.options = {.problem = Problem::interior, .error_floor = 1e-60, .whole_wall = true};
  cell.method = {.n = 9, .aux = 1.01, .solver = Solver::lu};
  const CellSolution solution = solve_cell(cell);
  EXPECT_EQ(solution.status, Status::ok);
  EXPECT_LT(solution.measures.log10_error, -60);
}

// Deep sources in a thin body carry large currents, whose field on the wall oscillates much faster
// than they do.
TEST(Ladder, TheWholeWallResolvesAFieldThatCancels) {
  Cell cell{Curve({{-1, 0.12188905727622729}, {1, 0.2160728379181811}})};
  cell.options = {.aux_scale = Scale::depth, .probes = 20000};
  cell.method = {.n = 43, .aux = 1.25, .placement = Placement::scaled};
  cell.filament = {2.17, 132.2};
  const Measures probed = solve_cell(cell).measures;
  cell.options = {.aux_scale = Scale::depth, .whole_wall = true};
  const Measures whole = solve_cell(cell).measures;
  EXPECT_NEAR(whole.log10_residual, probed.log10_residual, 0.003);
  EXPECT_NEAR(whole.log10_error, probed.log10_error, 0.003);
}

TEST(Ladder, NamesTheCapThatStopsTheFieldAtAPoint) {
  Cell cell{Curve::circle(0.025)};
  cell.options = {
      .aux_scale = Scale::depth, .max_digits = 18, .probes = 9, .wall = Wall::dirichlet};
  cell.method = {.n = 26, .aux = 8e-6, .scheme = Scheme::invariant};
  cell.filament = {2.1, 43};
  const CellSolution solution = solve_cell(cell, std::vector<Point>{0.025, 0.0250003});
  EXPECT_EQ(solution.status, Status::roundoff);
  EXPECT_EQ(solution.cap, Cap::max_digits);
}

TEST(Ladder, IsRightAtAnyScaleAndDistance) {
  const Method method{.n = 30, .aux = 0.7, .scheme = Scheme::bounded};
  const CellSolution plain = solve_cell({Curve::kite(1), method, {1.5, 40}});
  for (const double size : {1e-90, 1e90}) {
    const CellSolution scaled = solve_cell({Curve::kite(size), method, {1.5, 40}});
    EXPECT_EQ(scaled.digits, 16);
    EXPECT_LE(testing::worst_miss(scaled, plain.measures, 1e-11).share, 0.01);
  }
  // A far filament's field is uniform, and falls as its distance.
  const CellSolution far = solve_cell({Curve::kite(1), method, {1e20, 40}});
  const CellSolution remote = solve_cell({Curve::kite(1), method, {1e200, 40}});
  ASSERT_EQ(remote.status, Status::ok);
  EXPECT_NEAR(remote.measures.log10_current_max, far.measures.log10_current_max - 180, 1e-3);
  EXPECT_NEAR(remote.measures.log10_residual, far.measures.log10_residual, 1e-3);
}

TEST(Ladder, FailsWithTheBytesItWantsWhenMemoryIsShort) {
  const Scene scene(lopsided_shape(), {}, {{1.5}});
  EXPECT_NE(
      solve_matrix(scene, {.n = 200, .aux = 0.9}, {.bytes = 100000}).failure.find("reference"),
      std::string::npos);
  solve_matrix(scene, {.n = 20, .aux = 0.9});  // the scene now has its reference
  const MatrixResult refused = solve_matrix(scene, {.n = 200, .aux = 0.9}, {.bytes = 100000});
  EXPECT_EQ(refused.cells[0].status, Status::failed);
  EXPECT_EQ(
      solve_matrix(scene, {.n = 200, .aux = 0.9}, {.bytes = refused.bytes_wanted}).cells[0].status,
      Status::ok);
}

TEST(Ladder, ATeamGivesTheSameAnswerOnALargeMatrix) {
  const Scene scene(Curve::kite(1), {}, {{1.2, 70}});
  const Method method{.n = 1100, .aux = 0.95};
  const CellResult team = solve_matrix(scene, method, {.threads = 2}).cells[0];
  ASSERT_EQ(team.status, Status::ok);
  EXPECT_LE(testing::worst_miss(team, solve_matrix(scene, method).cells[0].measures, 1e-11).share,
            0.1);
}

}  // namespace
}  // namespace mfsweep::mfs
