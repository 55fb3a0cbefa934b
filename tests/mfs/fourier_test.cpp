#include <gtest/gtest.h>

#include "contract_bounds.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfsweep/error.hpp"
#include "numeric/linalg/rung_fft.hpp"

namespace mfsweep {
namespace {

Curve modal_pebble() {
  return Curve({{1, 1}, {-1, {0.1, 0.03}}, {2, {0.06, 0.04}}, {-2, {0.03, -0.05}}, {3, {0, 0.02}}});
}

TEST(FourierForm, IsRightInDoubleAtAnyConditionNumber) {
  struct Case {
    Problem problem;
    Wall wall;
    Scheme scheme;
    int n;
    double oversampling = 1;
    double tikhonov = 0;
  };
  for (const Case& c :
       {Case{Problem::exterior, Wall::neumann, Scheme::traditional, 211},
        Case{Problem::exterior, Wall::neumann, Scheme::bounded, 120},
        Case{Problem::exterior, Wall::dirichlet, Scheme::invariant, 210},
        Case{Problem::exterior, Wall::dirichlet, Scheme::invariant, 200, 2},
        Case{Problem::interior, Wall::neumann, Scheme::traditional, 131},
        Case{Problem::interior, Wall::dirichlet, Scheme::traditional, 201},
        Case{Problem::interior, Wall::dirichlet, Scheme::invariant, 260, 1, 1e-13}}) {
    SCOPED_TRACE(c.n);
    const Options options{
        .problem = c.problem, .aux_scale = Scale::depth, .keep_currents = true, .wall = c.wall};
    const double ratio = c.problem == Problem::exterior ? 1.15 : 1 / 1.15;
    const Scene scene(modal_pebble(), options, {{ratio, 40}}, {}, {0, 1e-6});
    Method method{.n = c.n,
                  .aux = 0.3,
                  .scheme = c.scheme,
                  .oversampling = c.oversampling,
                  .tikhonov = c.tikhonov};
    const solve::MatrixResult result = mfs::solve_matrix(scene, method);
    method.solver = Solver::qr;
    method.digits = precision::qd;
    const solve::MatrixResult truth = mfs::solve_matrix(scene, method);
    EXPECT_GT(result.log10_cond, 12);
    for (const int load : {0, 1}) {
      const CellResult& cell = result.cells[load];
      ASSERT_EQ(truth.cells[load].status, Status::ok);
      ASSERT_EQ(cell.status, Status::ok);
      EXPECT_EQ(cell.path, Path::fourier);
      EXPECT_EQ(cell.digits, precision::plain_double);
      EXPECT_LT(testing::worst_miss(cell, truth.cells[load].measures, options.error_floor).share,
                0.5);
      for (int l = 0; l < c.n; ++l) {
        ASSERT_NEAR(cell.currents[l], truth.cells[load].currents[l],
                    1e-9 * std::pow(10, cell.measures.log10_current_max));
      }
    }
  }
}

TEST(FourierForm, ACellDoesNotDependOnTheOthers) {
  const Method method{.n = 401, .aux = 0.85};
  const Filament filament{1.3, 25};
  // The first is too near for a series, and so brings in the dense matrix.
  const Scene all(Curve::ellipse(2, 1), {}, {{1 + 1e-6, 0}, {HUGE_VAL, 10}, filament});
  const solve::MatrixResult together = mfs::solve_matrix(all, method);
  const CellResult alone = mfs::solve_matrix(Scene(all.shape(), {}, {filament}), method).cells[0];
  EXPECT_EQ(together.cells[0].path, Path::dense);
  EXPECT_EQ(together.cells[0].status, Status::ok);
  EXPECT_EQ(alone.path, Path::fourier);
  EXPECT_EQ(testing::worst_miss(together.cells[2], alone.measures, 1e-300).share, 0);
}

TEST(FourierForm, KeepsItsMeasuresWhenOnlyTheFieldNeedsMoreDigits) {
  Cell cell{
      Curve::ellipse(2, 1), {.n = 400, .aux = 0.6, .digits = precision::plain_double}, {1.05, 20}};
  const CellSolution bare = solve_cell(cell);
  const std::vector<Point> points{{3, 1}};
  const CellSolution with_field = solve_cell(cell, points);
  ASSERT_GT(bare.measures.log10_cond, 20);
  ASSERT_EQ(with_field.status, Status::ok);
  EXPECT_LT(testing::worst_miss(with_field, bare.measures, 1e-11).share, 0.1);
  EXPECT_NEAR(with_field.field[0].scattered, with_field.field[0].reference, 1e-3);
}

TEST(FourierForm, GoesPastTheDenseLimit) {
  // Well past the critical depth, each source adds (d − d*)/2 to the logarithm of the currents.
  const Options options{.aux_scale = Scale::depth, .filament_scale = Scale::rho};
  const double image = 0.1;
  const Curve ellipse = Curve::ellipse(2, 1);
  Cell cell{ellipse, {.n = 40009, .aux = 0.2}, {ellipse.at({0, -image}).real(), 0}, options};
  const CellSolution first = solve_cell(cell);
  cell.method.n += 2000;
  const CellSolution second = solve_cell(cell);
  ASSERT_EQ(first.status, Status::ok);
  ASSERT_EQ(second.status, Status::ok);
  EXPECT_NEAR(second.measures.log10_cond - first.measures.log10_cond, 200 / std::log(10), 0.02);
  EXPECT_NEAR(second.measures.log10_current_max - first.measures.log10_current_max,
              100 / std::log(10) - std::log10(42009.0 / 40009), 0.001);

  cell.method.aux = 0.7;  // past the foci
  const CellSolution deep = solve_cell(cell);
  EXPECT_EQ(deep.status, Status::roundoff);
  EXPECT_EQ(deep.cap, Cap::dense_limit);
  cell.method.placement = Placement::scaled;
  EXPECT_THROW(solve_cell(cell), InputError);
}

TEST(FourierForm, TransformsAnyLengthOnARung) {
  const BigPrecision precision(256);
  using Wide = Complex<Limbs<3>>;
  for (const Index n : {1, 16, 90, 143, 37}) {
    const std::vector<Wide> roots = numeric::unit_roots<Limbs<3>>(n);
    std::vector<Wide> x;
    for (Index p = 0; p < n; ++p) x.emplace_back(std::sin(p * p + 1.0), std::cos(3.0 * p));
    std::vector<Wide> modes = x;
    const numeric::RungFft<Limbs<3>> transform(n);
    transform(modes);
    for (Index m = 0; m < n; ++m) {
      for (Index p = 0; p < n; ++p) modes[m] -= x[p] * roots[m * p % n];
      EXPECT_LT(to_double(abs(modes[m])), 1e-43) << n;
    }
  }
}

}  // namespace
}  // namespace mfsweep
