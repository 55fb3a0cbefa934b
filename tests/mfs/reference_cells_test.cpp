#include <gtest/gtest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "contract_bounds.hpp"
#include "mfs/keys/measure_table.hpp"

namespace mfsweep::mfs {
namespace {

using Json = nlohmann::json;

Curve curve_from_json(const Json& shape) {
  const std::string kind = shape["kind"];
  if (kind == "circle") return Curve::circle(shape["radius"]);
  if (kind == "ellipse") return Curve::ellipse(shape["a"], shape["b"]);
  if (kind == "star") return Curve::star(shape["radius"], shape["amplitude"], shape["arms"]);
  if (kind == "polygon") return Curve::polygon(shape["radius"], shape["sides"], shape["sharpness"]);
  if (kind == "kite") return Curve::kite(shape["size"]);
  std::vector<Mode> modes;
  for (const Json& mode : shape["modes"]) modes.push_back({mode[0], Point(mode[1], mode[2])});
  return Curve(modes);
}

Cell cell_from_json(const Json& keys) {
  Cell cell{curve_from_json(keys["shape"])};
  const bool filament_by_rho = keys.contains("rho_fil");
  cell.options.filament_scale = filament_by_rho ? Scale::rho : Scale::ratio;
  if (keys.value("problem", "") == "interior") cell.options.problem = Problem::interior;
  if (keys.value("wall", "") == "dirichlet") cell.options.wall = Wall::dirichlet;
  cell.options.noise = keys.value("noise", 0.0);
  cell.options.wavenumber = keys.value("wavenumber", 0.0);
  cell.options.seed = keys.value("seed", 0);
  cell.method.n = keys["N"];
  for (const auto& [key, scale] : {std::pair{"rho_aux", Scale::rho},
                                   {"aux_ratio", Scale::ratio},
                                   {"aux_depth", Scale::depth},
                                   {"aux_spacings", Scale::spacings}}) {
    if (!keys.contains(key)) continue;
    cell.options.aux_scale = scale;
    cell.method.aux = keys[key];
  }
  cell.method.oversampling = keys.value("oversampling", 1.0);
  cell.method.tikhonov = keys.value("tikhonov", 0.0);
  const bool floats = cell.options.wall == Wall::dirichlet &&
                      cell.options.problem == Problem::exterior && cell.options.wavenumber == 0;
  if (keys.value("scheme", "") == "bounded") cell.method.scheme = Scheme::bounded;
  if (keys.value("scheme", "") == "invariant" || floats) cell.method.scheme = Scheme::invariant;
  if (keys.value("placement", "") == "scaled") cell.method.placement = Placement::scaled;
  if (keys.value("placement", "") == "offset") cell.method.placement = Placement::offset;
  const Json& size = keys[filament_by_rho ? "rho_fil" : "fil_ratio"];
  cell.filament = {size == "inf" ? HUGE_VAL : size.get<double>(), keys.value("phi_fil", 0.0)};
  return cell;
}

void check_wave_parts(const CellSolution& solution, const Json& truth) {
  EXPECT_NEAR(solution.currents_imag[0], truth["current_0_imag"].get<double>(),
              2e-3 * std::pow(10, truth["log10_current_max"].get<double>()));
  if (!truth.contains("far_field_back")) return;
  for (const auto& [name, values] : {std::pair{"far_field_back", solution.far_field},
                                     {"far_field_back_imag", solution.far_field_imag}}) {
    const double exact = truth[name];
    EXPECT_NEAR(values.at(0), exact, 1e-9 * std::max(1.0, std::abs(exact)));
  }
}

/// Solves each of the independently computed cells with one solver and precision.
void check_reference_cells(Solver solver, int digits) {
  Json cases;
  for (const std::string name : {"cells", "static", "waves"}) {
    for (const Json& one :
         Json::parse(std::ifstream(MFSWEEP_SOURCE_DIR "/tests/data/" + name + ".json")))
      cases.push_back(one);
  }
  ASSERT_EQ(cases.size(), 44U + 25U + 16U);
  for (const Json& one : cases) {
    SCOPED_TRACE(one["cell"].dump());
    Cell cell = cell_from_json(one["cell"]);
    cell.options.force = one["true"].contains("force_x");
    if (one["true"].contains("far_field_back")) cell.options.far_angle = {0};
    const bool is_square = cell.method.oversampling == 1 && cell.method.tikhonov == 0;
    cell.method.solver = solver == Solver::lu && !is_square ? Solver::qr : solver;
    cell.method.digits = digits;
    CellResult stored;
    const Measures& truth = stored.measures;
    for (const MeasureInfo& info : measure_table)
      if (info.flags.empty()) info.field.set(stored, one["true"].value(info.name.data(), no_value));

    const CellSolution solution = solve_cell(cell);
    const bool easy = cell.method.tikhonov == 0 && cell.options.problem == Problem::exterior &&
                      truth.log10_cond < 8 && truth.log10_error > -8 && truth.log10_residual > -8;
    if (digits == precision::automatic || easy) {
      EXPECT_EQ(solution.status, Status::ok);
    }
    if (solution.status != Status::ok) continue;
    // The stored cells have no widths. Other tests hold those against series.
    stored.measures.scattering_width = solution.measures.scattering_width;
    stored.measures.extinction_width = solution.measures.extinction_width;
    const auto [share, measure] = testing::worst_miss(solution, truth, cell.options.error_floor);
    EXPECT_LE(share, 1) << measure;
    for (const int l : {0, 1}) {
      EXPECT_NEAR(solution.currents[l], one["true"]["current_" + std::to_string(l)].get<double>(),
                  2e-3 * std::pow(10, truth.log10_current_max));
    }
    if (cell.options.wavenumber > 0) check_wave_parts(solution, one["true"]);
    if (digits == precision::automatic) {  // no more digits than it needs
      EXPECT_LE(solution.digits,
                easy ? 16 : 1.1 * std::max(truth.log10_cond, truth.log10_current_max + 12) + 32);
    }
  }
}

TEST(Measures, AreAllHeldToAPromiseByTheTests) {
  for (const MeasureInfo& info : measure_table) {
    if (std::isinf(info.tolerance)) continue;  // it tells how a cell was solved
    CellResult truth;
    for (const MeasureInfo& each : measure_table) each.field.set(truth, 0);
    for (const double share : {0.9, 1.1}) {
      CellResult cell = truth;
      info.field.set(cell, share * info.tolerance);
      EXPECT_NEAR(testing::worst_miss(cell, truth.measures, 1e-11).share, share, 1e-6) << info.name;
    }
  }
}

TEST(ReferenceCells, AreRightUnderAuto) {
  check_reference_cells(Solver::automatic, precision::automatic);
}
TEST(ReferenceCells, AreRightByThePlainSolver) {
  check_reference_cells(Solver::lu, precision::automatic);
}
TEST(ReferenceCells, AreRightOrRoundoffInDouble) {
  check_reference_cells(Solver::automatic, precision::plain_double);
}
TEST(ReferenceCells, AreRightOrRoundoffByLu) {
  check_reference_cells(Solver::lu, precision::plain_double);
}
TEST(ReferenceCells, AreRightOrRoundoffBySvd) {
  check_reference_cells(Solver::svd, precision::plain_double);
}
TEST(ReferenceCells, AreRightOrRoundoffByQrInTwoLimbs) {
  check_reference_cells(Solver::qr, precision::dd);
}

}  // namespace
}  // namespace mfsweep::mfs
