#include <gtest/gtest.h>

#include "contract_bounds.hpp"
#include "mfs/solve_matrix.hpp"
#include "mfs/solve_to_error.hpp"
#include "model/loads.hpp"
#include "model/measured_points.hpp"

namespace mfsweep::mfs {
namespace {

Curve uneven() { return Curve({{1, 1}, {-1, {0.1, 0.03}}, {2, {0.06, 0.04}}}); }

Cell formula_cell(Problem problem, Wall wall, Load load, const std::string& text) {
  Cell cell{uneven()};
  cell.options = {.problem = problem,
                  .aux_scale = Scale::depth,
                  .wall = wall,
                  .load = load,
                  .formulas = {text}};
  cell.method = {.n = 40, .aux = 0.3};
  if (problem == Problem::exterior && wall == Wall::dirichlet)
    cell.method.scheme = Scheme::invariant;
  return cell;
}

void expect_same_answers(const CellSolution& one, const CellSolution& other) {
  ASSERT_EQ(one.status, Status::ok);
  ASSERT_EQ(other.status, Status::ok);
  EXPECT_NEAR(one.measures.log10_error, other.measures.log10_error, 1e-3);
  EXPECT_NEAR(one.measures.log10_field_error, other.measures.log10_field_error, 1e-3);
  EXPECT_NEAR(one.measures.log10_current_max, other.measures.log10_current_max, 1e-6);
  EXPECT_NEAR(one.field_at.at(0), other.field_at.at(0), 1e-9);
  EXPECT_NEAR(one.field.at(0).hx, other.field.at(0).hx, 1e-9);
  EXPECT_NEAR(one.field.at(0).reference, other.field.at(0).reference, 2e-9);
}

// The filament's reference is Nyström's, and the formula's is a converged solve.
TEST(Formulas, AnIncidentFieldGivesWhatItsFilamentGives) {
  const std::vector<Point> points{{1.5, 1}};
  for (const Wall wall : {Wall::neumann, Wall::dirichlet}) {
    for (const double k : {0, 3}) {
      Cell formula =
          formula_cell(Problem::exterior, wall, Load::incident,
                       k > 0 ? "i/4*hankel1(0, k*abs(z - 2))" : "-log(abs(z - 2))/(2*pi)");
      formula.options.wavenumber = k;
      formula.options.at = points;
      if (k > 0) formula.method.scheme = Scheme::traditional;
      Cell filament = formula;
      filament.options.load = Load::filament;
      filament.options.formulas = {};
      filament.options.filament_scale = Scale::rho;
      filament.filament.size = 2;
      expect_same_answers(solve_cell(formula, points), solve_cell(filament, points));
    }
  }
}

TEST(Formulas, DataGiveWhatTheirSolutionGives) {
  for (const auto& [problem, wall, solution, data, point] :
       {std::tuple{Problem::interior, Wall::dirichlet, "exp(x)*cos(y)", "re(exp(z))",
                   Point(0.3, 0.4)},
        {Problem::interior, Wall::neumann, "x*y", "y*nx + x*ny", Point(0.3, 0.4)},
        {Problem::exterior, Wall::dirichlet, "2 + re(1/z)", "2 + x/r^2", Point(1.5, 1)},
        {Problem::exterior, Wall::neumann, "re(1/z)", "re(-(nx + i*ny)/z^2)", Point(1.5, 1)}}) {
    SCOPED_TRACE(solution);
    Cell known = formula_cell(problem, wall, Load::solution, solution);
    Cell given = formula_cell(problem, wall, Load::data, data);
    known.options.at = given.options.at = {point};
    known.method.n = given.method.n = 24;
    expect_same_answers(solve_cell(known, {&point, 1}), solve_cell(given, {&point, 1}));
  }
}

TEST(Formulas, DoNotDependOnTheUnitOfLength) {
  const auto error_at = [](double size, const std::string& text) {
    Cell cell = formula_cell(Problem::exterior, Wall::neumann, Load::solution, text);
    cell.shape = Curve::ellipse(size, size / 2);
    const CellSolution solution = solve_cell(cell);
    EXPECT_EQ(solution.status, Status::ok);
    return solution.measures.log10_error;
  };
  EXPECT_NEAR(error_at(1e30, "re(1e30/z)"), error_at(1, "re(1/z)"), 1e-3);
  EXPECT_NEAR(error_at(1e-30, "re(1e-30/z)"), error_at(1, "re(1/z)"), 1e-3);
}

// With sources on a circle of radius ρ, the data Re z leave the error 2 ρ^{2−N} / (N − 1).
TEST(Formulas, TheErrorOfASolutionIsTrueDownToAnyFloor) {
  Cell cell = formula_cell(Problem::interior, Wall::dirichlet, Load::solution, "(1e40 + x) - 1e40");
  cell.shape = Curve::circle(1);
  cell.options.aux_scale = Scale::rho;
  cell.options.error_floor = 1e-100;
  cell.method = {.n = 80, .aux = 10, .placement = Placement::circle};
  const CellSolution solution = solve_cell(cell);
  EXPECT_EQ(solution.status, Status::ok);
  EXPECT_NEAR(solution.measures.log10_error, -78 + std::log10(2.0 / 79), 0.02);
}

TEST(Formulas, LoadsThatMakeTheCurrentsEqualAreOk) {
  Cell constant = formula_cell(Problem::exterior, Wall::dirichlet, Load::data, "1");
  Cell radial = formula_cell(Problem::exterior, Wall::neumann, Load::solution,
                             "hankel1(0, k*sqrt(x^2 + y^2))");
  radial.shape = Curve::circle(1);
  radial.options.wavenumber = 2;
  Cell confocal = formula_cell(Problem::interior, Wall::dirichlet, Load::data, "1");
  confocal.shape = Curve::ellipse(2, 1);
  for (const Cell& cell : {constant, radial, confocal,
                           formula_cell(Problem::interior, Wall::neumann, Load::data, "0")}) {
    const CellSolution solution = solve_cell(cell);
    EXPECT_EQ(solution.status, Status::ok);
    EXPECT_EQ(solution.measures.log10_current_swing, -HUGE_VAL);
  }
}

TEST(Formulas, DataThatAreFarSmallerOnTheWallThanBesideItAreRight) {
  const auto largest_current = [](const char* data) {
    Cell cell = formula_cell(Problem::interior, Wall::dirichlet, Load::data, data);
    cell.shape = Curve::circle(1);
    const CellSolution solution = solve_cell(cell);
    EXPECT_EQ(solution.status, Status::ok);
    return solution.measures.log10_current_max;
  };
  EXPECT_EQ(largest_current("x^2 + y^2 - 1"), -HUGE_VAL);
  EXPECT_NEAR(largest_current("x^2 + y^2 - 1 + 1e-60*x"), largest_current("x") - 60, 1e-3);
}

TEST(Formulas, TheWholeWallFindsKinksAndNarrowPeaks) {
  for (const char* data :
       {"abs(x - 0.1)", "1/(1 + 1e5*(y - 0.3)^2)", "(x - 0.1)/abs(x - 0.1) + y"}) {
    Cell cell = formula_cell(Problem::interior, Wall::dirichlet, Load::data, data);
    Cell probed = cell;
    cell.options.whole_wall = true;
    probed.options.probes = 50000;
    const CellSolution whole = solve_cell(cell);
    EXPECT_EQ(whole.status, Status::ok);
    EXPECT_LT(testing::worst_miss(whole, solve_cell(probed).measures, 1e-11).share, 0.25) << data;
  }
}

TEST(Formulas, RoughDataRaiseTheFloorInTheField) {
  Cell cell = formula_cell(Problem::interior, Wall::dirichlet, Load::data, "abs(x)^0.25");
  cell.options.at = {0};
  cell.options.error_floor = 1e-5;
  const CellSolution solution = solve_cell(cell);
  EXPECT_EQ(solution.status, Status::ok);
  EXPECT_GT(solution.log10_reference_error, -6);
}

// The circle answers the formula's line current with its image.
TEST(Formulas, ASingularPointBetweenTheNodesIsFound) {
  Cell cell = formula_cell(Problem::exterior, Wall::neumann, Load::incident,
                           "log(abs(z - 1.00000001*exp(0.7*i)))");
  cell.shape = Curve::circle(1);
  const Point z(1.5, -0.5);
  const double image = std::log(std::abs(1.0 - std::polar(1 / 1.00000001, 0.7) / z));
  EXPECT_NEAR(solve_cell(cell, {&z, 1}).field[0].reference, image, 1e-9);
  const mfs::SolvedProblem rough(model::scene_cell(cell), 1e-2, mfs::Resources{}.bytes);
  EXPECT_TRUE(rough.reached());
  EXPECT_NEAR(rough.solution({&z, 1}).field[0].scattered, image, 1e-2);
}

TEST(MeasuredPoints, HaveAReferenceBesideANearFilament) {
  const std::vector<Point> points{{1.5, 1}};
  for (const double k : {0, 2}) {
    Cell cell{Curve::ellipse(1, 0.6)};
    cell.options = {.aux_scale = Scale::depth, .wavenumber = k, .at = points};
    cell.method = {.n = 40, .aux = 0.3};
    cell.filament = {1.002, 40};
    const CellSolution solution = solve_cell(cell, points);
    const auto miss = [](const FieldValue& value) { return value.scattered - value.reference; };
    const double error =
        std::hypot(miss(solution.field[0]), k > 0 ? miss(solution.field_imag[0]) : 0);
    EXPECT_EQ(solution.status, Status::ok);
    EXPECT_NEAR(solution.measures.log10_field_error, std::log10(error), 1e-6);
  }
}

TEST(Formulas, ANodeAtWhichOneHasNoValueFailsItsCellAlone) {
  Cell cell = formula_cell(Problem::interior, Wall::dirichlet, Load::data, "sin(x)/x");
  cell.options.formulas.emplace_back("x");
  const Scene scene(Curve::ellipse(2, 1), cell.options, {{.formula = 0}, {.formula = 1}});
  const MatrixResult result = solve_matrix(scene, cell.method);
  EXPECT_EQ(result.cells[0].status, Status::failed);
  EXPECT_EQ(result.cells[1].status, Status::ok);
  EXPECT_NE(result.failure.find("sin(x)/x\" has no value at the collocation point (0, 1)"),
            std::string::npos);
  EXPECT_EQ(solve_matrix(scene, {.n = 41, .aux = 0.3}).cells[0].status, Status::ok);
}

TEST(Formulas, AListSharesItsMatrixAndKeepsEachCellsBits) {
  Cell cell = formula_cell(Problem::interior, Wall::dirichlet, Load::data, "x^2*y^3");
  cell.options.formulas.emplace_back("sin(x)");
  const Scene scene(cell.shape, cell.options, {{.formula = 1}, {.formula = 0}});
  EXPECT_EQ(solve_matrix(scene, cell.method).cells[1].measures.log10_error,
            solve_cell(cell).measures.log10_error);
}

TEST(Formulas, AreEvaluatedOnceForASetOfNodes) {
  const Cell cell = formula_cell(Problem::interior, Wall::dirichlet, Load::data, "x^2*y^3");
  const Scene scene(cell.shape, cell.options, {{}});
  const BigPrecision precision(Rung{}.scalar_bits());
  const auto values = [&] {
    const geometry::Nodes<double> nodes(model::scene_boundary(scene), 40, 0);
    return model::formula_on_wall<double>(scene, Rung{}, *scene.data_formula(0), Quantity::value,
                                          nodes);
  };
  const auto first = values();
  EXPECT_EQ(values(), first);
}

TEST(MeasuredPoints, SpanTheBoundingBoxOrTwiceIt) {
  const Curve shape({{0, {0.5, 0}}, {1, 2}, {-1, 1}});  // x from −2.5 to 3.5, y from −1 to 1
  const auto in_cavity =
      model::measured_points(shape, {.problem = Problem::interior, .at_grid = 3});
  const auto around_body = model::measured_points(shape, {.at_grid = 3});
  ASSERT_EQ(in_cavity.size(), 9U);
  EXPECT_LT(std::abs(in_cavity.front() - Point(-2.5, -1)), 1e-14);
  EXPECT_LT(std::abs(around_body.back() - Point(6.5, 2)), 1e-14);
}

TEST(MeasuredPoints, BehindTheWallHaveNoField) {
  Cell cell = formula_cell(Problem::interior, Wall::dirichlet, Load::solution, "x");
  cell.options.at = {3};
  const CellSolution solution = solve_cell(cell);
  EXPECT_EQ(solution.status, Status::ok);
  EXPECT_TRUE(std::isnan(solution.field_at.at(0)));
  EXPECT_TRUE(std::isnan(solution.measures.log10_field_error));
}

}  // namespace
}  // namespace mfsweep::mfs
