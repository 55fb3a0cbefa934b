// Uses every public name of mfsweep 0.2.0, and prints lines of "case quantity value...". Later
// releases may append members and enumerators, so nothing here counts them.

#include <cmath>
#include <complex>
#include <cstdint>
#include <cstdio>
#include <mfsweep/mfsweep.hpp>
#include <string>
#include <type_traits>
#include <vector>

using namespace mfsweep;

namespace {

using Doubles = std::vector<double>;

template <class... Enums>
constexpr bool numbered_from_0(Enums... values) {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}

static_assert(numbered_from_0(Problem::exterior, Problem::interior));
static_assert(numbered_from_0(Placement::continuation, Placement::scaled, Placement::offset));
static_assert(numbered_from_0(Scale::rho, Scale::ratio, Scale::depth, Scale::spacings,
                              Scale::critical));
static_assert(numbered_from_0(Wall::neumann, Wall::dirichlet));
static_assert(numbered_from_0(Scheme::traditional, Scheme::bounded, Scheme::invariant));
static_assert(numbered_from_0(Solver::automatic, Solver::lu, Solver::qr, Solver::svd, Solver::fft));
static_assert(numbered_from_0(Status::ok, Status::roundoff, Status::invalid_aux,
                              Status::invalid_filament, Status::singular, Status::failed,
                              Status::pending));
static_assert(numbered_from_0(Cap::none, Cap::max_digits, Cap::max_minutes, Cap::wall_nodes,
                              Cap::dense_limit));
static_assert(numbered_from_0(Path::none, Path::dense, Path::fourier, Path::circle));
static_assert(numbered_from_0(paper::Regime::physical, paper::Regime::critical,
                              paper::Regime::oscillating));
static_assert(std::is_same_v<std::underlying_type_t<Path>, std::int8_t>);
static_assert(std::is_same_v<decltype(Options::seed), std::uint64_t>);
static_assert(precision::automatic == 0 && precision::plain_double == 16 && precision::dd == 32 &&
              precision::qd == 64 && Curve::highest_k == 4096);

void print(const char* name, const std::string& quantity, const Doubles& values) {
  if (values.empty()) return;
  std::printf("%s %s", name, quantity.c_str());
  for (const double value : values) std::printf(" %.12g", value);
  std::printf("\n");
}

template <class Enum>
double code(Enum value) {
  return static_cast<int>(value);
}

void print(const char* name, const Options& o) {
  print(name, "options",
        {code(o.problem), code(o.aux_scale), code(o.filament_scale), code(o.max_digits),
         o.max_minutes, o.error_floor, code(o.probes), code(o.keep_currents), code(o.wall),
         code(o.whole_wall), code(o.force), o.noise, code(o.seed), o.wavenumber});
  print(name, "observe", o.observe);
  print(name, "far_angle", o.far_angle);
}

void print(const char* name, const Method& m) {
  print(name, "method",
        {code(m.n), m.aux, code(m.scheme), code(m.placement), m.oversampling, code(m.solver),
         code(m.digits), m.tikhonov, m.cutoff});
}

void print_field(const char* name, const std::string& quantity,
                 const std::vector<FieldValue>& field) {
  for (const FieldValue& f : field)
    print(name, quantity, {f.scattered, f.total, f.reference, f.hx, f.hy});
}

/// All that does not depend on the way of solving.
void print(const char* name, const CellResult& r) {
  const Measures& m = r.measures;
  print(name, "status", {code(r.status), code(r.cap)});
  print(name, "log10_cond", {m.log10_cond});
  print(name, "log10_cond_eff", {m.log10_cond_eff});
  print(name, "log10_error", {m.log10_error});
  print(name, "log10_residual", {m.log10_residual});
  print(name, "log10_current_max", {m.log10_current_max});
  print(name, "log10_current_mean", {m.log10_current_mean});
  print(name, "log10_current_swing", {m.log10_current_swing});
  print(name, "oscillation", {m.oscillation});
  print(name, "log10_offset", {m.log10_offset});
  print(name, "force", {m.force_x, m.force_y});
  print(name, "log10_reference_error", {r.log10_reference_error});
  print(name, "log10_roundoff_current", r.log10_roundoff_current);
  print(name, "log10_roundoff_potential", r.log10_roundoff_potential);
  print_field(name, "field", r.field);
  print_field(name, "field_imag", r.field_imag);
  print(name, "far_field", r.far_field);
  print(name, "far_field_imag", r.far_field_imag);
  print(name, "echo_width", r.echo_width);
  if (r.currents.size() > 16) return;
  print(name, "currents", r.currents);
  print(name, "swing", r.swing);
  print(name, "currents_imag", r.currents_imag);
  print(name, "swing_imag", r.swing_imag);
}

CellSolution solve(const char* name, const Cell& cell, const std::vector<Point>& points = {}) {
  CellSolution s = solve_cell(cell, points);
  print(name, s);
  print(name, "cond_status", {code(s.cond_status), code(s.failure.size())});
  print(name, "source", {s.sources.at(1).real(), s.sources.at(1).imag()});
  print(name, "log10_potential_gain", s.log10_potential_gain);
  return s;
}

/// A member that moves, or a default that changes, shows in these lines.
void print_aggregates() {
  print("default", Options{});
  print("default", Method{});
  print("default", CellResult{});
  print("default", "path", {code(CellResult{}.path), code(CellResult{}.digits), no_value});
  print("by_position", Options{Problem::interior, Scale::depth, Scale::rho, 100, 5, 1e-9, 65, true,
                               Doubles{2}, Wall::dirichlet, true, false, 0.25, 7, 3, Doubles{90}});
  print("by_position",
        Method{40, 0.5, Scheme::invariant, Placement::offset, 2, Solver::svd, 16, 0.125, 0.25});
  const Measures measures{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
  const std::vector<FieldValue> field{{1, 2, 3, 4, 5}};
  const std::vector<FieldValue> field_imag{{6, 7, 8, 9, 10}};
  const CellResult result{Status::roundoff,
                          Cap::dense_limit,
                          48,
                          measures,
                          12,
                          {13},
                          {14},
                          {15},
                          {16},
                          field,
                          Path::fourier,
                          {17},
                          {18},
                          field_imag,
                          {19},
                          {20},
                          {21}};
  print("by_position", result);
  const CellSolution solution{result, Status::failed, {Point(22, 23)}, {24}, "why"};
  print("by_position", "solution",
        {code(solution.digits), code(solution.path), code(solution.cond_status),
         solution.sources[0].imag(), solution.log10_potential_gain[0],
         code(solution.failure.size())});
}

void print_curves() {
  const Curve own({Mode{.k = 1, .c = 2}, Mode{-2, {0.1, 0.2}}});
  for (const Curve& curve : {own, Curve::circle(2), Curve::ellipse(2, 1), Curve::star(1, 0.2, 3),
                             Curve::polygon(1, 4, 0.5), Curve::kite(1)}) {
    print("curve", "geometry",
          {curve.at(1).real(), curve.at({1, 0.1}, 2).imag(), code(curve.modes().front().k),
           curve.modes().front().c.real(), code(curve.is_circle()), code(curve == own),
           code(curve.modes().back() == Mode{1, 2})});
    print("curve", "diameter", {curve.diameter()});
  }
}

void print_paper() {
  const paper::Circle circle{.rho_cyl = 8, .rho_aux = 5.5, .rho_fil = 10, .phi_fil = 30};
  std::printf("paper regime %s\n", std::string(paper::word(paper::regime(circle))).c_str());
  print("paper", "laws",
        {paper::critical_radius(8, 10), paper::growth_ratio(circle),
         paper::log10_cond_law(8, 5.5, Scheme::bounded, 21), paper::integral_j(2, 1.5, 0.5)});
  print("paper", "asymptotic_currents", paper::asymptotic_currents(circle, Scheme::traditional, 5));
  print("paper", "potentials",
        {paper::incident_potential(10, {9, 2}), paper::circle_potential(8, 10, {9, 2}),
         paper::ellipse_potential(6, 3, 10, {9, 2}), paper::cavity_potential(8, 4, {1, 2})});
}

void print_solutions() {
  const Curve egg = Curve::ellipse(2, 1);
  solve("plane_wave",
        {.shape = Curve::kite(1),
         .method = {.n = 16, .aux = 0.15},
         .filament = {.size = HUGE_VAL, .phi = 30},
         .options = {.aux_scale = Scale::depth, .wavenumber = 1.5, .far_angle = {0, 120}}},
        {{2, 1}, {0, 0}});
  const CellSolution ring = solve("wave_cavity",
                                  {Curve::circle(1),
                                   {16, 1},
                                   {0.5},
                                   {.problem = Problem::interior,
                                    .aux_scale = Scale::spacings,
                                    .wall = Wall::dirichlet,
                                    .wavenumber = 2}},
                                  {{0.1, 0.2}});
  print("wave_cavity", "path", {code(ring.path), code(ring.digits >= precision::plain_double)});
  solve(
      "conductor",
      {egg,
       {.n = 16, .aux = 0.5, .scheme = Scheme::invariant},
       {1.5, 45},
       {.aux_scale = Scale::critical, .wall = Wall::dirichlet, .whole_wall = true, .force = true}},
      {{3, 1}});
  solve("uniform_field", {egg, {40, 0.8, Scheme::bounded, Placement::scaled}, {HUGE_VAL}},
        {{3, 1}});
  solve("tikhonov", {egg,
                     {.n = 40, .aux = 0.6, .oversampling = 2, .tikhonov = 1e-4},
                     {2},
                     {.noise = 1e-3, .seed = 7}});
  solve("cutoff", {egg, {.n = 40, .aux = 0.6, .solver = Solver::svd, .cutoff = 1e-3}, {2}});
  solve("insensitivity", {egg, {24, 0.8}, {2}, {.observe = {1, 2}}});
  solve("many_sources", {egg, {40000, 0.2}, {1.5}, {.aux_scale = Scale::depth}});
  try {
    solve("refused", {egg, {20, 0.8}, {2}, {.far_angle = {0}}});
  } catch (const InputError& error) {
    print("refused", "names_wavenumber",
          {code(std::string(error.what()).find("wavenumber") != std::string::npos)});
  }
}

}  // namespace

int main() {
  print_aggregates();
  print_curves();
  print_paper();
  print_solutions();
}
