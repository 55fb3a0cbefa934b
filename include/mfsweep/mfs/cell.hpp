#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "mfsweep/geometry/curve.hpp"
#include "mfsweep/geometry/layout.hpp"

namespace mfsweep {

inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// For waves, `pec` is a perfect conductor: `dirichlet` under `tm`, and `neumann` under `te`.
enum class Wall { neumann, dirichlet, pec, impedance, penetrable };
enum class Polarization { tm, te };
/// What drives the field: a filament, or a formula for the incident field, for the exact solution
/// or for the wall's data.
enum class Load { filament, incident, solution, data };

/// An exterior Dirichlet wall needs `invariant`.
enum class Scheme { traditional, bounded, invariant };
enum class Solver { automatic, lu, qr, svd, fft };

/// The numbers are those of the result file.
enum class Status : std::int8_t {
  ok,
  roundoff,
  invalid_aux,
  invalid_filament,
  singular,
  failed,
  pending
};

/// What kept `auto` precision from vouching for a cell: a job's cap, the limit on the nodes from
/// which a cavity's wall density is found, or that on the N of a dense matrix.
enum class Cap : std::int8_t { none, max_digits, max_minutes, wall_nodes, dense_limit };

/// How a cell was solved. The numbers are those of the result file.
enum class Path : std::int8_t { none, dense, fourier, circle };

/// Values of Method::digits that have a name in job files.
namespace precision {
inline constexpr int automatic = 0;
inline constexpr int plain_double = 16;
inline constexpr int dd = 32;
inline constexpr int qd = 64;
}  // namespace precision

/// What all cells of a study share.
struct Options {
  Problem problem = Problem::exterior;
  Scale aux_scale = Scale::ratio;
  Scale filament_scale = Scale::ratio;
  int max_digits = 600;
  double max_minutes = 60;
  double error_floor = 1e-11;
  int probes = 257;
  bool keep_currents = false;
  /// Factors on the probes at which insensitivity is measured. Empty: it is not measured.
  std::vector<double> observe{};
  Wall wall = Wall::neumann;
  bool whole_wall = false;  ///< `probes = "auto"`; `probes` then serves insensitivity alone
  bool force = false;       ///< whether it is measured
  double noise = 0;
  std::uint64_t seed = 0;
  double wavenumber = 0;  ///< k, for Helmholtz's equation; 0 for Laplace's
  /// Degrees from the filament's direction, at which the far field is measured. Empty: it is not.
  std::vector<double> far_angle{};
  Polarization polarization = Polarization::tm;
  Load load = Load::filament;
  std::vector<std::string> formulas{};  ///< those of the loads, unless they are filaments
  std::string data{};  ///< beside a filament or an incident field, a formula for the wall's data
  /// The points at which the field is measured, or the side of a grid of them. Neither: it is not.
  std::vector<Point> at{};
  int at_grid = 0;
  // The material inside a penetrable wall: ε = eps + i eps_imag, and μ.
  double eps = 1;
  double eps_imag = 0;
  double mu = 1;
  double impedance = 1;  ///< of an impedance wall
  bool charge = false;   ///< whether it is measured
  bool keep_singular_values = false;
};

/// With a shape, this fixes one matrix and the way to solve it.
struct Method {
  int n = 0;       ///< sources
  double aux = 0;  ///< on Options::aux_scale
  Scheme scheme = Scheme::traditional;
  Placement placement = Placement::continuation;
  double oversampling = 1;
  Solver solver = Solver::automatic;
  int digits = precision::automatic;  ///< decimal digits of the arithmetic
  double tikhonov = 0;
  double cutoff = 0;
  double aux_outer = 1;  ///< the depth of a penetrable wall's outer ring, over the inner ring's
  double grading = 4;    ///< σ, how strongly the points crowd into corners
};

/// docs/results.md defines each.
struct Measures {
  double log10_cond = no_value;
  double log10_cond_eff = no_value;
  double log10_error = no_value;
  double log10_residual = no_value;
  double log10_current_max = no_value;
  double log10_current_mean = no_value;
  double log10_current_swing = no_value;
  double oscillation = no_value;
  double log10_offset = no_value;
  double force_x = no_value;
  double force_y = no_value;
  double log10_field_error = no_value;
  double scattering_width = no_value;
  double extinction_width = no_value;
};

/// The field at one point. All is NaN at a point outside the field region.
struct FieldValue {
  double scattered = no_value;
  double total = no_value;
  double reference =
      no_value;  ///< the exact scattered potential; in a Neumann cavity, 0 at the origin
  double hx = no_value;
  double hy = no_value;
};

struct CellResult {
  Status status = Status::pending;
  Cap cap = Cap::none;
  int digits = 0;  ///< of the arithmetic used; 0 where nothing was solved
  Measures measures{};
  double log10_reference_error = no_value;
  std::vector<double> currents{};                  ///< one for each source, if kept
  std::vector<double> swing{};                     ///< (x − mean) over its largest size, if kept
  std::vector<double> log10_roundoff_current{};    ///< one for each Options::observe
  std::vector<double> log10_roundoff_potential{};  ///< one for each Options::observe
  std::vector<FieldValue> field{};                 ///< one for each point asked for
  Path path = Path::none;
  // With a wavenumber, the above are real parts, and these the imaginary ones; else they are empty.
  std::vector<double> currents_imag{};
  std::vector<double> swing_imag{};
  std::vector<FieldValue> field_imag{};
  // One for each Options::far_angle, in a cell that was solved.
  std::vector<double> far_field{};
  std::vector<double> far_field_imag{};
  std::vector<double> echo_width{};
  // The total field at each of Options::at, in a cell that was solved. Only waves have the second.
  std::vector<double> field_at{};
  std::vector<double> field_at_imag{};
  std::vector<double> charge{};  ///< one for each body, in a cell that was solved
};

struct Cell {
  Curve shape;
  Method method{};
  Filament filament{};
  Options options{};
};

struct CellSolution : CellResult {
  Status cond_status = Status::pending;
  std::vector<Point> sources{};
  std::vector<double> log10_potential_gain{};  ///< one for each Options::observe
  std::string failure{};                       ///< why the status is `failed`
  /// If kept: those of A before any regularisation, one for each source, largest first.
  std::vector<double> log10_singular_values{};
};

/// Solves one cell, with its currents, and evaluates the field at `points`.
/// Throws InputError for settings that are out of range or do not go together.
CellSolution solve_cell(const Cell& cell, std::span<const Point> points = {});

}  // namespace mfsweep
